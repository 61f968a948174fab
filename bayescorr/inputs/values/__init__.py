"""From the cells of a table to readings: units, ages, places and bounds."""
