"""One alternative for each structure, within each year's budget: a mixed-integer programme, which HiGHS solves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from bayescorr._support.native_output import without_native_output
from bayescorr._support.progress import stop_if_cancelled

_WHOLE = 400  # alternatives that are searched to the proven optimum
_CORE = 300  # of a larger problem, the alternatives nearest to being chosen, which are searched
_NODES = 200  # counted and not timed, so that the result can be repeated
_CLOSE_ENOUGH = 1e-4
_GOOD_ENOUGH = 0.01  # of what is saved, to leave out the wider search
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Menu:
    """All alternatives, with those of one structure together. A structure's first spends least in every year."""

    owner: np.ndarray
    spending: np.ndarray  # [alternative, year]
    aims: np.ndarray  # [aim, alternative]: each sum is made as small as the aims before it allow

    @cached_property
    def firsts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.owner, prepend=-1))

    def totals(self, chosen: np.ndarray) -> tuple[float, ...]:
        return tuple(self.aims[:, chosen].sum(axis=1).round(6))

    def fits(self, chosen: np.ndarray, budgets: np.ndarray) -> bool:
        return bool((self.spending[chosen].sum(axis=0) <= budgets * (1 + _ROUNDING)).all())

    def best_of_each(self, kept: np.ndarray, keys: Sequence[np.ndarray]) -> np.ndarray:
        """Among the `kept` alternatives, by the first key and then by the next."""
        order = kept[np.lexsort([*(key[kept] for key in reversed(keys)), self.owner[kept]])]
        return order[np.diff(self.owner[order], prepend=-1) > 0]


@dataclass(frozen=True)
class Allocation:
    chosen: np.ndarray  # for each structure
    bound: float  # no choice that is as good in the other aims has less of the last one


def allocate(menu: Menu, budgets: np.ndarray, known: Sequence[np.ndarray] = ()) -> Allocation:
    """The first alternatives must fit the budgets. The result is no worse than any `known` choice that fits."""
    chosen = min((each for each in (menu.firsts, *known) if menu.fits(each, budgets)), key=menu.totals)
    ideal = menu.best_of_each(np.arange(len(menu.owner)), list(menu.aims))
    if menu.fits(ideal, budgets):
        return Allocation(ideal, menu.totals(ideal)[-1])
    bound = 0.0
    for aim in range(len(menu.aims)):
        stop_if_cancelled()
        chosen, bound = _improved(menu, budgets, chosen, aim)
    return Allocation(chosen, min(bound, menu.totals(chosen)[-1]))


def _improved(menu: Menu, budgets: np.ndarray, chosen: np.ndarray, aim: int) -> tuple[np.ndarray, float]:
    """In one aim, and no worse in those before it. It is solved for the changes from each first alternative."""
    first = menu.firsts[menu.owner]
    gains, spending = menu.aims[: aim + 1] - menu.aims[: aim + 1, first], menu.spending - menu.spending[first]
    left = budgets * (1 + _ROUNDING) - menu.spending[menu.firsts].sum(axis=0)
    useful = np.flatnonzero((gains < 0).any(axis=0) & (spending <= left).all(axis=1))
    base = float(menu.aims[aim, menu.firsts].sum())
    if not len(useful):
        return chosen, min(base, menu.totals(chosen)[aim])
    uses = np.vstack([spending[useful].T, gains[:aim, useful]])
    limits = np.concatenate([left, gains[:aim, chosen].sum(axis=1) + 1e-6])
    problem = _Problem(menu.owner[useful], gains[aim, useful], uses, limits)
    taken, bound = problem.solved(np.isin(useful, chosen))
    found = menu.firsts.copy()
    found[menu.owner[useful[taken]]] = useful[taken]
    is_better = menu.fits(found, budgets) and menu.totals(found)[: aim + 1] <= menu.totals(chosen)[: aim + 1]
    return found if is_better else chosen, base + bound


