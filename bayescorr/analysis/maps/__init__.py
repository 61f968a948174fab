"""Where a slab is damaged, and over how many square metres."""
