"""The chance that a margin fails in a year, over the variables that are drawn anew each year."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy.special import chdtrc

from bayescorr.model.variables import Values, Variable
from bayescorr.physics.arrays import Array

Margin = Callable[[Mapping[str, Array]], np.ndarray]  # of the annual variables' values

_RADII = np.arange(0.0, 8.6, 0.5)


def linear_hazard(margin: Margin, load: Variable, values: Values) -> np.ndarray:
    """Exactly, for a margin that is linear in its one annual variable."""
    at_zero = margin({load.name: 0.0})
    with np.errstate(all="ignore"):
        slope = margin({load.name: 1.0}) - at_zero
        root = np.nan_to_num(-at_zero / slope, posinf=1e30, neginf=-1e30)
        above = load.distribution.exceedance(root, load.parameters(values))
    above = np.where(root < load.quantity.lowest, 1.0, above)
    return np.where(slope < 0, above, np.where(slope > 0, 1 - above, at_zero < 0))


def ray_hazard(
    margin: Margin, annual: Sequence[Variable], values: Values, shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """Along a line through the origin of the annual variables. With several, each year has a random line of its own."""
    direction: Array = np.ones(1)
    if annual[1:]:
        direction = rng.standard_normal((len(annual), *shape))
        direction /= np.linalg.norm(direction, axis=0)

    def along(radius: Array) -> np.ndarray:
        drawn = {
            each.name: each.from_normal(radius * part, values) for each, part in zip(annual, direction, strict=True)
        }
        return np.broadcast_to(np.clip(margin(drawn), -1e30, 1e30), shape)

    at_origin = along(0.0)
    hazard = np.where(at_origin < 0, 1.0, 0.0)
    for side in (1, -1):
        inner = at_origin
        for near, far in pairwise(_RADII):
            outer = along(side * far)
            if (crosses := (inner < 0) != (outer < 0)).any():
                root = _root(inner[crosses], along(side * (near + far) / 2)[crosses], outer[crosses])
                beyond = chdtrc(len(annual), (near + root * (far - near)) ** 2) / 2
                hazard[crosses] += np.where(outer[crosses] < 0, beyond, -beyond)
            inner = outer
    return np.clip(hazard, 0, 1)


def _root(start: np.ndarray, middle: np.ndarray, end: np.ndarray) -> np.ndarray:
    """From 0 to 1, by Ridders' rule, which is exact for a straight line and for an exponential times one."""
    return 0.5 + 0.5 * np.sign(start - end) * middle / np.sqrt(np.maximum(middle**2 - start * end, 1e-300))
