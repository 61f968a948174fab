"""Service life of concrete structures, updated with inspection data."""

import lazy_loader

from bayescorr._support.version import __version__ as __version__

# The exports are listed in __init__.pyi. Each is loaded on first use, so that nobody waits for PyMC without need.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
