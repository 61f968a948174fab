"""A term's readings as a linear function of the fields and the scalars, around one point."""

from collections.abc import Collection, Mapping

import numpy as np
from scipy.sparse import csr_array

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
        self._mean_by_scalar = self._by_scalar(term.predict(nudged, normal)[0], mean)
        self._sd = sd

    def _by_scalar(self, after: Array, before: Array) -> np.ndarray:
        return np.broadcast_to(after - before, (len(self._links), len(self._z))).T / STEP

    def sites_shaped(self) -> np.ndarray:
        """For each scalar, the sites whose readings it moves by itself. Errors and fields' own scalars move none."""
        through_a_field = [self._in_its_own_units(index)[2].any(axis=0) for index in range(self._z.shape[1])]
        is_shaping = self._mean_by_scalar.any(axis=0) & ~np.any(through_a_field, axis=0)
        return is_shaping * max(len(np.unique(each)) for each in self.term.sites.values())

    def precisions(
        self, values: Values, fields: Mapping[str, np.ndarray], sizes: Mapping[str, int]
    ) -> dict[str, np.ndarray]:
        """The P of `add_to` at other points, [point, site] for each field. `sizes` has the fields in their order."""
        normal = self.term.at_rows(fields)
        mean, sd = self.term.predict(values, normal)
        names, weight = [each for each in sizes if each in normal], self._weight * (self._sd / sd) ** 2
        slopes = [(self.term.predict(values, normal | {each: normal[each] + STEP})[0] - mean) / STEP for each in names]
        by_field, found = np.stack(np.broadcast_arrays(*slopes), axis=-1), {}
        products = (weight[..., None] * by_field)[..., None] * by_field[..., None, :]
        for number, name in enumerate(names):
            rows = np.arange(len(self._z))
            to_sites = csr_array(
                (np.ones(len(rows)), (self.term.sites[name] % sizes[name], rows)), shape=(sizes[name], len(rows))
            )
            own = np.moveaxis(products[..., number:, number:], 1, 0)
            sums = (to_sites @ own.reshape(len(rows), -1)).reshape(-1, *own.shape[1:])
            later = sums[..., 1:, 1:] + np.eye(len(names) - number - 1)
            explained = (sums[..., :1, 1:] @ np.linalg.solve(later, sums[..., 1:, :1]))[..., 0, 0]
            scale = location_scale(self.term.fields[list(self.term.sites).index(name)], values)[1]
            found[name] = (sums[..., 0, 0] - explained).T / scale**2
        return found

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
