"""Finding a table in a sheet: its header, and what each row and column means."""
