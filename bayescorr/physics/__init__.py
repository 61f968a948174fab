"""Equations on arrays: ingress, carbonation, corrosion and member capacity."""
