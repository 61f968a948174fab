"""Random fields: a standard normal process along the member, with a share that belongs to each spot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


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
    kernel: str
    length: float  # m
    nugget: float = 0.0

    def correlated(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Covariance of the correlated part between two sets of positions."""
        distance = np.abs(first[:, None] - second[None, :]) / self.length
        return (1 - self.nugget) * np.exp(-(distance if self.kernel == "exponential" else distance**2))

    def along(self, positions: np.ndarray) -> np.ndarray:
        """Covariance of the whole field at separate spots."""
        return self.correlated(positions, positions) + self.nugget * np.eye(len(positions))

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
        covariance = (1 - self.nugget) * ((groups[:, None] == groups[None, :]) & (groups != ""))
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
        nugget = f", nugget {self.nugget:g}" if self.nugget else ""
        return f"{self.kernel} field, {self.length:g} m{nugget}"


def square_root(covariance: np.ndarray) -> np.ndarray:
    """A matrix R with R·Rᵀ = `covariance`, without its null directions. Cholesky fails on smooth fields."""
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > 1e-9
    return directions[:, kept] * np.sqrt(variances[kept])
