"""The likelihood of evidence that says whether corrosion has started.

visual    ~ Bernoulli(p·(1 − miss) + (1 − p)·false_call),     p = whether the section is damaged
half-cell ~ p·Normal(active) + (1 − p)·Normal(passive),       p = the share of its surroundings that is depassivated
"""

from collections.abc import Sequence

import numpy as np

from bayescorr.inference.densities import log_density
from bayescorr.inference.terms import Data, Layout, Term
from bayescorr.inspection.records import Reading
from bayescorr.model import damage
from bayescorr.model.catalogue import POTENTIALS
from bayescorr.model.deterioration import Values
from bayescorr.model.structure import Model
from bayescorr.physics.arrays import Array, exp, log, maximum, normal_cdf, per_node, sqrt, total

# Assumptions: the sampler needs a slope where the physics has a step.
FRONT_BLUR = 1.0  # mm
_TIME_BLUR = 0.5  # years
_REACH = 3**0.5  # of the probes along each field, which is exact for a parabola's mean


class Visual(Term):
    continuous = False

    def _chance_seen(self, values: Values, normal: Data) -> Array:
        values, age, long_enough = self.local(values, normal), self.data["age"], 1.0
        if self.variable == "cracking":  # cracked now if depassivated long enough ago
            age = age - damage.time_to_crack(values)
            age, long_enough = maximum(age, 1e-3), normal_cdf(age / _TIME_BLUR)
        damaged = long_enough * normal_cdf(damage.front_beyond_bar(values, age) / FRONT_BLUR)
        return self.data["false_call"] + damaged * (1 - self.data["miss"] - self.data["false_call"])

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        seen = self.data["value"]
        return log(1 - seen + (2 * seen - 1) * self._chance_seen(values, normal))

    def replicate(self, values: Values, normal: Data, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        return (rng.random(shape) < self._chance_seen(values, normal)).astype(np.float64)


class HalfCell(Term):
    """Rows are places. Each reading counts by its `weight`, since neighbours are not independent."""

    own_spot = continuous = False

    def __init__(self, model: Model, readings: Sequence[Reading], layout: Layout) -> None:
        super().__init__(model, readings, layout)
        self._states = [model.variables[name] for name in POTENTIALS]
        self._merge_rows(self.column("age"))
        distinct, self._distinct = np.unique(
            np.column_stack([self.row, self.column("value")]), axis=0, return_inverse=True
        )
        self._place, self._potential = distinct[:, 0].astype(np.int64), distinct[:, 1]
        self._weight = np.bincount(self._distinct, self.column("weight"))

    def _share(self, values: Values, normal: Data) -> Array:
        """The front's distance from the bar is taken as normal over the spots around a place."""
        count, values = len(self.fields), {name: per_node(value) for name, value in values.items()}
        probes = _REACH * np.concatenate([np.zeros((count, 1)), np.eye(count), -np.eye(count)], axis=1)
        normal = {
            name: per_node(z) + self.scatter[name][:, None] * probe
            for (name, z), probe in zip(normal.items(), probes, strict=True)
        }
        gap = damage.front_beyond_bar(self.local(values, normal), self.data["age"][:, None])
        if not count:
            return normal_cdf(gap[..., 0] / FRONT_BLUR)
        centre, up, down = gap[..., :1], gap[..., 1 : count + 1], gap[..., count + 1 :]
        slope, bend = (up - down) / (2 * _REACH), (up + down - 2 * centre) / (2 * _REACH**2)
        return normal_cdf((centre[..., 0] + total(bend)) / sqrt(total(slope**2 + 2 * bend**2) + FRONT_BLUR**2))

    def _moments(self, values: Values) -> list[tuple[Array, Array]]:
        return [state.distribution.mean_sd(state.parameters(values)) for state in self._states]

    def _densities(self, values: Values, normal: Data) -> Array:
        share = self._share(values, normal)[..., self._place]
        active, passive = (
            log_density(self._potential, *each, side=None, heavy=False) for each in self._moments(values)
        )
        top = maximum(active, passive)
        return top + log(share * exp(active - top) + (1 - share) * exp(passive - top) + 1e-12)

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        return self._weight * self._densities(values, normal)

    def pointwise(self, values: Values, normal: Data) -> np.ndarray:
        return self.column("weight") * self._densities(values, normal)[..., self._distinct]

    def replicate(self, values: Values, normal: Data, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        active, passive = (mean + sd * rng.standard_normal(shape) for mean, sd in self._moments(values))
        return np.where(rng.random(shape) < self._share(values, normal)[..., self.row], active, passive)
