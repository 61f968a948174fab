"""What every layer uses: errors, progress, files, limits and wording."""
