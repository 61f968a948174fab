"""The curve of a state at a point, from one plain sample."""

import math

import numpy as np
from scipy.special import ndtri

from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve, counted_from, remaining_life, service_life
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.plain_sample import PlainSample, error_of_one_sample, samples_for
from bayescorr.reliability.summary import years_per_beta

_MOST = 2**18  # samples
_SEEN = 3  # with fewer samples on one side, β is a bound


def quick_curve(
    model: Model, name: str, draws: Draws | None, *, precision: float, seed: int, age: float | None
) -> Curve | None:
    """None for what only the engine can do: a member, a yearly β or a rare state."""
    state, target = limit_state(name), model.limit_states[name]
    count = samples_for(target.beta, precision)
    if not state.holds_at_a_point(model) or target.period != "life" or count > _MOST:
        return None
    surface = state.surface(with_untested_concrete(model, draws), draws)
    sample = PlainSample(surface, count, seed)
    by_period = sample.first_failures(sample.years_reached(sample.values(surface.realisations)))
    reached = np.concatenate([np.cumsum(each[:-1]) for each in by_period])
    seen = np.clip(reached, _SEEN / count, 1 - _SEEN / count)
    beta = -ndtri(seen)
    errors = np.where(seen == reached, error_of_one_sample(beta) / math.sqrt(count), np.nan)
    repairs = [start for start, _ in surface.periods[1:]]
    life = service_life(beta, target.beta, counted_from(age, repairs))
    error_at_the_target = error_of_one_sample(target.beta) / math.sqrt(count)
    before = np.append(0.0, reached[:-1])
    before[repairs] = 0.0
    return Curve(
        target=target.beta,
        period=target.period,
        service_life=life,
        service_life_se=life and float(error_at_the_target * years_per_beta(beta, life)),
        remaining_life=remaining_life(life, age),
        beta=beta,
        beta_se=errors,
        beta_se_forward=errors,
        beta_bound=[(None, ">", "<")[sign] for sign in np.sign(seen - reached).astype(np.int64)],
        pf_annual=(reached - before) / np.maximum(1 - before, 1 / count),
        pf_cumulative=reached,
        precise=True,
        samples=count,
        method="quick",
        _variables=tuple(each.name for each in surface.realisations.variables),
    )
