"""The page that `serve` shows. It only lays out what `jobs/workspace/` gives, and passes on what the user does."""
