"""Results as rows of words, for the terminal and the pages alike."""
