"""The second stage of an update on a slab: from its surveys to joint draws of every cell."""
