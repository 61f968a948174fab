"""A limit state of the user's own: a margin that fails below 0, checked at the end of each year."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from bayescorr._support.errors import InputError, choices
from bayescorr.model.deterioration import at_the_bar
from bayescorr.model.draws import Draws
from bayescorr.model.formula import Formula, parse
from bayescorr.model.realisations import Realisations, surface_positions
from bayescorr.model.schema import Target
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array
from bayescorr.reliability.engine.first_failures import FirstFailures
from bayescorr.reliability.engine.outcomes import Goal, Limit, spread_years
from bayescorr.reliability.engine.proposal import rng_in, sample_in
from bayescorr.reliability.limit_states import regions
from bayescorr.reliability.limit_states.annual_hazard import linear_hazard, ray_hazard
from bayescorr.reliability.limit_states.limit_state import LimitState, Surface

CAUSE = "margin"
_SEARCHABLE = 12  # random variables, up to which the search for ways of failing is thorough


class MarginKeys(Target):
    margin: str


class OwnMargin(LimitState):
    keys = MarginKeys
    defaults: ClassVar[Mapping[str, Any]] = {"period": "life"}

    def __init__(self, name: str) -> None:
        self.name = name

    def check(self, model: Model) -> None:
        try:
            used = self.formula(model).names
        except InputError as error:
            raise InputError(f"limit_states.{self.name}.margin {error}") from None
        variables = (
            name for name, each in model.variables.items() if each.quantity.part != "error" and "." not in name
        )
        valid = ["t", *at_the_bar.available(model), *variables]
        for name in (name for name in used if name not in valid):
            raise InputError(
                f'limit_states.{self.name}.margin has "{name[:60]}", which the model lacks. {choices(name, valid)}'
            )
        if model.timeline and (clash := [name for name in used if name in at_the_bar.NOT_AFTER_REPAIRS]):
            raise InputError(f"limit_states.{self.name}.margin: {clash[0]} cannot be followed through [[repairs]].")
        if all(model.variables[name].is_constant for name in self.variables(model)):
            raise InputError(
                f"limit_states.{self.name}.margin has nothing random in it. Give a variable a distribution."
            )

    def formula(self, model: Model) -> Formula:
        keys = model.limit_states[self.name]
        assert isinstance(keys, MarginKeys)
        return parse(keys.margin)

    def variables(self, model: Model) -> list[str]:
        used = (name for name in self.formula(model).names if name != "t")
        names = (each for name in used for each in (at_the_bar.variables_of(name, model) or [name]))
        return list(dict.fromkeys(names))

    def annual(self, model: Model) -> list[str]:
        variables = (model.variables[name] for name in self.variables(model))
        return [each.name for each in variables if each.quantity.per_reading and not each.is_constant]

    def holds_at_a_point(self, model: Model) -> bool:
        return any(model.variables[name].field for name in self.variables(model))

    def over_years(self, model: Model, values: Values, years: np.ndarray) -> dict[str, Array]:
        """What the margin uses, but for the annual variables, as [sample, point, year]."""
        found = {
            name: each[..., None] if isinstance(each, np.ndarray) and each.ndim else each
            for name, each in values.items()
        }
        for name in set(self.formula(model).names) & set(at_the_bar.NAMES):
            found[name] = at_the_bar.value(name, model, values, found, years)
        return found | {"t": years.astype(np.float64)}

    def surface(self, model: Model, draws: Draws | None) -> Surface:
        limit = _MarginLimit(self, model, draws)

        def years_until(values: Values, shape: tuple[int, int], rng: np.random.Generator) -> Iterator[np.ndarray]:
            """A year of failing is drawn for each spot, and a time within that year."""
            failed_by = np.cumsum(limit.first_failures(values, shape, rng)[..., :-1], axis=2)
            yield (failed_by <= rng.random((*shape, 1))).sum(axis=2) + rng.random(shape)

        return Surface(limit.realisations, [(0, model.horizon)], years_until, max(model.horizon // 4, 8), True)

    def limits(self, model: Model, draws: Draws | None) -> list[Limit]:
        return [_MarginLimit(self, model, draws)]


@dataclass(frozen=True)
class _Outcome:
    by_point: np.ndarray  # [sample, point, year], with survival last
    coordinates: np.ndarray  # [sample, point, variable]
    ways: Callable[[], Mapping[int, np.ndarray]]  # the design points, by the year for which they were found

    @property
    def failing(self) -> np.ndarray:
        return self.by_point.mean(axis=1)

    @property
    def first_failures(self) -> FirstFailures:
        return FirstFailures(self.failing)

    def sections(self, years: np.ndarray) -> np.ndarray:
        return np.cumsum(self.by_point, axis=2)[:, :, years - 1].argmax(axis=1)

    def goals(self) -> Iterator[Goal]:
        """Each way of failing draws the samples that lie nearest to it."""
        horizon, previous, failing = self.by_point.shape[2] - 1, 0, self.failing
        years = spread_years(horizon, geometric=4, even=8)
        for year, point in zip(years, self.sections(years).T, strict=True):
            here = self.coordinates[np.arange(len(point)), point]
            ways = self.ways()[min(self.ways(), key=lambda found: abs(np.log(found / year)))]
            distances = np.square(here[:, None] - ways).sum(axis=2)
            by_then, lately = failing[:, :year].sum(axis=1), failing[:, previous:year].sum(axis=1)
            for way in range(len(ways)):
                is_nearest = distances.argmin(axis=1) == way
                yield Goal(year, by_then * is_nearest, point, -distances[:, way])
                yield Goal(horizon + 1 + year, lately * is_nearest, point)
            previous = year
        yield Goal(horizon + 1, failing[:, -1], point)

    def breakdown(self, weight: np.ndarray) -> dict[str, np.ndarray]:
        place = np.einsum("n,npy->yp", weight, self.by_point[:, :, :-1]) / self.by_point.shape[1]
        return {"place": place[:, :, None], "cause": place.sum(axis=1, keepdims=True)}


class _MarginLimit:
    causes: tuple[str, ...] = (CAUSE,)
    modes: tuple[str, ...] = ()
    places: tuple[str, ...] = ()

    def __init__(self, state: OwnMargin, model: Model, draws: Draws | None) -> None:
        self._state, self._model, self._formula, names = state, model, state.formula(model), state.variables(model)
        self._annual = [model.variables[name] for name in state.annual(model)]
        self.realisations = space = Realisations(model, names, surface_positions(model, names, draws), draws)
        self.horizon, self.doubts = model.horizon, list[str]()
        self._changes = bool({"t", *at_the_bar.NAMES} & set(self._formula.names))
        # The search runs over the priors' scales, on which the posterior is taken as normal.
        self._unlearnt = Realisations(model, names, np.zeros(1))
        covariance = space.scores.T @ (space.draw_weights[:, None] * space.scores)
        self._root = np.linalg.cholesky(covariance + 1e-9 * np.eye(len(covariance)))
        self._standardised = np.linalg.solve(self._root, space.scores.T).T if space.learnt else space.scores
        self._centre = [
            space.draw_weights @ space.priors[name].to_normal(draws.parameters[name]) for name in space.learnt if draws
        ]

    @cached_property
    def _ways(self) -> dict[int, np.ndarray]:
        years = spread_years(self.horizon, geometric=3, even=2) if self._changes else [1]
        return {int(year): self._search(int(year)) for year in years}

    def _search(self, year: int) -> np.ndarray:
        kept = len(self._unlearnt.fresh) + len(self._unlearnt.fields)
        size, years = kept + len(self._annual), spread_years(year, geometric=1, even=8 * self._changes)
        found = regions.find_regions(lambda u: self._lowest_margin(u, years), size, np.random.default_rng(year))
        random = [name for name in self._formula.names if name != "t"]
        if not found.complete or (size > _SEARCHABLE and not self._formula.is_linear_in(*random)):
            why = f"{size} random variables" if found.complete else f"over {regions.MOST} ways of failing"
            self.doubts.append(
                f"its margin has {why}, so one of its ways of failing may have been missed, which would make β too "
                "high. Give each mechanism a limit state of its own, and compare."
            )
        return np.unique(found.points[:, :kept].round(1), axis=0) if kept else np.zeros((1, 0))

    def _lowest_margin(self, u: np.ndarray, years: np.ndarray) -> np.ndarray:
        """`u` has the fresh variables, the learnt ones, the fields and the annual variables."""
        space, plain = self.realisations, self._unlearnt
        fresh, learnt, fields, annual = np.split(
            u, np.cumsum([len(space.fresh), len(space.learnt), len(plain.fields)]), axis=1
        )
        order = [[*space.fresh, *space.learnt].index(name) for name in plain.fresh]
        scalars = np.hstack([fresh, self._centre + learnt @ self._root.T])[:, order]
        values = self._state.over_years(
            self._model, plain.values(scalars, fields[..., None], np.zeros(len(u), dtype=np.int64)), years
        )
        values |= {
            each.name: each.from_normal(z[:, None, None], values)
            for each, z in zip(self._annual, annual.T, strict=True)
        }
        margin = np.nan_to_num(self._formula.evaluate(values), nan=-1.0, posinf=1e30, neginf=-1e30)
        return np.broadcast_to(margin, (len(u), 1, len(years))).min(axis=(1, 2))

    def evaluate(self, values: Values, count: int) -> _Outcome:
        by_point = self.first_failures(values, (count, sample_in(values).local.shape[2]), rng_in(values))
        return _Outcome(by_point, self._coordinates(sample_in(values)), lambda: self._ways)

    def first_failures(self, values: Values, points: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        """The chance of failing first in each year, as [sample, point, year], with survival last."""
        years = np.arange(1, self.horizon + 1 if self._changes else 2)
        shape = *points, self.horizon if self._annual[1:] else len(years)
        known = self._state.over_years(self._model, values, years)

        def margin(annual: Mapping[str, Array]) -> np.ndarray:
            found = np.broadcast_to(self._formula.evaluate({**known, **annual}), shape)
            if not (undefined := np.isnan(found)).any():
                return found
            if _UNDEFINED not in self.doubts:
                self.doubts.append(_UNDEFINED)
            return np.where(undefined, -np.inf, found)

        if not self._annual:
            hazard = (margin({}) < 0).astype(np.float64)
        elif len(self._annual) == 1 and self._formula.is_linear_in(self._annual[0].name):
            hazard = linear_hazard(margin, self._annual[0], known)
        else:
            hazard = ray_hazard(margin, self._annual, known, shape, rng)
        hazard = np.broadcast_to(hazard, (*shape[:2], self.horizon))
        surviving = np.cumprod(np.concatenate([np.ones((*shape[:2], 1)), 1 - hazard], axis=2), axis=2)
        surviving[..., :-1] *= hazard
        return surviving

    def _coordinates(self, sample: Any) -> np.ndarray:
        wide = np.hstack([sample.scalars, self._standardised[sample.picked]])
        fields, points = self.realisations.fields, sample.local.shape[2]
        # A field whose nugget is learnt may have two layers here, where the search has one.
        by_field = [
            sample.local[:, [at for at, each in enumerate(fields) if each == name]] for name in self._unlearnt.fields
        ]
        local = [each.sum(axis=1) / np.sqrt(each.shape[1]) for each in by_field]
        return np.dstack([np.repeat(wide[:, None], points, axis=1), *local])


_UNDEFINED = "its margin has no value for some samples, as with the root of a negative number. Those count as failed."
