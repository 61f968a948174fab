"""Outlines on a slab, and the centres of its cells. A position is x + iy in m."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bayescorr.model.schema import Slab


def polygon(corners: Sequence[Sequence[float]]) -> Any:
    import shapely  # only slabs need it

    return shapely.Polygon(corners)


def within(shape: Any, places: np.ndarray, margin: float = 1e-6) -> np.ndarray:
    import shapely

    return shapely.contains_xy(shape.buffer(margin), places.real, places.imag)


def axes_of(slab: Slab) -> tuple[np.ndarray, np.ndarray]:
    """The centres of the cells along x and along y."""
    sides = zip(slab.origin, slab.size, slab.cells, strict=True)
    x, y = (start + (np.arange(count) + 0.5) * size / count for start, size, count in sides)
    return x, y


def centres_of(slab: Slab) -> np.ndarray:
    x, y = axes_of(slab)
    return (x[:, None] + 1j * y).ravel()
