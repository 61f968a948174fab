"""Extra chains tilted towards early corrosion, where the failures of a sound structure come from."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bayescorr.inference.likelihood import Likelihood
from bayescorr.model.deterioration.onset import first_onset, onset_variables
from bayescorr.model.deterioration.repair import in_period, repair_variables
from bayescorr.model.draws import Draws
from bayescorr.model.realisations import Realisations, surface_positions
from bayescorr.model.structure import Model
from bayescorr.physics.arrays import Array, exp, log1p, minimum, total
from bayescorr.reliability.limit_states.own_margin import OwnMargin
from bayescorr.reliability.limit_states.registry import limit_state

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
    margins = [each for part in parts for each in _margins(part, draws.in_zone(part.zone), chosen, rng)]
    parts = [part for part in parts if part.has("chloride") or part.has("carbonation")]
    points = max(_POINTS // max(len(parts), 1), _POINTS // 4)
    urgency = sum(_urgency(part, draws.in_zone(part.zone), chosen, points, rng) for part in parts)
    scores = [*([np.log(urgency)] if parts else []), _weakness(likelihood, draws, chosen), *margins]
    centred = q[chosen] - q[chosen].mean(axis=0)
    # Where nothing learnt moves the onset or the strength, any direction will do.
    score = np.sum([each / each.std() for each in scores if each.std() > 1e-9] or [centred[:, 0]], axis=0)
    gram = centred.T @ centred + 0.01 * len(chosen) * np.eye(q.shape[1])
    direction = np.linalg.solve(gram, centred.T @ (score - score.mean()))
    direction /= max((q @ direction).std(), 1e-300)
    return Tilt(direction, float(-(q @ direction).mean()))


def _urgency(model: Model, draws: Draws, chosen: np.ndarray, points: int, rng: np.random.Generator) -> np.ndarray:
    """For each chosen draw, a mean over the surface that rises as corrosion starts earlier."""
    tested = [number for number, each in enumerate(model.repairs, 1) if each.tested]
    names = onset_variables(model) + repair_variables(model) * bool(tested)
    space = Realisations(model, names, surface_positions(model, names, draws), draws)
    repeats, urgency = max(points // len(space.positions), 4), np.zeros(len(chosen))
    for scalars, local in zip(*space.standard_normals(rng, repeats), strict=True):
        # The same fresh values for every draw, so that only the draws differ.
        values = space.values(scalars[None], local[None], chosen)
        for period in (0, *tested):
            onset = first_onset(in_period(values, period))
            urgency += np.atleast_2d(1 / (onset + model.horizon / 10)).mean(axis=1)
    return urgency / repeats


def _margins(model: Model, draws: Draws, chosen: np.ndarray, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """For each margin of the user's own and each chosen draw: how far it falls short in the worst of some tries."""
    for state in (each for name in model.limit_states if isinstance(each := limit_state(name), OwnMargin)):
        space, found = Realisations(model, state.variables(model), np.zeros(1), draws.without_sites()), []
        for scalars, local in zip(*space.standard_normals(rng, _POINTS // 8), strict=True):
            values = state.over_years(
                model, space.values(scalars[None], local[None], chosen), np.array([model.horizon])
            )
            values |= {
                name: model.variables[name].from_normal(2 * rng.normal(), values) for name in state.annual(model)
            }
            found.append(np.broadcast_to(state.formula(model).evaluate(values), (len(chosen), 1, 1)).ravel())
        yield -np.nan_to_num(found, posinf=0, neginf=0).min(axis=0)


def _weakness(likelihood: Likelihood, draws: Draws, chosen: np.ndarray) -> np.ndarray:
    """The logarithms of the learnt strengths, loads and rates, each at the unfavourable end of its own scatter."""
    learnt, weakness = {name: values[chosen] for name, values in draws.parameters.items()}, np.zeros(len(chosen))
    for variable in likelihood.variables:
        if (sign := variable.quantity.harm) and not variable.is_constant:
            value = learnt[variable.name] if variable.name in learnt else variable.from_normal(2.0 * sign, learnt)
            weakness += sign * np.log(np.maximum(value, 1e-9))
    return weakness
