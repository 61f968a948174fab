"""Collapse: bending and shear at every section as a series system, with the annual load integrated exactly."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from bayescorr.model import damage, repairs
from bayescorr.model.catalogue import names_of
from bayescorr.model.climate import on_clock
from bayescorr.model.deterioration import NEVER, Values
from bayescorr.model.structure import Model
from bayescorr.posterior.draws import Draws
from bayescorr.posterior.realisations import Realisations
from bayescorr.reliability import kernel
from bayescorr.reliability.outcomes import CAUSES, MODES, Goal, spread_years


@dataclass(frozen=True)
class _Outcome:
    failing: np.ndarray
    margin: np.ndarray  # [sample, year]: the variable load that the beam can just carry
    governing: np.ndarray
    first_onset: np.ndarray
    chloride_onset: np.ndarray

    def sections(self, years: np.ndarray) -> np.ndarray:
        return self.governing[:, years - 1] // 2

    def goals(self) -> Iterator[Goal]:
        samples, horizon = np.arange(len(self.margin)), self.margin.shape[1]
        earliest = self.first_onset.min(axis=1)
        yield Goal(0, earliest < horizon / 2, self.first_onset.argmin(axis=1), -earliest)
        previous = 0
        for year in spread_years(horizon, geometric=4, even=8):
            probability = self.failing[:, previous:year].sum(axis=1)
            section, mode = np.divmod(self.governing[:, year - 1], 2)
            onset = self.first_onset[samples, section]
            cause = np.where(onset >= year, 2, self.chloride_onset[samples, section] >= year)
            yield Goal(0, probability, section, -self.margin[:, year - 1])
            for way in range(len(MODES) * len(CAUSES)):
                yield Goal(year, probability * (mode * len(CAUSES) + cause == way), section)
            previous = year
        yield Goal(horizon + 1, self.failing[:, -1], section)

    def breakdown(self, weight: np.ndarray) -> dict[str, np.ndarray]:
        horizon, sections = self.margin.shape[1], self.first_onset.shape[1]
        place, cause, onset = np.zeros((horizon, 2 * sections)), np.zeros((horizon, len(CAUSES))), np.zeros(horizon)
        kernel.attribute(
            self.failing, weight, self.governing, self.first_onset, self.chloride_onset, place, cause, onset
        )
        return {"place": place.reshape(horizon, sections, len(MODES)), "cause": cause, "onset": onset}


class Collapse:
    def __init__(self, model: Model, draws: Draws | None) -> None:
        names = [
            *damage.corrosion_variables(model, pitting=True),
            *names_of("member"),
            *repairs.repair_variables(model),
        ]
        names = [name for name in dict.fromkeys(names) if name in model.variables]
        self.realisations, self._model = Realisations(model, names, model.sections, draws), model
        self._pits = model.pit_size_effect is not None
        self._kernel = kernel.weakest_section(repaired=bool(model.repairs), pits=self._pits)
        self.horizon = model.horizon
        self._load = model.variables["variable_load"]

    def evaluate(self, values: Values, count: int) -> _Outcome:
        x = self.realisations.positions
        years = np.arange(1.0, self.horizon + 1)
        periods = np.empty((count, len(x), len(self._model.repairs) + 1, 3))
        spans = zip(repairs.periods(self._model), repairs.onsets(self._model, values), strict=True)
        for number, ((start, end), (chloride, carbonation)) in enumerate(spans):
            for column, age in enumerate((carbonation if self._pits else np.minimum(chloride, carbonation), chloride)):
                # An onset that a repair forestalls never comes.
                periods[:, :, number, column] = np.where(
                    (age < end - start) | (end == self.horizon), start + age, age + NEVER
                )
            periods[:, :, number, 2] = end
        first, chloride = periods[..., :2].min(axis=(2, 3)), periods[..., 1].min(axis=2)
        clock = partial(on_clock, values["climate"].warmth) if "climate" in values else np.asarray
        known = {
            **values,
            "corrosion_rate": damage.current(values),
            "pitting_factor": damage.pitting(values),
            "first_onset": first,
        }
        inputs = np.empty((len(kernel.INPUTS), count, len(x)))
        for index, name in enumerate(kernel.INPUTS):
            inputs[index] = known[name]
        margin, governing = np.empty((count, self.horizon)), np.zeros((count, self.horizon), dtype=np.int64)
        self._kernel(inputs, clock(periods), 1000 * x, clock(years), margin, governing)
        margin -= values["permanent_load"]
        if "load_trend" in values:
            margin /= np.maximum(1 + values["load_trend"] * years, 1e-9)
        if self._load.is_constant:
            hazard = (margin < self._load.median).astype(np.float64)
        else:
            hazard = self._load.distribution.exceedance(margin, self._load.parameters(values))
            hazard[margin < 0] = 1.0  # a load is never negative
        failing = np.empty((count, self.horizon + 1))
        kernel.first_failures(hazard, failing)
        return _Outcome(failing, margin, governing, first, chloride)
