"""Scrambled Sobol points. SciPy has them too, but importing its statistics takes a third of a short forecast."""

from functools import cache

import numpy as np

_BITS = 30
# For each dimension after the first, its polynomial and first direction numbers (Joe and Kuo 2008, as in SciPy).
_TABLE = """
3:1 7:1,3 11:1,3,1 13:1,1,1 19:1,1,3,3 25:1,3,5,13 37:1,1,5,5,17 41:1,1,5,5,5 47:1,1,7,11,19 55:1,1,5,1,1
59:1,1,1,3,11 61:1,3,5,5,31 67:1,3,3,9,7,49 91:1,1,1,15,21,21 97:1,3,1,13,27,49 103:1,1,1,15,7,5
109:1,3,1,15,13,25 115:1,1,5,5,19,61 131:1,3,7,11,23,15,103 137:1,3,7,13,13,15,69 143:1,1,3,13,7,35,63
145:1,3,5,9,1,25,53 157:1,3,1,13,9,35,107 167:1,3,1,5,27,61,31 171:1,1,5,11,19,41,61 185:1,3,5,3,3,13,69
191:1,1,7,13,1,19,1 193:1,3,7,5,13,19,59 203:1,1,3,9,25,29,41 211:1,3,5,13,23,1,55 213:1,3,7,3,13,59,17
229:1,3,1,3,5,53,69 239:1,1,5,5,23,33,13 241:1,1,7,7,1,61,123 247:1,1,7,9,13,61,49 253:1,3,3,5,3,55,33
"""


@cache
def directions() -> np.ndarray:
    """[dimension, bit of a point's number], as whole multiples of 2⁻³⁰."""
    rows = [[1] * _BITS]
    for entry in _TABLE.split():
        polynomial, *row = map(int, entry.replace(":", ",").split(","))
        degree = len(row)
        while len(row) < _BITS:
            new = row[-degree]
            for back in range(1, degree + 1):
                new ^= (polynomial >> (degree - back) & 1) * (row[-back] << back)
            row.append(new)
        rows.append(row)
    return np.array(rows, dtype=np.int64) << np.arange(_BITS)[::-1]


def sobol_points(count: int, dimensions: int, seed: list[int]) -> np.ndarray:
    """[point, dimension] within 0 and 1. Dimensions beyond the table repeat its points in another order."""
    rng, tabled = np.random.default_rng(seed), min(dimensions, len(directions()))
    points = rng.integers(2**_BITS, size=(1, tabled))
    for direction in _scrambled(directions()[:tabled], rng).T[: (count - 1).bit_length()]:
        points = np.vstack([points, points ^ direction])
    shuffled = [rng.permutation(points[:count, 0]) for _ in range(dimensions - tabled)]
    return (np.column_stack([points[:count], *shuffled]) + 0.5) / 2**_BITS


def _scrambled(numbers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each binary digit takes in a random choice of those before it."""
    places = np.arange(_BITS)[::-1]
    mixing = np.tril(rng.integers(2, size=(len(numbers), _BITS, _BITS)), -1) + np.eye(_BITS, dtype=np.int64)
    digits = numbers[:, None, :] >> places[:, None] & 1
    return ((mixing @ digits % 2) << places[:, None]).sum(axis=1)
