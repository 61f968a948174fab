"""`decide`: what to do, when, and what to measure first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from bayescorr._support import defaults, limits
from bayescorr._support.errors import InputError, Problems, choices
from bayescorr._support.files import PathLike
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr._support.progress_line import shown
from bayescorr._support.wording import listed
from bayescorr.analysis.decisions import inspections, value_of_information
from bayescorr.analysis.decisions.compared_options import ComparedOptions
from bayescorr.analysis.decisions.costing import Costing
from bayescorr.analysis.decisions.governing_state import governing_state
from bayescorr.analysis.decisions.inspections import Survey
from bayescorr.analysis.decisions.options import Action, actions, check_options
from bayescorr.analysis.decisions.other_assumptions import other_choices
from bayescorr.analysis.decisions.result import CostedOption, Decision, OtherChoice, Unknown, ValuedInspection, money
from bayescorr.analysis.decisions.sampled_structures import Structures
from bayescorr.analysis.decisions.sampling import Sampled, sample_count, sampled
from bayescorr.analysis.decisions.value_of_information import Learner
from bayescorr.analysis.forecast.heights import roughly_at_worst_heights
from bayescorr.analysis.forecast.sources import resolve
from bayescorr.inputs.model_file.loading import Overrides, load_choices
from bayescorr.model.decision_keys import Choices, PlannedInspection
from bayescorr.model.structure import Model

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior

_IMPRECISE = 0.05  # of an expected cost
_LATE = 15  # years before the horizon
_HIDDEN = 0.1  # of an expected cost
_NARROWLY = 0.1  # in β; an assumption


@with_listener
def decide(
    source: Posterior | Model | PathLike,
    *,
    costs: PathLike | None = None,
    samples: int | None = None,
    seed: int = defaults.SEED,
    force: bool = False,
    overrides: Overrides = (),
    zone: str | None = None,
    progress: bool = False,
    listener: Listener | None = None,
) -> Decision:
    """Cost each option at each age, and value each inspection.

    `costs` is a file whose `[costs]`, `[[options]]` and `[[inspections]]` take the place of the model's. Without
    inspections, the usual ones are proposed. `samples` is the number of structures tried; by default it suits the work.
    `zone` weighs that zone alone, with the options and inspections that concern it.
    """
    with shown(progress):
        return decision_for(
            source, costs=costs, samples=samples, seed=limits.seed(seed), force=force, overrides=overrides, zone=zone
        )


def decision_for(
    source: Posterior | Model | PathLike,
    *,
    costs: PathLike | None,
    seed: int,
    force: bool,
    overrides: Overrides,
    samples: int | None = None,
    governing: str | None = None,
    zone: str | None = None,
    earliest: float = 0.0,
) -> Decision:
    """A caller that has a forecast knows the `governing` limit state already.

    Costs count from the latest inspection, or from the age `earliest` if that is later.
    """
    model, posterior, warnings = resolve(source, overrides=overrides, force=force)
    model = roughly_at_worst_heights(model, posterior, seed)
    given = (model.choices if costs is None else load_choices(costs)).for_area(model.area)
    given = given if zone is None else _of_zone(given, model, zone)
    now, draws = (posterior.inspection.age or 0.0, posterior.forecast_draws(model)) if posterior else (0.0, None)
    now = _now(model, max(now, earliest))
    tried, planned = (
        actions(model, given.options, int(now), draws),
        given.inspections or [each for each in inspections.proposed(model, now) if zone in (None, each.zone)],
    )
    assert tried[0].model is not None
    structures = Structures(
        tried[0].model, draws, [place for each in planned for place in inspections.places(each, model)], zone
    )
    warnings += cost_warnings(given, structures)
    costing = Costing(structures, tried, given.costs, now) if given.costs else None
    count = (
        sample_count(structures, tried)
        if samples is None
        else limits.whole_number("--samples", samples, 1000, 2_000_000)
    )
    surveys = list(_surveys(planned, structures, now))
    governing = governing or governing_state(model.part_in(zone), draws, age=now or None, seed=seed)
    found = sampled(
        structures,
        tried,
        costing,
        surveys,
        governing=governing,
        now=int(now),
        count=count,
        seed=seed,
    )
    compared = ComparedOptions(found, tried, structures, costing, now) if costing else None

    def compare(some: Sequence[Action]) -> ComparedOptions:
        assert given.costs is not None
        own = Costing(structures, some, given.costs, now)
        again = sampled(structures, some, own, [], governing=governing, now=int(now), count=count // 2, seed=seed)
        return ComparedOptions(again, some, structures, own, now)

    others: tuple[OtherChoice, ...] = ()
    if compared and given.costs and tried[1:]:
        others = tuple(other_choices(compared, given.costs.discount_rate, compare))
    with threadpool_limits(1, "blas"), step("Valuing the inspections"):
        valuer = _Valuer(found, tried, costing, compared)
        evpi = value_of_information.perfect(found.works + found.risk, found.weights) if costing else None
        result = Decision(
            model=model,
            age=now,
            zone=zone,
            options=compared.options() if compared else (),
            other_choices=others,
            inspections=valuer.inspections(surveys),
            unknowns=valuer.unknowns(),
            evpi=evpi.value if evpi else None,
            evpi_se=evpi.se if evpi else None,
            governing=governing,
            life_sd=valuer.life.sd,
            samples=len(found.lives),
            seed=seed,
            warnings=(),
            _given=given,
        )
    of_options = (
        f"{each.name}: {text}"
        for each in tried[1:]
        if each.model
        for text in each.model.warnings
        if text not in warnings
    )
    warnings += [*of_options, *structures.doubts, *(_result_warnings(result, compared) if compared else ())]
    return replace(result, warnings=tuple(dict.fromkeys(warnings)))


def _of_zone(given: Choices, model: Model, zone: str) -> Choices:
    """An option for several zones keeps its fixed price."""
    model.in_zone(zone)
    options = [
        each if each.close else each.model_copy(update={"zones": [zone]})
        for each in given.options
        if zone in (each.zones or [zone])
    ]
    return given.model_copy(
        update={"options": options, "inspections": [each for each in given.inspections if each.zone == zone]}
    )


def _now(model: Model, age: float) -> float:
    now = max([age, *(each.age for each in model.survived)])
    if now + 1 > model.horizon:
        raise InputError(
            f"The inspection at {now:g} years leaves no time before the horizon. Use --set horizon={2 * int(now)}."
        )
    return now


def check_choices(model: Model, age: float | None) -> None:
    """Refuse the model's costs, options and inspections now, if `decide` would after an update at this age."""
    given, now, problems = model.choices.for_area(model.area), _now(model, age or 0.0), Problems()
    with problems.noted():
        check_options(model, given.options, int(now))
    spots = [place for each in given.inspections for place in inspections.places(each, model)]
    structures = Structures(model, None, spots)
    with problems.noted():
        list(cost_warnings(given, structures))
    with problems.noted():
        list(_surveys(given.inspections, structures, now))
    problems.raise_any()


