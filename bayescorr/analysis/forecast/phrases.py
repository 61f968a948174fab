"""The words for a result, shared by the terminal, the figures and the pages."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import groupby
from typing import Any

import numpy as np
from scipy.special import ndtri

from bayescorr._support.wording import capital, filled, in_a_sentence, percent, ranges
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve, between_years, service_life

Curves = Mapping[str, Curve]  # by limit state
STAGES = {"prior": "before inspection", "posterior": "after inspection"}


def limit_state(name: str, target: float, period: int | str) -> str:
    kind = {"life": "", 1: "annual "}.get(period, f"{period}-year ")
    return f"{capital(name)} ({kind}β ≥ {target:g})"


def years(value: float) -> str:
    """Rounded down, so that no life is overstated and an age agrees with its calendar year."""
    decimals = 1 if 0.1 <= value < 10 or -10 < value < 0 else 0
    return f"{math.floor(value * 10**decimals + 1e-6) / 10**decimals:.{decimals}f}"


def when(model: Model, age: float) -> str:
    """The calendar year or, without `built`, the age."""
    return str(model.year_at(age) or f"age {math.floor(age + 1e-6)}")


def in_year(model: Model, age: float) -> str:
    return f"{'in' if model.built else 'at'} {when(model, age)}"


def until(model: Model, life: float | None) -> str:
    """Where a life ends, in as few words as may be."""
    if life is None:
        return f"past {when(model, model.horizon)}"
    return when(model, life) if life else "never met"


def per_period(period: int | str) -> str:
    """What follows a probability."""
    return {"life": "", 1: " a year"}.get(period, f" in {period} years")


def life(curve: Curve, model: Model | None = None) -> str:
    """With a `model`, the calendar year follows."""
    is_approximate = curve.method in ("form", "sorm") and bool(curve.service_life)
    return span(curve.service_life, len(curve.beta), model) + (f" by {curve.method.upper()}" if is_approximate else "")


def span(life: float | None, horizon: int, model: Model | None = None) -> str:
    if life == 0:
        return "0 y (target never met)"
    year = model.year_at(life or horizon) if model else None
    return (f"at least {horizon} y" if life is None else f"{years(life)} y") + (f" ({year})" if year else "")


def extension(before: Curve, after: Curve) -> str:
    """The difference between the lives as they are shown."""
    first, second = (
        float(years(len(each.beta) if each.service_life is None else each.service_life)) for each in (before, after)
    )
    if after.service_life is None:
        return "" if before.service_life is None else f"at least {round(second - first, 1):+g} y"
    if before.service_life is None:
        return f"at least {round(first - second, 1):g} y lost"
    return f"{round(second - first, 1):+g} y"


def remaining(curve: Curve, age: float | None) -> str:
    if age is None:
        return ""
    if curve.remaining_life is None:
        return f"at least {years(len(curve.beta) - age)} y left"
    return f"{years(curve.remaining_life)} y left" if curve.remaining_life > 0 else "none left: BELOW TARGET"


def life_table(model: Model, design: Curves, latest: Curves, *, is_updated: bool, age: float | None) -> list[list[str]]:
    """Both curves of a limit state are of the same zone."""
    rows = [["Service life", "design basis", "after inspection" if is_updated else "from the priors", ""]]
    for name, curve in latest.items():
        designed = design.get(name)
        is_another = designed is not None and (is_updated or designed.service_life != curve.service_life)
        gain = extension(designed, curve) if designed and is_updated else ""
        rows.append(
            [
                limit_state(name, curve.target, curve.period) + in_zone(curve.zone),
                life(designed, model) if designed and is_another else "",
                life(curve, model),
                ", ".join(filter(None, [gain, remaining(curve, age)])),
            ]
        )
    return filled(rows)


def own_life(curve: Curve) -> str:
    """As "27 years, between 8 and 112". Empty if the curve has none."""
    if not curve.life:
        return ""
    return life_range(curve.life["q05"], curve.life["q50"], curve.life["q95"], len(curve.beta))


def life_range(low: float | None, middle: float | None, high: float | None, horizon: int) -> str:
    beyond = f"over {horizon}"
    if low is None:
        return f"{beyond} years"
    if middle is None:
        return f"{beyond} years, but could be {years(low)}"
    if low == high:
        return f"{years(middle)} years"
    return f"{years(middle)} years, between {years(low)} and {beyond if high is None else years(high)}"


def share_range(curve: Curve, age: float) -> str:
    """The 90 % range of the damaged share, as "3 to 45 %". Empty if there is next to none."""
    if not curve.share:
        return ""
    return percent_range(*(between_years(np.append(0, curve.share[key]), age) for key in ("q05", "q95")))


def percent_range(low: float, high: float) -> str:
    ends = math.floor(100 * low + 1e-6), math.ceil(100 * high - 1e-6)
    return f"{ends[0]} to {ends[1]} %" if high - low > 0.001 else ""


def in_zone(zone: str | None) -> str:
    return f" in {zone}" if zone else ""


def plan_table(model: Model, plans: Mapping[str, Curves]) -> list[list[str]]:
    """A repair can end a dip, so the years below target are listed too."""
    rows = [["Repair plan", *plans]]
    for name in next(iter(plans.values())):
        curves = [each[name] for each in plans.values()]
        horizon = len(curves[0].beta)
        rows.append([f"{capital(name)}: service life", *(life(each, model) for each in curves)])
        if not any(each._repaired for each in curves):
            continue
        rows += [
            ["  life after its repair", *(_life_after_repair(each, model) for each in curves)],
            ["  years below target", *map(_years_below_target, curves)],
            [f"  β in year {horizon}", *(beta(each, horizon) for each in curves)],
        ]
    return rows


def _life_after_repair(curve: Curve, model: Model) -> str:
    if not curve._repaired:
        return "no repair"
    return span(curve.life_after_repair, len(curve.beta), model)


def _years_below_target(curve: Curve) -> str:
    return ranges(year for year, value in enumerate(curve.beta, 1) if not value >= curve.target) or "none"


def extent(model: Model, name: str, curve: Curve, found: Mapping[str, Any], age: float | None) -> str:
    """A share is passed when the expected share passes it, just as a service life ends."""
    title, share = f"Extent of {name}{in_zone(curve.zone)}", percent(found["share"])
    passed = service_life(-ndtri(np.clip(curve.pf_cumulative, 1e-15, 1 - 1e-15)), -ndtri(found["share"]), age)
    if not found["share"]:
        sentences = [f"{title}:"]
    elif passed is None:
        sentences = [f"{title}: the expected share stays under {share} of the surface."]
    else:
        sentences = [f"{title}: the expected share passes {share} of the surface {in_year(model, passed)}."]
    for year in sorted({min(max(int(age or model.horizon), 1), model.horizon), model.horizon}):
        low, high, above = (percent(found[key][year - 1]) for key in ("q05", "q95", "p_exceeded"))
        sentences.append(
            f"{capital(in_year(model, year))} the share lies between {low} and {high} (90 % range), "
            f"and the chance that it exceeds {share} is {above}."
        )
    return " ".join(sentences)


def beta(curve: Curve, year: int) -> str:
    value = curve.beta[year - 1]
    if year in curve.unconverged:
        return "none"
    return "failed" if math.isnan(value) else f"{curve.beta_bound[year - 1] or ''}{value:.2f}"


def place(found: Mapping[str, Any]) -> str:
    if found["section"] is None:
        return ""
    if isinstance(found["section"], str):
        return f'section "{found["section"]}"'
    return f"x = {found['section']:g} m" + (f", y = {found['y']:g} m" if "y" in found else "")


def own_result(found: Mapping[str, Any], horizon: int) -> str:
    now = "" if found["pf_now"] is None else f", and a chance of {percent(found['pf_now'])} at the inspection"
    return f"a life of {span(found['service_life'], horizon)}{now}"


def governing(model: Model, name: str, curve: Curve) -> str:
    if not (found := curve.governing):
        return ""
    cause, where = found["cause"], place(found)
    share = percent(round(found["cause_shares"][cause], 2))
    title = capital(name) + in_zone(curve.zone)
    if cause == "margin":
        return f"{title} follows a margin of your own" + (f", and comes first near {where}." if where else ".")
    if found["mode"] is None:
        first = f", first near {where}" if where else ""
        return f"{title} is caused by {cause} ({share}){first}."
    after = "before any corrosion" if cause == "none" else f"after corrosion from {cause}"
    mode = f"{found['mode']} ({percent(round(found['mode_shares'][found['mode']], 2))})"
    end = in_year(model, len(curve.beta) if curve.service_life is None else curve.service_life)
    return f"{title} {end} is governed by {mode}, most often at {where}, {after} ({share})."


def year_by_year(model: Model, curve: Curve) -> str:
    """Which named section and mode govern when. A change that lasts under three years is taken for noise."""
    if not (found := curve.governing_by_year) or not any(isinstance(each, str) for each in found["section"]):
        return ""
    runs = [(way, len(list(years))) for way, years in groupby(zip(found["section"], found["mode"], strict=True))]
    phases, year = list[tuple[str, int]](), 1
    for (section, mode), length in runs:
        way = f'{mode} at "{section}"'
        if section and length >= min(3, len(curve.beta)) and not (phases and phases[-1][0] == way):
            phases.append((way, year))
        year += length
    ways = list(dict.fromkeys(way for way, _ in phases))
    if len(ways) < len(phases):  # ways that take turns are too close to tell apart
        return f"Most failures are by {in_a_sentence(ways)}, with no clear order in time."
    parts = [f"{way} from {when(model, start) if at else 'the start'}" for at, (way, start) in enumerate(phases)]
    return f"Most failures are by {', then '.join(parts)}." if parts else ""
