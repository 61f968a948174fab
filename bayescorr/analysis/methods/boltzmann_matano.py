"""The diffusion at each chloride content of one profile (TNO 2025 R10108, eq. 27), and its trend (eq. 29)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from bayescorr.physics import profiles

FEWEST_SLICES = 4
_SHOULDERS = (-4.0, 4.0)
_STEP = 1e-3  # mm


@dataclass(frozen=True)
class Point:
    depth: float  # mm
    chloride: float  # on the fitted curve, in % of binder
    diffusion: float  # mm²/year


@dataclass(frozen=True)
class Regression:
    """Tumidajski's log₁₀ D = a + b·x/√t (eq. 29), with x in cm, t in months and D in mm²/year."""

    a: float
    b: float
    r_squared: float
    points: int


def regression(by_age: Iterable[tuple[float, Point]]) -> Regression | None:
    """Of points from one concrete, each with its core's age in years."""
    rows = [
        (point.depth / 10 / math.sqrt(12 * age), math.log10(point.diffusion))
        for age, point in by_age
        if 0 < point.diffusion < math.inf
    ]
    if len({boltzmann for boltzmann, _ in rows}) < 3:
        return None
    boltzmann, log_diffusion = np.array(rows).T
    b, a = np.polyfit(boltzmann, log_diffusion, 1)
    unexplained = np.var(log_diffusion - b * boltzmann) / max(np.var(log_diffusion), 1e-300)
    return Regression(float(a), float(b), float(max(1 - unexplained, 0.0)), len(rows))


def diffusion_by_content(
    depths: np.ndarray, contents: np.ndarray, *, age: float, initial: float, start: tuple[float, float]
) -> tuple[float, tuple[Point, ...]]:
    """The fitted shoulder, and D at each slice. `start` has the error function's surface content and length.

    Eq. 27 needs a slope, which raw slices do not give. So it is applied to a fitted curve, from a family that runs
    from the review's exponential (eq. 28) through the error function to a steep front.
    """

    def misfit(unknowns: np.ndarray) -> np.ndarray:
        rise, log_length, shoulder = unknowns
        return initial + rise * profiles.shouldered(depths, np.exp(log_length), shoulder=shoulder) - contents

    bounds = (-np.inf, -5, _SHOULDERS[0]), (np.inf, 15, _SHOULDERS[1])
    rise, log_length, shoulder = least_squares(misfit, (start[0] - initial, np.log(start[1]), 0.0), bounds=bounds).x

    def share(depth: np.ndarray, *, integrated: bool = False) -> np.ndarray:
        return profiles.shouldered(depth, np.exp(log_length), shoulder=shoulder, integrated=integrated)

    depths = depths[share(depths) > 0.01]  # further in, the curve says nothing
    fall = (share(depths - _STEP) - share(depths + _STEP)) / (2 * _STEP)
    passed = depths * share(depths) + share(depths, integrated=True)  # ∫ x dC, by parts
    with np.errstate(divide="ignore"):
        columns = depths, initial + rise * share(depths), passed / (2 * age * fall)
    return float(shoulder), tuple(Point(*map(float, row)) for row in zip(*columns, strict=True))
