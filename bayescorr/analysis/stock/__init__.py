"""Many structures together."""