def cost_warnings(given: Choices, structures: Structures) -> Iterator[str]:
    if given.costs is None:
        return
    states, failure = structures.model.limit_states, given.costs.failure
    for name in (name for name in failure if name not in states):
        raise InputError(f'costs.failure has "{name[:60]}", which this model does not assess. {choices(name, states)}')
    if not any(failure.values()):
        raise InputError("costs.failure is 0 for every limit state, so no option could be worth anything. Give a cost.")
    if free := [name for name in structures.whole if name not in failure]:
        raise InputError(
            f"costs.failure lacks {free[0]}, which would then be free. Give its cost, or 0 to confirm that."
        )
    sizes = [part.area for part in structures.model.parts]
    if sizes[1:] and not any(sizes) and set(failure) & set(structures.points):
        yield "The zones have no size, so each counts for an equal share of the surface."
    if dear := [each.name for each in given.options if (each.cost or 0) > sum(failure.values())]:
        yield f"{listed(dear)} costs more than all failures together. Check that the prices are in one unit."


def _surveys(planned: Sequence[PlannedInspection], structures: Structures, now: float) -> Iterator[Survey]:
    ends = np.cumsum([len(inspections.places(each, structures.model)) for each in planned], dtype=np.int64)
    for number, (each, columns) in enumerate(zip(planned, np.split(structures.extra, ends), strict=False), 1):
        try:
            yield Survey(each, structures, columns, now)
        except InputError as error:
            raise error.within(f'inspections[{number}], "{each.name[:60]}"', key=f"inspections[{number}]") from None


