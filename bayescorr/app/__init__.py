"""Whole jobs, and the commands over them."""
