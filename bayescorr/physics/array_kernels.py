"""The normal distribution's functions for large arrays, eight numbers at a time. SciPy's take several times as long."""

import numpy as np
from numba.extending import register_jitable

from bayescorr._support import lane_functions, lanes
from bayescorr._support.compiling import compiled
from bayescorr._support.lane_functions import erfc, normal_cdf, normal_quantile
from bayescorr._support.lanes import WIDTH, Lanes, absolute, if_less, load, store

_NAMES = ("erfc", "normal_cdf", "normal_quantile", "truncated_score")


@register_jitable
def _truncated_score(z: Lanes, under: Lanes, beyond: Lanes, mass: Lanes) -> Lanes:
    tail = normal_cdf(0.0 - absolute(z))
    below = under + mass * if_less(z, 0.0, tail, 1.0 - tail)
    above = beyond + mass * if_less(z, 0.0, 1.0 - tail, tail)
    smaller = if_less(below, above, below, above)
    return if_less(below, above, 1.0, -1.0) * normal_quantile(if_less(smaller, 1e-300, 1e-300, smaller))


@compiled(using=(lanes, lane_functions), _nrt=False)
def _kernel(number: int, x: np.ndarray, a: np.ndarray, b: np.ndarray, c: np.ndarray, out: np.ndarray) -> None:
    """The last lanes overlap those before, so that none runs past the end."""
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


def calculate(name: str, *arguments: np.ndarray) -> np.ndarray:
    """The arguments must broadcast to at least `WIDTH` numbers."""
    out = np.empty(np.broadcast(*arguments).shape)
    flat = [_flat(each, out.shape) for each in arguments]
    _kernel(_NAMES.index(name), *flat, *flat[:1] * (4 - len(flat)), out.ravel())
    return out


def _flat(x: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Always of one type, so that the kernel is compiled once."""
    flat = np.ascontiguousarray(np.broadcast_to(x, shape), dtype=np.float64).ravel()
    flat.flags.writeable = False
    return flat
