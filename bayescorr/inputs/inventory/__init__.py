"""An owner's inventory: a row for each structure, and one template for them all."""
