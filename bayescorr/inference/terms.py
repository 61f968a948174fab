"""The likelihood's terms. They serve the PyMC graph and the predictive checks alike.

chloride slice ~ Error(mean of the profile over the slice at its core, √(absolute² + (relative·mean)²))
carbonation    ~ Error(depth of the front at its spot, carbonation_error)
cover          ~ Error(cover at its spot, cover_error)
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from bayescorr.inference.densities import log_density, log_sample_density
from bayescorr.inspection.records import Reading
from bayescorr.model import deterioration
from bayescorr.model.deterioration import Values
from bayescorr.model.structure import Model
from bayescorr.physics.arrays import Array, log, maximum, per_node, sqrt, total

Data = Mapping[str, Array]
_SIDES = {"<": -1.0, None: 0.0, ">": 1.0}


def true_value(kind: str, values: Values, data: Data) -> Array:
    if kind == "chloride":
        return deterioration.chloride(values, data["depth_from"], data["depth_to"], data["age"])
    return deterioration.carbonation_depth(values, data["age"]) if kind == "carbonation" else values["cover"]


def error_sd(kind: str, values: Values, mean: Array) -> Array:
    if kind == "chloride":
        return sqrt(values["chloride_error_absolute"] ** 2 + (values["chloride_error_relative"] * mean) ** 2)
    return values[f"{kind}_error"]


class Term:
    """Readings of single spots. `normal` holds each field's standard normal value for every row."""

    def __init__(self, model: Model, readings: Sequence[Reading], site: np.ndarray) -> None:
        self.readings, self.kind = readings, readings[0].kind
        variables = (model.variables[name] for name in deterioration.profile_variables(model, self.kind))
        self.fields = [variable for variable in variables if variable.field]
        self.heavy = model.errors.distribution == "student-t"
        self.row = np.arange(len(readings))  # of each reading in `data`
        columns = {"chloride": ("value", "age", "depth_from", "depth_to"), "carbonation": ("value", "age")}
        self.data: dict[str, np.ndarray] = {"site": site} | {
            name: np.array([getattr(reading, name) for reading in readings], dtype=np.float64)
            for name in columns.get(self.kind, ("value",))
        }
        if any(reading.bound for reading in readings):
            self.data["side"] = np.array([_SIDES[reading.bound] for reading in readings])

    def at_rows(self, fields: Data) -> dict[str, Array]:
        return {variable.name: fields[variable.name][..., self.data["site"]] for variable in self.fields}

    def predict(self, values: Values, normal: Data) -> tuple[Array, Array]:
        """The mean and sd of a reading in each row."""
        local = {variable.name: variable.from_normal(normal[variable.name], values) for variable in self.fields}
        mean = true_value(self.kind, {**values, **local}, self.data)
        return mean, error_sd(self.kind, values, mean)

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        return log_density(
            self.data["value"], *self.predict(values, normal), side=self.data.get("side"), heavy=self.heavy
        )


class _Scattered(Term):
    """Readings that scatter around their site. Their own spots are integrated out, not sampled."""

    nodes: int

    def __init__(self, model: Model, readings: Sequence[Reading], site: np.ndarray, site_variance: np.ndarray) -> None:
        super().__init__(model, readings, site)
        self.heavy = False  # the scatter is the structure's own, not an error
        nodes, self._weights = hermegauss(self.nodes)
        self._weights /= self._weights.sum()
        self.data["offsets"] = np.sqrt(np.maximum(1 - site_variance[site], 0.0))[:, None] * nodes

    def _spread(self, values: Values, normal: Data) -> tuple[Array, Array]:
        """The true values' mean, and their deviations from it at the quadrature nodes."""
        values = {name: per_node(value) for name, value in values.items()}
        for variable in self.fields:
            values[variable.name] = variable.from_normal(
                normal[variable.name][..., None] + self.data["offsets"], values
            )
        ages = {"age": self.data["age"][:, None]} if "age" in self.data else {}
        true = true_value(self.kind, values, ages) + 0 * self.data["offsets"]
        mean = total(true * self._weights)
        return mean, true - mean[..., None]

    def predict(self, values: Values, normal: Data) -> tuple[Array, Array]:
        mean, deviations = self._spread(values, normal)
        return mean, sqrt(total(deviations**2 * self._weights) + error_sd(self.kind, values, mean) ** 2)


class Pooled(_Scattered):
    """Normally distributed readings, reduced to a count, mean and sum of squares for each site.

    That is exact, and costs the same for any number of readings. Truncation enters through the mean and sd.
    """

    nodes = 3

    def __init__(self, model: Model, readings: Sequence[Reading], site: np.ndarray, site_variance: np.ndarray) -> None:
        super().__init__(model, readings, site, site_variance)
        value, side = self.data["value"], self.data.get("side", np.zeros(len(readings)))
        keys = np.column_stack([site, side, value * np.abs(side), self.data.get("age", 0 * value)])
        _, first, self.row = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        n = np.array([reading.n for reading in readings], dtype=np.float64)
        within = (n - 1) * np.array([reading.sd or 0.0 for reading in readings]) ** 2
        self.data = {name: column[first] for name, column in self.data.items()}
        self.data["n"] = np.bincount(self.row, n)
        self.data["value"] = np.bincount(self.row, n * value) / self.data["n"]
        self.data["squares"] = np.bincount(self.row, within + n * (value - self.data["value"][self.row]) ** 2)

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        mean, sd = self.predict(values, normal)
        of_mean = log_density(self.data["value"], mean, sd, side=self.data.get("side"), heavy=False)
        return self.data["n"] * of_mean - self.data["squares"] / (2 * sd**2)


class Summaries(_Scattered):
    """The count, mean and sd of readings that are not normally distributed."""

    nodes = 12

    def __init__(self, model: Model, readings: Sequence[Reading], site: np.ndarray, site_variance: np.ndarray) -> None:
        super().__init__(model, readings, site, site_variance)
        self.data["n"] = np.array([reading.n for reading in readings], dtype=np.float64)
        self.data["variance"] = np.array([reading.sd for reading in readings], dtype=np.float64) ** 2

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        mean, deviations = self._spread(values, normal)
        second, third, fourth = (total(deviations**power * self._weights) for power in (2, 3, 4))
        error = error_sd(self.kind, values, mean) ** 2
        moments = (mean, second + error, third, fourth + 6 * second * error + 3 * error**2)
        variance = maximum(self.data["variance"], 1e-6)
        return log_sample_density(self.data["n"], self.data["value"], variance, moments=moments) - log(variance)
