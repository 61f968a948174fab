"""From each structure's alternatives to the programme."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr._support.progress import step
from bayescorr._support.wording import listed
from bayescorr.analysis.stock.allocation import Menu, allocate, least_budgets, worst_first
from bayescorr.analysis.stock.alternatives import Alternatives, Period, weighed
from bayescorr.analysis.stock.committed import Committed
from bayescorr.analysis.stock.programme import BelowTarget, CoreFirst, OtherBudget, Programme, Work
from bayescorr.analysis.stock.stock import Stock

TARGETS = ("safety", "all")
_LESS, _MORE = 0.8, 1.2
_SOON = 10  # years after the period


class Chooser:
    """A choice has an index into the menu for each structure that has alternatives."""

    def __init__(
        self, stock: Stock, alternatives: Mapping[int, Alternatives], committed: Committed, period: Period, targets: str
    ) -> None:
        self._stock, self._committed, self._period, self._targets = stock, committed, period, targets
        self._numbers, self._uncommitted = list(alternatives), list(alternatives.values())
        self._own = [committed.alternatives.get(number, each) for number, each in alternatives.items()]
        self._structures = [stock.structures[number] for number in self._numbers]
        aims = [weighed(self._joined("safety")[:, : period.length].astype(float))]
        aims += [self._joined("surface")] if targets == "all" else []
        owner = np.repeat(np.arange(len(self._own)), [len(each.year) for each in self._own])
        self._menu = Menu(owner, self._joined("spending"), np.array([*aims, self._joined("expected_cost")]))
        self._paid_anyway, self._cost_anyway = np.zeros(period.length), 0.0
        for number, each in committed.unpriced:
            rate = alternatives[number].discount_rate if number in alternatives else 0.0
            self._paid_anyway[each.year - period.first] += each.cost or 0.0
            self._cost_anyway += (each.cost or 0.0) * (1 + rate) ** (period.first - each.year)

    def _joined(self, name: str) -> np.ndarray:
        return np.concatenate([getattr(each, name) for each in self._own])

    def _spending(self, choice: np.ndarray) -> np.ndarray:
        return (self._menu.spending[choice].sum(axis=0) + self._paid_anyway).round(2)

    def _cost(self, choice: np.ndarray) -> float:
        return float(self._menu.aims[-1, choice].sum() + self._cost_anyway)

    def programme(self, budgets: np.ndarray, warnings: Sequence[str]) -> Programme:
        fixed = self._spending(self._menu.firsts)
        if over := {
            year: need for (year, need), most in zip(self._by_year(fixed).items(), budgets, strict=True) if need > most
        }:
            needs = listed([f"{need:,.0f} in {year}" for year, need in over.items()])
            flags = " ".join(f"--budget {year}={np.ceil(need):.0f}" for year, need in over.items())
            raise InputError(
                f"What is committed takes {needs}, with its upkeep and the reserves after inspections. "
                f"That is over the budget: add {flags}, or move some."
            )
        menu, left = self._menu, budgets - self._paid_anyway
        with step("Choosing", 3) as advance:
            usual = worst_first(menu, left, self._joined("year"), self._worst_first)
            # Each starts from the one before, so that more money is never worse.
            less = allocate(menu, np.maximum(_LESS * budgets, fixed) - self._paid_anyway).chosen
            advance(1)
            found = allocate(menu, left, [less, usual])
            advance(1)
            more = allocate(menu, _MORE * budgets - self._paid_anyway, [found.chosen]).chosen
        chosen, cost = found.chosen, self._cost(found.chosen)
        below = list(self._below_target(chosen))
        needs_more = any(each.money_would_help for each in below)
        return Programme(
            budget=self._by_year(budgets),
            works=sorted(self._works(chosen), key=lambda each: (each.year, not each.for_a_target, -(each.saving or 0))),
            spending=self._by_year(self._spending(chosen)),
            expected_cost=cost,
            expected_cost_without=float(sum(each.expected_cost[0] for each in self._uncommitted)),
            expected_cost_worst_first=self._cost(usual)
            if menu.totals(usual)[:-1] == menu.totals(chosen)[:-1]
            else None,
            gap=round(max(cost - self._cost_anyway - found.bound, 0.0) / cost, 9) if cost > 0 else 0.0,
            below_target=below,
            budget_needed=self._by_year(np.ceil(least_budgets(menu) + self._paid_anyway)) if needs_more else None,
            due_next=self._due_next(chosen),
            other_budgets=[self._other(_LESS, less, chosen), self._other(_MORE, more, chosen)],
            core_first=self._core_first(chosen),
            damaged_area=self._damaged_area(chosen),
            targets=self._targets,
            warnings=(*warnings, *self._committed.warnings, *self._too_large(chosen, budgets)),
            portfolio=self._stock.portfolio,
        )

    def _by_year(self, amounts: np.ndarray) -> dict[int, float]:
        return dict(zip(self._period.years, amounts.tolist(), strict=True))

    @cached_property
    def _worst_first(self) -> list[int]:
        """Those below a target first, and then the most damaged."""
        damage = [-float(each.damage[0, :, 0].max(initial=0)) for each in self._uncommitted]
        shortfalls = -self._menu.aims[:-1, self._menu.firsts].T
        return sorted(range(len(self._own)), key=lambda at: (*shortfalls[at], damage[at]))

    def _chosen(self, choice: np.ndarray) -> Iterator[tuple[int, Alternatives, int]]:
        """Each structure's place here, its alternatives, and the one of those that is chosen."""
        return zip(range(len(self._own)), self._own, (choice - self._menu.firsts).tolist(), strict=True)

    def _works(self, choice: np.ndarray) -> Iterator[Work]:
        for at, own, taken in self._chosen(choice):
            is_committed = self._numbers[at] in self._committed.alternatives
            if is_committed or taken:
                year, spending = self._period.first + int(own.year[taken]), self._by_year(own.spending[taken])
                aims = self._menu.aims[:-1]
                yield Work(
                    name=self._structures[at].name,
                    option=str(own.option[taken]),
                    year=year,
                    cost=spending[year],
                    kind="inspection" if own.is_inspection[taken] else "works",
                    later_costs={later: amount for later, amount in spending.items() if later > year and amount},
                    saving=float(self._uncommitted[at].expected_cost[0] - own.expected_cost[taken]),
                    for_a_target=bool((aims[:, choice[at]] < aims[:, self._menu.firsts[at]]).any()),
                    committed=is_committed,
                )
        for number, each in self._committed.unpriced:
            name = self._stock.structures[number].name
            yield Work(
                name=name, option=each.option, year=each.year, cost=each.cost or 0.0, kind="works", committed=True
            )

    def _below_target(self, choice: np.ndarray) -> Iterator[BelowTarget]:
        aims = self._menu.aims[:-1]
        ideal = self._menu.best_of_each(np.arange(len(self._menu.owner)), list(aims))
        for at in sorted(np.flatnonzero(aims[:, choice].any(axis=0)), key=lambda at: tuple(-aims[:, choice[at]])):
            own, taken = self._own[at], choice[at] - self._menu.firsts[at]
            years = [year for year, short in zip(self._period.years, own.safety[taken], strict=False) if short]
            helps = bool((aims[:, ideal[at]] != aims[:, choice[at]]).any())
            yield BelowTarget(self._structures[at].name, years, helps, bool(self._structures[at].folder))

    def _too_large(self, choice: np.ndarray, budgets: np.ndarray) -> Iterator[str]:
        """An owner may be able to spread such works over several years, which a programme cannot."""
        ideal = self._menu.best_of_each(np.arange(len(self._menu.owner)), list(self._menu.aims))
        left_out = (choice == self._menu.firsts) & (self._menu.spending[ideal].max(axis=1) > budgets.max())
        if names := [self._structures[at].name for at in np.flatnonzero(left_out)]:
            yield f"The best works for {listed(names)} cost more than a whole year's budget, and are left out."

    def _due_next(self, choice: np.ndarray) -> dict[str, int]:
        length, due = self._period.length, {}
        for at, own, taken in self._chosen(choice):
            is_short = own.safety[taken, : length + _SOON] > 0
            if is_short.any() and is_short.argmax() >= length:
                due[self._structures[at].name] = self._period.first + int(is_short.argmax())
        return dict(sorted(due.items(), key=lambda item: item[1]))

    def _other(self, factor: float, choice: np.ndarray, usual: np.ndarray) -> OtherBudget:
        gets, got = choice != self._menu.firsts, usual != self._menu.firsts
        added, dropped = (
            [self._structures[at].name for at in np.flatnonzero(each)] for each in (gets & ~got, got & ~gets)
        )
        works, unfunded = len(list(self._works(choice))), int(self._menu.aims[:-1, choice].any(axis=0).sum())
        return OtherBudget(
            factor, self._cost(choice), float(self._spending(choice).sum()), works, unfunded, added, dropped
        )

    def _core_first(self, choice: np.ndarray) -> list[CoreFirst]:
        """Those that cannot be shown to be safe come first, whatever their cores are worth in money."""
        found = []
        for at, own, taken in self._chosen(choice):
            structure, coring = self._structures[at], own.coring
            is_unsafe = bool(own.safety[0, : self._period.length].any())
            if not structure.folder and (is_unsafe or (coring and coring.value > (coring.price or 0))):
                year = self._period.first + int(own.year[taken]) if own.is_inspection[taken] else None
                name, value, price = (coring.name, coring.value, coring.price) if coring else ("", 0.0, None)
                found.append(CoreFirst(structure.name, name, value, price, year, is_unsafe))
        return sorted(found, key=lambda each: (not each.is_below_target, (each.cost or 0) - each.value))

    def _damaged_area(self, choice: np.ndarray) -> dict[str, Any]:
        """Its years are those at whose end the damage stands."""
        areas: dict[str, np.ndarray] = {}
        for at, own, taken in self._chosen(choice):
            both = np.array([own.damage[taken], self._uncommitted[at].damage[0]], dtype=float)
            for number, state in enumerate(own.states if self._structures[at].area else ()):
                areas[state] = areas.get(state, 0.0) + both[:, number] * (self._structures[at].area or 0.0)
        states = {
            state: {"with": each[0].round(1).tolist(), "without": each[1].round(1).tolist()}
            for state, each in areas.items()
        }
        return {"years": list(self._period.followed), "states": states}
