"""A model variable: a constant, one random value for the member, or a field."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from bayescorr.model.distributions import Distribution
from bayescorr.model.fields import Field
from bayescorr.model.quantities import POSITIVE, Quantity
from bayescorr.physics.arrays import Array, clip, maximum, minimum

Values = Mapping[str, Array]  # the variables by name, and the model's `settings`


@dataclass(frozen=True)
class Variable:
    name: str
    quantity: Quantity
    prior: float | Distribution
    field: Field | None = None
    source: str = ""
    per_volume: bool = False  # a chloride content left in kg/m³, since the binder content is not known

    @property
    def unit(self) -> str:
        return "kg/m³" if self.per_volume else self.quantity.unit

    @property
    def is_constant(self) -> bool:
        return not isinstance(self.prior, Distribution)

    @property
    def distribution(self) -> Distribution:
        assert isinstance(self.prior, Distribution)
        return self.prior

    @property
    def learnt(self) -> dict[str, Distribution]:
        """The priors of its learnt parameters, under names such as `cover_mean`."""
        if self.is_constant:
            return {}
        priors = dict(self.distribution.learnt)
        if self.field and isinstance(self.field.nugget, Distribution):
            priors["nugget"] = self.field.nugget
        return {f"{self.name}_{key}": prior for key, prior in priors.items()}

    def nugget(self, values: Values) -> Array:
        """Of its field. A learnt one is kept just inside 0 to 1, where its square roots have a slope."""
        assert self.field is not None
        return clip(values[f"{self.name}_nugget"], 1e-9, 1 - 1e-9) if self.field.learns_nugget else self.field.nugget

    @property
    def median(self) -> float:
        if isinstance(self.prior, Distribution):
            return float(self.prior.from_normal(0.0, self.prior.typical))
        return self.prior

    @cached_property
    def mean(self) -> float:
        """With any learnt parameter at its own mean."""
        if not isinstance(self.prior, Distribution):
            return self.prior
        nodes, weights = hermegauss(40)
        learnt = {name: np.average(each.from_normal(nodes), weights=weights) for name, each in self.learnt.items()}
        return float(np.average(self.from_normal(nodes, learnt), weights=weights))

    def parameters(self, values: Values) -> dict[str, Array]:
        """Its distribution's parameters, with those that `values` holds taken from there."""
        found = {}
        for key, fixed in self.distribution.parameters.items():
            value = values.get(f"{self.name}_{key}", fixed)
            may_be_negative = key == "mean" and self.distribution.family in ("normal", "gumbel")
            found[key] = value if may_be_negative else maximum(value, POSITIVE**2)
        return found

    def from_normal(self, z: Array, values: Values) -> Array:
        """Its value at the standard normal `z`, kept within what is physically possible."""
        return self.within_range(self.distribution.from_normal(z, self.parameters(values)))

    def within_range(self, value: Array) -> Array:
        if self.quantity.lowest > -math.inf:
            value = maximum(value, self.quantity.lowest)
        return minimum(value, self.quantity.highest) if self.quantity.highest < math.inf else value

    def __str__(self) -> str:
        prior = str(self.prior) if isinstance(self.prior, Distribution) else f"{self.prior:g}"
        return f"{prior}; {self.field}" if self.field else prior


Variables = Mapping[str, Variable]
