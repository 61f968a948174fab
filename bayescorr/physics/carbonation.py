"""Carbonation. Depths are in mm and ages in years."""

import numpy as np

from bayescorr.physics.arrays import Array


def carbonation_depth(rate: Array, age: Array, *, exponent: Array) -> Array:
    """Depth of the front for a rate in mm/year^(0.5 − η) (Val and others 2025, eq. 11)."""
    return rate * age ** (0.5 - exponent)


def carbonation_age(rate: Array, depth: Array, *, exponent: Array) -> Array:
    """The age at which the front reaches `depth` (eq. 11 inverted), for an exponent below 0.5."""
    with np.errstate(over="ignore"):
        return (depth / np.maximum(rate, 1e-12)) ** (1 / (0.5 - exponent))
