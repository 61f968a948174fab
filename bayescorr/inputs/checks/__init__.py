"""Checks that no cell is lost, and that no reading is odd or counts twice."""
