"""The posterior of a model given its readings: the PyMC model, the samplers and the diagnostics."""

from bayescorr._support.caches import prepare_caches

prepare_caches()  # its modules import PyMC, which imports ArviZ
