"""Limit states at a point, whose probability is the expected share of the surface."""

from abc import abstractmethod
from collections.abc import Iterator
from itertools import islice

import numpy as np

from bayescorr.model.deterioration import chloride, repair
from bayescorr.model.deterioration.onset import CAUSES
from bayescorr.model.deterioration.timeline import stretches
from bayescorr.model.draws import Draws
from bayescorr.model.realisations import Realisations, surface_positions
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array
from bayescorr.reliability.engine.first_failures import FailuresInOneYear, FirstFailures
from bayescorr.reliability.engine.outcomes import Goal, Limit, evenly_spread, spread_years
from bayescorr.reliability.limit_states.limit_state import LimitState, Surface

_THIN = 1 / 3  # of the usual cover
_COST_OF_A_SEARCH, _COST_OF_A_REPAIR = 8, 32  # for one onset, beside one that has a closed form


class PointOutcome:
    """The ages [sample, section] at which each point reaches the limit state, by chloride and by carbonation.

    `cover` is each point's, as a share of the usual one. Only the search needs it.
    """

    def __init__(self, chloride: np.ndarray, carbonation: np.ndarray, horizon: int, cover: Array = 1.0) -> None:
        self._by_cause, self._horizon, self._cover = (chloride, carbonation), horizon, cover
        self._age = np.minimum(chloride, carbonation)
        self._year = np.clip(np.ceil(self._age) - 1, 0, horizon).astype(np.int64)
        self._failing: np.ndarray | None = None

    @property
    def failing(self) -> np.ndarray:
        if self._failing is None:  # Python 3.11's `cached_property` would let only one thread calculate at a time
            self._failing = self._shares_by_year()
        return self._failing

    def _shares_by_year(self) -> np.ndarray:
        (count, points), columns = self._age.shape, self._horizon + 1
        cells = self._year + columns * np.arange(count)[:, None]
        return np.bincount(cells.ravel(), np.full(cells.size, 1 / points), count * columns).reshape(count, columns)

    @property
    def first_failures(self) -> FirstFailures:
        if self._age.shape[1] == 1:
            return FailuresInOneYear(self._year[:, 0], self._horizon + 1)
        return FirstFailures(self.failing)

    def sections(self, years: np.ndarray) -> np.ndarray:
        """One of the points that have failed, each as often as the others."""
        if self._age.shape[1] == 1:
            return np.zeros((len(self._age), len(years)), dtype=np.int64)
        by_point = self._year.T.astype(np.int16, order="C")  # NumPy is slow along a short axis
        failed = (by_point[:, None] < years.astype(np.int16)[:, None]).sum(axis=0, dtype=np.int16).T
        turn = evenly_spread(len(failed))[:, None]
        return np.take_along_axis(self._age.argsort(axis=1), (turn * failed).astype(np.int64), axis=1)

    def goals(self) -> Iterator[Goal]:
        years = spread_years(self._horizon, geometric=11, even=2)
        for ages in self._by_cause:
            by_point = np.ascontiguousarray(ages.T)  # NumPy is slow along a short axis
            severity, section = -by_point.min(axis=0), ages.argmin(axis=1)
            for year in years:
                yield Goal(year, (by_point <= year).mean(axis=0), section, severity)
        if np.ndim(self._cover):
            yield from self._thin_cover_goals(years[:5:2])
        for year in years[::-3]:
            yield Goal(self._horizon + year, (self._age > year).mean(axis=1), self._age.argmax(axis=1))

    def _thin_cover_goals(self, years: np.ndarray) -> Iterator[Goal]:
        """Early on, next to no cover is a way of its own, which a search for fast ingress would miss."""
        cover = np.broadcast_to(self._cover, self._age.shape)
        is_thin = cover < _THIN
        # Any thin cover outranks the rest, so the search first thins the cover and then hastens the damage.
        by_point = np.where(is_thin, 1 / (1 + self._age), -cover)
        section = by_point.argmax(axis=1)
        severity = by_point[np.arange(len(section)), section]
        for year in years:
            yield Goal(year, ((self._age <= year) & is_thin).mean(axis=1), section, severity)

    def breakdown(self, weight: np.ndarray) -> dict[str, np.ndarray]:
        points, bins = self._age.shape[1], self._horizon + 1
        shares = np.repeat(weight / points, points)
        cause = self._year * len(CAUSES) + (self._by_cause[1] < self._by_cause[0])
        place = self._year * points + np.arange(points)
        return {
            "cause": np.bincount(cause.ravel(), shares, bins * len(CAUSES)).reshape(bins, -1)[:-1],
            "place": np.bincount(place.ravel(), shares, bins * points).reshape(bins, points, 1)[:-1],
        }


