"""Depassivation and cracking at a point, whose probability is the expected share of the surface."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from bayescorr.model import damage, deterioration, repairs
from bayescorr.model.deterioration import Values
from bayescorr.model.structure import Model
from bayescorr.posterior.draws import Draws
from bayescorr.posterior.realisations import Realisations, surface_positions
from bayescorr.reliability.outcomes import CAUSES, Goal, spread_years

_GOLDEN_RATIO = (1 + 5**0.5) / 2  # its multiples spread evenly between whole numbers


class PointOutcome:
    """The ages [sample, section] at which each point reaches the limit state, by chloride and by carbonation."""

    def __init__(self, chloride: np.ndarray, carbonation: np.ndarray, horizon: int) -> None:
        self._by_cause, self._horizon = (chloride, carbonation), horizon
        self._age = np.minimum(chloride, carbonation)
        self._year = np.clip(np.ceil(self._age) - 1, 0, horizon).astype(np.int64)
        count, points = self._age.shape
        cells = self._year + (horizon + 1) * np.arange(count)[:, None]
        shares = np.full(cells.size, 1 / points)
        self.failing = np.bincount(cells.ravel(), shares, count * (horizon + 1)).reshape(count, horizon + 1)

    def sections(self, years: np.ndarray) -> np.ndarray:
        """One of the points that have failed, each as often as the others."""
        failed = (self._age[:, :, None] <= years).sum(axis=1)
        turn = (np.arange(len(failed)) * _GOLDEN_RATIO % 1)[:, None]
        return np.take_along_axis(self._age.argsort(axis=1), (turn * failed).astype(np.int64), axis=1)

    def goals(self) -> Iterator[Goal]:
        years = spread_years(self._horizon, geometric=11, even=2)
        for ages in self._by_cause:
            earliest, section = ages.min(axis=1), ages.argmin(axis=1)
            for year in years:
                yield Goal(year, (ages <= year).mean(axis=1), section, -earliest)
        for year in years[::-3]:
            yield Goal(self._horizon + year, (self._age > year).mean(axis=1), self._age.argmax(axis=1))

    def breakdown(self, weight: np.ndarray) -> dict[str, np.ndarray]:
        points, bins = self._age.shape[1], self._horizon + 1
        shares = np.repeat(weight / points, points)
        cause = self._year * len(CAUSES) + (self._by_cause[1] < self._by_cause[0])
        place = self._year * points + np.arange(points)
        return {
            "cause": np.bincount(cause.ravel(), shares, bins * len(CAUSES)).reshape(bins, -1)[:-1],
            "place": np.bincount(place.ravel(), shares, bins * points).reshape(bins, points, 1)[:-1],
        }


def point_variables(model: Model, state: str) -> list[str]:
    if state == "depassivation":
        return deterioration.onset_variables(model) + repairs.repair_variables(model)
    growth = ["crack_growth"] if getattr(model.limit_states[state], "width", None) else []
    return damage.corrosion_variables(model, pitting=False) + growth + repairs.repair_variables(model)


def point_ages(
    model: Model, state: str, values: Values, shape: tuple[int, int]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each period between repairs: the years from its start to the limit state, by chloride and by carbonation."""
    for number, ages in enumerate(repairs.onsets(model, values)):
        if state == "cracking":
            years = damage.time_to_crack(
                repairs.in_period(values, number), getattr(model.limit_states[state], "width", None)
            )
            ages = damage.after_corroding(values, ages[0], years), damage.after_corroding(values, ages[1], years)
        yield np.broadcast_to(ages[0], shape), np.broadcast_to(ages[1], shape)


class PointLimit:
    """One `period` between repairs, counted from 0. With `only_at`, the whole time up to that age is one year."""

    def __init__(
        self, model: Model, state: str, draws: Draws | None, *, period: int = 0, only_at: float | None = None
    ) -> None:
        names, (start, end) = point_variables(model, state), repairs.periods(model)[period]
        self.realisations = Realisations(model, names, surface_positions(model, names, draws), draws)
        self.horizon, self._year = (end - start, 1.0) if only_at is None else (1, only_at)
        self._model, self._state, self._period = model, state, period

    def evaluate(self, values: Values, count: int) -> PointOutcome:
        by_period = point_ages(self._model, self._state, values, (count, len(self.realisations.positions)))
        chloride, carbonation = next(islice(by_period, self._period, None))
        return PointOutcome(chloride / self._year, carbonation / self._year, self.horizon)
