"""Collapse: every mode at every section as a series system, with the annual load integrated exactly."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from bayescorr.deterioration.corrosion import corrosion_variables, require_corrosion
from bayescorr.deterioration.history import corrosion_history
from bayescorr.deterioration.onset import CAUSES
from bayescorr.deterioration.repair import repair_variables
from bayescorr.model.draws import Draws
from bayescorr.model.member import Capacity
from bayescorr.model.quantities import Quantities, Quantity
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.reliability.engine.outcomes import Goal, Limit, spread_years
from bayescorr.reliability.limit_states.limit_state import LimitState


class Collapse(LimitState):
    name = "collapse"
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
        from bayescorr.reliability.limit_states.yearly_loops import attribute

        governing, corrosion = self.capacity.governing, self.capacity.corrosion
        horizon, sections = governing.shape[1], corrosion.first_onset.shape[1]
        place, cause = np.zeros((horizon, self.modes * sections)), np.zeros((horizon, len(CAUSES)))
        onsets, by_onset = (corrosion.first_onset, corrosion.chloride_onset), np.zeros(horizon)
        attribute(self.failing, weight, governing, *onsets, place, cause, by_onset, self.modes)
        return {"place": place.reshape(horizon, sections, self.modes), "cause": cause, "onset": by_onset}


class _MemberLimit:
    causes: tuple[str, ...] = CAUSES

    def __init__(self, model: Model, draws: Draws | None) -> None:
        assert model.member is not None
        self._model, self._member, self._load = model, model.member, model.variables["variable_load"]
        names = [
            *corrosion_variables(model, pitting=True),
            *(name for name in model.member.quantities if name in model.variables),
            *model.names_of("load"),
            *repair_variables(model),
        ]
        self.realisations = Realisations(model, list(dict.fromkeys(names)), model.sections, draws)
        self.horizon, self.modes = model.horizon, model.member.modes

    def evaluate(self, values: Values, count: int) -> _Outcome:
        from bayescorr.reliability.limit_states.yearly_loops import first_failures  # Numba is slow to import

        x = self.realisations.positions
        capacity = self._member.capacity(values, x, partial(corrosion_history, self._model, (count, len(x))))
        margin = capacity.load
        if "load_trend" in values:
            margin /= np.maximum(1 + values["load_trend"] * np.arange(1.0, self.horizon + 1), 1e-9)
        if self._load.is_constant:
            hazard = (margin < self._load.median).astype(np.float64)
        else:
            hazard = self._load.distribution.exceedance(margin, self._load.parameters(values))
            hazard[margin < 0] = 1.0  # a load is never negative
        failing = np.empty((count, self.horizon + 1))
        first_failures(hazard, failing)
        return _Outcome(failing, capacity, len(self.modes))
