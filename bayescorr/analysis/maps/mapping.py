"""`map_damage`: the chance of damage in each cell of a slab, and its area."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from bayescorr._support import defaults, limits
from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr._support.wording import figures
from bayescorr.analysis.forecast.at_dates import asked_ages
from bayescorr.analysis.forecast.sources import resolve
from bayescorr.analysis.maps.places import patches_of, places_to_drill, surveyed_cells
from bayescorr.analysis.maps.result import Damage, DamageMap, Dated
from bayescorr.inputs.inspection.on_a_slab import mapped_readings
from bayescorr.inputs.model_file.loading import Overrides
from bayescorr.model.draws import PLACE, Draws
from bayescorr.model.slab_grid import SlabGrid, slab_grid
from bayescorr.model.structure import Model
from bayescorr.reliability.cell_ages import cell_ages, reached_by
from bayescorr.reliability.limit_states.at_a_point import PointState
from bayescorr.reliability.limit_states.depassivation import Depassivation
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.own_life import LEVELS

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior

_AHEAD = 10  # years over which a core should lessen the doubt


@with_listener
def map_damage(
    posterior: Posterior | PathLike,
    *,
    at: Iterable[int] | int = (),
    margin: float = defaults.MARGIN,
    seed: int = defaults.SEED,
    force: bool = False,
    overrides: Overrides = (),
    listener: Listener | None = None,
) -> DamageMap:
    """Map a slab at its latest inspection, and `at` further ages or calendar years. Patches get a `margin` in m."""
    seed = limits.seed(seed)
    if not 0 <= margin <= 5:
        raise InputError(f"The margin is {margin}. Give it in m, from 0 to 5.")
    model, source, warnings = resolve(posterior, overrides=overrides, force=force)
    if source is None:
        raise InputError(f"{model.name} is a model, and a map needs readings. Run `bayescorr update` first.")
    if reason := why_not_mapped(model):
        raise InputError(reason)
    now, asked = source.inspection.age, asked_ages(model, at)
    if not (ages := list(dict.fromkeys([*([now] if now else []), *asked]))):
        raise InputError("No reading has a date, so there is no year to map. Give one with --at.")
    grid, readings = slab_grid(model), mapped_readings(model, source.inspection)
    states = {Depassivation.name: Depassivation(), **{name: limit_state(name) for name in model.limit_states}}
    with step("Mapping"):
        draws, soon = source.cell_draws(model), ages[0] + _AHEAD
        found = {
            name: _damage(model, state, draws, grid, [*ages, soon], seed)
            for name, state in states.items()
            if isinstance(state, PointState)
        }
    corroding, surveyed = found[Depassivation.name], surveyed_cells(grid, readings)
    if not surveyed.all():
        warnings.append(
            f"{figures((~surveyed).sum() * grid.cell_area)} m² lie away from any potential or core. Their state is "
            "unknown: the areas count them by what the rest of the slab shows, and the patches may leave them out."
        )
    return DamageMap(
        model=model,
        at=[
            Dated(age, model.year_at(age), {name: each[number] for name, each in found.items()})
            for number, age in enumerate(ages)
        ],
        surveyed=surveyed,
        patches=patches_of(grid, corroding[0].probability, margin),
        margin=margin,
        drill_next=places_to_drill(grid, corroding[-1].probability, readings),
        warnings=tuple(warnings),
        _grid=grid,
        _readings=readings,
    )


def why_not_mapped(model: Model) -> str | None:
    if model.slab is None:
        return f"{model.name} has no [slab] to map. Add one, give the readings their x and y, and update again."
    if not (model.has("chloride") or model.has("carbonation")):
        return f"{model.name} has neither chloride nor carbonation to map."
    if not slab_grid(model).zones:
        return f"No zone of {model.name} has a place on its slab. Give each an outline, or one default = true."
    return None


def _damage(
    model: Model, state: PointState, draws: Draws, grid: SlabGrid, ages: Sequence[float], seed: int
) -> list[Damage]:
    size, count = len(grid.centres), len(draws.weight)
    times, areas = np.zeros((len(ages), size)), np.zeros((len(ages), count))
    for part in map(model.part_in, grid.zones):
        own = draws.in_zone(part.zone)
        for rows, years in cell_ages(part, state, own, seed):
            for number, age in enumerate(ages):
                is_reached = reached_by(part, years, age)
                times[number] += np.bincount(own.cells[PLACE][rows][is_reached], minlength=size)
                areas[number, rows] += is_reached.sum(axis=1) * grid.cell_area
    return [
        Damage((each[grid.mapped] / count).round(4), area_range(area)) for each, area in zip(times, areas, strict=True)
    ]


def area_range(areas: np.ndarray) -> dict[str, float]:
    return {
        **{key: round(float(np.quantile(areas, level)), 3) for key, level in LEVELS.items()},
        "mean": round(float(areas.mean()), 3),
    }
