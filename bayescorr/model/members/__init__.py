"""The types of member, one module each: its keys, its sections and its failure loads."""
