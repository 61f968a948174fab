"""The likelihood's terms. They serve the PyMC model, the fast sampler and the predictions alike.

A term turns the model's variables into a few parameters for each reading, such as a mean and an sd. Given those,
it has the density of the reading, and it can draw one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from bayescorr.inputs.kinds.densities import STUDENT_DEGREES, log_density, log_sample_density
from bayescorr.inputs.layout.table_form import Form
from bayescorr.inputs.values.records import Reading
from bayescorr.model.deterioration import height
from bayescorr.model.deterioration.repair import with_extra_cover
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array, maximum, per_node, sqrt, total

Data = Mapping[str, Array]
Parameters = tuple[Array, ...]
_SIDES = {"<": -1.0, None: 0.0, ">": 1.0}


class Gauge(Protocol):
    """What a term asks of its kind of reading."""

    form: Form

    def true_value(self, values: Values, data: Data) -> Array: ...

    def error_sd(self, values: Values, true: Array, data: Data) -> Array: ...


@dataclass(frozen=True)
class Placement:
    """Where and when a term's readings were taken."""

    sites: Mapping[str, np.ndarray]  # by field: each reading's site
    reach: Mapping[str, np.ndarray]  # by field: the share of the shared part's variance that this site holds
    roles: Mapping[str, str]  # each variable that holds for these readings, with its name in the posterior
    settings: Mapping[str, Any]  # of their zone's model
    placed: int  # the structure's age when their cover was placed


class Term(ABC):
    """Readings of one subject. Those that must have equal parameters may share a row of `data`.

    `normal` holds each field's standard normal value for every row.
    """

    own_spot = True  # whether a reading's site includes its nugget

    def __init__(self, gauge: Gauge, model: Model, readings: Sequence[Reading], placement: Placement) -> None:
        self.gauge, self.readings = gauge, readings
        self.kind, self.variable = readings[0].kind, readings[0].variable
        self.fields = [model.variables[name] for name in placement.sites]
        self.sites, self._reach = dict(placement.sites), dict(placement.reach)
        self._roles, self._settings = placement.roles, placement.settings
        self.heavy = self.own_spot and model.errors.distribution == "student-t"  # other scatter is real, not an error
        self.observed, self.row = self.column("value"), np.arange(len(readings))
        self.side = (
            np.array([_SIDES[each.bound] for each in readings]) if any(each.bound for each in readings) else None
        )
        names = ["value", "depth_from", "depth_to", "error", "miss", "false_call", "crack_width", "original", "behind"]
        names += ["age"] if gauge.form.needs_age else []
        names += ["height"] if height.AT in placement.settings else []
        self.data: dict[str, Array] = {
            name: self.column(name) for name in names if getattr(readings[0], name) is not None
        }
        if "age" in self.data:
            self.data["age"] -= placement.placed
        self.data |= {} if self.side is None else {"side": self.side}

    @abstractmethod
    def parameters(self, values: Values, normal: Data) -> Parameters:
        """Of the distribution of a reading in each row."""

    @abstractmethod
    def density(self, observed: Array, *parameters: Array) -> Array:
        """The log density of each reading, given the parameters of each."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], *parameters: np.ndarray) -> np.ndarray:
        """New values of the readings, given the parameters of each."""

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        """Terms that sum to the log likelihood. Subclasses have cheaper ones than `pointwise`."""
        return self.pointwise(values, normal)

    def pointwise(self, values: Values, normal: Data) -> Array:
        parameters = self.parameters(values, normal)
        return self.density(self.observed, *(parameters if self._has_a_row_each else self.per_reading(parameters)))

    def replicate(self, values: Values, normal: Data, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        return self.draw(rng, shape, *self.per_reading(self.parameters(values, normal)))

    def per_reading(self, parameters: Parameters) -> Parameters:
        rows = np.zeros(len(self.data["value"]))
        return tuple((each + rows)[..., self.row] for each in parameters)

    def at_rows(self, fields: Data) -> dict[str, Array]:
        return {name: fields[name][..., site] for name, site in self.sites.items()}

    def local(self, values: Values, normal: Data) -> Values:
        """The variables at each row's place, with the one that the readings are about as `measured`."""
        joint = {**values, **{each.name: each.from_normal(normal[each.name], values) for each in self.fields}}
        local = {role: joint[name] for role, name in self._roles.items() if name in joint} | dict(self._settings)
        local |= self.height_of(slice(None))
        return with_extra_cover(local | ({"measured": local[self.variable]} if self.variable in local else {}))

    def height_of(self, rows: Any) -> dict[str, Array]:
        """Of the rows that this index picks, as an entry of `local`. It is empty if height plays no part."""
        return {height.AT: self.data["height"][rows]} if "height" in self.data else {}

    def scatter(self, values: Values) -> dict[str, Array]:
        """By field: the sd of the standard normal value at spots around each row's site."""
        held = {each.name: (1 - each.nugget(values)) * self._reach[each.name] for each in self.fields}
        return {name: sqrt(maximum(1 - variance, 1e-18)) for name, variance in held.items()}

    def column(self, name: str) -> np.ndarray:
        return np.array([getattr(reading, name) or 0.0 for reading in self.readings], dtype=np.float64)

    @property
    def _has_a_row_each(self) -> bool:
        return np.array_equal(self.row, np.arange(len(self.row)))

    def merge_rows(self, *keys: np.ndarray) -> None:
        """Keep one row for the readings that share their sites, their height and these keys."""
        columns = np.column_stack([*self.sites.values(), *keys, self.column("height")])
        _, first, self.row = np.unique(columns, axis=0, return_index=True, return_inverse=True)
        self.data = {name: column[first] for name, column in self.data.items()}
        self.sites = {name: column[first] for name, column in self.sites.items()}
        self._reach = {name: column[first] for name, column in self._reach.items()}