class _Valuer:
    def __init__(
        self, found: Sampled, tried: Sequence[Action], costing: Costing | None, compared: ComparedOptions | None
    ) -> None:
        self._found, self._costing = found, costing
        self._strain, self._choice = (compared.strain(), compared.choice()) if compared else (None, 0)
        self._ages = np.array([np.inf if each.age is None else each.age for each in tried])
        self.life = Learner(found.lives[:, None], found.weights)
        self._costs = Learner(found.works + found.risk, found.weights) if costing else None

    def _worth(self, findings: np.ndarray, age: float) -> tuple[float | None, float | None]:
        if self._costs is None:
            return None, None
        found = self._costs.value(findings, self._ages >= int(age))
        return found.value, found.se

    def inspections(self, surveys: Sequence[Survey]) -> tuple[ValuedInspection, ...]:
        """A later inspection is paid then, if the member still stands."""
        ranked = []
        for survey, findings, stands in zip(surveys, self._found.findings, self._found.standing_then.T, strict=True):
            (value, error), price, due = self._worth(findings, survey.age), survey.planned.cost, 0.0
            within, its_error = value, error
            if self._costs and self._strain is not None:
                can_wait = self._ages >= int(survey.age)
                found = self._costs.value_within_targets(findings, can_wait, self._strain, self._choice)
                within, its_error = found.value, found.se
            if self._costing and price is not None:
                due = price * float(self._costing.discount[int(survey.age)] * (self._found.weights.weight @ stands))
            net = None if value is None or price is None else value - due
            life_sd = self.life.sd_left(findings)
            valued = ValuedInspection(survey.planned.name, value, error, price, net, life_sd, within, its_error)
            ranked.append(((due - (within or 0), -(value or 0), life_sd), valued))
        return tuple(each for _, each in sorted(ranked, key=itemgetter(0)))

    def unknowns(self) -> tuple[Unknown, ...]:
        columns = {name: values[:, None] for name, values in self._found.unknowns.items()}
        valued = (Unknown(name, *self._worth(each, 0), self.life.sd_left(each)) for name, each in columns.items())
        return tuple(sorted(valued, key=lambda each: (-(each.value or 0), each.life_sd)))


def _beyond_the_horizon(result: Decision, option: CostedOption) -> float:
    """Discounted, if it went on being paid for as in its last years. Its first year does not recur."""
    horizon, rate = result.model.horizon, result._given.costs.discount_rate if result._given.costs else 0.0
    since = max(horizon - 2 * _LATE, option.age or 0)
    yearly = sum(each["cost"] for each in option.cash_flow if each["age"] > since) / (horizon - since)
    return yearly / rate * (1 + rate) ** (result.age - horizon) if rate else 0.0


def _result_warnings(result: Decision, compared: ComparedOptions) -> Iterator[str]:
    chosen = result.options[compared.choice()]
    if chosen.meets_targets and (left := compared.surplus(compared.choice())) < _NARROWLY:
        yield (
            f'"{result.label(chosen)}" keeps the targets by only {left:.2f} in β, which `decide` calculates roughly. '
            "Confirm it with `forecast`, with the option in the model or in a --plan."
        )
    if result.tied:
        others = listed([f'"{result.label(each)}"' for each in result.tied], 4)
        yield f'"{result.label(chosen)}" cannot be told apart from {others}, within the error of the calculation.'
    if (
        (late := result.cheapest)
        and late.cost
        and late.age
        and late.age > max(result.model.horizon - _LATE, result.age)
    ):
        yield f'"{result.label(late)}" looks cheap because what follows it lies beyond the horizon.'
    if (hidden := _beyond_the_horizon(result, chosen)) > _HIDDEN * chosen.expected_cost:
        yield f'"{chosen.name}" runs on beyond the horizon, which would add about {money(hidden)}. Try a longer one.'
    if chosen.expected_cost_se > _IMPRECISE * chosen.expected_cost:
        yield f"The expected costs are rough, from {result.samples:,} samples. Use more --samples."
    if (
        chosen.age is not None
        and chosen.age == max(each.age or 0 for each in result.options if each.name == chosen.name) > result.age
    ):
        yield f'"{chosen.name}" is best at the last of its ages. A later one may be better still.'
