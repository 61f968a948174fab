"""How a parameter differs between the structures of a stock: a hierarchical model, sampled by Gibbs steps.

    z = the stock's mean + its binder's effect + its exposure's effect + scatter · t

z is a parameter in standard deviations of its published prior, and t is Student's, so that one odd structure pulls
little. Each structure enters through its likelihood, which is its posterior over its prior, taken as normal in z.
The widths below are assumptions. Together they give the published prior's range back if there is no structure.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from bayescorr._support.progress import step

INFORMED = 0.8  # of its prior's variance, below which the readings are taken to have told something
DEGREES = 4
MEAN_SD = 0.5
EFFECT_SD = 0.35  # the scale of the half-normal prior on the sd of a kind of group's effects
SCATTER_MEDIAN, SCATTER_LOG_SD = 0.48, 0.5
_SCATTERS = np.geomspace(0.08, 6, 80)
_EFFECT_SDS = np.linspace(0.02, 2, 100)
_WARM_UP, _DRAWS = 500, 3000
_Z95 = float(ndtri(0.95))


@dataclass(frozen=True)
class Lesson:
    """What one structure's readings say: `seen` = `design` @ z + standard normal noise.

    Each z has the number of its parameter, and of its binder and exposure. A parameter recurs with each zone.
    """

    parameter: np.ndarray
    groups: np.ndarray  # [z, binder or exposure]
    design: np.ndarray
    seen: np.ndarray


def likelihood(
    mean: np.ndarray, covariance: np.ndarray, prior_mean: np.ndarray, prior_covariance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`design` and `seen`, from a posterior's moments. Directions that hardly narrowed are noise, and left out."""
    whitening = np.linalg.inv(np.linalg.cholesky(prior_covariance))
    variances, directions = np.linalg.eigh(whitening @ covariance @ whitening.T)
    directions, variances = directions[:, variances < INFORMED], variances[variances < INFORMED]
    roots = np.sqrt(1 / variances - 1)
    design = (roots[:, None] * directions.T) @ whitening
    return design, (whitening @ (mean - prior_mean)) @ directions / variances / roots + design @ prior_mean


@dataclass(frozen=True)
class Population:
    """Draws. The effects are the stock's mean, then those of the binders, and then those of the exposures."""

    effects: np.ndarray  # [draw, parameter, effect]
    effect_sds: np.ndarray  # [draw, parameter, binder or exposure]
    scatter: np.ndarray  # [draw, parameter]
    binders: int
    oddness: list[np.ndarray]  # for each structure and z: its distance from its group, as a standard normal score

    def for_a_new_structure(self, parameter: int, binder: int | None, exposure: int | None) -> tuple[float, float]:
        """The middle and the sd of the normal that has the same 90 % range. None is a group that the stock lacks."""
        effects, rng = self.effects[:, parameter], np.random.default_rng(0)
        centres = effects[:, 0].copy()
        for kind, (first, group) in enumerate(((1, binder), (1 + self.binders, exposure))):
            unseen = self.effect_sds[:, parameter, kind] * rng.standard_normal(len(centres))
            centres += unseen if group is None else effects[:, first + group]
        scatter = self.scatter[::3, parameter]
        grid = np.median(centres) + np.linspace(-4, 4, 81) * np.hypot(centres.std(), scatter.mean())
        below = stdtr(DEGREES, (grid[:, None] - centres[::3]) / scatter).mean(axis=1)
        low, high = np.interp([-_Z95, _Z95], ndtri(below), grid)
        return float(low + high) / 2, float(high - low) / (2 * _Z95)


def sample_population(
    lessons: Sequence[Lesson], *, parameters: int, binders: int, exposures: int, seed: int
) -> Population:
    chain = _Chain(lessons, parameters, binders, exposures, np.random.default_rng([seed, 26]))
    kept, distances = [], np.zeros(len(chain.parameter))
    with step("Learning from the structures", _WARM_UP + _DRAWS) as advance:
        for number in range(_WARM_UP + _DRAWS):
            residuals = chain.advance()
            advance(1)
            if number >= _WARM_UP:
                kept.append((chain.effects, chain.effect_sds, chain.scatter))
                distances += residuals / _DRAWS
    effects, effect_sds, scatter = map(np.array, zip(*kept, strict=True))
    usual = np.median(scatter, axis=0)[chain.parameter] * stdtrit(DEGREES, 0.95) / _Z95
    ends = np.cumsum([len(each.parameter) for each in lessons])[:-1]
    return Population(effects, effect_sds, scatter, binders, np.split(distances / usual, ends))


