"""The default sampler: the PyMC model's posterior in better coordinates, with nothing to compile."""
