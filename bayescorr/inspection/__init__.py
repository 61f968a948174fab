"""From users' files to validated readings in standard units."""