class _Chain:
    """All z lie in one row. For the step that draws them, each structure's are padded to the same number."""

    def __init__(
        self, lessons: Sequence[Lesson], parameters: int, binders: int, exposures: int, rng: np.random.Generator
    ) -> None:
        self._rng, self._kinds = rng, np.repeat([0, 1], [binders, exposures])
        self.parameter = np.concatenate([each.parameter for each in lessons])
        groups = np.concatenate([each.groups for each in lessons])
        self._of_group = np.hstack(
            [np.ones((len(groups), 1)), np.eye(binders)[groups[:, 0]], np.eye(exposures)[groups[:, 1]]]
        )
        # The zones of one structure together count as one.
        weights = np.concatenate([1 / np.bincount(each.parameter)[each.parameter] for each in lessons])
        self._counts = (self.parameter == np.arange(parameters)[:, None]) * weights
        most = max(len(each.parameter) for each in lessons)
        self._is_used = np.array([np.arange(most) < len(each.parameter) for each in lessons])
        padded = [np.pad(each.design, ((0, 0), (0, most - len(each.parameter)))) for each in lessons]
        self._precision = np.array([each.T @ each for each in padded])
        self._pull = np.array([design.T @ each.seen for design, each in zip(padded, lessons, strict=True)])
        self.effects = np.zeros((parameters, 1 + binders + exposures))
        self.effect_sds, self.scatter = np.full((parameters, 2), EFFECT_SD), np.ones(parameters)
        self._firmness = np.ones(len(self.parameter))  # Student's t as a normal with a random precision

    def advance(self) -> np.ndarray:
        """Gives each z less its group's mean."""
        z = self._draw_z()
        self.effects = self._draw_effects(z)
        residuals = z - self._centres()
        squares = self._counts @ (self._firmness * residuals**2)
        prior = -0.5 * (np.log(_SCATTERS / SCATTER_MEDIAN) / SCATTER_LOG_SD) ** 2
        self.scatter = self._draw_sd(_SCATTERS, prior, self._counts.sum(axis=1), squares)
        rates = DEGREES + (residuals / self.scatter[self.parameter]) ** 2
        self._firmness = self._rng.gamma((DEGREES + 1) / 2, 2 / rates)
        prior, by_kind = (
            -0.5 * (_EFFECT_SDS / EFFECT_SD) ** 2,
            (self.effects[:, 1:][:, self._kinds == kind] for kind in (0, 1)),
        )
        self.effect_sds = np.column_stack(
            [
                self._draw_sd(_EFFECT_SDS, prior, np.full(len(each), each.shape[1]), (each**2).sum(axis=1))
                for each in by_kind
            ]
        )
        return residuals

    def _centres(self) -> np.ndarray:
        return np.asarray((self.effects[self.parameter] * self._of_group).sum(axis=1))

    def _draw_z(self) -> np.ndarray:
        precision, centres = np.ones(self._is_used.shape), np.zeros(self._is_used.shape)
        precision[self._is_used] = self._firmness / self.scatter[self.parameter] ** 2
        centres[self._is_used] = self._centres()
        drawn = self._normal(
            self._precision + precision[:, None] * np.eye(len(precision.T)), self._pull + precision * centres
        )
        return drawn[self._is_used]

    def _draw_effects(self, z: np.ndarray) -> np.ndarray:
        weights = self._counts * self._firmness / self.scatter[:, None] ** 2
        weighted = (weights[:, :, None] * self._of_group).transpose(0, 2, 1)
        sds = np.column_stack([np.full(len(weights), MEAN_SD), self.effect_sds[:, self._kinds]])
        return self._normal(weighted @ self._of_group + sds[:, None] ** -2 * np.eye(sds.shape[1]), weighted @ z)

    def _normal(self, precision: np.ndarray, pull: np.ndarray) -> np.ndarray:
        """One draw from each of several normals, whose precision times its mean is `pull`."""
        noise = np.linalg.cholesky(precision) @ self._rng.standard_normal((*pull.shape, 1))
        return np.asarray(np.linalg.solve(precision, pull[..., None] + noise)[..., 0])

    def _draw_sd(self, grid: np.ndarray, log_prior: np.ndarray, count: np.ndarray, squares: np.ndarray) -> np.ndarray:
        """For each parameter, from so many normal values with this sum of squares."""
        log_chance = log_prior - count[:, None] * np.log(grid) - squares[:, None] / (2 * grid**2)
        return np.asarray(grid[(log_chance + self._rng.gumbel(size=log_chance.shape)).argmax(axis=1)])
