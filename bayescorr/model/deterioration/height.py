"""How the surface content and the diffusion vary with the height above high water or the road.

    ln factor = slope · (u − u_ref) + Σ bump_k · (g_k(u) − g_k(u_ref))        u = ln(height + 0.3 m)

The g_k are bell curves, which let the readings bend the line. The other priors hold at `reference_height`.
"""

import math

import numpy as np

from bayescorr.model.quantities import Quantity
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array, exp

PART = "by height"
AT = "at_height"  # among the values, in m: a setting of the forecast, and a column of the readings
SUBJECTS = ("surface", "diffusion")
BUMP_HEIGHTS = (0.0, 0.5, 2.0, 6.0)  # m; about evenly spaced in u
_OFFSET = 0.3  # m
_BUMP_WIDTH = 0.7  # in u


def _slope(subject: str) -> str:
    return f"{subject}_height_slope"


def _bumps(subject: str) -> list[str]:
    return [f"{subject}_height_bump{number}" for number in range(1, len(BUMP_HEIGHTS) + 1)]


_COEFFICIENT = Quantity(PART, lowest=-math.inf, usual=(-5, 5), form="random", optional=True, allows_for_the_site=True)
QUANTITIES = {
    **{name: _COEFFICIENT for subject in SUBJECTS for name in (_slope(subject), *_bumps(subject))},
    "reference_height": Quantity(PART, "m", usual=(0, 200), form="constant", optional=True, allows_for_the_site=True),
}


def level(height: Array) -> Array:
    """The scale u. Below high water, concrete is taken to be as it is there."""
    return np.log(np.maximum(height, 0.0) + _OFFSET)


def evenly_between(lowest: float, highest: float, count: int) -> list[float]:
    """Heights in m at even steps of u, so closest together where chloride changes fastest."""
    inner = np.exp(np.linspace(level(lowest), level(highest), count)[1:-1]) - _OFFSET
    rounded = (round(float(each), 1) for each in inner)
    return sorted({lowest, highest, *(each for each in rounded if max(lowest, 0) < each < highest)})


def factor(values: Values, subject: str) -> Array:
    """On the surface content or on the diffusion, at the height that `values` has."""
    here, reference = level(values[AT]), level(values["reference_height"])
    logarithm = values[_slope(subject)] * (here - reference)
    for name, centre in zip(_bumps(subject), level(np.array(BUMP_HEIGHTS)), strict=True):
        logarithm = logarithm + values[name] * (_bell(here - centre) - _bell(reference - centre))
    return exp(logarithm)


def _bell(distance: Array) -> Array:
    return np.exp(-((distance / _BUMP_WIDTH) ** 2) / 2)
