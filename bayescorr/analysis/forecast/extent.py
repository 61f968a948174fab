"""The extent of damage: the distribution of the share of a member or slab that has reached a limit state."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.draws import PLACE, Draws
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.reliability.cell_ages import cell_ages
from bayescorr.reliability.limit_states.at_a_point import PointOutcome, PointState
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.own_life import shares_by_year

SAMPLES = 10_000
_MOST_POINTS = 400  # that are sampled together; a larger slab is mapped
_QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}


def extents(model: Model, draws: Draws | None, seed: int) -> dict[str, Mapping[str, Any]]:
    """Of each limit state that holds at a point."""
    model = with_untested_concrete(model, draws)
    states = (limit_state(name) for name in model.limit_states)
    return {state.name: _extent(model, state, draws, seed) for state in states if isinstance(state, PointState)}


def _extent(model: Model, state: PointState, draws: Draws | None, seed: int) -> Mapping[str, Any]:
    assert model.extent is not None
    if model.slab and len(model.points) > _MOST_POINTS and not (draws and draws.cells):
        draws = _with_cells(model, draws, seed)
    is_mapped = draws is not None and PLACE in draws.cells
    shares = _of_the_map(model, state, draws, seed) if draws and is_mapped else _of_members(model, state, draws, seed)
    return _summary(shares, model.extent.share)


def _with_cells(zone: Model, draws: Draws | None, seed: int) -> Draws:
    """The zone is taken as a slab of its own."""
    from bayescorr.inference.maps.cell_draws import with_cells  # slow to import

    assert zone.slab is not None
    outline = (zone.zone and zone.zone.keys.outline) or zone.slab.corners
    return with_cells(replace(zone, zone=None, slab=zone.slab.model_copy(update={"outline": outline})), draws, seed)


def _of_the_map(model: Model, state: PointState, draws: Draws, seed: int) -> np.ndarray:
    shares = np.empty((len(draws.weight), model.horizon), dtype=np.float32)
    for rows, by_period in cell_ages(model, state, draws, seed):
        for (start, end), years in zip(model.periods, by_period, strict=True):
            shares[rows, start:end] = shares_by_year(years, end - start)
    return shares


def _of_members(model: Model, state: PointState, draws: Draws | None, seed: int) -> np.ndarray:
    """By plain sampling of whole members, so that neighbouring points fail together as their fields say."""
    space = Realisations(model, state.all_variables(model), model.points, draws)
    rng = np.random.default_rng([seed, 99])
    batch, shares = 100 if len(model.points) > 200 else 1000, np.empty((SAMPLES, model.horizon), dtype=np.float32)
    for first in range(0, SAMPLES, batch):
        ages = state.ages(model, space.sample(rng, batch), (batch, len(model.points)))
        for (start, end), by_cause in zip(model.periods, ages, strict=True):
            shares[first : first + batch, start:end] = np.cumsum(
                PointOutcome(*by_cause, end - start).failing[:, :-1], axis=1
            )
    return shares


def _summary(shares: np.ndarray, allowed: float) -> Mapping[str, Any]:
    """`shares` is [structure, year]."""
    exceeded = shares > allowed + 1e-6
    chance = exceeded.mean(axis=0)
    first_year = np.where(exceeded.any(axis=1), exceeded.argmax(axis=1) + 1.0, np.inf)
    return {
        "share": allowed,
        "mean": shares.mean(axis=0, dtype=np.float64),
        **{name: np.quantile(shares, level, axis=0).astype(np.float64).round(6) for name, level in _QUANTILES.items()},
        "p_exceeded": chance,
        "p_exceeded_se": np.sqrt(chance * (1 - chance) / len(shares)),
        "age_exceeded": {
            name: float(np.quantile(first_year, level, method="lower")) for name, level in _QUANTILES.items()
        },
    }