class _Problem:
    """Take at most one alternative of each owner, so that their `uses` keep the limits and their `costs` are least."""

    def __init__(self, owner: np.ndarray, costs: np.ndarray, uses: np.ndarray, limits: np.ndarray) -> None:
        self._owner = np.unique(owner, return_inverse=True)[1]
        self._unit = float(np.abs(costs).mean()) or 1.0
        scales = np.maximum(np.abs(uses).max(axis=1), 1e-12) / 1000
        self._costs, self._uses, self._limits = costs / self._unit, uses / scales[:, None], limits / scales
        self._of_each = sparse.csr_array((np.ones(len(owner)), (self._owner, np.arange(len(owner)))))

    def solved(self, start: np.ndarray) -> tuple[np.ndarray, float]:
        """Which are taken, and the bound on their cost. Those of the `start` keep the limits."""
        if len(self._costs) <= _WHOLE:
            everything = np.ones(len(self._costs), dtype=bool)
            taken, bound = self._searched(everything, ~everything, gap=0.0, nodes=100 * _NODES)
            return start if taken is None else taken, bound * self._unit
        regret, regret_of_none, relaxed = self._relaxed()
        best, bound = start, relaxed
        for size in (_CORE, 4 * _CORE):
            cut = np.sort(np.concatenate([regret, regret_of_none]))[: len(regret_of_none) + size][-1]
            # The best so far stays open on the second try, so that there is a solution.
            is_open = (regret <= cut) | (best if size > _CORE else False)
            may_take_none = (regret_of_none <= cut) | ((self._of_each @ best == 0) if size > _CORE else False)
            is_settled = is_open & ((self._of_each @ is_open.astype(float) == 1) & ~may_take_none)[self._owner]
            taken, of_the_core = self._searched(is_open & ~is_settled, is_settled, gap=_CLOSE_ENOUGH, nodes=_NODES)
            bound = max(bound, min(of_the_core, relaxed + cut))
            if taken is not None:
                best = min((best, taken), key=lambda each: self._costs[each].sum())
            if (cost := self._costs[best].sum()) - bound <= _GOOD_ENOUGH * abs(cost):
                break
        return best, bound * self._unit

    def _relaxed(self) -> tuple[np.ndarray, np.ndarray, float]:
        """With fractions allowed: what taking each alternative, or none of an owner, adds at least; and the bound."""
        rows = sparse.vstack([sparse.csr_array(self._uses), self._of_each])
        limits = np.concatenate([self._limits, np.ones(self._of_each.shape[0])])
        found = linprog(self._costs, A_ub=rows, b_ub=limits, method="highs-ipm")
        prices = np.maximum(-found.ineqlin.marginals[: len(self._limits)], 0) if found.success else 0 * self._limits
        priced, lowest = self._costs + prices @ self._uses, np.zeros(self._of_each.shape[0])
        np.minimum.at(lowest, self._owner, priced)
        return priced - lowest[self._owner], -lowest, float(lowest.sum() - prices @ self._limits)

    def _searched(
        self, is_open: np.ndarray, is_settled: np.ndarray, *, gap: float, nodes: int
    ) -> tuple[np.ndarray | None, float]:
        limits, settled_cost = self._limits - self._uses[:, is_settled].sum(axis=1), self._costs[is_settled].sum()
        one_each = LinearConstraint(self._of_each[:, np.flatnonzero(is_open)], ub=1)
        bound = None
        for margin in (0.0, 1e-2):  # the solver's tolerance can let a sum pass its limit by a hair
            found = _quiet_milp(
                self._costs[is_open],
                integrality=1,
                bounds=Bounds(0, 1),
                constraints=[
                    LinearConstraint(self._uses[:, is_open], ub=limits - margin * (limits > margin)),
                    one_each,
                ],
                options={"mip_rel_gap": gap, "node_limit": nodes},
            )
            bound = bound if bound is not None else -np.inf if found.mip_dual_bound is None else found.mip_dual_bound
            if found.x is None:
                break
            taken = is_settled.copy()
            taken[is_open] = found.x > 0.5
            if (self._uses[:, taken].sum(axis=1) <= self._limits).all():
                return taken, float(bound + settled_cost)
        return None, -np.inf


def _quiet_milp(costs: np.ndarray, **problem: Any) -> Any:
    """Some versions of HiGHS print a line of their own, which would spoil the JSON on the standard output."""
    with without_native_output():
        return milp(costs, **problem)


def least_budgets(menu: Menu) -> np.ndarray:
    """The spending by year that reaches the best of all aims but the last, with its highest year as low as can be."""
    aims, everything = menu.aims[:-1], np.arange(len(menu.owner))
    ideal = menu.best_of_each(everything, [*aims, menu.spending.sum(axis=1)])
    needs_money = (ideal != menu.firsts)[menu.owner]
    kept = np.flatnonzero((aims == aims[:, ideal[menu.owner]]).all(axis=0) & needs_money)
    others = menu.spending[menu.firsts[ideal == menu.firsts]].sum(axis=0)
    scale = menu.spending[ideal].sum() / 1000 or 1.0
    if len(kept):
        owner = np.unique(menu.owner[kept], return_inverse=True)[1]
        one_each = sparse.csr_array(
            (np.ones(len(kept)), (owner, np.arange(len(kept)))), shape=(owner.max() + 1, len(kept) + 1)
        )
        under_the_highest = np.column_stack([menu.spending[kept].T / scale, -np.ones(len(others))])
        found = _quiet_milp(
            np.append(1e-4 * menu.spending[kept].sum(axis=1) / scale, 1),
            integrality=np.append(np.ones(len(kept)), 0),
            constraints=[LinearConstraint(one_each, 1, 1), LinearConstraint(under_the_highest, ub=-others / scale)],
            options={"mip_rel_gap": 1e-3, "node_limit": _NODES},
        )
        if found.x is not None:
            return others + menu.spending[kept[found.x[:-1] > 0.5]].sum(axis=0)
    return menu.spending[ideal].sum(axis=0)


def worst_first(menu: Menu, budgets: np.ndarray, start_year: np.ndarray, order: Sequence[int]) -> np.ndarray:
    """The usual practice: each year, go down the ranking and give each structure the best that still fits and pays."""
    chosen, left = menu.firsts.copy(), budgets - menu.spending[menu.firsts].sum(axis=0)
    ends, keys = np.append(menu.firsts[1:], len(menu.owner)), list(map(tuple, menu.aims.T))
    for year in range(len(budgets)):
        for structure in (each for each in order if chosen[each] == menu.firsts[each]):
            own = np.arange(menu.firsts[structure], ends[structure])
            extra = menu.spending[own] - menu.spending[own[0]]
            fitting = own[(start_year[own] == year) & (extra <= left).all(axis=1)]
            chosen[structure] = best = min([own[0], *fitting], key=keys.__getitem__)
            left -= extra[best - own[0]]
    return chosen
