"""The limit states, one module each."""
