"""Passing large arrays to the compiled functions in `array_kernels`."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from bayescorr._support.machine_code import kernel

_NAMES = ("erfc", "normal_cdf", "normal_quantile", "truncated_score")  # by their number in the kernel
_MANY = 5000  # numbers, from which compiled code is worth loading


def quicker_for_many(name: str, usual: Callable[..., Any]) -> Callable[..., Any]:
    def function(*arguments: Any) -> Any:
        is_large = all(isinstance(each, np.ndarray | float) for each in arguments) and (
            np.broadcast(*arguments).size >= _MANY
        )
        return calculate(name, *arguments) if is_large and _can_be_compiled() else usual(*arguments)

    return function


@cache
def _can_be_compiled() -> bool:
    try:
        calculate("erfc", np.zeros(_MANY))
    except Exception:  # the kernels lean on Numba's insides, and must never be why a run is lost
        return False
    return True


def calculate(name: str, *arguments: np.ndarray) -> np.ndarray:
    """The arguments must broadcast to at least eight numbers."""
    out = np.empty(np.broadcast(*arguments).shape)
    flat = [_flat(each, out.shape) for each in arguments]
    unused = flat[:1] * (4 - len(flat))
    kernel("bayescorr.physics.array_kernels:kernel")(_NAMES.index(name), *flat, *unused, out.ravel())
    return out


def _flat(x: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Always of one type, so that the kernel is compiled once."""
    flat = np.ascontiguousarray(np.broadcast_to(x, shape), dtype=np.float64).ravel()
    flat.flags.writeable = False
    return flat