class PointState(LimitState):
    """A state that a point reaches some time after its corrosion starts. Each repair starts it anew."""

    @abstractmethod
    def variables(self, model: Model) -> list[str]: ...

    @abstractmethod
    def reached(self, model: Model, values: Values, onset: Array) -> Array:
        """The age at which the point reaches the state, given that at which corrosion starts."""

    def holds_at_a_point(self, model: Model) -> bool:
        return True

    def all_variables(self, model: Model) -> list[str]:
        return list(dict.fromkeys(self.variables(model) + repair.repair_variables(model)))

    def ages(self, model: Model, values: Values, shape: tuple[int, int]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each period between repairs: the years from its start to the state, by chloride and by carbonation."""
        for stretch in stretches(model, values):
            reached = (self.reached(model, stretch.values, each) for each in stretch.onsets)
            years = (np.maximum(each - stretch.start, 0.0) if stretch.start else each for each in reached)
            by_chloride, by_carbonation = (np.broadcast_to(each, shape) for each in years)
            yield by_chloride, by_carbonation

    def surface(self, model: Model, draws: Draws | None) -> Surface:
        def years_until(values: Values, shape: tuple[int, int], _: np.random.Generator) -> Iterator[np.ndarray]:
            return (np.minimum(*by_cause) for by_cause in self.ages(model, values, shape))

        names = self.all_variables(model)
        space, cost = Realisations(model, names, surface_positions(model, names, draws), draws), 1
        if model.has("chloride") and model.timeline:
            cost = _COST_OF_A_REPAIR
        elif model.has("chloride") and not chloride.has_closed_form(dict.fromkeys([*names, *model.settings], 0.0)):
            cost = _COST_OF_A_SEARCH
        return Surface(space, model.periods, years_until, cost, bool(model.timeline or model.climate))

    def limits(self, model: Model, draws: Draws | None) -> list[Limit]:
        return [PointLimit(model, self, draws, period=number) for number in range(len(model.periods))]


class PointLimit:
    """One `period` between repairs, counted from 0. With `only_at`, the whole time up to that age is one year."""

    causes: tuple[str, ...] = CAUSES
    modes: tuple[str, ...] = ()
    places: tuple[str, ...] = ()

    def __init__(
        self, model: Model, state: PointState, draws: Draws | None, *, period: int = 0, only_at: float | None = None
    ) -> None:
        names, (start, end) = state.all_variables(model), model.periods[period]
        self.realisations = Realisations(model, names, surface_positions(model, names, draws), draws)
        self.horizon, self._year = (end - start, 1.0) if only_at is None else (1, only_at)
        self.doubts: list[str] = []
        self._model, self._state, self._period = model, state, period
        self._usual_cover = model.variables["cover"].median

    def evaluate(self, values: Values, count: int) -> PointOutcome:
        by_period = self._state.ages(self._model, values, (count, len(self.realisations.positions)))
        chloride, carbonation = next(islice(by_period, self._period, None))
        cover = values["cover"] / self._usual_cover
        return PointOutcome(chloride / self._year, carbonation / self._year, self.horizon, cover)
