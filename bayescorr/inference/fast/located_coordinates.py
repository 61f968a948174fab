"""The sampler's coordinates for the part of a field that sites with a position share.

Each form turns `q` into that part at the sites, given each site's `information` (a precision) and `pull` (that times
its mean). It also gives the log prior, with the change of variables.
"""

import numpy as np

from bayescorr.inference.field_layout import FieldLayout
from bayescorr.physics.arrays import Array, log, pivots, recur, sqrt, sum_by, total, transform


def independent_parts(q: Array, precision: Array, pull: Array) -> tuple[Array, Array]:
    """For parts that are standard normal a priori."""
    part = pull / precision + q / sqrt(precision)
    return part, -total(part * part + log(precision)) / 2


class Modes:
    """For any covariance. Its cost grows with the square of the number of sites."""

    def __init__(self, layout: FieldLayout) -> None:
        self._root = self.modes = layout.root
        self.size = layout.root.shape[1]

    def fit(self, information: np.ndarray) -> None:
        """The modes are turned so as to be independent with this information. Elsewhere they nearly are."""
        self.modes = self._root @ np.linalg.eigh(self._root.T @ (information[:, None] * self._root))[1]

    def located(self, q: Array, information: Array, pull: Array) -> tuple[Array, Array]:
        precision = 1 + transform(self.modes.T**2, information)
        amplitudes, log_prior = independent_parts(q, precision, transform(self.modes.T, pull))
        return transform(self.modes, amplitudes), log_prior


class Line:
    """An exponential kernel along a line is a Markov process, so its precision matrix is tridiagonal."""

    def __init__(self, positions: np.ndarray, length: float) -> None:
        places, self._place = np.unique(positions.round(6), return_inverse=True)
        self.size = len(places)
        self._carried = np.append(0.0, np.exp(-np.diff(places) / length))  # the correlation with the place before
        self._fresh = 1 - self._carried**2
        self._beside = -self._carried / self._fresh
        self._diagonal = 1 / self._fresh + np.append((self._carried**2 / self._fresh)[1:], 0.0)
        self._before = np.maximum(np.arange(self.size) - 1, 0)

    def fit(self, information: np.ndarray) -> None:
        """It is exact for any information."""

    def located(self, q: Array, information: Array, pull: Array) -> tuple[Array, Array]:
        """The precision is factorised as L·D·Lᵀ. One sweep solves for L, and one back for Lᵀ."""
        precision = pivots(self._diagonal + sum_by(information, self._place), self._beside**2)
        passed_on = -self._beside / precision[..., self._before]
        own = recur(sum_by(pull, self._place), passed_on) / precision + q / sqrt(precision)
        passed_back = passed_on[..., ::-1][..., self._before]
        shared = recur(own[..., ::-1], passed_back)[..., ::-1]
        surprise = shared - self._carried * shared[..., self._before]
        return shared[..., self._place], -total(surprise**2 / self._fresh + log(precision)) / 2


def located_coordinates(layout: FieldLayout) -> Modes | Line:
    field, positions = layout.variable.field, [layout.sites[number].positions for number in layout.located.sites]
    assert field is not None
    is_a_line = all(len(each) == 1 and not isinstance(each[0], complex) for each in positions)
    if is_a_line and field.kernel == "exponential" and positions:
        return Line(np.ravel(positions), field.length)
    return Modes(layout)
