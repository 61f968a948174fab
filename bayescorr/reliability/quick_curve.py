"""A state at a point from one plain sample, which is precise around its target and spends nothing on rare events."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve, counted_from, remaining_life, service_life
from bayescorr.reliability.limit_states.limit_state import Surface
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.own_life import picked_draws, shares_by_year
from bayescorr.reliability.sobol_points import sobol_points
from bayescorr.reliability.summary import years_per_beta

_FEWEST, _MOST = 2**12, 2**18  # samples
_SEEN = 3  # with fewer samples on one side, β is a bound


def quick_curve(
    model: Model, name: str, draws: Draws | None, *, precision: float, seed: int, age: float | None
) -> Curve | None:
    """None for what only the engine can do: a member, a yearly β, a rare state, or readings with positions."""
    state, target = limit_state(name), model.limit_states[name]
    needed = (_error_of_one_sample(target.beta) / precision) ** 2
    if not state.holds_at_a_point(model) or target.period != "life" or needed > _MOST:
        return None
    surface = state.surface(with_untested_concrete(model, draws), draws)
    if len(surface.realisations.positions) > 1:
        return None
    count = max(2 ** math.ceil(math.log2(needed)), _FEWEST)
    reached = _shares(surface, count, seed)
    seen = np.clip(reached, _SEEN / count, 1 - _SEEN / count)
    beta = -ndtri(seen)
    errors = np.where(seen == reached, _error_of_one_sample(beta) / math.sqrt(count), np.nan)
    repairs = [start for start, _ in surface.periods[1:]]
    life = service_life(beta, target.beta, counted_from(age, repairs))
    error_at_the_target = _error_of_one_sample(target.beta) / math.sqrt(count)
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


def _error_of_one_sample(beta: float | np.ndarray) -> np.ndarray:
    """Of β, for independent samples. Sobol points do better."""
    return np.sqrt(ndtr(beta) * ndtr(-beta) * 2 * np.pi) * np.exp(beta**2 / 2)


@lru_cache(maxsize=4)
def _points(count: int, normals: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Zones, and each change of an input, take the same again. They rise in the uniform one, which picks the draw."""
    points = sobol_points(count, 1 + normals, [seed, 93])
    points = points[np.argsort(points[:, 0])]
    return points[:, 0].copy(), np.asfortranarray(ndtri(points[:, 1:]))


def _shares(surface: Surface, count: int, seed: int) -> np.ndarray:
    """That have reached the state, by year."""
    space = surface.realisations
    uniform, normal = _points(count, len(space.fields) + len(space.fresh), seed)
    local, scalars = np.split(normal, [len(space.fields)], axis=1)
    values = space.values(scalars, local[:, :, None], picked_draws(space.draws, uniform))
    by_period = surface.years_until(values, (count, 1), np.random.default_rng([seed, 92]))
    shares = (
        shares_by_year(years.T, end - start)[0] for (start, end), years in zip(surface.periods, by_period, strict=True)
    )
    return np.concatenate(list(shares), dtype=np.float64)