class Spots(Term):
    """reading ~ Error(the true value at its own spot, the kind's error), which is normal or Student's t."""

    def predict(self, values: Values, normal: Data) -> tuple[Array, Array]:
        """The mean and sd of a reading in each row."""
        true = self.gauge.true_value(self.local(values, normal), self.data)
        return true, self.gauge.error_sd(values, true, self.data)

    def parameters(self, values: Values, normal: Data) -> Parameters:
        return self.predict(values, normal)

    def density(self, observed: Array, *parameters: Array) -> Array:
        mean, sd = parameters
        return log_density(observed, mean, sd, side=self.side, heavy=self.heavy)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], *parameters: np.ndarray) -> np.ndarray:
        """For a summary, its mean."""
        mean, sd = parameters
        noise = rng.standard_t(STUDENT_DEGREES, shape) if self.heavy else rng.standard_normal(shape)
        return mean + sd / np.sqrt(self.column("n")) * noise


class _Scattered(Spots):
    """Readings of one field that scatter around their site. Their own spots are integrated out, not sampled."""

    own_spot = False
    nodes: int

    def __init__(self, gauge: Gauge, model: Model, readings: Sequence[Reading], placement: Placement) -> None:
        super().__init__(gauge, model, readings, placement)
        self._nodes, weights = hermegauss(self.nodes)
        self._weights = weights / weights.sum()

    def _spread(self, values: Values, normal: Data) -> tuple[Array, Array]:
        """The true values' mean, and their deviations from it at the quadrature nodes."""
        scatter, values = self.scatter(values), {name: per_node(value) for name, value in values.items()}
        normal = {name: per_node(z) + per_node(scatter[name]) * self._nodes for name, z in normal.items()}
        data = {name: per_node(column) for name, column in self.data.items()}
        true = self.gauge.true_value(self.local(values, normal), data) + 0 * data["value"] * self._nodes
        mean = total(true * self._weights)
        return mean, true - mean[..., None]

    def predict(self, values: Values, normal: Data) -> tuple[Array, Array]:
        mean, deviations = self._spread(values, normal)
        error = self.gauge.error_sd(values, mean, self.data)
        return mean, sqrt(total(deviations**2 * self._weights) + error**2)


class Pooled(_Scattered):
    """Normally distributed readings, reduced to a count, mean and sum of squares for each site.

    That is exact, and costs the same for any number of readings. Truncation enters through the mean and sd.
    """

    nodes = 3

    def __init__(self, gauge: Gauge, model: Model, readings: Sequence[Reading], placement: Placement) -> None:
        super().__init__(gauge, model, readings, placement)
        value, n = self.observed, self.column("n")
        self._n, self._squares = n, (n - 1) * self.column("sd") ** 2
        side = np.zeros(len(readings)) if self.side is None else self.side
        self.merge_rows(side, value * np.abs(side))
        self.data["n"] = np.bincount(self.row, n)
        self.data["value"] = np.bincount(self.row, n * value) / self.data["n"]
        between = n * (value - self.data["value"][self.row]) ** 2
        self.data["squares"] = np.bincount(self.row, self._squares + between)

    def density(self, observed: Array, *parameters: Array) -> Array:
        return _pooled_density(
            {"value": observed, "n": self._n, "squares": self._squares, "side": self.side}, *parameters
        )

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        return _pooled_density(self.data, *self.predict(values, normal))


def _pooled_density(data: Data, mean: Array, sd: Array) -> Array:
    of_the_mean = log_density(data["value"], mean, sd, side=data.get("side"), heavy=False)
    squares = data["squares"] + 1e-300  # PyTensor 2.38 rewrites 0/x without end, which stalls nutpie
    return data["n"] * of_the_mean - squares / (2 * sd**2)


class Summaries(_Scattered):
    """The count, mean and sd of readings that are not normally distributed."""

    nodes = 12

    def __init__(self, gauge: Gauge, model: Model, readings: Sequence[Reading], placement: Placement) -> None:
        super().__init__(gauge, model, readings, placement)
        self.data |= {"n": self.column("n"), "variance": np.maximum(self.column("sd") ** 2, 1e-6)}

    def parameters(self, values: Values, normal: Data) -> Parameters:
        """The mean, and the second to fourth central moments, of a single reading."""
        mean, deviations = self._spread(values, normal)
        second, third, fourth = (total(deviations**power * self._weights) for power in (2, 3, 4))
        error = self.gauge.error_sd(values, mean, self.data) ** 2
        return mean, second + error, third, fourth + 6 * second * error + 3 * error**2

    def density(self, observed: Array, *parameters: Array) -> Array:
        variance = self.data["variance"]
        return log_sample_density(self.data["n"], observed, variance, moments=parameters) - np.log(variance)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], *parameters: np.ndarray) -> np.ndarray:
        return super().draw(rng, shape, parameters[0], np.sqrt(parameters[1]))
