"""Letting neighbouring years share their samples.

When each sampled member fails within a year or two (fast corrosion, a constant load, a long horizon),
every year needs samples of its own. The distribution of the age at failure is smooth all the same,
so a local parabola estimates a year's share from far fewer.
"""

from functools import lru_cache

import numpy as np

_WIDEST = 1 / 6  # of the age, to either side
_LARGEST_CHANGE = 3.3  # across the window; a parabola then follows exponential growth to within 1.5 %
_AGREEMENT = 3.0  # standard errors


@lru_cache(maxsize=16)
def _parabola_weights(reach: int) -> np.ndarray:
    """Row i gives the fitted value at point i of a window of 2·reach + 1 years."""
    powers = np.vander(np.linspace(-1, 1, 2 * reach + 1), 3)
    return powers @ np.linalg.pinv(powers)


def smoother(groups: np.ndarray) -> np.ndarray:
    """A matrix for `failing @ matrix`. Each year gets the widest window in which the curve is gentle
    and whose result agrees with those of all narrower ones.
    """
    horizon = groups.shape[1] - 1
    matrix, total, years = np.eye(horizon + 1), groups.sum(axis=0), np.arange(horizon)
    low, high = np.full(horizon, -np.inf), np.full(horizon, np.inf)
    parts, reach = groups[:, :-1], 2
    while reach <= horizon * _WIDEST:
        margin = _AGREEMENT * np.sqrt(len(parts) * parts.var(axis=0))
        seen = margin > 0  # a year without hits says nothing of its own error
        low = np.where(seen, np.maximum(low, parts.sum(axis=0) - margin), low)
        high = np.where(seen, np.minimum(high, parts.sum(axis=0) + margin), high)

        weights = _parabola_weights(reach)
        first = np.clip(years - reach, 0, horizon - 2 * reach - 1)
        window = first[:, None] + np.arange(2 * reach + 1)
        wider = np.zeros((horizon + 1, horizon))
        wider[window, years[:, None]] = weights[years - first]
        parts = groups @ wider
        fitted, outline = parts.sum(axis=0), total[window] @ weights[[0, reach, -1]].T
        gentle = outline.max(axis=1) < _LARGEST_CHANGE * outline.min(axis=1)
        taken = gentle & (reach <= (years + 1) * _WIDEST) & (low <= fitted) & (fitted <= high) & (fitted > 0)
        matrix[:, years[taken]] = wider[:, taken]
        reach = round(1.5 * reach)
    return matrix
