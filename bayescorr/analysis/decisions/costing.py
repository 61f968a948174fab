"""From the futures of sampled structures to discounted costs.

Damage is a debt. Each year costs the interest on it, and the horizon what is left. That is the same as paying for
damage when it arises, or now if it is already there, and being paid back when it is mended.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy.special import ndtr

from bayescorr.analysis.decisions.options import Action
from bayescorr.analysis.decisions.payments import paid
from bayescorr.analysis.decisions.sampled_structures import Damage, Future, Structures
from bayescorr.analysis.decisions.targets import over_the_allowed, standing
from bayescorr.model.decision_keys import Costs
from bayescorr.model.variables import Values
from bayescorr.reliability.limit_states.at_a_point import PointState
from bayescorr.reliability.limit_states.registry import limit_state

_SOLVED_SPOTS, _FEWEST_SPOTS = 256, 8  # of each structure: under all its actions, and under each


@dataclass(frozen=True)
class OfSamples:
    """Tables are [sample, action]."""

    works: np.ndarray
    risk: np.ndarray
    strain: np.ndarray  # [sample, action, whole member or surface]: the most by which a probability is over its target


@dataclass(frozen=True)
class Totals:
    """Of one action, summed over the samples by their weights. Amounts are by age from 0, and not discounted."""

    failing: np.ndarray  # [whole-member state, year], with survival last
    shares: np.ndarray  # [state and zone, year]
    payments: np.ndarray
    losses: np.ndarray  # by damage and by failure
    of_payments: np.ndarray  # [payment]: its first share, that squared, its first area, and all its areas

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))

    def __truediv__(self, weight: float) -> "Totals":
        return Totals(*(getattr(self, each.name) / weight for each in fields(self)))


def solved(actions: Sequence[Action]) -> int:
    """How many times a surface goes through a diffusion solver, for all of them together."""
    parts = [part for each in actions if each.model for part in each.model.parts if part.has("chloride")]
    return sum(any(not work.mends_at(part.horizon) for work in part.timeline) for part in parts)


def discounts(rate: float, now: float, horizon: int) -> np.ndarray:
    """By age from 0."""
    return (1 + rate) ** -np.maximum(np.arange(horizon + 1) - now, 0)


class Costing:
    def __init__(self, structures: Structures, actions: Sequence[Action], costs: Costs, now: float) -> None:
        self._structures = structures.with_fewer_spots(max(_SOLVED_SPOTS // max(solved(actions), 1), _FEWEST_SPOTS))
        self._actions, self._failure, self._all_spots = actions, costs.failure, len(structures.surface)
        self.spots = len(self._structures.surface)
        self._now, self._horizon = int(now), structures.model.horizon
        self._first_chance = min((each.age for each in actions if each.age is not None), default=self._now)
        self.discount = discounts(costs.discount_rate, now, self._horizon)
        self.surfaces = [(name, zone) for name in structures.points for zone in structures.zones]
        # No works reach the cracks, so their targets bind no option.
        self.binding = [not structures.model.part_in(zone).crack_width for _, zone in self.surfaces]

    def of_batch(self, values: Values, unchanged: Future, weight: np.ndarray) -> tuple[OfSamples, list[Totals]]:
        """`weight` leaves out whether the member stands now."""
        if len(self._structures.surface) < self._all_spots:
            unchanged = self._structures.future(self._actions[0], values)
        found, last = [], ((0, 0.0), unchanged)
        for action in self._actions:
            is_changed = action.age is not None and action.model is not None
            if is_changed and last[0] != (key := (id(action.model), action.life_factor)):
                last = key, self._structures.future(action, values, unchanged)  # a load limit has one for all ages
            found.append(self._of_action(action, unchanged, last[1] if is_changed else unchanged, weight))
        works, risk, strain = (np.stack([each[0][part] for each in found], axis=1) for part in range(3))
        return OfSamples(works, risk, strain.astype(np.float32)), [each[1] for each in found]

    def _of_action(
        self, action: Action, unchanged: Future, changed: Future, weight: np.ndarray
    ) -> tuple[tuple[np.ndarray, ...], Totals]:
        count, now, model = len(weight), self._now, self._structures.model
        hazards, damage, stands, standing_now = self._course(action, unchanged, changed, weight)
        losses, payments = self._losses(hazards, damage, stands, self._failure), np.zeros(stands.shape)
        of_payments = np.zeros((len(action.payments), 4))
        for row, payment in enumerate(action.payments):
            own = paid(payment, action.model or model, changed if action.model else unchanged)
            payments += own.amounts[:, now:] * stands
            of_payments[row] = (
                np.array([own.first_share, own.first_share**2, own.first_area, own.all_areas]) @ standing_now
            )
        totals = Totals(
            failing=np.reshape([first_failures(each, weight) for each in hazards.values()], (-1, self._horizon + 1)),
            shares=np.reshape([standing_now @ each.share for each in damage], (-1, self._horizon)),
            payments=np.pad(standing_now @ payments, (now, 0)),
            losses=np.pad(standing_now @ losses, (now, 0)),
            of_payments=of_payments,
        )
        discount = self.discount[now:]
        return (payments @ discount, losses @ discount, self._strain(hazards, damage, count)), totals

    def _course(
        self, action: Action, unchanged: Future, changed: Future, weight: np.ndarray
    ) -> tuple[dict[str, np.ndarray], list[Damage], np.ndarray, np.ndarray]:
        """The hazards and the damage under it, the chance of standing from now on, and the weights given that now."""
        count, now = len(weight), self._now
        age = self._horizon if action.age is None else action.age
        hazards = {
            name: np.hstack([before[:, :age], changed.hazards[name][:, age:] * (action.model is not None)])
            for name, before in unchanged.hazards.items()
        }
        damage = [_carried_on(action, key[0], unchanged.damage[key], changed.damage[key]) for key in self.surfaces]
        stands = standing({name: each[:, now:] for name, each in hazards.items()}, (count, self._horizon - now))
        stood = standing({name: each[:, :now] for name, each in hazards.items()}, (count, now))[:, -1]
        return hazards, damage, stands, weight * stood

    def _losses(
        self, hazards: dict[str, np.ndarray], damage: Sequence[Damage], stands: np.ndarray, failure: Mapping[str, float]
    ) -> np.ndarray:
        """[sample, age from now]."""
        now, losses = self._now, np.zeros(stands.shape)
        for name, hazard in hazards.items():
            losses[:, 1:] += failure.get(name, 0.0) * hazard[:, now:]
        for (name, zone), each in zip(self.surfaces, damage, strict=True):
            if price := failure.get(name):
                changes = each.changes() * price * self._structures.zone_shares[zone]
                losses[:, 0] += changes[:, : now + 1].sum(axis=1)
                losses[:, 1:] += changes[:, now + 1 :]
        losses[:, 1:] *= stands[:, :-1]
        return losses

    def _strain(self, hazards: dict[str, np.ndarray], damage: Sequence[Damage], count: int) -> np.ndarray:
        targets, strain = self._structures.model.limit_states, np.zeros((count, 2))
        for name, hazard in hazards.items():
            ratios = hazard / ndtr(-targets[name].beta)
            if targets[name].period != 1:
                ratios = over_the_allowed(1 - standing({name: hazard}, hazard.shape)[:, 1:], targets[name])
            strain[:, 0] = np.maximum(strain[:, 0], ratios[:, self._now :].max(axis=1))
        for (name, _), each, binds in zip(self.surfaces, damage, self.binding, strict=True):
            ratios = over_the_allowed(each.share, targets[name])[:, self._first_chance :]
            strain[:, 1] = np.maximum(strain[:, 1], binds * ratios.max(axis=1))
        return strain


def first_failures(hazard: np.ndarray, weight: np.ndarray) -> np.ndarray:
    lasting = standing({"": hazard}, hazard.shape)
    return np.append(weight @ (lasting[:, :-1] * hazard), weight @ lasting[:, -1])


def _carried_on(action: Action, state: str, unchanged: Damage, changed: Damage) -> Damage:
    """Closure ends the debt. New values of a margin hold from the start, so its past is taken from `unchanged`."""
    if (age := action.age) is None or (action.model and isinstance(limit_state(state), PointState)):
        return changed
    share, so_far = unchanged.share.copy(), unchanged.share[:, age - 1 : age].sum(axis=1, keepdims=True)
    share[:, age:] = np.maximum(changed.share[:, age:], so_far) if action.model else 0.0
    mended = {at: each for at, each in unchanged.mended.items() if at < age}
    return Damage(share, mended if action.model else mended | {age: so_far[:, 0]})
