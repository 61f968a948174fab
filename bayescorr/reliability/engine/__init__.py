"""Adaptive importance sampling of any limit state. It knows none of them by name."""
