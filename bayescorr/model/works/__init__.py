"""The types of works on a structure, each in a module of its own."""
