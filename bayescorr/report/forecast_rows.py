"""A forecast's tables in words, for the terminal and the report alike. Each has a header, or is empty."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from scipy.special import ndtr

from bayescorr.forecasting import phrases
from bayescorr.forecasting.at_dates import is_of_the_surface
from bayescorr.forecasting.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.wording import capital, chance, figures, filled, percent

Rows = list[list[str]]
_NEVER_NIL = 1e-9  # no failure among the samples does not make a chance 0


def curves(result: Forecast) -> Iterator[tuple[str, str, Curve]]:
    """The latest curve of each limit state in each zone, with both their names."""
    for name in result.latest:
        for zone, curve in result.by_zone(name).items():
            yield name, zone or "", curve


def condition(result: Forecast, name: str, curve: Curve, age: float) -> str:
    """The damaged share of the surface or, for the whole member, the chance of failing."""
    if is_of_the_surface(result.model, name):
        return f"{percent(curve.reached_by(age))} {limit_state(name).damage}"
    return probability(curve, max(math.ceil(age - 1e-9), 1)) + phrases.per_period(curve.period)


def probability(curve: Curve, year: int) -> str:
    """The one that β stands for."""
    beta, bound = curve.beta[year - 1], curve.beta_bound[year - 1]
    if math.isnan(beta):
        return "unknown" if year in curve.unconverged else "failed"
    found = chance(float(ndtr(-beta)))
    return (
        found if not bound or found.startswith(("under", "over")) else f"{'under' if bound == '>' else 'over'} {found}"
    )


def lives_by_zone(result: Forecast) -> Rows:
    model, age = result.model, result.age
    first = "Before inspection" if result.posterior else "From the priors"
    rows = [["Limit state", "Zone", first, "After inspection", "Change", "At the inspection"]]
    for name, zone, curve in curves(result):
        before = result.by_zone(name, "prior")[zone or None]
        after = [phrases.life(curve, model), phrases.extension(before, curve)] if result.posterior else ["", ""]
        now = "" if age is None else condition(result, name, curve, age)
        rows.append([capital(name), zone, phrases.life(before, model), *after, now])
    return filled(rows)


def at_dates(result: Forecast) -> Rows:
    rows = [["At", "Limit state", "Zone", "β", "Target", "Probability", "Damaged share"]]
    for age in result.asked_ages:
        date = f"{year} (age {age})" if (year := result.model.year_at(age)) else f"age {age}"
        for name, zone, curve in curves(result):
            verdict = "met" if curve.beta[age - 1] >= curve.target else "NOT met"
            share = condition(result, name, curve, age) if is_of_the_surface(result.model, name) else ""
            found = probability(curve, age) + phrases.per_period(curve.period)
            rows.append([date, capital(name), zone, phrases.beta(curve, age), verdict, found, share])
    return filled(rows)


def places_worst_first(result: Forecast) -> dict[str, Mapping[str, Any]]:
    """Depassivation in each test area and at the worst point."""
    found = {f"test area {name}": each for name, each in result.areas.items()}
    if (curve := result.latest.get("depassivation")) and curve.worst:
        found[f"worst point, {phrases.place(curve.worst)}"] = {**curve.worst, "zone": curve.zone}

    def urgency(name: str) -> tuple[float, float]:
        life = found[name]["service_life"]
        return math.inf if life is None else life, -(found[name]["pf_now"] or 0)

    return {name: found[name] for name in sorted(found, key=urgency)}


def places(result: Forecast) -> Rows:
    rows = [["Depassivation by place", "Zone", "Service life", "Chance at the inspection"]]
    for name, found in places_worst_first(result).items():
        life = phrases.span(found["service_life"], result.model.horizon, result.model)
        now = "" if found["pf_now"] is None else percent(max(found["pf_now"], _NEVER_NIL))
        rows.append([capital(name), found.get("zone") or "", life, now])
    return filled(rows)


def other_assumptions(result: Forecast, most: int) -> Rows:
    """For each limit state and zone that was tried, the `most` that move its life furthest."""
    rows = [["Limit state", "Assumption", "Taken as", "If it were", "Target met until"]]
    for name, records in (result.sensitivity or {}).items():
        if not records:
            rows.append([capital(name), "None could be varied", "", "", "unknown"])
        for zone, own in groupby(records, key=lambda record: record["zone"]):
            rows += [[capital(name) + phrases.in_zone(zone), *row] for row in _moving(result, list(own))[:most]]
    return filled(rows)


def _moving(result: Forecast, records: Sequence[Mapping[str, Any]]) -> Rows:
    """Those that leave the year as it is are left out."""
    rows, as_it_stands = [], phrases.until(result.model, records[0]["service_life"])
    for record in records:
        ends = [phrases.until(result.model, other["service_life"]) for other in record["others"]]
        if set(ends) != {as_it_stands}:
            values = " or ".join(figures(other["value"]) for other in record["others"])
            taken = f"{figures(record['value'])} {record['unit']}".strip()
            rows.append([capital(record["words"]), taken, values, " or ".join(ends)])
    return rows or [["Any of those that were tried", "", "", as_it_stands]]
