"""From draws to β(t) and service life."""
