"""The posterior of a model given its readings: the PyMC model, the samplers and the diagnostics."""
