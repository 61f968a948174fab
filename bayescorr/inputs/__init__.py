"""From users' files to a checked model and its readings."""
