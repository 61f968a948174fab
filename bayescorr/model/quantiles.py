"""Smooth lookup tables from a standard normal value to a variable's value.

They make every fixed distribution fast, and differentiable for the sampler.
"""

from collections.abc import Callable

import numpy as np

from bayescorr.physics.arrays import Array, clip, floor_index

REACH = 12.0  # standard deviations
_STEP = 1 / 32
INTERVALS = round(2 * REACH / _STEP)


def tabulate(function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Coefficients [interval, 4] of a monotone cubic spline through a rising function."""
    z = np.linspace(-REACH, REACH, INTERVALS + 1)
    y = function(z)
    rise = np.maximum(np.diff(y), 0.0)
    slope = (function(z + 1e-4) - function(z - 1e-4)) / 2e-4 * _STEP
    # Limiting the slopes keeps the spline within a variable's bounds.
    slope = np.clip(slope, 0.0, 3 * np.minimum(np.append(rise, rise[-1]), np.append(rise[0], rise)))
    left, right = slope[:-1], slope[1:]
    return np.column_stack([y[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise])


def look_up(table: Array, z: Array, first_row: Array = 0) -> Array:
    """Evaluate a spline; `first_row` selects among tables stacked on top of each other."""
    position = clip((z + REACH) / _STEP, 0.0, INTERVALS - 1e-9)
    interval = floor_index(position)
    rows, t = table[first_row + interval], position - interval
    return rows[..., 0] + t * (rows[..., 1] + t * (rows[..., 2] + t * rows[..., 3]))
