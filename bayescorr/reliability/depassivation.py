"""Depassivation at a point, which is the expected share of the surface."""

from collections.abc import Iterator

import numpy as np

from bayescorr.model import deterioration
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


class Depassivation:
    """With `only_at`, the whole time up to that age counts as one year."""

    def __init__(self, model: Model, draws: Draws | None, *, only_at: float | None = None) -> None:
        names = deterioration.onset_variables(model)
        self.realisations = Realisations(model, names, surface_positions(model, names, draws), draws)
        self.horizon, self._year = (model.horizon, 1.0) if only_at is None else (1, only_at)

    def evaluate(self, values: Values, count: int) -> PointOutcome:
        shape = (count, len(self.realisations.positions))
        ages = deterioration.chloride_onset(values) / self._year, deterioration.carbonation_onset(values) / self._year
        return PointOutcome(np.broadcast_to(ages[0], shape), np.broadcast_to(ages[1], shape), self.horizon)
