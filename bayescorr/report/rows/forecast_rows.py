"""A forecast's tables in words, for the terminal and the report alike. Each has a header, or is empty."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from scipy.special import ndtr

from bayescorr._support.wording import capital, chance, filled, percent
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.at_dates import is_of_the_surface
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.report.rows import cracks

Rows = list[list[str]]
_NEVER_NIL = 1e-9  # no failure among the samples does not make a chance 0


def curves(result: Forecast) -> Iterator[tuple[str, str, Curve]]:
    """The latest curve of each limit state in each zone, with both their names. Cracks follow their sound zone."""
    for name in result.latest:
        by_zone = {zone or "": curve for zone, curve in result.by_zone(name).items()}
        hosts = {zone: cracks.sound_zone_of(result.model, zone) for zone in by_zone}
        for zone in (zone for zone in by_zone if hosts[zone] not in by_zone):
            for each in (zone, *(other for other in by_zone if hosts[other] == zone)):
                yield name, each, by_zone[each]


def condition(result: Forecast, name: str, zone: str, age: float, *, with_range: bool = False) -> str:
    """The damaged share of the surface or, for the whole member, the chance of failing."""
    curve, damage = result.in_zone(zone).latest[name], limit_state(name).damage
    if not is_of_the_surface(result.model, name):
        return probability(curve, max(math.ceil(age - 1e-9), 1)) + phrases.per_period(curve.period)
    if result.in_zone(zone).model.crack_width:
        return f"{damage} at {cracks.how_many(curve.reached_by(age))}"
    band = phrases.share_range(curve, age) if with_range else ""
    return f"{percent(curve.reached_by(age))} {damage}" + (f" ({band})" if band else "")


def probability(curve: Curve, year: int) -> str:
    """The one that β stands for."""
    beta, bound = curve.beta[year - 1], curve.beta_bound[year - 1]
    if math.isnan(beta):
        return "unknown" if year in curve.unconverged else "failed"
    found = chance(float(ndtr(-beta)))
    return (
        found if not bound or found.startswith(("under", "over")) else f"{'under' if bound == '>' else 'over'} {found}"
    )


def lives_by_zone(result: Forecast, *, with_remainder: bool = False) -> Rows:
    model = result.model
    rows = [["Service life", "Zone", "Design basis", result.stage_label("posterior"), "Change", ""]]
    for name, zone, curve in curves(result):
        designed = (result.in_zone(zone).design or {}).get(name)
        if result.in_zone(zone).model.crack_width:
            designed = None  # a design is made for sound concrete
        change = phrases.extension(designed, curve) if designed and result.posterior else ""
        lives = phrases.life(designed, model) if designed else "", phrases.life(curve, model)
        state = phrases.limit_state(name, curve.target, curve.period)
        left = phrases.remaining(curve, result.age) if with_remainder else ""
        rows.append([state, cracks.zone_label(model, zone), *lives, change, left])
    return filled(rows)


def at_dates(result: Forecast) -> Rows:
    rows = [["At", "Limit state", "Zone", "β", "Target", "Probability", "Damaged share"]]
    for age in result.asked_ages:
        date = f"{year} (age {age})" if (year := result.model.year_at(age)) else f"age {age}"
        for name, zone, curve in curves(result):
            verdict = "met" if curve.beta[age - 1] >= curve.target else "NOT met"
            share = condition(result, name, zone, age) if is_of_the_surface(result.model, name) else ""
            found = probability(curve, age) + phrases.per_period(curve.period)
            rows.append([date, capital(name), zone, phrases.beta(curve, age), verdict, found, share])
    return filled(rows)


def places_worst_first(result: Forecast) -> dict[str, Mapping[str, Any]]:
    """Depassivation in each test area and at the worst point. Those at cracks come last."""
    found = {f"test area {name}": each for name, each in result.areas.items()}
    if (curve := result.latest.get("depassivation")) and curve.worst:
        found[f"worst point, {phrases.place(curve.worst)}"] = {**curve.worst, "zone": curve.zone}

    def urgency(name: str) -> tuple[bool, float, float]:
        life, is_at_cracks = (
            found[name]["service_life"],
            bool(result.in_zone(found[name].get("zone")).model.crack_width),
        )
        return is_at_cracks, math.inf if life is None else life, -(found[name]["pf_now"] or 0)

    return {name: found[name] for name in sorted(found, key=urgency)}


def places(result: Forecast) -> Rows:
    rows = [["Depassivation by place", "Zone", "Only at a height of", "Service life", "Chance at the inspection"]]
    for name, found in places_worst_first(result).items():
        life = phrases.span(found["service_life"], result.model.horizon, result.model)
        now = "" if found["pf_now"] is None else percent(max(found["pf_now"], _NEVER_NIL))
        height = f"{found['height']:.3g} m" if "height" in found else ""
        rows.append([capital(name), found.get("zone") or "", height, life, now])
    return filled(rows)
