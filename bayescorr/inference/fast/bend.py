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

MANY_SITES = 400  # coordinates of the fields
_APART = 0.5  # the sine of the angle between two ridges
_REACH = 2.0  # standard deviations along the ridge, to either side
_CURVED = 1.6  # times the fall in log density that a normal posterior has there
_NARROW = 0.3  # of the prior's standard deviation; any wider unknown has no room for a long ridge
_WON_BACK = 1.0  # of the log density
_SWERVING, _MOST_DOUBLINGS = 3.0, 8  # standard deviations, and a number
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
    """The direction of the ridge that most needs straightening. `density` is whitened around `mode`.

    Along each row one unknown changes, and the others follow it as they would in a normal posterior.
    """
    wide = len(whitening)
    if wide < 2:
        return None
    rows, scatters = _rows(whitening, len(mode))
    is_narrow = scatters < _NARROW
    tried = is_narrow if len(mode) - wide >= MANY_SITES and is_narrow.any() else slice(None)
    curved = _most_curved(density, mode, rows[tried], scatters[tried])
    return _longest(density, mode, rows[is_narrow]) if curved is None else curved


def second_row(density: LogDensity, first: Bend) -> np.ndarray | None:
    """That of another long ridge, across the one that `density` has been straightened along."""
    rows, scatters = _rows(first.whitening, len(first.offset))
    lead = np.pad(first.direction, (0, len(first.offset) - len(scatters)))
    across = rows - np.outer(rows @ lead, lead)
    lengths = np.linalg.norm(across, axis=1)
    tried = (scatters < _NARROW) & (lengths > _APART)
    return _longest(density, np.zeros(len(lead)), across[tried] / lengths[tried, None])


def _rows(whitening: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """As unit vectors, with each unknown's scatter over that of its prior."""
    scatters = np.linalg.norm(whitening, axis=1)
    return np.pad(whitening / scatters[:, None], ((0, 0), (0, size - len(whitening)))), scatters


def _most_curved(density: LogDensity, mode: np.ndarray, rows: np.ndarray, scatters: np.ndarray) -> np.ndarray | None:
    """Along it the density falls too fast, and a climb wins some back. Else its unknown is merely skewed."""
    sides = np.array([-_REACH, _REACH])
    heights = np.array([[density(mode + side * row)[0] for side in sides] for row in rows])
    falls = density(mode)[0] - heights.min(axis=1)
    excess = np.nan_to_num(falls, nan=0.0, posinf=1e3) - _CURVED * _REACH**2 / 2
    # Of those on one ridge, the one that the readings say least about follows it furthest.
    for at in np.argsort(-excess * scatters)[: np.count_nonzero(excess > 0)]:
        lowest = mode + sides[heights[at].argmin()] * rows[at]
        if not climb(density, lowest, keeping=rows[at])[0] - heights[at].min() < _WON_BACK:
            return rows[at]
    return None


def _longest(density: LogDensity, mode: np.ndarray, rows: np.ndarray) -> np.ndarray | None:
    """The row along which the posterior goes on furthest beyond what its curvature at the `mode` says.

    The curvature misleads at a kink, as where the convection depth meets the depth of the first slices.
    """
    lengths = [max(_length(density, mode, side * row) for side in (-1, 1)) for row in rows]
    return rows[int(np.argmax(lengths))] if any(lengths) else None


def _length(density: LogDensity, mode: np.ndarray, way: np.ndarray) -> float:
    """In standard deviations. It is 0 unless the ridge goes on for twice as far as a normal's, and leaves the line."""
    top, move = density(mode)[0], _TRACED_TO * way
    for _ in range(_MOST_DOUBLINGS):
        height, point = climb(density, mode + 2 * move, keeping=way)
        if not top - height < _TRACED_TO**2 / 2:
            break
        move = point - mode
    length = float(move @ way)
    return length if np.linalg.norm(move - length * way) > _SWERVING else 0.0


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
