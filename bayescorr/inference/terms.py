"""The likelihood's terms. They serve the PyMC graph and the predictive checks alike.

chloride slice ~ Error(mean of the profile over the slice at its core, √(absolute² + (relative·mean)²))
carbonation    ~ Error(depth of the front at its spot, carbonation_error)
cover          ~ Error(cover at its spot, cover_error)
measurement    ~ Error(the variable at its spot, the reading's error)
section loss   ~ Error(the diameter left at its section, the reading's error)
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from bayescorr.inference.densities import STUDENT_DEGREES, log_density, log_sample_density
from bayescorr.inspection.records import Reading
from bayescorr.model import damage, deterioration
from bayescorr.model.deterioration import Values
from bayescorr.model.structure import Model
from bayescorr.physics.arrays import Array, log, maximum, per_node, sqrt, total

Data = Mapping[str, Array]
_SIDES = {"<": -1.0, None: 0.0, ">": 1.0}


def true_value(kind: str, values: Values, data: Data, variable: str | None = None) -> Array:
    match kind:
        case "chloride":
            return deterioration.chloride(values, data["depth_from"], data["depth_to"], data["age"])
        case "carbonation":
            return deterioration.carbonation_depth(values, data["age"])
        case "section-loss":
            return damage.remaining_diameter(values, data["age"])
    return values[variable or kind]


def error_sd(kind: str, values: Values, mean: Array, data: Data) -> Array:
    if kind == "chloride":
        return sqrt(values["chloride_error_absolute"] ** 2 + (values["chloride_error_relative"] * mean) ** 2)
    return data["error"] if "error" in data else values[f"{kind}_error"]


@dataclass(frozen=True)
class Layout:
    """By field: each reading's site, and the sd of its own standard normal value around that site's."""

    sites: Mapping[str, np.ndarray]
    scatter: Mapping[str, np.ndarray]


class Term:
    """Readings of single spots. `normal` holds each field's standard normal value for every row."""

    own_spot = True
    continuous = True  # whether `predict` describes its readings

    def __init__(self, model: Model, readings: Sequence[Reading], layout: Layout) -> None:
        self.readings, self.kind, self.variable = readings, readings[0].kind, readings[0].variable
        self.fields = [model.variables[name] for name in layout.sites]
        self.sites, self.scatter = dict(layout.sites), dict(layout.scatter)
        self.heavy = self.own_spot and model.errors.distribution == "student-t"  # other scatter is real, not an error
        self.row = np.arange(len(readings))  # of each reading in `data`
        names = ["value", "depth_from", "depth_to", "error", "miss", "false_call"]
        names += [] if self.kind in ("cover", "measurement") else ["age"]
        self.data: dict[str, np.ndarray] = {
            name: self.column(name) for name in names if getattr(readings[0], name) is not None
        }
        if any(reading.bound for reading in readings):
            self.data["side"] = np.array([_SIDES[reading.bound] for reading in readings])

    def column(self, name: str) -> np.ndarray:
        return np.array([getattr(reading, name) or 0.0 for reading in self.readings], dtype=np.float64)

    def _merge_rows(self, *keys: np.ndarray) -> None:
        """Keep one row for the readings that share their sites and these keys."""
        _, first, self.row = np.unique(
            np.column_stack([*self.sites.values(), *keys]), axis=0, return_index=True, return_inverse=True
        )
        self.data, self.sites, self.scatter = (
            {name: column[first] for name, column in each.items()} for each in (self.data, self.sites, self.scatter)
        )

    def at_rows(self, fields: Data) -> dict[str, Array]:
        return {name: fields[name][..., site] for name, site in self.sites.items()}

    def local(self, values: Values, normal: Data) -> Values:
        return {**values, **{each.name: each.from_normal(normal[each.name], values) for each in self.fields}}

    def predict(self, values: Values, normal: Data) -> tuple[Array, Array]:
        """The mean and sd of a reading in each row."""
        mean = true_value(self.kind, self.local(values, normal), self.data, self.variable)
        return mean, error_sd(self.kind, values, mean, self.data)

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        return log_density(
            self.data["value"], *self.predict(values, normal), side=self.data.get("side"), heavy=self.heavy
        )

    def pointwise(self, values: Values, normal: Data) -> np.ndarray:
        """The log likelihood of each reading, where rows may hold several."""
        return self.log_likelihood(values, normal)

    def _per_reading(self, array: Array) -> np.ndarray:
        return np.broadcast_to(array, (*np.shape(array)[:-1], len(self.data["value"])))[..., self.row]

    def replicate(self, values: Values, normal: Data, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        mean, sd = map(self._per_reading, self.predict(values, normal))
        noise = rng.standard_t(STUDENT_DEGREES, shape) if self.heavy else rng.standard_normal(shape)
        return mean + sd / np.sqrt(self.column("n")) * noise


class _Scattered(Term):
    """Readings of one field that scatter around their site. Their own spots are integrated out, not sampled."""

    own_spot = False
    nodes: int

    def __init__(self, model: Model, readings: Sequence[Reading], layout: Layout) -> None:
        super().__init__(model, readings, layout)
        self._nodes, weights = hermegauss(self.nodes)
        self._weights = weights / weights.sum()

    def _spread(self, values: Values, normal: Data) -> tuple[Array, Array]:
        """The true values' mean, and their deviations from it at the quadrature nodes."""
        values = {name: per_node(value) for name, value in values.items()}
        normal = {name: per_node(z) + self.scatter[name][:, None] * self._nodes for name, z in normal.items()}
        data = {name: per_node(column) for name, column in self.data.items()}
        true = true_value(self.kind, self.local(values, normal), data, self.variable) + 0 * data["value"] * self._nodes
        mean = total(true * self._weights)
        return mean, true - mean[..., None]

    def predict(self, values: Values, normal: Data) -> tuple[Array, Array]:
        mean, deviations = self._spread(values, normal)
        return mean, sqrt(total(deviations**2 * self._weights) + error_sd(self.kind, values, mean, self.data) ** 2)


class Pooled(_Scattered):
    """Normally distributed readings, reduced to a count, mean and sum of squares for each site.

    That is exact, and costs the same for any number of readings. Truncation enters through the mean and sd.
    """

    nodes = 3

    def __init__(self, model: Model, readings: Sequence[Reading], layout: Layout) -> None:
        super().__init__(model, readings, layout)
        value, n, side = self.column("value"), self.column("n"), self.data.get("side", np.zeros(len(readings)))
        self._merge_rows(side, value * np.abs(side))
        self.data["n"] = np.bincount(self.row, n)
        self.data["value"] = np.bincount(self.row, n * value) / self.data["n"]
        squares = (n - 1) * self.column("sd") ** 2 + n * (value - self.data["value"][self.row]) ** 2
        self.data["squares"] = np.bincount(self.row, squares)

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        return _pooled_density(self.data, *self.predict(values, normal))

    def pointwise(self, values: Values, normal: Data) -> np.ndarray:
        n = self.column("n")
        data = {"value": self.column("value"), "n": n, "squares": (n - 1) * self.column("sd") ** 2}
        data |= {"side": self.data["side"][self.row]} if "side" in self.data else {}
        return _pooled_density(data, *map(self._per_reading, self.predict(values, normal)))


def _pooled_density(data: Data, mean: Array, sd: Array) -> Array:
    return data["n"] * log_density(data["value"], mean, sd, side=data.get("side"), heavy=False) - data["squares"] / (
        2 * sd**2
    )


class Summaries(_Scattered):
    """The count, mean and sd of readings that are not normally distributed."""

    nodes = 12

    def __init__(self, model: Model, readings: Sequence[Reading], layout: Layout) -> None:
        super().__init__(model, readings, layout)
        self.data |= {"n": self.column("n"), "variance": self.column("sd") ** 2}

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        mean, deviations = self._spread(values, normal)
        second, third, fourth = (total(deviations**power * self._weights) for power in (2, 3, 4))
        error = error_sd(self.kind, values, mean, self.data) ** 2
        moments = (mean, second + error, third, fourth + 6 * second * error + 3 * error**2)
        variance = maximum(self.data["variance"], 1e-6)
        return log_sample_density(self.data["n"], self.data["value"], variance, moments=moments) - log(variance)
