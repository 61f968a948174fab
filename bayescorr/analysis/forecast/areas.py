"""Depassivation in each test area, from that area's own posterior."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr

from bayescorr._support.wording import capital, listed
from bayescorr.analysis.forecast import phrases
from bayescorr.model import conditioning
from bayescorr.model.deterioration import height
from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.draws import PLACE, Draws
from bayescorr.model.fields import area_group
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.limit_states.at_a_point import PointState
from bayescorr.reliability.limit_states.depassivation import Depassivation
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.worst_point import own_result

if TYPE_CHECKING:
    from bayescorr.inputs.values.records import Reading

Areas = Mapping[str, Mapping[str, Any]]
_FAILURES = 2000  # samples beyond the target, which gives β there to about 0.012
_SAMPLES = (20_000, 200_000)
_MUCH_WORSE = 2.0  # times as short a life, or as high a chance as the target allows


def area_results(model: Model, draws: Draws, readings: Sequence[Reading], *, age: float | None, seed: int) -> Areas:
    """By plain sampling, with the same random numbers for every area."""
    by_area: dict[str, list[Reading]] = {}
    for reading in readings:
        if reading.area is not None:
            by_area.setdefault(reading.area, []).append(reading)
    if not by_area or Depassivation.name not in model.limit_states or PLACE in draws.cells:  # then a map shows them
        return {}
    sampler = _AreaSampler(with_untested_concrete(model, draws), draws, seed)
    return {area: sampler.result(area, own, age) for area, own in by_area.items()}


class _AreaSampler:
    def __init__(self, model: Model, draws: Draws, seed: int) -> None:
        self._model, self._draws, self._state = model, draws, Depassivation()
        self._target, rng = model.limit_states[self._state.name], np.random.default_rng([seed, 98])
        self._space = Realisations(model, self._state.all_variables(model), np.zeros(1), draws.without_sites())
        self._count = int(np.clip(_FAILURES / ndtr(-abs(self._target.beta)), *_SAMPLES))
        self._scalars, self._local = self._space.standard_normals(rng, self._count)
        self._picked = rng.choice(len(draws.weight), self._count, p=draws.weight)

    def result(self, area: str, readings: Sequence[Reading], age: float | None) -> dict[str, float | None]:
        local = self._local.copy()
        for index, name in enumerate(self._space.fields):
            mean, sd = self._in_area(name, area, readings)
            local[:, index, 0] = mean + sd * local[:, index, 0]
        values, where = self._space.values(self._scalars, local, self._picked), {}
        if self._model.height:  # an area that was only cored high up says little about the worst height
            heights = (each.height for each in readings if each.height is not None)
            where = {"height": min(heights, default=self._model.forecast_height or 0.0)}
            values[height.AT] = where["height"]
        failing: list[np.ndarray] = []
        periods = zip(self._model.periods, self._state.ages(self._model, values, (self._count, 1)), strict=True)
        for (start, end), by_cause in periods:
            year = np.clip(np.ceil(np.minimum(*by_cause)[:, 0]) - 1, 0, end - start).astype(np.int64)
            failing.append(np.bincount(year, minlength=end - start + 1)[:-1] / self._count)
            found = own_result(failing, self._target.beta, self._target.period, age)
            if found["service_life"] is not None and end > (age or 0):
                break  # later repairs are slow to follow, and change nothing
        return found | where

    def _in_area(self, name: str, area: str, readings: Sequence[Reading]) -> tuple[np.ndarray, np.ndarray]:
        """The field at a spot of the area, for each sample. An area whose readings have positions lies at those."""
        variable, sites = self._model.variables[name], self._draws.sites.get(name, ())
        on_a_slab = self._model.slab is not None
        positions = np.unique([at for each in readings if (at := each.position(on_a_slab)) is not None])
        has_own_sites = any(site.group == area_group(area) for site in sites)
        if has_own_sites or not len(positions) or not any(site.positions for site in sites):
            found = conditioning.in_group(variable, area_group(area), self._draws)
            return found.mean[self._picked], found.sd[self._picked]
        positions = positions[:: 1 + len(positions) // 64]
        found, turn = (
            conditioning.at_positions(variable, positions, self._draws),
            np.arange(self._count) % len(positions),
        )
        return found.mean[self._picked, turn], found.sd[self._picked, turn]


def place_warnings(curves: Mapping[str, Curve], areas: Areas) -> Iterator[str]:
    """The places that are much worse than the structure as a whole."""
    if areas:
        whole = curves[Depassivation.name]
        bad = sorted(
            (name for name in areas if _is_much_worse(areas[name], whole)), key=lambda name: _life(areas[name], whole)
        )
        if bad:
            found = listed([f"{name} ({phrases.own_result(areas[name], len(whole.beta))})" for name in bad])
            typical = median(_life(each, whole) for each in areas.values())
            at_least = "at least " if typical >= len(whole.beta) else ""
            yield (
                f"{'Test areas are' if bad[1:] else 'A test area is'} much worse than the average: "
                f"{found}. Depassivation takes {phrases.life(whole)} on average, and "
                f"{at_least}{phrases.years(typical)} y in the median area. "
                "If that is a part with an exposure or a workmanship of its own, make it a zone."
            )
    for name, curve in curves.items():
        if isinstance(limit_state(name), PointState) and curve.worst and _is_much_worse(curve.worst, curve):
            yield (
                f"{capital(name)} at {phrases.place(curve.worst)} is much worse than the average: "
                f"{phrases.own_result(curve.worst, len(curve.beta))}, against {phrases.life(curve)}."
            )


def _life(place: Mapping[str, Any], whole: Curve) -> float:
    return len(whole.beta) if place["service_life"] is None else place["service_life"]


def _is_much_worse(place: Mapping[str, Any], whole: Curve) -> bool:
    life = len(whole.beta) if whole.service_life is None else whole.service_life
    has_life_left = whole.remaining_life is None or whole.remaining_life > 0
    far_past_target = whole.period == "life" and (place["pf_now"] or 0) > _MUCH_WORSE * ndtr(-whole.target)
    return _life(place, whole) < life / _MUCH_WORSE or (has_life_left and far_past_target)
