"""Default settings, shared by the Python API and the command line."""

SEED = 2025
DRAWS = 1000
CHAINS = 4
PRECISION = 0.01
PROGRAMME_YEARS = 10
MARGIN = 0.25  # m around a patch; an assumption
