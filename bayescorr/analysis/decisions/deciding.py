"""`decide`: what to do, when, and what to measure first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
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
from bayescorr.analysis.decisions.costing import Costing
from bayescorr.analysis.decisions.governing_state import governing_state
from bayescorr.analysis.decisions.inspections import Survey
from bayescorr.analysis.decisions.options import Action, actions, check_options
from bayescorr.analysis.decisions.result import CostedOption, Decision, Unknown, ValuedInspection
from bayescorr.analysis.decisions.sampled_structures import Structures
from bayescorr.analysis.decisions.sampling import Sampled, sample_count, sampled
from bayescorr.analysis.decisions.value_of_information import Learner
from bayescorr.analysis.forecast.heights import roughly_at_worst_heights
from bayescorr.analysis.forecast.sources import resolve
from bayescorr.inputs.model_file.loading import Overrides, load_choices
from bayescorr.model.decision_keys import Choices, PlannedInspection
from bayescorr.model.structure import Model
from bayescorr.reliability.engine.estimates import beta_of

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior

_IMPRECISE = 0.05  # of an expected cost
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
    progress: bool = False,
    listener: Listener | None = None,
) -> Decision:
    """Cost each option at each age, and value each inspection.

    `costs` is a file whose `[costs]`, `[[options]]` and `[[inspections]]` take the place of the model's. Without
    inspections, the usual ones are proposed. `samples` is the number of structures tried; by default it suits the work.
    """
    with shown(progress):
        return decision_for(
            source, costs=costs, samples=samples, seed=limits.seed(seed), force=force, overrides=overrides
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
) -> Decision:
    """A caller that has a forecast knows the `governing` limit state already."""
    model, posterior, warnings = resolve(source, overrides=overrides, force=force)
    model = roughly_at_worst_heights(model, posterior, seed)
    given = model.choices if costs is None else load_choices(costs)
    now, draws = (posterior.inspection.age or 0.0, posterior.forecast_draws(model)) if posterior else (0.0, None)
    now = _now(model, now)
    tried, planned = (
        actions(model, given.options, int(now), draws),
        given.inspections or [*inspections.proposed(model, now)],
    )
    assert tried[0].model is not None
    structures = Structures(
        tried[0].model, draws, [place for each in planned for place in inspections.places(each, model)]
    )
    warnings += _cost_warnings(given, structures)
    costing = Costing(structures, tried, given.costs, now) if given.costs else None
    count = (
        sample_count(structures, tried)
        if samples is None
        else limits.whole_number("--samples", samples, 1000, 2_000_000)
    )
    surveys = list(_surveys(planned, structures, now))
    governing = governing or governing_state(model, draws, age=now or None, seed=seed)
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
    with threadpool_limits(1, "blas"), step("Valuing the inspections"):
        valuer = _Valuer(found, tried, costing)
        evpi = value_of_information.perfect(found.works + found.risk, found.weights) if costing else None
        surplus = _surplus(found, structures, int(now))
        result = Decision(
            model=model,
            age=now,
            options=_costed(found, tried, surplus) if costing else (),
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
    warnings += [*of_options, *structures.doubts, *_result_warnings(result, surplus)]
    return replace(result, warnings=tuple(dict.fromkeys(warnings)))


def _now(model: Model, age: float) -> float:
    now = max([age, *(each.age for each in model.survived)])
    if now + 1 > model.horizon:
        raise InputError(
            f"The inspection at {now:g} years leaves no time before the horizon. Use --set horizon={2 * int(now)}."
        )
    return now


def check_choices(model: Model, age: float | None) -> None:
    """Refuse the model's costs, options and inspections now, if `decide` would after an update at this age."""
    given, now, problems = model.choices, _now(model, age or 0.0), Problems()
    with problems.noted():
        check_options(model, given.options, int(now))
    spots = [place for each in given.inspections for place in inspections.places(each, model)]
    structures = Structures(model, None, spots)
    with problems.noted():
        list(_cost_warnings(given, structures))
    with problems.noted():
        list(_surveys(given.inspections, structures, now))
    problems.raise_any()


def _cost_warnings(given: Choices, structures: Structures) -> Iterator[str]:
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
    sizes = [part.zone and part.zone.keys.size for part in structures.model.parts]
    if sizes[1:] and not any(sizes) and set(failure) & set(structures.points):
        yield "The zones have no size, so each counts for an equal share of the surface."
    if dear := [each.name for each in given.options if each.cost > sum(failure.values())]:
        yield f"{listed(dear)} costs more than all failures together. Check that the prices are in one unit."


