"""Straightening the posterior's most curved ridge, such as that between the convection depth and the shoulder."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from bayescorr.inference.fast.tape import LogDensity
from bayescorr.physics.arrays import Array, log, sqrt, total, transform

_REACH = 2.0  # standard deviations along the ridge, to either side
_CURVED = 1.6  # times the fall in log density that a normal posterior has there
_MOST_SKEW = 0.8  # below 1, so that the map stays one to one


@dataclass(frozen=True)
class Bend:
    """u = centre + whitening · (v + stretch·s + curve·√(1 + s²)), with s = direction · v."""

    centre: np.ndarray
    whitening: np.ndarray
    direction: np.ndarray
    stretch: np.ndarray
    curve: np.ndarray

    def applied(self, v: Array) -> tuple[Array, Array]:
        """u, and the logarithm of the map's determinant, up to a constant."""
        along = total(v * self.direction)
        arm = sqrt(1 + along * along)
        bent = v + self.stretch * along[..., None] + self.curve * (arm[..., None] - 1)
        slope = float(1 + self.stretch @ self.direction) + float(self.curve @ self.direction) * along / arm
        return self.centre + transform(self.whitening, bent), log(slope)


def climb(density: LogDensity, start: np.ndarray, keeping: np.ndarray | None = None) -> tuple[float, np.ndarray]:
    """The nearest maximum and its place, without moving along the unit vector `keeping`."""

    def descent(q: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = density(q)
        if not np.isfinite(value):
            return 1e30, np.zeros(len(q))
        return -value, -gradient if keeping is None else keeping * (gradient @ keeping) - gradient

    found = minimize(descent, start, jac=True, method="L-BFGS-B", options={"maxiter": 300, "ftol": 1e-7})
    return density(found.x)[0], found.x


def find_bend(density: LogDensity, mode: np.ndarray, centre: np.ndarray, whitening: np.ndarray) -> Bend | None:
    """`density` is in coordinates whose structure-wide part is whitened around `mode`."""
    wide, top = len(centre), density(mode)[0]
    if wide < 2:
        return None
    # Along each row one unknown changes, and the others follow it as they would in a normal posterior.
    rows = np.pad(whitening / np.linalg.norm(whitening, axis=1, keepdims=True), ((0, 0), (0, len(mode) - wide)))
    falls = [max(top - density(mode + side * _REACH * row)[0] for side in (-1, 1)) for row in rows]
    if not max(falls) > _CURVED * _REACH**2 / 2:
        return None
    row = rows[int(np.argmax(falls))]
    scores, points = zip(*(_on_the_ridge(density, mode, side * row, top) for side in (-1, 1)), strict=True)
    along = np.array([-scores[0], scores[1]])
    basis = np.column_stack([along, np.sqrt(1 + along**2) - 1])
    tangent, curve = np.linalg.solve(basis, (np.array(points) - mode)[:, :wide])
    direction = row[:wide]
    if not (np.isfinite([tangent, curve]).all() and tangent @ direction > 0.1):
        return None
    curve *= min(1.0, _MOST_SKEW * (tangent @ direction) / max(abs(curve @ direction), 1e-12))
    return Bend(centre, whitening, direction, tangent - direction, curve)


def _on_the_ridge(density: LogDensity, mode: np.ndarray, way: np.ndarray, top: float) -> tuple[float, np.ndarray]:
    """A point about `_REACH` along the ridge, and the normal score that its fall in density stands for."""
    point = mode + _REACH * way
    for _ in range(3):
        height, found = climb(density, point, keeping=way)
        score = float(np.sqrt(2 * np.clip(top - height, 0.1, 50)))
        point = mode + (found - mode) * np.clip(_REACH / score, 0.5, 1.6)
    return score, found
