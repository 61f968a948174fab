"""The sources of a carbonation front's rate and exponent, one module each."""