def _surveys(planned: Sequence[PlannedInspection], structures: Structures, now: float) -> Iterator[Survey]:
    ends = np.cumsum([len(inspections.places(each, structures.model)) for each in planned], dtype=np.int64)
    for number, (each, columns) in enumerate(zip(planned, np.split(structures.extra, ends), strict=False), 1):
        try:
            yield Survey(each, structures, columns, now)
        except InputError as error:
            raise error.within(f'inspections[{number}], "{each.name[:60]}"', key=f"inspections[{number}]") from None


def _surplus(found: Sampled, structures: Structures, now: int) -> list[float]:
    """For each action, the least by which β exceeds a target of the whole member from now on. NaN is a miss."""
    targets = [structures.model.limit_states[name] for name in structures.whole]

    def least(by_state: np.ndarray) -> float:
        with np.errstate(all="ignore"):
            left = [
                beta_of(failing, each.period)[now:] - each.beta for each, failing in zip(targets, by_state, strict=True)
            ]
        return float(np.min(left, initial=np.inf))

    return [least(own) for own in found.failing]


def _costed(found: Sampled, tried: Sequence[Action], surplus: Sequence[float]) -> tuple[CostedOption, ...]:
    costs, weights = found.works + found.risk, found.weights
    meets = [each >= 0 for each in surplus]
    chosen = min(range(len(tried)), key=lambda at: (not meets[at], weights.weight @ costs[:, at]))
    return tuple(
        CostedOption(
            name=action.name,
            age=action.age,
            cost=action.cost,
            expected_cost=weights.mean(costs[:, at]).value,
            expected_cost_se=weights.mean(costs[:, at]).se,
            works=weights.mean(found.works[:, at]).value,
            risk=weights.mean(found.risk[:, at]).value,
            meets_targets=meets[at],
            difference_se=weights.mean(costs[:, at] - costs[:, chosen]).se,
        )
        for at, action in enumerate(tried)
    )


class _Valuer:
    def __init__(self, found: Sampled, tried: Sequence[Action], costing: Costing | None) -> None:
        self._found, self._costing = found, costing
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
        valued = []
        for survey, findings, stands in zip(surveys, self._found.findings, self._found.standing_then.T, strict=True):
            (value, error), price, net = self._worth(findings, survey.age), survey.planned.cost, None
            if self._costing and value is not None and price is not None:
                net = value - price * float(
                    self._costing.discount[int(survey.age)] * (self._found.weights.weight @ stands)
                )
            valued.append(ValuedInspection(survey.planned.name, value, error, price, net, self.life.sd_left(findings)))
        return tuple(
            sorted(valued, key=lambda each: (-((each.value or 0) if each.net is None else each.net), each.life_sd))
        )

    def unknowns(self) -> tuple[Unknown, ...]:
        columns = {name: values[:, None] for name, values in self._found.unknowns.items()}
        valued = (Unknown(name, *self._worth(each, 0), self.life.sd_left(each)) for name, each in columns.items())
        return tuple(sorted(valued, key=lambda each: (-(each.value or 0), each.life_sd)))


def _result_warnings(result: Decision, surplus: Sequence[float]) -> Iterator[str]:
    if (chosen := result.best or result.cheapest) is None:
        return
    if chosen.meets_targets and (left := surplus[result.options.index(chosen)]) < _NARROWLY:
        yield (
            f'"{result.label(chosen)}" keeps the targets by only {left:.2f} in β, which `decide` calculates roughly. '
            "Confirm it with `forecast`, with the option in the model or in a --plan."
        )
    if result.tied:
        others = listed([f'"{result.label(each)}"' for each in result.tied], 4)
        yield f'"{result.label(chosen)}" cannot be told apart from {others}, within the error of the calculation.'
    if chosen.expected_cost_se > _IMPRECISE * chosen.expected_cost:
        yield f"The expected costs are rough, from {result.samples:,} samples. Use more --samples."
    if (
        chosen.age is not None
        and chosen.age == max(each.age or 0 for each in result.options if each.name == chosen.name) > result.age
    ):
        yield f'"{chosen.name}" is best at the last of its ages. A later one may be better still.'
