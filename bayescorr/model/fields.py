"""Random fields: a standard normal process over the structure, with a share that belongs to each spot.

    z = √(1 − nugget) · shared + √nugget · own

`shared` is correlated over distance, and equal throughout a test area. `own` is independent from spot to spot.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayescorr.model.distributions import Distribution

JITTER = 1e-6  # added to a field's variance, so that smooth fields and coinciding readings can be conditioned on


@dataclass(frozen=True)
class Site:
    """Where readings sample a field.

    Sites with `positions` lie on the member (several positions stand for their average). Others share
    the correlated part only with those of the same `group`. A `spot` includes its own nugget;
    otherwise the site is the correlated part alone, around which its readings scatter. A `section` is the very
    spot that the forecast uses there. On a slab, a position is x + iy.
    """

    positions: tuple[complex, ...] = ()
    group: str | None = None
    spot: bool = True
    section: bool = False


@dataclass(frozen=True)
class Field:
    """The covariances need a nugget that is a number. With a learnt one, use those of `shared_part`."""

    kernel: str
    length: float  # m
    nugget: float | Distribution = 0.0

    @property
    def learns_nugget(self) -> bool:
        return isinstance(self.nugget, Distribution)

    @property
    def shared_part(self) -> "Field":
        return replace(self, nugget=0.0)

    @property
    def _shared_variance(self) -> float:
        assert not isinstance(self.nugget, Distribution)
        return 1 - self.nugget

    def correlated(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Covariance of the correlated part between two sets of positions."""
        distance = np.abs(first[:, None] - second[None, :]) / self.length
        return self._shared_variance * np.exp(-(distance if self.kernel == "exponential" else distance**2))

    def along(self, positions: np.ndarray) -> np.ndarray:
        """Covariance of the whole field at separate spots."""
        covariance = self.correlated(positions, positions)
        np.fill_diagonal(covariance, 1.0)
        return covariance

    def towards(self, positions: np.ndarray, sites: Sequence[Site]) -> np.ndarray:
        """Covariance [position, site] between the forecast's sections and the sites."""
        covariance = self._correlated_with(positions, sites)
        for index, site in enumerate(sites):
            if site.section:
                covariance[np.abs(positions - site.positions[0]) < 1e-9, index] = 1.0
        return covariance

    def _correlated_with(self, positions: np.ndarray, sites: Sequence[Site]) -> np.ndarray:
        covariance = np.zeros((len(positions), len(sites)))
        for index, site in enumerate(sites):
            if site.positions:
                covariance[:, index] = self.correlated(positions, np.array(site.positions)).mean(axis=1)
        return covariance

    def among(self, sites: Sequence[Site]) -> np.ndarray:
        """Covariance of the sites."""
        groups = np.array([site.group or "" for site in sites], dtype=object)
        covariance = self._shared_variance * ((groups[:, None] == groups[None, :]) & (groups != ""))
        located = [index for index, site in enumerate(sites) if site.positions]
        if located:
            counts = np.array([len(sites[index].positions) for index in located])
            points = np.concatenate([sites[index].positions for index in located])
            sums = np.add.reduceat(self._correlated_with(points, sites), np.cumsum(counts) - counts)
            covariance[located] += sums / counts[:, None]
        spots = np.flatnonzero([site.spot for site in sites])
        covariance[spots, spots] = 1.0
        return covariance

    def __str__(self) -> str:
        nugget = f"~ {self.nugget}" if isinstance(self.nugget, Distribution) else f"{self.nugget:g}"
        return f"{self.kernel} field, {self.length:g} m" + (f", nugget {nugget}" if self.nugget else "")


def area_group(area: str) -> str:
    return f"area {area}"


def square_root(covariance: np.ndarray) -> np.ndarray:
    """A matrix R with R·Rᵀ = `covariance`, without its null directions. Cholesky fails on smooth fields."""
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > 1e-9
    return directions[:, kept] * np.sqrt(variances[kept])
