"""The alternatives of each structure in a group of like ones, from one trial of the options."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from statistics import median

import numpy as np
from scipy.special import ndtr, ndtri

from bayescorr.analysis.decisions import inspections
from bayescorr.analysis.decisions.deciding import cost_warnings
from bayescorr.analysis.decisions.options import check_options
from bayescorr.analysis.decisions.targets import over_the_allowed
from bayescorr.analysis.decisions.value_of_information import Learner
from bayescorr.analysis.stock.alternatives import (
    Alternatives,
    Coring,
    Period,
    shortfall,
    untouched,
    weighed,
    year_indices,
)
from bayescorr.analysis.stock.outlook import Course, Outlook
from bayescorr.analysis.stock.unit_costs import BY_AREA, UnitCosts, unit_costs
from bayescorr.model.decision_keys import NOTHING, Choices, Option, PlannedInspection
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.reliability.engine.estimates import beta_of

_LATER = (0, 5, 10, 20, 40)  # years after the period, at which works that are put off are tried
_TOLD_APART = 2.0  # standard errors
_OF_CORES = ("chloride", "carbonation")
_HIGHEST_BETA = 8.0


@dataclass(frozen=True)
class Like:
    """How one structure differs from the model of its group."""

    age: int  # in the period's first year
    area_factor: float
    failure: Mapping[str, float]


@dataclass(frozen=True)
class _Alternative:
    """One alternative. Its `cost` is over that of never doing anything."""

    name: str
    year: int
    cost: float
    spending: np.ndarray
    damage: np.ndarray
    value: float = 0.0  # of an inspection's findings


def priced(
    model: Model, draws: Draws | None, outlook: Outlook, group: Sequence[Like], period: Period, seed: int
) -> tuple[list[Alternatives], list[str]]:
    """With the warnings. `group` is in order of age."""
    given, ages = model.choices.for_area(model.area), sorted({each.age for each in group})
    plan, now = _Plan(model, given, outlook, period), max(ages[0], 0)
    check_options(model, [each.model_copy(update={"ages": [max(now, 1)]}) for each in given.options], now)
    option_ages = {each.name: sorted({at for age in ages for at in plan.ages_of(each, age)}) for each in given.options}
    surveys = [(each, at) for at in sorted({plan.earliest(age) for age in ages}) for each in plan.inspections]
    costs = unit_costs(model, draws, given, option_ages=option_ages, surveys=surveys, now=now, seed=seed)
    warnings = [*cost_warnings(given, costs.structures), *costs.structures.doubts]
    of_options = (
        f"{each.name}: {text}"
        for each in costs.actions[1:]
        if each.model
        for text in each.model.warnings
        if text not in model.warnings
    )
    found: list[Alternatives] = []
    for age, same_age in groupby(group, key=lambda each: each.age):
        cohort = _Cohort(plan, costs, age, list(same_age))
        found += map(cohort.alternatives, cohort.structures)
    return found, list(dict.fromkeys([*warnings, *of_options]))


@dataclass(frozen=True)
class _Plan:
    model: Model
    given: Choices
    outlook: Outlook
    period: Period

    def earliest(self, age: int) -> int:
        """Nothing is done before the structure stands, or before its latest inspection."""
        return min(max(age, int(self.outlook.age or 0), 1), self.model.horizon - 1)

    def ages_of(self, option: Option, age: int) -> list[int]:
        end = age + self.period.length
        wanted = option.ages or [*range(age, end), *(end + wait for wait in _LATER)]
        taken = {each.age for each in self.model.repairs} if option.works else set()
        return [each for each in wanted if self.earliest(age) <= each < self.model.horizon and each not in taken]

    @cached_property
    def inspections(self) -> list[PlannedInspection]:
        """Without any that are priced, the usual cores are valued for a structure that has no readings."""
        if self.given.inspections or self.outlook.has_readings:
            return list(self.given.inspections)
        return [each for each in inspections.proposed(self.model, 1.0) if each.kind in _OF_CORES]


class _Cohort:
    """The structures of one age. Its arrays are by candidate: doing nothing, and each action that is open to them."""

    def __init__(self, plan: _Plan, costs: UnitCosts, age: int, structures: Sequence[Like]) -> None:
        assert plan.given.costs is not None
        self._plan, self._costs, self._age, self.structures = plan, costs, age, structures
        self._rate, self._length = plan.given.costs.discount_rate, plan.period.length
        open_to_them = {(each.name, at) for each in plan.given.options for at in plan.ages_of(each, age)}
        numbers = [at for at, each in enumerate(costs.actions) if at == 0 or (each.name, each.age) in open_to_them]
        self._actions = [costs.actions[at] for at in numbers]
        self._totals = [costs.found.totals[at] for at in numbers]
        self._years = np.array([np.inf if each.age is None else each.age - age for each in self._actions])
        self._within = np.flatnonzero(self._years < self._length)
        # From the age of the group's youngest to theirs.
        self._scale = (1 + self._rate) ** (age - costs.now) / costs.standing_at(max(age, costs.now))
        self._differences = costs.differences[:, numbers] * self._scale
        self._means = np.tensordot(costs.found.weights.weight, self._differences, 1)
        self._at = year_indices(plan.outlook, age, plan.period)
        self._untouched = untouched(plan.outlook, age, plan.period, self._zone_shares)

    @cached_property
    def _zone_shares(self) -> dict[str | None, float]:
        shares = self._costs.structures.zone_shares
        sound = {zone: share for zone, share in shares.items() if not self._plan.model.part_in(zone).crack_width}
        return {zone: share / sum(sound.values()) for zone, share in sound.items()}

    def _factors(self, structure: Like) -> np.ndarray:
        failure = (structure.failure.get(name, 0.0) for name in self._plan.model.limit_states)
        return np.array([1.0, structure.area_factor, *failure])

    @cached_property
    def _cost_of_nothing(self) -> np.ndarray:
        """By part. Damage that is there already is a debt, while an earlier collapse has not happened."""
        losses, first = self._totals[0].losses, max(self._age, 0)
        discount = (1 + self._rate) ** -np.arange(first + 1.0 - self._age, losses.shape[1] - self._age)
        is_of_the_surface = [name in self._costs.structures.points for name in self._plan.model.limit_states]
        debt = losses[:, : first + 1].sum(axis=1) * is_of_the_surface
        return np.array([0, 0, *(debt + losses[:, first + 1 :] @ discount / self._costs.standing_at(first))])

    @cached_property
    def _payments(self) -> np.ndarray:
        """[candidate, fixed or by area, year]."""
        ages = self._age + np.arange(self._length)
        is_forecast = (ages >= 0) & (ages <= self._plan.model.horizon)
        return np.array(
            [each.payments[:, ages.clip(0, self._plan.model.horizon)] * is_forecast for each in self._totals]
        )

    @cached_property
    def _effects(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`safety`, `surface` and `damage`. Each is the forecast's, which is precise, changed as the trial found."""
        shape, states = (len(self._totals), len(self._at)), self._untouched.states
        safety, surface, damage = np.zeros(shape), np.zeros(shape), np.zeros((shape[0], len(states), shape[1]))
        for course in (each for each in self._plan.outlook.courses if not each.is_at_cracks):
            betas = self._betas(course)
            missing = shortfall(course, self._at, betas - betas[0])
            if course.share is None:
                safety = np.maximum(safety, missing)
                continue
            surface = np.maximum(surface, missing)
            shares = self._shares(course)[:, self._at]
            left = np.divide(shares, shares[0], out=np.ones(shape), where=shares[0] > 0)
            forecast = np.array(course.share["mean"])[self._at]
            damage[:, states.index(course.state)] += self._zone_shares[course.zone] * np.minimum(forecast * left, 1)
        return safety, weighed(surface[:, : self._length]), damage

    def _shares(self, course: Course) -> np.ndarray:
        at = self._costs.surfaces.index((course.state, course.zone))
        return np.array([each.shares[at] for each in self._totals])

    def _betas(self, course: Course) -> np.ndarray:
        target = self._plan.model.limit_states[course.state]
        with np.errstate(all="ignore"):
            if course.share:
                betas = -ndtri(np.minimum(over_the_allowed(self._shares(course), target) * ndtr(-target.beta), 1))
            else:
                at = self._costs.structures.whole.index(course.state)
                betas = np.array([beta_of(each.failing[at], target.period) for each in self._totals])
        return np.clip(np.nan_to_num(betas[:, self._at], nan=-_HIGHEST_BETA), -_HIGHEST_BETA, _HIGHEST_BETA)

    def alternatives(self, structure: Like) -> Alternatives:
        factors, (safety, surface, damage) = self._factors(structure), self._effects
        costs, spending = self._means @ factors, np.tensordot(factors[: BY_AREA + 1], self._payments, (0, 1))
        inspecting = {each.name: list(self._inspecting(each, factors, spending)) for each in self._plan.inspections}
        orderable = [plan for each in self._plan.inspections if each.cost is not None for plan in inspecting[each.name]]
        # What is put off is still done later, if it pays then.
        later = [*costs[self._years >= self._length], *(each.cost for each in orderable if each.year == self._length)]
        works = [
            _Alternative(self._actions[at].name, int(self._years[at]), costs[at], spending[at], damage[at])
            for at in self._within
        ]
        courses = [_Alternative(NOTHING, 0, min(later), spending[0], damage[0]), *works]
        courses += [each for each in orderable if each.year < self._length]
        # Findings may call for nothing, so an inspection keeps no more targets than doing nothing.
        like = [0, *self._within] + [0] * (len(courses) - len(works) - 1)
        corings = [
            Coring(each.name, plan.value, each.cost)
            for each in self._plan.inspections
            for plan in inspecting[each.name][:1]
        ]
        return replace(
            self._untouched,
            option=np.array([each.name for each in courses]),
            year=np.array([each.year for each in courses]),
            is_inspection=np.arange(len(courses)) > len(works),
            expected_cost=self._cost_of_nothing @ factors + np.array([each.cost for each in courses]),
            spending=np.round([each.spending for each in courses], 2),
            safety=safety[like].astype(np.float32),
            surface=surface[like],
            damage=np.array([each.damage for each in courses], dtype=np.float16),
            discount_rate=self._rate,
            coring=max(corings, key=lambda each: each.value - (each.price or 0), default=None),
        )

    @cached_property
    def _expected(self) -> dict[str, np.ndarray]:
        """For each inspection: the `_differences` that its findings let one expect."""
        typical = np.array([median(each) for each in zip(*map(self._factors, self.structures), strict=True)])
        flat = self._differences.reshape(len(self._differences), -1)
        learner = Learner(flat, self._costs.found.weights, guide=self._differences[:, 1:] @ typical)
        age = self._plan.earliest(self._age)
        return {
            each.name: learner.expected(self._costs.findings[each.name, age]).reshape(self._differences.shape)
            for each in self._plan.inspections
        }

    def _inspecting(
        self, planned: PlannedInspection, factors: np.ndarray, spending: np.ndarray
    ) -> Iterator[_Alternative]:
        """In each year in which it is clearly worth something: inspect, and from the next year on do what is best.

        The year after the period stands for all later ones, and its works need not wait.
        """
        if not self._actions[1:]:
            return
        weights, count = self._costs.found.weights, len(self._actions)
        expected, samples = self._expected[planned.name] @ factors, np.arange(len(self._differences))
        years = range(self._plan.earliest(self._age) - self._age, self._length + 1)
        for year in years if planned.age is None else (each for each in years if self._age + each == int(planned.age)):
            can_wait = np.flatnonzero(self._years >= min(year + 1, self._length))
            chosen = can_wait[expected[:, can_wait].argmin(axis=1)]
            blind = can_wait[(self._means[can_wait] @ factors).argmin()]
            parts = self._differences[samples, chosen] * factors
            gain = weights.mean(self._differences[:, blind] @ factors - parts.sum(axis=1))
            if gain.value <= _TOLD_APART * gain.se:
                continue
            # The structures that get an option are the worse ones, and have more than their share of its cost and use.
            works, risk = (
                _share(
                    np.bincount(chosen, weights.weight * parts[:, own].sum(axis=1), count),
                    self._means[:, own] @ factors[own],
                )
                for own in (slice(BY_AREA + 1), slice(BY_AREA + 1, None))
            )
            price, damage = planned.cost or 0.0, self._effects[2]
            yield _Alternative(
                name=planned.name,
                year=year,
                value=gain.value,
                cost=weights.weight @ parts.sum(axis=1) + price * (1 + self._rate) ** -year,
                spending=works @ spending + price * (np.arange(self._length) == year),
                damage=damage[0] + np.tensordot(risk[self._within], damage[self._within] - damage[0], 1),
            )


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.clip(np.divide(part, whole, out=np.zeros(len(part)), where=whole != 0), 0, 1)
