"""A report's content, in no particular format."""
