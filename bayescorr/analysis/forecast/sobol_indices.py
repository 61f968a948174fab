"""Sobol indices: how much of the variance of a spot's life each input explains, alone and with others."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from bayescorr._support import progress
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.reliability.limit_states.limit_state import Surface
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.own_life import picked_draws
from bayescorr.reliability.sobol_points import sobol_points

LEARNT = "learnt"  # all that the readings taught, which is one input since its parts depend on each other
_SAMPLES = 2**15
_FEWEST = 300  # of them that end within the horizon


def with_sobol_indices(result: Forecast, draws: Draws | None) -> Forecast:
    """For each state at a point, in the zone where its life is shortest."""
    found, warnings = {}, []
    for name, curve in result.latest.items():
        part = result.model.part_in(curve.zone)
        if not limit_state(name).holds_at_a_point(part):
            continue
        progress.stop_if_cancelled()
        if records := _indices(part, name, draws and draws.in_zone(part.zone).without_sites(), result.seed):
            found[name] = [{"zone": curve.zone, **each} for each in records]
        else:
            warnings.append(f"Too few spots reach {name} at different ages for Sobol indices. Try a longer horizon.")
    if not (found or warnings):
        warnings.append("Sobol indices are given for states at a point only, and this model has none.")
    return replace(result, sobol=found, warnings=(*result.warnings, *warnings))


def _indices(part: Model, name: str, draws: Draws | None, seed: int) -> list[dict[str, Any]]:
    """The largest total first."""
    from scipy.stats import sobol_indices  # slow to import

    surface = limit_state(name).surface(with_untested_concrete(part, draws), draws)
    space, inputs = surface.realisations, dict(_inputs(part, surface))
    points = sobol_points(_SAMPLES, 2 * (1 + len(space.fresh) + len(space.fields)), [seed, 91])
    first, second = points[:, ::2], points[:, 1::2]

    def lives(taken: list[int] | slice) -> np.ndarray:
        mixed = first.copy()
        mixed[:, taken] = second[:, taken]
        return _lives(surface, mixed, seed)[None]

    runs = {"f_A": lives([]), "f_B": lives(slice(None))}
    if np.sum(runs["f_A"] < part.horizon) < _FEWEST or not runs["f_A"].std():
        return []
    runs["f_AB"] = np.array([lives(columns) for columns in inputs.values()])
    shares = [[1.0], [1.0]]
    if len(inputs) > 1:
        found = sobol_indices(func=runs, n=_SAMPLES)
        shares = np.clip([found.first_order, found.total_order], 0, 1).round(4).tolist()
    records = [
        {"variables": list(names), "first_order": min(alone, total), "total": total}
        for names, alone, total in zip(inputs, *shares, strict=True)
    ]
    return sorted((each for each in records if each["total"]), key=lambda each: -each["total"])


def _inputs(part: Model, surface: Surface) -> Iterator[tuple[tuple[str, ...], list[int]]]:
    """The independent ones, each with its columns. Correlated priors count as one."""
    space = surface.realisations
    columns = [LEARNT, *space.fresh, *space.fields]
    together = {name: group.names for group in part.correlations for name in group.names}
    for name in dict.fromkeys(columns if space.depends_on_the_draw else columns[1:]):
        names = tuple(each for each in together.get(name, (name,)) if each in columns)
        yield names, [at for at, each in enumerate(columns) if each in names]


def _lives(surface: Surface, uniform: np.ndarray, seed: int) -> np.ndarray:
    """The age at which each spot first reaches the state, or else the horizon."""
    space, horizon = surface.realisations, surface.periods[-1][1]
    scalars, local = np.split(ndtri(uniform[:, 1:]), [len(space.fresh)], axis=1)
    values = space.values(scalars, local[:, :, None], picked_draws(space.draws, uniform[:, 0]))
    by_period = surface.years_until(values, (len(uniform), 1), np.random.default_rng([seed, 90]))
    ages = [
        np.where(years[:, 0] < end - start, start + years[:, 0], horizon)
        for (start, end), years in zip(surface.periods, by_period, strict=True)
    ]
    return np.min(ages, axis=0)
