"""Letting neighbouring years share their samples.

When each sampled member fails within a year or two (fast corrosion, a constant load, a long horizon),
every year needs samples of its own. The distribution of the age at failure is smooth all the same,
so a local parabola estimates a year's share from far fewer.
"""

from functools import lru_cache

import numpy as np

_WIDEST = 1 / 6  # of the age, and a year more, to either side
_LARGEST_CHANGE = 3.3  # across the window, beside that; a parabola then follows exponential growth to within 1.5 %
_STEEPEST = 10.0  # the growth across a window that is divided out first
_AGREEMENT = 3.0  # standard errors
_BLOCK = 64  # years


@lru_cache(maxsize=32)
def _fit_weights(reach: int, degree: int) -> np.ndarray:
    """Row i gives the fitted value at point i of a window of 2·reach + 1 years."""
    powers = np.vander(np.linspace(-1, 1, 2 * reach + 1), degree + 1)
    return powers @ np.linalg.pinv(powers)


def smoother(groups: np.ndarray) -> np.ndarray:
    """A matrix for `failing @ matrix`. Each year gets the widest window in which the curve is gentle
    and whose result agrees with those of all narrower ones.
    """
    horizon = groups.shape[1] - 1
    matrix, total, years = np.eye(horizon + 1), groups.sum(axis=0), np.arange(horizon)
    low, high = np.full(horizon, -np.inf), np.full(horizon, np.inf)
    parts = groups[:, :-1]
    for reach in _reaches(horizon):
        margin = _AGREEMENT * np.sqrt(len(parts) * parts.var(axis=0))
        seen = margin > 0  # a year without hits says nothing of its own error
        low = np.where(seen, np.maximum(low, parts.sum(axis=0) - margin), low)
        high = np.where(seen, np.minimum(high, parts.sum(axis=0) + margin), high)

        parabola = _fit_weights(reach, 2)
        first = np.clip(years - reach, 0, horizon - 2 * reach - 1)
        window, weights = first[:, None] + np.arange(2 * reach + 1), parabola[years - first]
        trend = _trend(total[window], centred=years - first == reach)
        outline = (total[window] / trend) @ parabola[[0, reach, -1]].T
        gentle = outline.max(axis=1) < _LARGEST_CHANGE * outline.min(axis=1)
        weights /= trend
        if gentle[-1]:
            last = reach // 2 + 1
            weights[-last:] = _at_the_horizon(window[-1] + 1.0, outline[-1])[-last:]
        parts = _fitted(groups, window, weights)
        fitted = parts.sum(axis=0)
        taken = gentle & (reach <= 1 + (years + 1) * _WIDEST) & (low <= fitted) & (fitted <= high) & (fitted > 0)
        matrix[years[taken, None], window[taken]] = weights[taken]  # it covers the narrower windows
    return matrix.T


def _trend(failures: np.ndarray, centred: np.ndarray) -> np.ndarray:
    """[year, year in its window]: exponential growth from the first half to the second, which is 1 in the middle."""
    reach = failures.shape[1] // 2
    before, after = failures[:, :reach].sum(axis=1), failures[:, -reach:].sum(axis=1)
    usable = centred & (before > 0) & (after > 0)
    rate = np.log(np.where(usable, after, 1.0) / np.where(usable, before, 1.0)) / (reach + 1)
    steepest = np.log(_STEEPEST) / (2 * reach)
    return np.exp(np.clip(rate, -steepest, steepest)[:, None] * np.arange(-reach, reach + 1))


def _fitted(groups: np.ndarray, window: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """[group, year]. In blocks of years, since one whole matrix would be mostly zeros."""
    blocks = []
    for first in range(0, len(window), _BLOCK):
        own = window[first : first + _BLOCK]
        start, end = own[0, 0], own[-1, -1] + 1
        band = np.zeros((len(own), end - start))
        np.put_along_axis(band, own - start, weights[first : first + _BLOCK], axis=1)
        blocks.append(groups[:, start:end] @ band.T)
    return np.hstack(blocks)


def _reaches(horizon: int) -> list[int]:
    """Each half as wide again as the one before, up to the widest."""
    reaches = [int(horizon * _WIDEST)]
    while reaches[-1] > 2:
        reaches.append(round(reaches[-1] / 1.5))
    return [reach for reach in reaches[::-1] if reach >= 2]


def _at_the_horizon(ages: np.ndarray, outline: np.ndarray) -> np.ndarray:
    """The last window's weights. A parabola is noisiest at its end, so this is a line times a power of the age."""
    trend = (ages / ages[-1]) ** (np.log(outline[-1] / outline[0]) / np.log(ages[-1] / ages[0]))
    return _fit_weights(len(ages) // 2, 1) * trend[:, None] / trend
