"""Fields over all cells of a slab, given their values in some.

The correlation is a product of one along x and one along y. So no matrix of cells by cells is ever formed.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from bayescorr.model.slab_grid import SlabGrid

_CITY_BLOCK = 4 / math.pi  # the mean of |dx| + |dy| over the distance
_LEAST_NUGGET = 0.03
_ENOUGH_TO_FIT = 50  # readings


def correlation_along(count: int, step: float, length: float, kernel: str = "exponential") -> np.ndarray:
    distance = np.abs(np.subtract.outer(np.arange(count), np.arange(count))) * step / length
    return np.exp(-distance / _CITY_BLOCK) if kernel == "exponential" else np.exp(-(distance**2))


@dataclass(frozen=True)
class Found:
    """A field's standard normal values [draw, reading], each in a cell and with the variance of its error."""

    cells: np.ndarray
    values: np.ndarray
    noise: np.ndarray

    @classmethod
    def merged(cls, parts: list["Found"], draws: int) -> "Found":
        """With one value for each cell."""
        cells, which = np.unique(
            np.concatenate([np.zeros(0, np.int64), *(each.cells for each in parts)]), return_inverse=True
        )
        precision = 1 / np.concatenate([np.zeros(0), *(each.noise for each in parts)])
        sums = np.zeros((len(cells), draws))
        np.add.at(
            sums, which, np.hstack([np.zeros((draws, 0)), *(each.values for each in parts)]).T * precision[:, None]
        )
        total = np.bincount(which, precision, len(cells))
        return cls(cells, (sums / total[:, None]).T, 1 / total)


class CellField:
    """A standard normal field. Tables are [draw, cell]."""

    def __init__(self, grid: SlabGrid, length: float, nugget: float, kernel: str = "exponential") -> None:
        self._shape, self._nugget = grid.shape, max(nugget, _LEAST_NUGGET)
        axes = zip(grid.shape, grid.steps, strict=True)
        self._along = [correlation_along(count, step, length, kernel).astype(np.float32) for count, step in axes]

    @classmethod
    def fitted(cls, grid: SlabGrid, found: Found, length: float, nugget: float, kernel: str) -> "CellField":
        """A survey shows its own correlation. Otherwise the given one stands."""
        if len(found.cells) < _ENOUGH_TO_FIT or (z := found.values.mean(axis=0)).std() < 1e-6:
            return cls(grid, length, nugget, kernel)
        places, z = grid.centres[found.cells], (z - z.mean()) / z.std()
        points = np.column_stack([places.real, places.imag])
        distance, neighbour = (each[:, 1:] for each in KDTree(points).query(points, 30))
        alike = (1 - (z[:, None] - z[neighbour]) ** 2 / 2).ravel()
        fits = []
        for each in np.geomspace(min(grid.steps), 30, 25):
            shape = np.exp(-distance.ravel() / each)
            share = float(np.clip(shape @ alike / max(shape @ shape, 1e-12), 0, 1))
            fits.append((float(np.mean((alike - share * shape) ** 2)), each, 1 - share))
        return cls(grid, *min(fits)[1:])

    def _mixed(self, table: np.ndarray, matrices: list[np.ndarray]) -> np.ndarray:
        across = table.reshape(-1, self._shape[1]) @ matrices[1].T
        return (matrices[0] @ across.reshape(len(table), *self._shape)).reshape(len(table), -1)

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        roots = []
        for matrix in self._along:
            variances, directions = np.linalg.eigh(matrix)
            roots.append(directions * np.sqrt(np.maximum(variances, 0)))
        shared, own = rng.standard_normal((2, count, math.prod(self._shape)), dtype=np.float32)
        return math.sqrt(1 - self._nugget) * self._mixed(shared, roots) + math.sqrt(self._nugget) * own

    def _covariance_times(self, weights: np.ndarray, cells: np.ndarray) -> np.ndarray:
        table = np.zeros((len(weights), math.prod(self._shape)), dtype=np.float32)
        table[:, cells] = weights
        return (1 - self._nugget) * self._mixed(table, self._along) + self._nugget * table

    def mean_given(self, found: Found, values: np.ndarray) -> np.ndarray:
        """With these `values` in its cells. The weights are solved for by conjugate gradients, all draws at once."""
        residual = values.astype(np.float32)
        weights, direction, size = np.zeros_like(residual), residual.copy(), (residual**2).sum(axis=1, keepdims=True)
        for _ in range(min(2 * len(found.cells), 500)):
            if size.max() < 1e-4 * len(found.cells):
                break
            moved = (
                self._covariance_times(direction, found.cells)[:, found.cells]
                + found.noise.astype(np.float32) * direction
            )
            step = size / np.maximum((direction * moved).sum(axis=1, keepdims=True), 1e-30)
            weights, residual = weights + step * direction, residual - step * moved
            earlier, size = size, (residual**2).sum(axis=1, keepdims=True)
            direction = residual + size / np.maximum(earlier, 1e-30) * direction
        return self._covariance_times(weights, found.cells)

    def residuals(self, found: Found, rng: np.random.Generator, count: int) -> np.ndarray:
        """Draws of what the readings leave open. Added to `mean_given`, they are draws of the field."""
        prior = self.sample(rng, count)
        read = prior[:, found.cells] + np.sqrt(found.noise) * rng.standard_normal((count, len(found.cells)))
        return prior - self.mean_given(found, read)
