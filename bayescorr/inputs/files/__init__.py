"""From files to typed cells. It knows nothing of concrete."""
