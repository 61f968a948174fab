"""From independent standard normal values to whole members, under the prior or a posterior."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from bayescorr.model.conditioning import Layer, layers
from bayescorr.model.correlations import mixing
from bayescorr.model.distributions import Distribution
from bayescorr.model.draws import LOCAL_RATE, PLACE, Draws
from bayescorr.model.fields import square_root
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values, Variable
from bayescorr.physics.arrays import Array

_MOST_POINTS = 400  # of a zone that lies on a slab and is not on its map
_MANY = 8000  # random numbers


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

    The inputs are `scalars[sample, column]` and, for each layer of a field, `local[sample, layer, section]`: the part
    that the readings leave open, scaled to unit variance. Posterior draws are `picked` by number. On a mapped slab, a
    draw has all its fields in every cell, and one layer for each zone picks the cell.
    """

    def __init__(self, model: Model, names: Sequence[str], positions: np.ndarray, draws: Draws | None = None) -> None:
        self.positions, self.draws, self._settings = positions, draws, model.settings
        self.variables = [model.variables[name] for name in names]
        self.priors = scalar_priors(model, names)
        self.learnt = [name for name in self.priors if draws and name in draws.parameters]
        self.fresh = [name for name in self.priors if name not in self.learnt]
        learnt = [draws.parameters[name] for name in self.learnt] if draws else []
        self._learnt_draws = np.reshape(learnt, (len(learnt), len(draws.weight) if draws else 1, 1))
        self._mixing = mixing(model.correlations, self.fresh)
        self.draw_weights = draws.weight if draws else np.ones(1)
        known = draws if len(model.points) or positions.any() else None  # else the position is only a stand-in
        self._cells = draws.cells if draws else {}
        self._owners = {name: name.removesuffix(name.rpartition(".")[2]) for name in names if name in self._cells}
        unmapped = [each for each in self.variables if each.field and each.name not in self._owners]
        self._layers = {each.name: layers(each, positions, known) for each in unmapped}
        self._layers |= {f"{owner}{PLACE}": [Layer(np.eye(len(positions)))] for owner in self._owners.values()}
        self.fields = [name for name, found in self._layers.items() for _ in found]
        self.correlations = [layer.correlation for found in self._layers.values() for layer in found]
        self._roots = [None if _is_identity(each) else square_root(each) for each in self.correlations]

    def with_prior(self, variable: Variable) -> "Realisations":
        """One variable alone, from the same inputs through another prior. That must be as random as its own."""
        changed = copy(self)
        changed.variables = [variable]
        return changed

    def standard_normals(
        self, rng: np.random.Generator, count: int, *, mirrored: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """If `mirrored`, the second half of the fields is the negative of the first, which halves their cost."""
        # Each layer lies together in memory, since that is how they are used.
        local = np.empty((len(self.fields), count, len(self.positions))).swapaxes(0, 1)
        drawn = count // 2 if mirrored else count
        for index, root in enumerate(self._roots):
            if root is None:
                local[:drawn, index] = _normals(rng, drawn, len(self.positions))
            else:
                np.matmul(_normals(rng, drawn, root.shape[1]), root.T, out=local[:drawn, index])
        np.negative(local[: count - drawn], out=local[drawn:])
        return rng.standard_normal((count, len(self.fresh))), local

    def shift_fields(self, local: np.ndarray, shifts: np.ndarray, section: np.ndarray) -> None:
        """By `shifts[sample, layer]` at each sample's `section`, and around it as far as the layer is correlated."""
        for index, (root, correlation) in enumerate(zip(self._roots, self.correlations, strict=True)):
            if root is None:
                local[np.arange(len(local)), index, section] += shifts[:, index]
            else:
                local[:, index] += shifts[:, index, None] * correlation.take(section, axis=0)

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

    @property
    def depends_on_the_draw(self) -> bool:
        is_conditioned = any(layer.known is not None for found in self._layers.values() for layer in found)
        return bool(self.learnt or self._owners) or is_conditioned

    def values(
        self, scalars: np.ndarray, local: np.ndarray, picked: np.ndarray, spots: np.ndarray | None = None
    ) -> dict[str, Array]:
        """Each variable as a number, a column [sample, 1] or a table [sample, section]. `spots` is as in `Layer.at`."""
        scores = self.fresh_scores(scalars)
        normal = {name: scores[:, column, None] for column, name in enumerate(self.fresh)}
        values: dict[str, Array] = dict(zip(self.learnt, self._learnt_draws.take(picked, axis=1), strict=True))
        values |= self._settings
        in_cells = self._in_cells(local, picked)
        values |= {name: each for name, each in in_cells.items() if name not in self._owners}
        for variable in self.variables:
            values |= {
                name: prior.from_normal(normal[name]) for name, prior in variable.learnt.items() if name in normal
            }
            if variable.is_constant:
                values[variable.name] = np.float64(variable.median)
            elif variable.name in self._owners:
                values[variable.name] = variable.from_normal(in_cells[variable.name], values)
            elif variable.field:
                values[variable.name] = variable.from_normal(self.field(variable, values, local, picked, spots), values)
            elif variable.name in normal:
                values[variable.name] = variable.from_normal(normal[variable.name], values)
        return values

    def fresh_scores(self, scalars: np.ndarray) -> np.ndarray:
        """On their own priors. They differ from the independent inputs where priors are correlated."""
        return scalars if self._mixing is None else scalars @ self._mixing

    def _in_cells(self, local: np.ndarray, picked: np.ndarray) -> dict[str, np.ndarray]:
        """What each sample's draw holds in the cells that its inputs pick."""
        found: dict[str, np.ndarray] = {}
        for owner in dict.fromkeys(self._owners.values()):
            names = [name for name in self._owners if self._owners[name] == owner]
            count = self._cells[names[0]].shape[1]
            rank = np.minimum(ndtr(local[:, self.fields.index(f"{owner}{PLACE}")]) * count, count - 1).astype(np.int64)
            names += [name for name in (f"{owner}{PLACE}", f"{owner}{LOCAL_RATE}") if name in self._cells]
            found |= {name: self._cells[name][picked[:, None], rank].astype(np.float64) for name in names}
        return found

    def field(
        self, variable: Variable, values: Values, local: np.ndarray, picked: np.ndarray, spots: np.ndarray | None = None
    ) -> np.ndarray:
        """Its standard normal value [sample, section]."""
        first = self.fields.index(variable.name)
        parts = [
            layer.at(local[:, index], picked, spots) for index, layer in enumerate(self._layers[variable.name], first)
        ]
        if len(parts) == 1:
            return parts[0]
        nugget = variable.nugget(values)
        return np.sqrt(1 - nugget) * parts[0] + np.sqrt(nugget) * parts[1]

    def sample(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        """Plain samples, without importance sampling."""
        scalars, local = self.standard_normals(rng, count)
        return self.values(scalars, local, rng.choice(len(self.draw_weights), count, p=self.draw_weights))


def _normals(rng: np.random.Generator, rows: int, columns: int) -> np.ndarray:
    """By Box and Muller's method, which for many takes half the time of NumPy's own. The tails lie in the radius."""
    if rows * columns < _MANY:
        return rng.standard_normal((rows, columns))
    pairs = np.empty((2, (rows * columns + 1) // 2))
    radius = np.sqrt(-2 * np.log(1 - rng.random(pairs.shape[1])))
    angle = np.float32(2 * np.pi) * rng.random(pairs.shape[1], dtype=np.float32)
    np.multiply(radius, np.cos(angle), out=pairs[0])
    np.multiply(radius, np.sin(angle), out=pairs[1])
    return pairs.ravel()[: rows * columns].reshape(rows, columns)


def _is_identity(matrix: np.ndarray) -> bool:
    return np.array_equal(matrix, np.eye(len(matrix)))


def surface_positions(model: Model, names: Sequence[str], draws: Draws | None) -> np.ndarray:
    """The points that stand for the surface. One is enough unless readings tell them apart."""
    if draws is None or any(name in draws.cells for name in names):
        return np.zeros(1)
    located = any(site.positions for name in names for site in draws.sites.get(name, ()))
    if not (located and len(points := model.points)):
        return np.zeros(1)
    return points[:: 1 + len(points) // _MOST_POINTS] if model.slab else points
