"""Array functions that take NumPy arrays and, once `inference` registers them, symbolic tensors.

Equations written with these serve both the likelihood and the forecast.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from bayescorr.physics.large_arrays import quicker_for_many

# A float, a NumPy array or a symbolic tensor. mypy takes any of them in, and checks each use as that of an array.
Array: TypeAlias = np.ndarray | Any

SMALLEST = 1e-300  # probability
_WORTH_CLIPPING = 4000  # numbers


class Function:
    def __init__(self, numeric: Callable[..., Array]) -> None:
        self._numeric = numeric
        self._others: dict[type, Callable[..., Array]] = {}

    def register(self, kind: type, implementation: Callable[..., Array]) -> None:
        self._others[kind] = implementation

    def __call__(self, *arguments: Array) -> Array:
        for kind, implementation in self._others.items():
            if any(isinstance(argument, kind) for argument in arguments):
                return implementation(*arguments)
        return self._numeric(*arguments)


def truncated_shares(z: Array, under: Array, beyond: Array, mass: Array) -> tuple[Array, Array]:
    """The probabilities below and above the value at `z` of what keeps `mass`, and loses `under` and `beyond`.

    Both are carried, since 1 − p loses the one that matters.
    """
    is_low, tail = z < 0, normal_cdf(-abs(z))
    below, above = under + where(is_low, tail, 1 - tail) * mass, beyond + where(is_low, 1 - tail, tail) * mass
    return clip(below, SMALLEST, 1.0), clip(above, SMALLEST, 1.0)


def _truncated_score(*arguments: Array) -> Array:
    below, above = truncated_shares(*arguments)
    return where(below < above, 1.0, -1.0) * normal_quantile(minimum(below, above))


def _is_against_a_number(x: Array, limit: Array) -> bool:
    """NumPy's `clip` is then three times as quick as its `maximum` and `minimum`."""
    return isinstance(limit, float) and isinstance(x, np.ndarray) and x.size > _WORTH_CLIPPING


def _maximum(x: Array, lowest: Array) -> Array:
    return x.clip(lowest, np.inf) if _is_against_a_number(x, lowest) else np.maximum(x, lowest)


def _minimum(x: Array, highest: Array) -> Array:
    return x.clip(-np.inf, highest) if _is_against_a_number(x, highest) else np.minimum(x, highest)


# The standard normal value with those shares.
truncated_score = quicker_for_many("truncated_score", _truncated_score)
exp = Function(np.exp)
log = Function(np.log)
log1p = Function(np.log1p)
sqrt = Function(np.sqrt)
erfc = Function(quicker_for_many("erfc", special.erfc))
normal_cdf = Function(quicker_for_many("normal_cdf", special.ndtr))
normal_quantile = Function(quicker_for_many("normal_quantile", special.ndtri))
maximum = Function(_maximum)
minimum = Function(_minimum)
where = Function(np.where)
floor = Function(np.floor)
take = Function(lambda table, index: table[np.asarray(index, dtype=np.int64)])
total = Function(lambda x: np.sum(x, axis=-1))
transform = Function(lambda matrix, vectors: vectors @ matrix.T)


def _sum_by(x: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Along the last axis. Groups are numbered from 0, without gaps."""
    order = np.argsort(group, kind="stable")
    return np.add.reduceat(x[..., order], np.flatnonzero(np.diff(group[order], prepend=-1)), axis=-1)


def _recurrence(step: Callable[..., np.ndarray]) -> Function:
    """Along the last axis: the first result is a's, and each later one is `step(a, b, the result before)`."""

    def run(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        result, b = (each.T.copy() for each in np.broadcast_arrays(a, b))
        for index in range(1, len(result)):
            result[index] = step(result[index], b[index], result[index - 1])
        return result.T

    return Function(run)


# For the fast sampler's coordinates only.
sum_by = Function(_sum_by)
recur = _recurrence(lambda a, b, before: a + b * before)
pivots = _recurrence(lambda a, b, before: a - b / before)  # of a tridiagonal matrix, with b the squares beside a


def clip(x: Array, lowest: Array, highest: Array) -> Array:
    if _is_against_a_number(x, lowest) and isinstance(highest, float):
        return x.clip(lowest, highest)
    return minimum(maximum(x, lowest), highest)


def per_node(x: Array) -> Array:
    """With a last axis for the terms of a series or the nodes of a quadrature."""
    return x[..., None] if getattr(x, "ndim", 0) else x
