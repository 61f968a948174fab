"""From a table's cells to readings: its header, its units, and where and when each reading was taken."""
