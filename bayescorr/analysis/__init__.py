"""What follows from a posterior: forecasts, decisions and the familiar methods."""
