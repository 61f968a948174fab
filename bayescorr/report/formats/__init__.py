"""A report's formats, chosen by the suffix of its file."""
