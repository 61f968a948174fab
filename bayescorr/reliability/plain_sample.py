"""One plain sample of a surface's spots. It is precise around a usual target, and spends nothing on rare events."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from bayescorr.model.realisations import Realisations
from bayescorr.model.variables import Values
from bayescorr.reliability.limit_states.limit_state import Surface
from bayescorr.reliability.own_life import picked_draws
from bayescorr.reliability.sobol_points import sobol_points

_FEWEST = 2**12


def error_of_one_sample(beta: float | np.ndarray) -> np.ndarray:
    """Of β, for independent samples. Sobol points do better."""
    return np.sqrt(ndtr(beta) * ndtr(-beta) * 2 * np.pi) * np.exp(beta**2 / 2)


def samples_for(beta: float, precision: float) -> int:
    """That give β this standard error."""
    return max(2 ** math.ceil(math.log2((error_of_one_sample(beta) / precision) ** 2)), _FEWEST)


@lru_cache(maxsize=4)
def _points(count: int, normals: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Zones, and each change of an input, take the same again. They rise in the uniform one, which picks the draw."""
    points = sobol_points(count, 1 + normals, [seed, 93])
    points = points[np.argsort(points[:, 0])]
    return points[:, 0].copy(), np.asfortranarray(ndtri(points[:, 1:]))


class PlainSample:
    def __init__(self, surface: Surface, count: int, seed: int) -> None:
        self._surface, self.count, self._seed, space = surface, count, seed, surface.realisations
        inputs, places = len(space.fields) + len(space.fresh), len(space.positions)
        uniform, normal = _points(count, inputs + (places > 1), seed)
        self._local, self.scalars, place = np.split(normal, [len(space.fields), inputs], axis=1)
        self.picked = picked_draws(space.draws, uniform)
        self._positions = (ndtr(place) * places).astype(np.int64) if places > 1 else None

    def values(self, space: Realisations) -> Values:
        """`space` is the surface's own, or one of its variables with another prior."""
        return space.values(self.scalars, self._local[:, :, None], self.picked, self._positions)

    def years_reached(self, values: Values) -> list[np.ndarray]:
        """For each period, the year in it, from 0, in which each spot reaches the state; its length for never."""
        by_period = self._surface.years_until(values, (self.count, 1), np.random.default_rng([self._seed, 92]))
        return [
            np.clip(np.ceil(years[:, 0]) - 1, 0, end - start).astype(np.int64)
            for (start, end), years in zip(self._surface.periods, by_period, strict=True)
        ]

    def first_failures(self, years_reached: list[np.ndarray], weights: np.ndarray | None = None) -> list[np.ndarray]:
        """For each period, the share of the spots by year. The last entry is for those that last."""
        return [
            np.bincount(years, weights, end - start + 1) / self.count
            for (start, end), years in zip(self._surface.periods, years_reached, strict=True)
        ]
