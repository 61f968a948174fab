"""The separate ways in which a margin of standard normal variables can fail.

Rays find regions whatever the margin's scale, and Newton's steps find those that rays miss in many dimensions.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Margin = Callable[[np.ndarray], np.ndarray]  # of rows of points; negative at failure

MOST = 32
_RAYS, _STARTS, _STEPS = 3000, 64, 25
_RADII = np.arange(0.25, 12.1, 0.25)
_FARTHEST = 9.0
_NEGLIGIBLE = 14.0  # in β², beyond the nearest region: a thousandth of its probability
_SERVED = 1.5  # standard deviations from a design point, within which its samples reach
_NUDGE = 1e-4


@dataclass(frozen=True)
class Regions:
    points: np.ndarray  # [region, variable]: the likeliest point of each
    complete: bool  # False if more were found than can be sampled


def find_regions(margin: Margin, size: int, rng: np.random.Generator) -> Regions:
    if not size or margin(np.zeros((1, size)))[0] < 0:  # failure is no rare event
        return Regions(np.zeros((1, size)), True)
    hits = _ray_hits(margin, size, rng)
    starts = [np.zeros((1, size)), 3 * np.eye(size), -3 * np.eye(size), 2 * rng.standard_normal((_STARTS, size))]
    points = _on_the_surface(margin, np.vstack([*starts, _distinct(hits, 4 * _STARTS)]))
    found = _distinct(np.vstack([points, hits]), MOST + 1)
    return Regions(found[:MOST] if len(found) else np.zeros((1, size)), len(found) <= MOST)


def _ray_hits(margin: Margin, size: int, rng: np.random.Generator) -> np.ndarray:
    """Where each ray first fails, if it does."""
    rays = np.vstack([np.eye(size), -np.eye(size), rng.standard_normal((_RAYS if size > 2 else _RAYS // 8, size))])
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    fails = np.array([margin(radius * rays) < 0 for radius in _RADII])
    return (_RADII[fails.argmax(axis=0), None] * rays)[fails.any(axis=0)]


def _on_the_surface(margin: Margin, points: np.ndarray) -> np.ndarray:
    """Hasofer and Lind's iteration for many points at once, damped. Those that end near failure are returned."""
    size = points.shape[1]
    for _ in range(_STEPS):
        value = margin(points)
        nudged = margin((points[:, None] + _NUDGE * np.eye(size)).reshape(-1, size)).reshape(-1, size)
        with np.errstate(all="ignore"):
            slope = np.nan_to_num((nudged - value[:, None]) / _NUDGE, posinf=0, neginf=0)
            steepness = np.linalg.norm(slope, axis=1)
            step = np.nan_to_num(((slope * points).sum(axis=1) - value) / steepness**2)[:, None] * slope - points
            step = np.nan_to_num(step * np.minimum(0.6, 2 / np.linalg.norm(step, axis=1, keepdims=True)))
        last, points = points, np.clip(points + step * (steepness > 0)[:, None], -15, 15)
    return last[value < 0.2 * steepness]


def _distinct(points: np.ndarray, most: int) -> np.ndarray:
    """The nearest first, without those that an earlier one serves: close to it, or beyond its tangent plane."""
    squares = np.square(points).sum(axis=1)
    points = points[np.argsort(squares)]
    if most <= MOST + 1 and len(points):
        points = points[np.sort(squares) < min(squares.min() + _NEGLIGIBLE, max(_FARTHEST**2, squares.min() + 1))]
    kept: list[np.ndarray] = []
    while len(points) and len(kept) < most:
        kept.append(nearest := points[0])
        is_served = np.linalg.norm(points - nearest, axis=1) < _SERVED
        points = points[~(is_served | (points @ nearest > nearest @ nearest - 1))]
    return np.reshape(kept, (-1, points.shape[1]))
