"""Smooth lookup tables from a standard normal value to a variable's value.

They make every fixed distribution fast, and differentiable for the sampler.
"""

from collections.abc import Callable

import numpy as np

from bayescorr.physics.arrays import Array, clip, floor, take

_REACH = 12.0  # standard deviations
_STEP = 1 / 32
_INTERVALS = round(2 * _REACH / _STEP)


def tabulate(function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Four coefficients for each interval of a monotone cubic spline through a rising function."""
    z = np.linspace(-_REACH, _REACH, _INTERVALS + 1)
    y = function(z)
    rise = np.maximum(np.diff(y), 0.0)
    slope = (function(z + 1e-4) - function(z - 1e-4)) / 2e-4 * _STEP
    # Limiting the slopes keeps the spline within a variable's bounds.
    slope = np.clip(slope, 0.0, 3 * np.minimum(np.append(rise, rise[-1]), np.append(rise[0], rise)))
    left, right = slope[:-1], slope[1:]
    return np.column_stack([y[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise]).ravel()


def look_up(table: Array, z: Array, which: Array = 0) -> Array:
    """Evaluate a spline; `which` selects among tables that are joined end to end."""
    position = clip((z + _REACH) / _STEP, 0.0, _INTERVALS - 1e-9)
    interval = floor(position)
    start, t = 4 * (interval + _INTERVALS * which), position - interval
    constant, linear, square, cube = (take(table, start + power) for power in range(4))
    return constant + t * (linear + t * (square + t * cube))
