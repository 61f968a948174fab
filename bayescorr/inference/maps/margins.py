"""The prior of the cells' margins, which are above 0 where corrosion has started:

    margin = weight · expected harm − the zone's level + open sd · w

The covers and cores give the expected harm and the sd that they leave open. w is a standard normal field, whose
nugget and correlation lengths along x and y are learnt.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from bayescorr.inference.maps.kriging import correlation_along
from bayescorr.inference.maps.sweeps import OVERSHOOT
from bayescorr.model.slab_grid import SlabGrid

# Assumptions
_LENGTHS = np.geomspace(0.1, 40, 40)  # m
_LOG_LENGTH_SD, _WEIGHT_SD = 0.8, 0.3
_NUGGETS = (0.05, 0.95)
MODEL_ERROR = 0.25  # the sd of a zone's level around the one that its physics gives


class Margins:
    """Tables are [x, y]."""

    def __init__(
        self, grid: SlabGrid, zones: Sequence[np.ndarray], harm: np.ndarray, open_sd: np.ndarray, length: float
    ) -> None:
        self._grid, self._usual_length, self.open_sd = grid, length, open_sd.reshape(grid.shape)
        in_zones = [np.isin(np.arange(harm.size), cells) for cells in zones]
        self._design = np.array([harm, *(-1.0 * each for each in in_zones)]).reshape(-1, *grid.shape)
        self._lengths, self.nugget = [int(np.abs(_LENGTHS - length).argmin())] * 2, 0.3
        self.coefficients = np.array([1.0, *np.zeros(len(zones))])  # the weight, and then the levels
        self._shared = np.zeros(grid.shape)  # in the modes of the correlation

    @property
    def mean(self) -> np.ndarray:
        return np.tensordot(self.coefficients, self._design, 1)

    def _modes(self, lengths: Sequence[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        along = zip(self._grid.shape, self._grid.steps, lengths, strict=True)
        (of_x, x), (of_y, y) = (_decomposed(*each) for each in along)
        return np.outer(of_x, of_y), x, y

    def prior_of_each(
        self, margin: np.ndarray, rng: np.random.Generator, *, afresh: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Draws the shared part of w, and gives the centre and spread of each cell's margin under it."""
        (variance, x, y), mean = self._modes(self._lengths), self.mean
        gain = (1 - self.nugget) * variance / ((1 - self.nugget) * variance + self.nugget)
        expected, kept = gain * (x.T @ ((margin - mean) / self.open_sd) @ y), 0.0 if afresh else OVERSHOOT
        noise = np.sqrt((1 - kept**2) * gain * self.nugget) * rng.standard_normal(gain.shape)
        self._shared = expected + kept * (self._shared - expected) + noise
        return mean + self.open_sd * (x @ self._shared @ y.T), self.open_sd * math.sqrt(self.nugget)

    def draw(self, margin: np.ndarray, expected_levels: np.ndarray, rng: np.random.Generator) -> None:
        """All that is learnt, with the shared part integrated out. That part must be drawn afresh after this."""
        variance, x, y = self._modes(self._lengths)
        scale = 1 / np.sqrt((1 - self.nugget) * variance + self.nugget)
        design = (x.T @ (self._design / self.open_sd) @ y * scale).reshape(len(self._design), -1)
        seen = (x.T @ (margin / self.open_sd) @ y * scale).ravel()
        prior = np.array([_WEIGHT_SD, *[MODEL_ERROR] * len(expected_levels)]) ** -2
        precision = design @ design.T + np.diag(prior)
        mean = np.linalg.solve(precision, design @ seen + prior * np.append(1.0, expected_levels))
        self.coefficients = mean + np.linalg.solve(np.linalg.cholesky(precision).T, rng.standard_normal(len(mean)))
        self._draw_correlation((margin - self.mean) / self.open_sd, rng)

    def _draw_correlation(self, w: np.ndarray, rng: np.random.Generator) -> None:
        def log_density(lengths: Sequence[int], nugget: float) -> float:
            if not (_NUGGETS[0] < nugget < _NUGGETS[1] and all(0 <= each < len(_LENGTHS) for each in lengths)):
                return -math.inf
            variance, x, y = self._modes(lengths)
            total, ratios = (1 - nugget) * variance + nugget, np.log(_LENGTHS[list(lengths)] / self._usual_length)
            return float(
                -((x.T @ w @ y) ** 2 / total + np.log(total)).sum() / 2 - ratios @ ratios / (2 * _LOG_LENGTH_SD**2)
            )

        present = log_density(self._lengths, self.nugget)
        for steps in (rng.integers(-1, 2, 2), np.zeros(2, dtype=np.int64)):
            lengths, nugget = (
                (self._lengths + steps).tolist(),
                self.nugget + rng.normal() * min(1 / math.sqrt(w.size), 0.2),
            )
            if (other := log_density(lengths, nugget)) - present > -rng.standard_exponential():
                self._lengths, self.nugget, present = lengths, nugget, other


@lru_cache(maxsize=64)
def _decomposed(count: int, step: float, length: int) -> tuple[np.ndarray, np.ndarray]:
    variances, modes = np.linalg.eigh(correlation_along(count, step, _LENGTHS[length]))
    return np.maximum(variances, 0), modes
