"""From the futures of sampled structures to discounted costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayescorr.analysis.decisions.options import Action
from bayescorr.analysis.decisions.sampled_structures import Future, Structures
from bayescorr.model.decision_keys import Costs
from bayescorr.model.variables import Values


@dataclass(frozen=True)
class Costed:
    """Tables are [sample, action]."""

    works: np.ndarray
    risk: np.ndarray
    failing: np.ndarray  # [action, whole-member state, year], summed by weight, with survival last


def standing(hazards: Mapping[str, np.ndarray], shape: tuple[int, int]) -> np.ndarray:
    """[sample, age from 0]: the chance that no whole-member state has been reached."""
    lasting = np.ones((shape[0], shape[1] + 1))
    for hazard in hazards.values():
        lasting[:, 1:] *= 1 - hazard
    return np.cumprod(lasting, axis=1, out=lasting)


class Costing:
    def __init__(self, structures: Structures, actions: Sequence[Action], costs: Costs, now: float) -> None:
        self._structures, self._actions, self._failure = structures, actions, costs.failure
        self._first = int(now)
        self._states = [name for name in structures.points if costs.failure.get(name)]
        self.discount = (1 + costs.discount_rate) ** -np.maximum(np.arange(structures.model.horizon + 1) - now, 0)

    def of_batch(self, values: Values, unchanged: Future, weight: np.ndarray) -> Costed:
        count, horizon, first = len(weight), len(self.discount) - 1, self._first
        works, risk = np.zeros((2, count, len(self._actions)))
        failing = np.zeros((len(self._actions), len(self._structures.whole), horizon + 1))
        stands, yearly = self._from(first, unchanged, count)
        so_far = np.concatenate([np.zeros((count, 1)), np.cumsum(yearly, axis=1)], axis=1)
        last: tuple[int, Future] | None = None
        for number, action in enumerate(self._actions):
            age = horizon if action.age is None else action.age
            works[:, number] = action.cost * self.discount[age] * stands[:, age - first]
            risk[:, number] = so_far[:, age - first]
            later = {name: np.zeros((count, horizon - age)) for name in unchanged.hazards}
            if action.model is not None and action.age is not None:
                if last is None or last[0] != id(action.model):  # a load limit has one future for all its ages
                    last = id(action.model), self._structures.future(action, values, self._states)
                future = _carried_on(unchanged, last[1], age) if action.changes else last[1]
                risk[:, number] += stands[:, age - first] * self._from(age, future, count)[1].sum(axis=1)
                later = {name: hazard[:, age:] for name, hazard in last[1].hazards.items()}
            for row, name in enumerate(self._structures.whole):
                lasting = weight @ standing(
                    {name: np.hstack([unchanged.hazards[name][:, :age], later[name]])}, (count, horizon)
                )
                failing[number, row] = np.maximum(-np.diff(lasting, append=0.0), 0.0)
        return Costed(works, risk, failing)

    def _from(self, age: int, future: Future, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Given that the member stands at `age`: its chance to stand at each age from there, and each year's cost."""
        hazards = {name: hazard[:, age:] for name, hazard in future.hazards.items()}
        stands = standing(hazards, (count, len(self.discount) - 1 - age))
        yearly = np.zeros((count, stands.shape[1] - 1))
        for name, hazard in hazards.items():
            yearly += self._failure.get(name, 0.0) * hazard
        for name in self._states:
            for share, reaching in zip(self._structures.zone_shares, future.reaching[name], strict=True):
                yearly += self._failure[name] * share * reaching[:, age:]
        return stands, yearly * stands[:, :-1] * self.discount[age + 1 :]


def _carried_on(unchanged: Future, changed: Future, age: int) -> Future:
    """`changed` has its new values from the start. The surface that is past a state at `age` stays so, and any that
    the new values put past it is reached in the next year."""

    def reaching(before: np.ndarray, after: np.ndarray) -> np.ndarray:
        so_far = before[:, :age].sum(axis=1, keepdims=True)
        reached = np.maximum(np.cumsum(after, axis=1)[:, age:], so_far)
        return np.hstack([before[:, :age], np.diff(reached, axis=1, prepend=so_far)])

    shares = {name: list(map(reaching, unchanged.reaching[name], zones)) for name, zones in changed.reaching.items()}
    return replace(changed, reaching=shares)
