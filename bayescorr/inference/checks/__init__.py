"""Whether a posterior has converged, and agrees with its readings and priors."""
