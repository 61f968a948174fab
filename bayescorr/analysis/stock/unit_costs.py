"""Options tried once for all structures that differ only in their age, their size and what their damage costs.

A cost has parts: the works' fixed prices, their prices by area, and each limit state's damage at a price of 1.
Each structure puts its own factors on those.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayescorr.analysis.decisions import inspections
from bayescorr.analysis.decisions.costing import Costing, Totals, first_failures
from bayescorr.analysis.decisions.inspections import Survey
from bayescorr.analysis.decisions.options import Action, actions, at_each_age, naming
from bayescorr.analysis.decisions.payments import paid
from bayescorr.analysis.decisions.sampled_structures import Future, Structures
from bayescorr.analysis.decisions.sampling import Sampled, sample_count, sampled
from bayescorr.model.decision_keys import Choices, Option, PlannedInspection, Prices
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model

FIXED, BY_AREA = 0, 1  # the parts before those of the limit states
_SAMPLES = (2_048, 16_384)  # the fewest that can value an inspection, and the most that are worth their time


class _UnitCosting(Costing):
    """Its `works`, `risk`, `payments` and `losses` have an axis of parts. Payments are as if the member stands."""

    def _of_action(
        self, action: Action, unchanged: Future, changed: Future, weight: np.ndarray
    ) -> tuple[tuple[np.ndarray, ...], Totals]:
        now, model = self._now, self._structures.model
        hazards, damage, stands, standing_now = self._course(action, unchanged, changed, weight)
        losses = np.array([self._losses(hazards, damage, stands, {name: 1.0}) for name in model.limit_states])
        payments = np.zeros((2, *stands.shape))
        for payment in action.payments:
            own = payment.prices
            parts = Prices(cost=own.cost, yearly_cost=own.yearly_cost), Prices(cost_per_m2=own.cost_per_m2)
            for part, prices in ((part, prices) for part, prices in enumerate(parts) if prices.are_given):
                future = changed if action.model else unchanged
                payments[part] += paid(replace(payment, prices=prices), action.model or model, future).amounts[:, now:]
        before_now = ((0, 0), (now, 0))
        totals = Totals(
            failing=np.reshape([first_failures(each, weight) for each in hazards.values()], (-1, self._horizon + 1)),
            shares=np.reshape([standing_now @ each.share for each in damage], (-1, self._horizon)),
            payments=np.pad(standing_now @ payments, before_now),
            losses=np.pad(standing_now @ losses, before_now),
            of_payments=np.zeros(0),
        )
        discount = self.discount[now:]
        return (((payments * stands) @ discount).T, (losses @ discount).T, np.zeros(len(weight))), totals


@dataclass(frozen=True)
class UnitCosts:
    """The first action is doing nothing. Costs are discounted to the age `now`, given that the member stands then."""

    structures: Structures
    surfaces: Sequence[tuple[str, str | None]]
    actions: Sequence[Action]
    now: int
    found: Sampled
    differences: np.ndarray  # [sample, action, part]: from doing nothing
    findings: Mapping[tuple[str, int], np.ndarray]  # by an inspection's name and age

    def standing_at(self, age: int) -> float:
        """The chance of that if nothing is done."""
        return float(np.prod([each[age:].sum() / each[self.now :].sum() for each in self.found.totals[0].failing]))


def unit_costs(
    model: Model,
    draws: Draws | None,
    given: Choices,
    *,
    option_ages: Mapping[str, Sequence[int]],
    surveys: Sequence[tuple[PlannedInspection, int]],
    now: int,
    seed: int,
) -> UnitCosts:
    """`surveys` are the inspections to value, each with its age."""
    assert given.costs is not None
    tried = actions(model, [], now, draws)
    for number, option in enumerate(given.options, 1):
        with naming(number, option):
            tried += _at_its_ages(model, option, option_ages[option.name], draws)
    assert tried[0].model is not None
    places = {each.name: inspections.places(each, model) for each, _ in surveys}
    structures = Structures(tried[0].model, draws, [place for each in places.values() for place in each])
    ends = np.cumsum([len(each) for each in places.values()], dtype=np.int64)
    columns = dict(zip(places, np.split(structures.extra, ends), strict=False))
    made = [
        Survey(each.model_copy(update={"age": float(age)}), structures, columns[each.name], now)
        for each, age in surveys
    ]
    costing = _UnitCosting(structures, tried, given.costs, now)
    count = sample_count(structures, tried)
    count = int(np.clip(count, *_SAMPLES))
    first_state = next(iter(model.limit_states))
    found = sampled(structures, tried, costing, made, governing=first_state, now=now, count=count, seed=seed)
    parts = np.concatenate([found.works, found.risk], axis=2)
    findings = {(each.name, age): own for (each, age), own in zip(surveys, found.findings, strict=True)}
    return UnitCosts(structures, costing.surfaces, tried, now, found, parts - parts[:, :1], findings)


def _at_its_ages(model: Model, option: Option, ages: Sequence[int], draws: Draws | None) -> list[Action]:
    return list(at_each_age(model, option, list(ages), draws)) if ages else []
