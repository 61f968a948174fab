"""Collapse: every mode at every section as a series system, with the annual load integrated exactly."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr._support.machine_code import kernel
from bayescorr.model.deterioration.corrosion import corrosion_variables, require_corrosion
from bayescorr.model.deterioration.history import Surroundings
from bayescorr.model.deterioration.onset import CAUSES
from bayescorr.model.deterioration.repair import repair_variables
from bayescorr.model.draws import Draws
from bayescorr.model.member import Capacity
from bayescorr.model.quantities import Quantities, Quantity
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.reliability.engine.first_failures import FirstFailures
from bayescorr.reliability.engine.outcomes import Goal, Limit, spread_years
from bayescorr.reliability.limit_states.limit_state import LimitState

_TRIED = 2000  # plain samples, to see whether a survived load is believable
_IMPOSSIBLE = 0.005
_first_failures = kernel("bayescorr.reliability.limit_states.yearly_loops:first_failures")
_attribute = kernel("bayescorr.reliability.limit_states.yearly_loops:attribute")


class Collapse(LimitState):
    name = "collapse"
    meaning = "the failure of the member under its load"
    # For existing structures in CC2 (TNO 2025 R10142, section 7.1).
    defaults: ClassVar[Mapping[str, Any]] = {"beta": 3.4, "period": 1}
    quantities: ClassVar[Quantities] = {
        "load_trend": Quantity("load", "per year", -0.001, usual=(-1, 0.1), form="random", optional=True)
    }
    by_default = needs_member = True

    def check(self, model: Model) -> None:
        require_corrosion(model, needed_for=self.name)

    def limits(self, model: Model, draws: Draws | None) -> list[Limit]:
        return [_MemberLimit(model, draws)]


@dataclass(frozen=True)
class _Outcome:
    failing: np.ndarray
    capacity: Capacity
    modes: int

    @property
    def first_failures(self) -> FirstFailures:
        return FirstFailures(self.failing)

    def sections(self, years: np.ndarray) -> np.ndarray:
        return self.capacity.governing[:, years - 1] // self.modes

    def goals(self) -> Iterator[Goal]:
        margin, corrosion = self.capacity.load, self.capacity.corrosion
        samples, horizon = np.arange(len(margin)), margin.shape[1]
        earliest = corrosion.first_onset.min(axis=1)
        yield Goal(0, earliest < horizon / 2, corrosion.first_onset.argmin(axis=1), -earliest)
        previous = 0
        for year in spread_years(horizon, geometric=4, even=8):
            probability = self.failing[:, previous:year].sum(axis=1)
            section, mode = np.divmod(self.capacity.governing[:, year - 1], self.modes)
            sound = corrosion.first_onset[samples, section] >= year
            cause = np.where(sound, CAUSES.index("none"), corrosion.chloride_onset[samples, section] >= year)
            yield Goal(0, probability, section, -margin[:, year - 1])
            for way in range(self.modes * len(CAUSES)):
                yield Goal(year, probability * (mode * len(CAUSES) + cause == way), section)
            previous = year
        yield Goal(horizon + 1, self.failing[:, -1], section)

    def breakdown(self, weight: np.ndarray) -> dict[str, np.ndarray]:
        governing, corrosion = self.capacity.governing, self.capacity.corrosion
        horizon, sections = governing.shape[1], corrosion.first_onset.shape[1]
        place, cause = np.zeros((horizon, self.modes * sections)), np.zeros((horizon, len(CAUSES)))
        onsets, by_onset = (corrosion.first_onset, corrosion.chloride_onset), np.zeros(horizon)
        _attribute(self.failing, weight, governing, *onsets, place, cause, by_onset, self.modes)
        return {"place": place.reshape(horizon, sections, self.modes), "cause": cause, "onset": by_onset}


class _MemberLimit:
    causes: tuple[str, ...] = CAUSES

    def __init__(self, model: Model, draws: Draws | None) -> None:
        assert model.member is not None
        self._model, self._member, self._load = model, model.member, model.variables["variable_load"]
        parts = [model.zones[zone] if zone else model for zone in model.member.zones]
        names = [part.joint_name(name) if model.zones else name for part in parts for name in self._variables(part)]
        self.realisations = Realisations(model, list(dict.fromkeys(names)), model.sections, draws)
        self.horizon, self.modes, self.places = model.horizon, model.member.modes, model.member.section_names
        self.doubts = self._check_survival() if model.survived else []

    def _variables(self, part: Model) -> list[str]:
        own = [name for name in self._member.quantities if name in part.variables]
        return [*corrosion_variables(part, pitting=True), *own, *part.names_of("load"), *repair_variables(part)]

    def _capacity(self, values: Values, count: int) -> Capacity:
        x = self.realisations.positions
        return self._member.capacity(values, x, Surroundings(self._model, (count, len(x))))

    def _has_survived(self, capacity: Capacity) -> np.ndarray:
        """A load proves only the sections that it loaded."""
        survived = np.ones(len(capacity.load), dtype=bool)
        for each in self._model.survived:
            year = max(int(each.age), 1) - 1
            if each.sections and capacity.load_on:
                survived &= capacity.load_on(each.sections, year) >= each.variable_load
            else:
                survived &= capacity.load[:, year] >= each.variable_load
        return survived

    def _check_survival(self) -> list[str]:
        values = self.realisations.sample(np.random.default_rng(0), _TRIED)
        chance = self._has_survived(self._capacity(values, _TRIED)).mean()
        finding = f"By this model, {chance:.1%} of such members would have carried the loads under [[survived]]"
        advice = "They are in the unit of variable_load, and without the permanent load."
        if chance < _IMPOSSIBLE:
            raise InputError(f"{finding}. {advice} Check them and the member.")
        return [f"{finding}, so the result rests on them. {advice}"] if chance < 0.5 else []

    def evaluate(self, values: Values, count: int) -> _Outcome:
        capacity = self._capacity(values, count)
        margin = capacity.load
        too_weak = ~self._has_survived(capacity)
        if "load_trend" in values:
            margin /= np.maximum(1 + values["load_trend"] * np.arange(1.0, self.horizon + 1), 1e-9)
        if self._load.is_constant:
            hazard = (margin < self._load.median).astype(np.float64)
        else:
            hazard = self._load.distribution.exceedance(margin, self._load.parameters(values))
            np.copyto(hazard, 1.0, where=margin < 0)  # a load is never negative
        failing = np.empty((count, self.horizon + 1))
        _first_failures(hazard, failing)
        failing[too_weak] = 0.0  # β is a ratio of the rest, so this conditions on the loads that were carried
        return _Outcome(failing, capacity, len(self.modes))
