"""The options side by side: their costs, damage, quantities and targets, and which of them is advised."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from bayescorr.analysis.decisions.costing import Costing, Totals, discounts
from bayescorr.analysis.decisions.options import Action, parts_for
from bayescorr.analysis.decisions.payments import share_range, work_of
from bayescorr.analysis.decisions.result import CostedOption
from bayescorr.analysis.decisions.sampled_structures import Structures, zone_of
from bayescorr.analysis.decisions.sampling import Sampled
from bayescorr.analysis.decisions.targets import Advice, kept_from, over_the_allowed
from bayescorr.reliability.engine.estimates import beta_of


class ComparedOptions:
    """Arrays are by action."""

    def __init__(
        self, found: Sampled, tried: Sequence[Action], structures: Structures, costing: Costing, now: float
    ) -> None:
        self.found, self.tried, self._structures, self._costing, self._now = found, tried, structures, costing, now
        self.costs = found.weights.weight @ (found.works + found.risk)
        first, horizon = int(now), structures.model.horizon
        self._of_the_member = np.array([self._ratios_of_the_member(each) for each in found.totals])
        self._of_the_surface = np.array([self._ratios_of_the_surface(each) for each in found.totals])
        self.meets_targets = kept_from(self._of_the_member, first) == first
        self._kept_from = kept_from(np.maximum(self._of_the_member, self._of_the_surface.max(axis=1)), first)
        earliest = {each.name: each for each in tried[:0:-1]}.values()
        first_chances = [max(payment.age for payment in each.payments) for each in earliest]
        self.advice = Advice.of(self._kept_from, first_chances, first, horizon)

    def _ratios_of_the_member(self, totals: Totals) -> np.ndarray:
        """[year]: the highest probability over what its target allows."""
        highest = np.zeros(self._structures.model.horizon)
        for name, failing in zip(self._structures.whole, totals.failing, strict=True):
            target = self._structures.model.limit_states[name]
            with np.errstate(all="ignore"):
                chances = ndtr(-beta_of(failing, target.period))
            highest = np.maximum(highest, np.nan_to_num(chances, nan=1.0) / ndtr(-target.beta))
        return highest

    def _ratios_of_the_surface(self, totals: Totals) -> np.ndarray:
        """[state and zone, year], with a last row of zeros."""
        targets = self._structures.model.limit_states
        surfaces = zip(self._costing.surfaces, totals.shares, self._costing.binding, strict=True)
        ratios = [binds * over_the_allowed(shares, targets[name]) for (name, _), shares, binds in surfaces]
        return np.array([*ratios, np.zeros(self._structures.model.horizon)])

    def choice(self, costs: np.ndarray | None = None) -> int:
        """The cheapest that keeps every target or, failing that, the member's, or else the cheapest of all."""
        costs = self.costs if costs is None else costs
        return int(np.lexsort([costs, ~self.meets_targets, ~self.advice.are_enough])[0])

    def costs_with(self, *, discount_rate: float, damage_factor: float = 1.0) -> np.ndarray:
        discount = discounts(discount_rate, self._now, self._structures.model.horizon)
        return np.array([(each.payments + damage_factor * each.losses) @ discount for each in self.found.totals])

    def surplus(self, at: int) -> float:
        """The least by which β exceeds a target of the whole member from now on."""
        left, first = [np.inf], int(self._now)
        for name, failing in zip(self._structures.whole, self.found.totals[at].failing, strict=True):
            target = self._structures.model.limit_states[name]
            with np.errstate(all="ignore"):
                left.append(np.min(beta_of(failing, target.period)[first:]) - target.beta)
        return float(np.min(left))

    def strain(self) -> np.ndarray | None:
        """[sample, action], for the targets that the choice keeps. Its mean is the action's own highest ratio."""
        chosen, weight = self.choice(), self.found.weights.weight
        is_enough = self.advice.are_enough[chosen]
        if not (is_enough or (self.meets_targets[chosen] and self._structures.whole)):
            return None
        since = self.advice.since if is_enough else int(self._now)
        ratios = [self._of_the_member[:, since:].max(axis=1), self._of_the_surface[:, :, since:].max(axis=(1, 2))]
        parts = [
            self.found.strain[:, :, part] * ratio / np.maximum(weight @ self.found.strain[:, :, part], 1e-300)
            for part, ratio in enumerate(ratios if is_enough else ratios[:1])
        ]
        highest = np.max(parts, axis=0)
        return highest * np.max(ratios[: len(parts)], axis=0) / np.maximum(weight @ highest, 1e-300)

    def options(self) -> tuple[CostedOption, ...]:
        return tuple(map(self._option, range(len(self.tried))))

    def _option(self, at: int) -> CostedOption:
        found, action, totals, model = self.found, self.tried[at], self.found.totals[at], self._structures.model
        costs, weights, chosen = found.works[:, at] + found.risk[:, at], found.weights, self.choice()
        payments = zip(action.payments, totals.of_payments[:, 2], strict=True)
        price = sum((each.prices.cost or 0) + (each.prices.cost_per_m2 or 0) * area for each, area in payments)
        surfaces = zip(self._costing.surfaces, totals.shares, self._of_the_surface[at], strict=False)
        return CostedOption(
            name=action.name,
            age=action.age,
            cost=float(price),
            expected_cost=weights.mean(costs).value,
            expected_cost_se=weights.mean(costs).se,
            works=weights.mean(found.works[:, at]).value,
            risk=weights.mean(found.risk[:, at]).value,
            meets_targets=bool(self.meets_targets[at]),
            difference_se=weights.mean(costs - found.works[:, chosen] - found.risk[:, chosen]).se,
            keeps_all_targets=bool(self.advice.are_enough[at]),
            targets_kept_from=int(self._kept_from[at]) if self._kept_from[at] < model.horizon else None,
            quantities=list(self._quantities(action, totals)),
            cash_flow=[
                {"age": age, "year": model.year_at(age), "cost": float(f"{totals.payments[age]:.6g}")}
                for age in np.flatnonzero(totals.payments).tolist()
            ],
            damage=[
                {
                    "limit_state": name,
                    "zone": zone,
                    "share": shares.round(5).tolist(),
                    "keeps_target": bool((ratios[self.advice.since :] <= 1).all()),
                }
                for (name, zone), shares, ratios in surfaces
            ],
        )

    def _quantities(self, action: Action, totals: Totals) -> Iterator[dict[str, Any]]:
        for payment, (share, squared, area, in_all) in zip(action.payments, totals.of_payments, strict=True):
            parts = parts_for(action.model, payment.zones) if action.model else []
            parts = [part for part in parts if zone_of(part) in self._structures.zones]
            if not (parts and all(part.area for part in parts) and (found := work_of(payment, parts[0]))):
                continue
            whole, shares = (
                sum(part.area or 0 for part in parts),
                share_range(share, squared, self._costing.spots * len(parts)),
            )
            areas = {key: whole * float(found[1].area_for(each)) for key, each in shares.items()}
            figures = {key: round(float(each), 2) for key, each in (areas | {"mean": area, "total": in_all}).items()}
            yield {"type": payment.type, "age": payment.age, "year": parts[0].year_at(payment.age), **figures}
