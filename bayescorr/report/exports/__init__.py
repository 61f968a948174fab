"""Results as files of numbers."""
