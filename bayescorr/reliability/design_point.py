"""FORM and SORM for one limit state function of standard normal variables, which is negative at failure."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

Margin = Callable[[np.ndarray], np.ndarray]  # of rows of points
_STEP = 1e-4
_CURVATURE_STEP = 2e-2


@dataclass(frozen=True)
class DesignPoint:
    u: np.ndarray
    direction: np.ndarray  # α, towards failure
    slope: float

    @property
    def beta(self) -> float:
        """Negative when the median itself fails."""
        return float(self.direction @ self.u)


def find_design_point(margin: Margin, start: np.ndarray) -> DesignPoint | None:
    """Hasofer, Lind, Rackwitz and Fiessler's iteration with a line search; None if it does not converge."""
    u, nudges = start, _STEP * np.eye(len(start))
    fractions = 0.5 ** np.arange(14)[:, None]
    for _ in range(200):
        found = margin(np.vstack([u, u + nudges, u - nudges]))
        value, gradient = found[0], (found[1 : len(u) + 1] - found[len(u) + 1 :]) / (2 * _STEP)
        if not 1e-9 < (slope := float(np.linalg.norm(gradient))) < np.inf:
            return None
        step = (gradient @ u - value) / slope**2 * gradient - u
        if abs(value) < 1e-4 * slope and np.linalg.norm(step) < 2e-3:
            return DesignPoint(u + step, -gradient / slope, slope)
        trials = u + fractions * step * min(1.0, 3 / float(np.linalg.norm(step)))
        penalty = 2 * (np.linalg.norm(u) + 1) / slope
        u = trials[np.argmin(np.square(trials).sum(axis=1) / 2 + penalty * np.abs(margin(trials)))]
    return None


def breitung(margin: Margin, point: DesignPoint) -> float:
    """β corrected for the surface's curvatures; NaN where they are too strong for Breitung's formula."""
    beta, across = point.beta, np.linalg.svd(point.direction[None])[2][1:] * _CURVATURE_STEP
    size = len(across)
    corners = [point.u + a * across[:, None] + b * across[None, :] for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1))]
    if not size:
        return beta
    values = margin(np.reshape(corners, (-1, size + 1))).reshape(4, size, size)
    factors = 1 + beta * np.linalg.eigvalsh(
        (values[0] - values[1] - values[2] + values[3]) / (4 * _CURVATURE_STEP**2 * point.slope)
    )
    if not (factors > 0).all():
        return np.nan
    # The formula holds on the side away from the origin.
    with np.errstate(invalid="ignore"):
        return float(-np.copysign(1, beta) * ndtri_exp(log_ndtr(-abs(beta)) - np.log(factors).sum() / 2))
