"""How firm each life is: the life again, under other values of the assumptions."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from bayescorr._support import progress
from bayescorr.analysis.forecast.assumptions import Assumption, assumptions
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.forecast.scenarios import scenarios
from bayescorr.inputs.inspection.requirements import informed_variables
from bayescorr.inputs.model_file.catalogue import unit_of
from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.structure import Model
from bayescorr.model.words import in_plain_words
from bayescorr.reliability.curve import Curve, governing_importance
from bayescorr.reliability.limit_states.at_a_point import PointState
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.recalculation import recalculated_lives

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior

Record = Mapping[str, Any]  # docs/output.md describes its keys


def with_sensitivity(result: Forecast, posterior: Posterior | None) -> Forecast:
    found = {}
    with progress.step("", len(result.latest)):
        for name in result.latest:
            with progress.step(f"Trying other assumptions for {name}", share=1):
                zones = _zones(name, result)
                found[name] = [each for zone in zones for each in _in_zone(name, zone, result, posterior)]
    return replace(result, sensitivity=found)


def _zones(name: str, result: Forecast) -> list[str | None]:
    """The leading zone and, if its life has ended, the first that still meets its target."""
    holding = [zone for zone, curve in result.by_zone(name).items() if not result.has_ended(curve.service_life)]
    return list(dict.fromkeys([result.leading_zone(name), *holding[:1]]))


def _in_zone(name: str, zone: str | None, result: Forecast, posterior: Posterior | None) -> list[Record]:
    """The largest effect first."""
    curve, part = result.by_zone(name)[zone], result.model.in_zone(zone) if zone else result.model
    draws = posterior.forecast_draws(result.model).in_zone(part.zone) if posterior else None
    state, as_tested = limit_state(name), with_untested_concrete(part, draws)
    limits, surface = state.limits(as_tested, draws), None
    informed = _informed(part, posterior) if posterior else set()
    tried = assumptions(part, limits[0].realisations, informed=informed, importance=governing_importance(curve))
    if isinstance(state, PointState):
        surface = state.surface(as_tested, draws)
        tried += scenarios(part, age=result.age, informed=informed)
    changes = [change for each in tried for change in each.others.values()]
    lives = iter(recalculated_lives(limits, surface, curve, changes, age=result.age, seed=result.seed))
    as_it_stands = {"zone": zone, "service_life": curve.service_life}
    records = [{**as_it_stands, **_record(each, part, {value: next(lives) for value in each.others})} for each in tried]
    return sorted(records, key=lambda record: -_effect(record, curve))


def _informed(part: Model, posterior: Posterior) -> set[str]:
    """Under the names that the zone uses. A likelihood of the user's own may have taught further ones."""
    joint = {*informed_variables(posterior.model, posterior.inspection), *posterior.parameters}
    return {name for name in part.variables if part.joint_name(name) in joint}


def _record(assumption: Assumption, model: Model, lives: Mapping[float, float | None]) -> Record:
    is_a_width = assumption.parameter == "cov"
    scenario = assumption.scenario
    words = scenario.subject if scenario else in_plain_words(assumption.variable)
    return {
        "variable": assumption.variable,
        "parameter": assumption.parameter,
        "words": f"relative scatter of the {words}" if is_a_width else words,
        "unit": "" if is_a_width else unit_of(model, assumption.variable),
        "value": assumption.value,
        "is_learnt": assumption.is_learnt,
        "scenario": asdict(scenario) if scenario else None,
        "others": [{"value": value, "service_life": life} for value, life in lives.items()],
    }


def _effect(record: Record, curve: Curve) -> float:
    """As a ratio, so that halving a life counts as much as doubling it."""

    def log_life(life: float | None) -> float:
        return math.log(1 + (len(curve.beta) if life is None else life))

    return max(abs(log_life(other["service_life"]) - log_life(curve.service_life)) for other in record["others"])
