"""The normal distribution's functions for large arrays, eight numbers at a time. SciPy's take several times as long."""

import numpy as np
from numba.extending import register_jitable

from bayescorr._support import lane_functions, lanes
from bayescorr._support.compiling import compiled
from bayescorr._support.lane_functions import erfc, normal_cdf, normal_quantile
from bayescorr._support.lanes import WIDTH, Lanes, absolute, if_less, load, store


@register_jitable
def _truncated_score(z: Lanes, under: Lanes, beyond: Lanes, mass: Lanes) -> Lanes:
    tail = normal_cdf(0.0 - absolute(z))
    below = under + mass * if_less(z, 0.0, tail, 1.0 - tail)
    above = beyond + mass * if_less(z, 0.0, 1.0 - tail, tail)
    smaller = if_less(below, above, below, above)
    return if_less(below, above, 1.0, -1.0) * normal_quantile(if_less(smaller, 1e-300, 1e-300, smaller))


@compiled(using=(lanes, lane_functions), _nrt=False)
def kernel(number: int, x: np.ndarray, a: np.ndarray, b: np.ndarray, c: np.ndarray, out: np.ndarray) -> None:
    """`number` is as in `large_arrays`. The last lanes overlap those before, so that none runs past the end."""
    for start in range(0, len(out), WIDTH):
        at = min(start, len(out) - WIDTH)
        if number == 0:
            store(out, at, erfc(load(x, at)))
        elif number == 1:
            store(out, at, normal_cdf(load(x, at)))
        elif number == 2:
            store(out, at, normal_quantile(load(x, at)))
        else:
            store(out, at, _truncated_score(load(x, at), load(a, at), load(b, at), load(c, at)))
