"""The stored posterior: its contents, saving and loading."""
