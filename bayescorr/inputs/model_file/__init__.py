"""From a model file to a checked `Model`, with the keys and variables of everything that is registered."""
