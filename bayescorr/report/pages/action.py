"""The action that the first page recommends."""

import math
from collections.abc import Iterator

from bayescorr._support.wording import capital, in_a_sentence, percent
from bayescorr.analysis.decisions.result import Decision, money
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.at_dates import is_of_the_surface
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.report.rows import cracks
from bayescorr.report.rows.forecast_rows import curves

_LONGEST_INTERVAL = 10  # years to the next inspection; an assumption


def recommended_action(result: Forecast, decision: Decision | None, *, is_mapped: bool = False) -> str:
    if result.is_forced:
        return "None can be given, since the calculation has not converged."
    urgent, on_the_surface = list(_for_the_member(result)), list(_missed_on_the_surface(result))
    sentences = [*urgent, *_assumed_repairs(result), *on_the_surface]
    if decision:
        sentences += _by_cost(result, decision)
    else:
        step = (
            "Plan a repair of the patches on the map." if is_mapped else "Survey the damage there, and plan a repair."
        )
        sentences += [step] if on_the_surface else []
        sentences += [] if urgent else _for_the_future(result)
    sentences += _at_cracks(result)
    has_works_in_hand = urgent or (decision and decision.chosen and decision.chosen.age is not None)
    sentences += [*_in_doubt(result), *([] if has_works_in_hand else _next_inspection(result))]
    return " ".join(sentences + (["No options were priced."] if decision is None else []))


def _by_cost(result: Forecast, decision: Decision) -> Iterator[str]:
    if result.only_zone:
        yield "The options were weighed for the whole structure."
    yield decision.recommendation
    if (advised := decision.recommended) and advised.age is not None:
        if advised.age < (result.model.age_today() or 0) - 1:
            yield "That year has passed, so the work is due now."
        yield f"The price of the recommended option is {money(advised.cost)}."
    priced = list(decision._given.costs.failure) if decision._given.costs else []
    yield f"Expected costs are discounted, and include those of {in_a_sentence(priced)}."


def _assumed_repairs(result: Forecast) -> Iterator[str]:
    if dates := list(dict.fromkeys(phrases.in_year(result.model, each.age) for each in result.future_repairs)):
        yield f"Carry out the repair that is assumed {in_a_sentence(dates)}: the verdict depends on it."


def _missed(result: Forecast, name: str) -> list[str]:
    """The zones in which a target is missed by now. One that belongs to no zone has an empty name."""
    return [zone for state, zone, curve in _sound(result) if state == name and result.has_passed(curve.service_life)]


def _sound(result: Forecast) -> list[tuple[str, str, Curve]]:
    """The curves, without those of cracks that have sound concrete beside them."""
    return [each for each in curves(result) if cracks.sound_zone_of(result.model, each[1]) not in result.zones]


def _at_cracks(result: Forecast) -> Iterator[str]:
    for name, zone, curve in curves(result):
        beside = cracks.sound_zone_of(result.model, zone)
        if beside in result.zones and name == "depassivation" and result.age and result.has_passed(curve.service_life):
            share = cracks.share_of_its_zone(result.model, zone)
            height = result.in_zone(zone).model.forecast_height
            where = f"in {beside}" + ("" if height is None else f", at a height of {height:g} m")
            yield f"Steel is probably corroding at {cracks.how_many(curve.reached_by(result.age))} {where}."
            yield "Their extent was not given." if share is None else f"Cracks are {percent(share)} of that surface."
            yield "Map the cracks, and open a few to see the bars."


def _where(zones: list[str]) -> str:
    return phrases.in_zone(in_a_sentence(zones))


def _for_the_member(result: Forecast) -> Iterator[str]:
    for name in result.latest:
        if not is_of_the_surface(result.model, name) and (zones := _missed(result, name)):
            how = "restrict the load or strengthen the member" if name == "collapse" else "take a measure against it"
            yield f"The target for {name} is missed{_where(zones)}."
            yield f"Act now: {how}, unless a closer assessment shows it to be safe."


def _missed_on_the_surface(result: Forecast) -> Iterator[str]:
    states_by_zones: dict[str, list[str]] = {}
    for name in result.latest:
        if is_of_the_surface(result.model, name) and (zones := _missed(result, name)):
            states_by_zones.setdefault(_where(zones), []).append(name)
    for where, names in states_by_zones.items():
        yield f"{capital(_targets(names))} missed{where}."


def _for_the_future(result: Forecast) -> Iterator[str]:
    model, lives = result.model, [(curve.service_life or 0, name, zone) for name, zone, curve in _sound(result)]
    ahead = [each for each in lives if not result.has_passed(each[0])]
    if ahead:
        life, name, zone = min(ahead)
        yield f"The next target to run out is that for {name}{phrases.in_zone(zone)}, {phrases.in_year(model, life)}."
        is_dated = result.age or model.built
        yield "Have a measure in place by then." if is_dated else "If that has passed, the target is already missed."
        low = (result.in_zone(zone).latest[name].life or {}).get("q05")
        if low is not None and low < life / 2:
            early = (
                "may have been reached already"
                if result.has_passed(low)
                else f"could come as early as {phrases.when(model, low)}"
            )
            yield f"That much damage {early}, so let the next inspection settle the date."
    elif not any(_missed(result, name) for name in result.latest):
        works = "further works" if result.future_repairs else "works"
        subject = "These targets call" if len(lives) == len(list(curves(result))) else "The sound concrete calls"
        yield f"{subject} for no {works} up to {phrases.when(model, model.horizon)}."


def _next_inspection(result: Forecast) -> Iterator[str]:
    if not (now := result.age):
        yield "No reading has a date, so none shows how far deterioration has come. Measure that first."
        return
    lives = (result.model.horizon if curve.service_life is None else curve.service_life for *_, curve in _sound(result))
    soonest = min((life for life in lives if life > now), default=math.inf)
    interval = min(max((soonest - now) / 2, 1), _LONGEST_INTERVAL)
    if result.has_passed(now + interval):
        yield f"Inspect again now: the readings are from {phrases.when(result.model, now)}."
    else:
        yield f"Inspect again by {phrases.when(result.model, now + interval)}."


def _in_doubt(result: Forecast) -> Iterator[str]:
    """Of targets that are met now, but not under every assumption that was tried."""
    doubtful = {
        name + phrases.in_zone(record["zone"]): True
        for name, records in (result.sensitivity or {}).items()
        for record in records
        if not result.has_passed(record["service_life"])
        and any(result.has_passed(other["service_life"]) for other in record["others"])
    }
    if doubtful:
        yield f"Under some other assumptions (below), {_targets([*doubtful])} already missed, so check those first."


def _targets(names: list[str]) -> str:
    return f"the targets for {in_a_sentence(names)} are" if names[1:] else f"the target for {names[0]} is"
