"""The PyMC model, sampling and diagnostics. Only this package imports PyMC."""
