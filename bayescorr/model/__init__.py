"""Distributions, random fields and the model file."""
