"""The PyMC model, which defines the posterior, and sampling it with PyMC."""
