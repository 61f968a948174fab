"""The familiar methods, to set beside the Bayesian forecast: least squares, cover design and model comparison."""
