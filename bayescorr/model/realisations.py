"""From independent standard normal values to whole members, under the prior or a posterior."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from bayescorr.model.distributions import Distribution
from bayescorr.model.draws import Draws
from bayescorr.model.fields import square_root
from bayescorr.model.structure import Model
from bayescorr.physics.arrays import Array

# Added to a field's variance, so that smooth fields and coinciding readings can be conditioned on.
_JITTER = 1e-6


def scalar_priors(model: Model, names: Sequence[str]) -> dict[str, Distribution]:
    """The priors of everything in these variables that takes one value for the member, parents first."""
    priors: dict[str, Distribution] = {}
    for variable in (model.variables[name] for name in names):
        priors |= variable.learnt
        if not variable.is_constant and not variable.field and not variable.quantity.per_reading:
            priors[variable.name] = variable.distribution
    return priors


class Realisations:
    """The named variables at the given positions.

    The inputs are `scalars[sample, column]` and, for each field, `local[sample, field, section]`: the part
    that the readings leave open, scaled to unit variance. Posterior draws are `picked` by number.
    """

    def __init__(self, model: Model, names: Sequence[str], positions: np.ndarray, draws: Draws | None = None) -> None:
        self.positions, self.draws, self._settings = positions, draws, model.settings
        self.variables = [model.variables[name] for name in names]
        self.priors = scalar_priors(model, names)
        self.learnt = [name for name in self.priors if draws and name in draws.parameters]
        self.fresh = [name for name in self.priors if name not in self.learnt]
        self.fields = [variable.name for variable in self.variables if variable.field]
        self.draw_weights = draws.weight if draws else np.ones(1)
        self._known: dict[str, np.ndarray] = {}
        self._open_sd: dict[str, np.ndarray] = {}
        self.correlations = [self._condition(model, name) for name in self.fields]
        self._roots = [square_root(correlation) for correlation in self.correlations]

    def _condition(self, model: Model, name: str) -> np.ndarray:
        field = model.variables[name].field
        assert field is not None
        covariance = field.along(self.positions)
        sites = self.draws.sites.get(name, ()) if self.draws and len(model.points) else ()
        located = [index for index, site in enumerate(sites) if site.positions]
        if not (self.draws and located):
            return covariance
        sites = [sites[index] for index in located]
        towards = field.towards(self.positions, sites)
        gain = np.linalg.solve(field.among(sites) + _JITTER * np.eye(len(sites)), towards.T)
        covariance = covariance - towards @ gain + _JITTER * np.eye(len(self.positions))
        self._known[name] = self.draws.fields[name][:, located] @ gain.astype(np.float32)
        self._open_sd[name] = sd = np.sqrt(np.diag(covariance))
        return covariance / np.outer(sd, sd)

    def standard_normals(self, rng: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
        local = np.empty((count, len(self.fields), len(self.positions)))
        for index, root in enumerate(self._roots):
            local[:, index] = rng.standard_normal((count, root.shape[1])) @ root.T
        return rng.standard_normal((count, len(self.fresh))), local

    @cached_property
    def scores(self) -> np.ndarray:
        """[draw, learnt]: each learnt parameter on the scale on which its prior is standard normal, less its mean."""
        scores = np.zeros((len(self.draw_weights), len(self.learnt)))
        if self.draws:
            for column, name in enumerate(self.learnt):
                scores[:, column] = self.priors[name].to_normal(self.draws.parameters[name])
        return scores - self.draw_weights @ scores

    @cached_property
    def traits(self) -> np.ndarray:
        """[draw, trait]: uncorrelated, standardised descriptions of the draws, by which to favour some of them."""
        if self.draws is None:
            return self.scores
        traits = np.column_stack([self.scores, self.draws.damage - self.draw_weights @ self.draws.damage])
        variances, directions = np.linalg.eigh(traits.T @ (self.draw_weights[:, None] * traits))
        kept = variances > 1e-8
        # The symmetric root keeps each trait close to one parameter, so that most need no shift.
        return traits @ (directions[:, kept] / np.sqrt(variances[kept])) @ directions[:, kept].T

    def values(self, scalars: np.ndarray, local: np.ndarray, picked: np.ndarray) -> dict[str, Array]:
        """Each variable as a number, a column [sample, 1] or a table [sample, section]."""
        normal = {name: scalars[:, column, None] for column, name in enumerate(self.fresh)}
        values: dict[str, Array] = (
            {name: self.draws.parameters[name][picked, None] for name in self.learnt} if self.draws else {}
        )
        values |= self._settings
        for index, name in enumerate(self.fields):
            normal[name] = local[:, index]
            if name in self._known:
                normal[name] = self._known[name][picked] + self._open_sd[name] * local[:, index]
        for variable in self.variables:
            values |= {
                name: prior.from_normal(normal[name]) for name, prior in variable.learnt.items() if name in normal
            }
            if variable.is_constant:
                values[variable.name] = np.float64(variable.median)
            elif variable.name in normal:
                values[variable.name] = variable.from_normal(normal[variable.name], values)
        return values

    def sample(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        """Plain samples, without importance sampling."""
        scalars, local = self.standard_normals(rng, count)
        return self.values(scalars, local, rng.choice(len(self.draw_weights), count, p=self.draw_weights))


def surface_positions(model: Model, names: Sequence[str], draws: Draws | None) -> np.ndarray:
    """The points that stand for the surface. One is enough unless readings tell them apart."""
    located = draws is not None and any(site.positions for name in names for site in draws.sites.get(name, ()))
    return model.points if located and len(model.points) else np.zeros(1)
