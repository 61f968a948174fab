"""Extra chains tilted towards early corrosion, where the failures of a sound structure come from."""

from dataclasses import dataclass

import numpy as np

from bayescorr.deterioration.onset import first_onset, onset_variables
from bayescorr.inference.likelihood import Likelihood
from bayescorr.model.draws import Draws
from bayescorr.model.realisations import Realisations, surface_positions
from bayescorr.model.structure import Model
from bayescorr.physics.arrays import Array, exp, log1p, minimum, total

LEVELS = (0.0, 2.0, 3.5)  # how far each set of chains is pushed, in standard deviations of the damage
_POINTS = 256


def log_tilt(damage: Array, level: Array) -> Array:
    """Rises with slope `level`, which moves a standard normal that far, then flattens so no chain runs away."""
    return -level * log1p(exp(minimum(level + 2.5 - damage, 500.0)))


@dataclass(frozen=True)
class Tilt:
    """The damage is a linear function of the sampler's position, with mean 0 and sd 1, that tracks failure."""

    direction: np.ndarray
    offset: float
    level: float = 0.0

    def damage(self, q: Array) -> Array:
        return total(q * self.direction) + self.offset

    def log_factor(self, q: Array) -> Array:
        return log_tilt(self.damage(q), self.level)


def towards_damage(likelihood: Likelihood, q: np.ndarray, draws: Draws, rng: np.random.Generator) -> Tilt:
    """`q` has the position of each of the `draws`."""
    chosen = np.arange(0, len(q), max(len(q) // 3000, 1))
    # A zone at cracks needs a search for its onset, and mostly follows the sound zone beside it.
    parts = [part for part in likelihood.model.parts if not part.crack_width] or likelihood.model.parts
    points = max(_POINTS // len(parts), _POINTS // 4)
    urgency = sum(_urgency(part, draws.in_zone(part.zone), chosen, points, rng) for part in parts)
    scores = [np.log(urgency), _weakness(likelihood, draws, chosen)]
    centred = q[chosen] - q[chosen].mean(axis=0)
    # Where nothing learnt moves the onset or the strength, any direction will do.
    score = np.sum([each / each.std() for each in scores if each.std() > 1e-9] or [centred[:, 0]], axis=0)
    gram = centred.T @ centred + 0.01 * len(chosen) * np.eye(q.shape[1])
    direction = np.linalg.solve(gram, centred.T @ (score - score.mean()))
    direction /= max((q @ direction).std(), 1e-300)
    return Tilt(direction, float(-(q @ direction).mean()))


def _urgency(model: Model, draws: Draws, chosen: np.ndarray, points: int, rng: np.random.Generator) -> np.ndarray:
    """For each chosen draw, a mean over the surface that rises as corrosion starts earlier."""
    names = onset_variables(model)
    space = Realisations(model, names, surface_positions(model, names, draws), draws)
    repeats, urgency = max(points // len(space.positions), 4), np.zeros(len(chosen))
    for scalars, local in zip(*space.standard_normals(rng, repeats), strict=True):
        # The same fresh values for every draw, so that only the draws differ.
        onset = first_onset(space.values(scalars[None], local[None], chosen))
        urgency += np.atleast_2d(1 / (onset + model.horizon / 10)).mean(axis=1)
    return urgency / repeats


def _weakness(likelihood: Likelihood, draws: Draws, chosen: np.ndarray) -> np.ndarray:
    """The logarithms of the learnt strengths, loads and rates, each at the unfavourable end of its own scatter."""
    learnt, weakness = {name: values[chosen] for name, values in draws.parameters.items()}, np.zeros(len(chosen))
    for variable in likelihood.variables:
        if (sign := variable.quantity.harm) and not variable.is_constant:
            value = learnt[variable.name] if variable.name in learnt else variable.from_normal(2.0 * sign, learnt)
            weakness += sign * np.log(np.maximum(value, 1e-9))
    return weakness
