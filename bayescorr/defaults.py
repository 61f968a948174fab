"""Default settings, shared by the Python API and the command line."""

SEED = 2025
DRAWS = 1000
CHAINS = 4
PRECISION = 0.01
CHART_COVERS = (20.0, 30.0, 40.0, 50.0, 60.0)  # mm
