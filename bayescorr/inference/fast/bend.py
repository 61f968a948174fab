"""Straightening the posterior's most curved ridge, such as that between the convection depth and the shoulder.

One unknown leads. The ridge is traced by holding it at ever other values, and climbing in all the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import minimize
from scipy.special import ndtr

from bayescorr.inference.fast.tape import LogDensity
from bayescorr.physics.arrays import Array, log, sqrt, total, transform

_REACH = 2.0  # standard deviations along the ridge, to either side
_CURVED = 1.6  # times the fall in log density that a normal posterior has there
_TRACED_TO, _MOST_CLIMBS = 4.0, 30  # on each side: a normal score, and a number
_CORNERS = np.linspace(-3.2, 3.2, 17)
_ROUNDING = 0.2  # of each corner
_KNOTS = _CORNERS[1:-1]


def _arms(along: Array) -> Array:
    """A rounded V at each knot."""
    beside = along[..., None] - _KNOTS
    return sqrt(beside * beside + _ROUNDING**2)


@dataclass(frozen=True)
class Bend:
    """Every coordinate moves by offset + stretch·s + curves·arms(s), with s = direction · v.

    v are the structure-wide ones, and then u = centre + whitening · v.
    """

    centre: np.ndarray
    whitening: np.ndarray
    direction: np.ndarray
    offset: np.ndarray
    stretch: np.ndarray
    curves: np.ndarray  # [coordinate, knot]

    def applied(self, v: Array, q: Array) -> tuple[Array, Array, Array]:
        """u, the fields' coordinates in the places of `q`, and the logarithm of the map's determinant."""
        wide, along = len(self.centre), total(v * self.direction)
        arms = _arms(along)
        moves = self.offset + self.stretch * along[..., None] + transform(self.curves, arms)
        turns = (self.direction @ self.curves[:wide]) * (along[..., None] - _KNOTS) / arms
        slope = float(1 + self.stretch[:wide] @ self.direction) + total(turns)
        return self.centre + transform(self.whitening, v + moves[..., :wide]), q + moves, log(slope)


def climb(density: LogDensity, start: np.ndarray, keeping: np.ndarray | None = None) -> tuple[float, np.ndarray]:
    """The nearest maximum and its place, without moving along the unit vector `keeping`."""

    def descent(q: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = density(q)
        if not np.isfinite(value):
            return 1e30, np.zeros(len(q))
        return -value, -gradient if keeping is None else keeping * (gradient @ keeping) - gradient

    found = minimize(descent, start, jac=True, method="L-BFGS-B", options={"maxiter": 300, "ftol": 1e-7})
    return density(found.x)[0], found.x


def bend_along(
    density: LogDensity, middle: np.ndarray, lead: np.ndarray, centre: np.ndarray, whitening: np.ndarray
) -> Bend | None:
    """The ridge is levelled at `middle`, which may be where draws have shown the posterior to lie."""
    _, middle = climb(density, middle, keeping=lead)
    rise = (density(middle)[1] @ lead) * lead

    def levelled(q: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = density(q)
        return value - rise @ q, gradient - rise

    wide, (heights, points) = len(centre), _ridge(levelled, middle, lead)
    if len(heights) < 5:
        return None
    scores = np.linspace(-_TRACED_TO, _TRACED_TO, 161)
    basis = np.column_stack([np.ones(len(scores)), scores, _arms(scores)])
    leading = _towards_a_normal(points @ lead, heights)
    # The others follow the ridge. Beyond its traced part they keep to its last point.
    following = PchipInterpolator(points @ lead, points - np.outer(points @ lead, lead))
    wanted = following(np.clip(basis @ leading, following.x[0], following.x[-1]))
    weights = np.exp(-(scores[:, None] ** 2) / 6)
    moves = np.linalg.lstsq(basis * weights, wanted * weights, rcond=None)[0] + np.outer(leading, lead)
    return Bend(centre, whitening, lead[:wide], moves[0], moves[1] - lead, moves[2:].T.copy())


def leading_row(density: LogDensity, mode: np.ndarray, whitening: np.ndarray) -> np.ndarray | None:
    """The direction of the most curved ridge. `density` is whitened around `mode`.

    Along each row one unknown changes, and the others follow it as they would in a normal posterior.
    """
    wide, top = len(whitening), density(mode)[0]
    if wide < 2:
        return None
    scatters = np.linalg.norm(whitening, axis=1)
    rows = np.pad(whitening / scatters[:, None], ((0, 0), (0, len(mode) - wide)))
    falls = np.array([max(top - density(mode + side * _REACH * row)[0] for side in (-1, 1)) for row in rows])
    excess = np.nan_to_num(falls, nan=0.0, posinf=1e3) - _CURVED * _REACH**2 / 2
    # Of those on one ridge, the one that the readings say least about follows it furthest.
    return rows[int(np.argmax(excess * scatters))] if excess.max() > 0 else None


def _ridge(density: LogDensity, mode: np.ndarray, lead: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Its heights and points, in their order along `lead`."""
    middle = density(mode)[0], mode
    before, after = (_one_side(density, middle, side * lead) for side in (-1, 1))
    heights, points = zip(*before[::-1], middle, *after, strict=True)
    return np.array(heights), np.array(points)


def _one_side(density: LogDensity, middle: tuple[float, np.ndarray], way: np.ndarray) -> list[tuple[float, np.ndarray]]:
    """In steps that each go about a third of a standard deviation further."""
    (top, point), found = middle, []
    tangent, step, score = way, 0.3, 0.0
    for _ in range(_MOST_CLIMBS):
        height, further = climb(density, point + step * tangent, keeping=way)
        reached = np.sqrt(2 * max(top - height, 0.0)) if np.isfinite(height) else np.inf
        if reached - score > 0.6:
            step /= 2.5
            continue
        found.append((height, further))
        if reached > _TRACED_TO:
            break
        tangent, point = (further - point) / step, further
        step, score, top = step * (1.4 if reached - score < 0.25 else 1.0), reached, max(top, height)
    return found


def _towards_a_normal(places: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The weights of 1, s and the arms that make the leading unknown nearly a standard normal s.

    They round a broken line that rises everywhere, so the map is one to one.
    """
    fine = np.linspace(places[0], places[-1], 1000)
    shares = np.cumsum(np.exp(PchipInterpolator(places, heights - heights.max())(fine)))
    corners = np.interp(ndtr(_CORNERS), shares / shares[-1], fine)
    slopes = np.maximum(np.diff(corners) / np.diff(_CORNERS), 1e-3)
    turns = np.diff(slopes) / 2
    return np.array([np.median(corners) - turns @ _arms(np.zeros(())), (slopes[0] + slopes[-1]) / 2, *turns])
