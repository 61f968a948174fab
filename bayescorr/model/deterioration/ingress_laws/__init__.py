"""The shapes that a chloride profile can take, one module each."""
