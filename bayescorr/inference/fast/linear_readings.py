"""A term's readings as a linear function of the fields and the scalars, around one point."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from bayescorr.inference.fast.field_coordinates import SiteEquations, location_scale
from bayescorr.inputs.kinds.densities import STUDENT_DEGREES
from bayescorr.inputs.kinds.terms import Spots
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array

STEP = 1e-5


class LinearReadings:
    """`nudged` has a row of values for each scalar, in which that one's link is `STEP` higher."""

    def __init__(
        self, term: Spots, values: Values, nudged: Values, links: np.ndarray, fields: Mapping[str, np.ndarray]
    ) -> None:
        self.term, self._values, self._nudged, self._links = term, values, nudged, links
        data, normal = term.data, term.at_rows(fields)
        self._z = np.column_stack(list(normal.values()))
        mean, sd = term.predict(values, normal)
        self._residual = data["value"] - mean
        self._weight = data.get("n", 1.0) / sd**2 * (data.get("side", 0) == 0) * np.ones(len(self._z))
        if term.heavy:
            self._weight /= 1 + (self._residual / sd) ** 2 / STUDENT_DEGREES

        moved = [term.predict(values, normal | {name: normal[name] + STEP}) for name in normal]
        self._by_field = np.column_stack([(after - mean) / STEP for after, _ in moved])
        nudged_mean, nudged_sd = term.predict(nudged, normal)
        self._mean_by_scalar = self._by_scalar(nudged_mean, mean)
        # An error may grow with the mean. The fields keep that near the readings, so only the rest counts.
        sd_by_field = np.column_stack([np.broadcast_to(after - sd, len(self._z)) / STEP for _, after in moved])
        with_the_mean = (sd_by_field * self._by_field).sum(axis=1) / ((self._by_field**2).sum(axis=1) + 1e-300)
        sd_by_scalar = self._by_scalar(nudged_sd, sd) - with_the_mean[:, None] * self._mean_by_scalar
        self.log_sd_by_scalar = sd_by_scalar / np.reshape(sd, (-1, 1))

    def _by_scalar(self, after: Array, before: Array) -> np.ndarray:
        return np.broadcast_to(after - before, (len(self._links), len(self._z))).T / STEP

    def information(self, name: str) -> np.ndarray:
        """Of each row, about one field's standard normal value."""
        return self._weight * self._by_field[:, list(self.term.sites).index(name)] ** 2

    def add_to(self, equations: SiteEquations, name: str, earlier: Collection[str]) -> None:
        """What these readings say about one field, given the `earlier` fields and whatever the later ones are."""
        names, sites = list(self.term.sites), self.term.sites[name]
        given, later = (
            [each for each in names if each in earlier],
            [each for each in names if each not in {name, *earlier}],
        )
        target, slopes, by_y = self._residual, self._mean_by_scalar, {}
        for each in (name, *given):
            by_y[each], y, y_by_scalar = self._in_its_own_units(names.index(each))
            target, slopes = target + by_y[each] * y, slopes - by_y[each][:, None] * y_by_scalar
        others = [names.index(each) for each in later]
        target = target + (self._by_field[:, others] * self._z[:, others]).sum(axis=1) + slopes @ self._links
        columns = np.column_stack(
            [self._by_field[:, others], by_y[name], target, -slopes, *(-by_y[each] for each in given)]
        )

        k = len(later)
        weighted = self._weight[:, None] * columns[:, : k + 1]
        sums = np.zeros((len(equations.precision), k + 1, columns.shape[1]))
        np.add.at(sums, sites, weighted[:, :, None] * columns[:, None, :])
        # The site's k later fields are integrated out against their standard normal priors.
        shared = np.linalg.solve(sums[:, :k, :k] + np.eye(k), sums[:, :k, k:])
        found = np.nan_to_num(sums[:, k, k:] - np.einsum("so,soc->sc", sums[:, k, :k], shared), posinf=0, neginf=0)
        equations.precision += np.maximum(found[:, 0], 0.0)
        equations.pull += found[:, 1]
        equations.pull_by_scalar += found[:, 2 : 2 + len(self._links)]
        for each, slope in zip(given, found[:, 2 + len(self._links) :].T, strict=True):
            partner, total = equations.pull_by_field.setdefault(each, (np.zeros(len(slope), np.int64), 0 * slope))
            partner[sites] = self.term.sites[each]
            total += slope

    def _in_its_own_units(self, index: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For one field's y = location + scale·z: the readings' slope on it, its value, and its slopes on scalars."""
        variable, z = self.term.fields[index], self._z[:, index]
        location, scale = location_scale(variable, self._values)
        nudged_location, nudged_scale = location_scale(variable, self._nudged)
        y = location + scale * z
        return self._by_field[:, index] / scale, y, self._by_scalar(nudged_location + nudged_scale * z, y)


def sharpening(terms: Sequence[LinearReadings], name: str, scalars: int) -> np.ndarray:
    """The slopes of the logarithm of a field's precision, on average over its readings."""
    weights = [each.information(name) for each in terms]
    slopes = sum(
        (weight @ each.log_sd_by_scalar for weight, each in zip(weights, terms, strict=True)), np.zeros(scalars)
    )
    slopes = -2 * slopes / (sum(map(np.sum, weights)) + 1e-300)
    return np.where(np.abs(slopes) > 1e-3, slopes, 0.0)
