"""The words for a result, shared by the terminal, the figures and the pages."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import groupby
from typing import Any

import numpy as np

from bayescorr.reliability.curve import Curve
from bayescorr.wording import ranges

Curves = Mapping[str, Curve]  # by limit state
STAGES = {"prior": "before inspection", "posterior": "after inspection"}


def limit_state(name: str, target: float, period: int | str) -> str:
    kind = {"life": "", 1: "annual "}.get(period, f"{period}-year ")
    return f"{name.capitalize()} ({kind}β ≥ {target:g})"


def years(value: float, sign: str = "") -> str:
    return f"{value:{sign}.1f}" if 0 < abs(value) < 10 else f"{value:{sign}.0f}"


def life(curve: Curve) -> str:
    if curve.service_life is None:
        return f"at least {len(curve.beta)} y"
    if curve.service_life == 0:
        return "0 y (target never met)"
    if curve.method != "sampling":
        return f"{years(curve.service_life)} y ({curve.method.upper()})"
    return f"{years(curve.service_life)} y (± {max(curve.service_life_se or 0, 0.1):.1f})"


def extension(before: Curve, after: Curve) -> str:
    if after.service_life is None:
        return "" if before.service_life is None else f"at least {years(len(after.beta) - before.service_life, '+')} y"
    if before.service_life is None:
        return f"at least {years(len(after.beta) - after.service_life)} y lost"
    return f"{years(after.service_life - before.service_life, '+')} y"


def remaining(curve: Curve, age: float | None) -> str:
    if age is None:
        return ""
    if curve.remaining_life is None:
        return f"at least {years(len(curve.beta) - age)} y left"
    return f"{years(curve.remaining_life)} y left" if curve.remaining_life > 0 else "none left: BELOW TARGET"


def now(name: str, curve: Curve, age: float | None) -> str:
    """What is left and, for a state that counts over the whole life, how much of the surface has reached it."""
    if age is None or curve.period != "life":
        return remaining(curve, age)
    share = float(np.interp(age, np.arange(len(curve.beta) + 1), [0, *curve.pf_cumulative]))
    return f"{remaining(curve, age)}; {name} {share:.{0 if share > 0.02 else 1}%} at the inspection"


def life_table(prior: Curves, posterior: Curves | None, age: float | None) -> list[list[str]]:
    rows = [["Service life", "before", "after inspection", ""] if posterior else ["Service life", "from the priors"]]
    for name, before in prior.items():
        zone = (posterior or prior)[name].zone
        row = [limit_state(name, before.target, before.period) + (f" in {zone}" if zone else ""), life(before)]
        row[-1] += f" in {before.zone}" if before.zone != zone else ""
        if posterior:
            after = posterior[name]
            row += [life(after), ", ".join(filter(None, [extension(before, after), remaining(after, age)]))]
        rows.append(row)
    return rows


def plan_table(plans: Mapping[str, Curves]) -> list[list[str]]:
    """A repair can end a dip, so the years below target are listed too."""
    rows = [["Repair plan", *plans]]
    for name in next(iter(plans.values())):
        curves = [each[name] for each in plans.values()]
        horizon = len(curves[0].beta)
        rows += [
            [f"{name[0].upper()}{name[1:]}: service life", *map(life, curves)],
            ["  life after its repair", *map(_life_after_repair, curves)],
            ["  years below target", *map(_years_below_target, curves)],
            [f"  β in year {horizon}", *(beta(each, horizon) for each in curves)],
        ]
    return rows


def _life_after_repair(curve: Curve) -> str:
    if not curve._repaired:
        return "no repair"
    return f"at least {len(curve.beta)} y" if curve.life_after_repair is None else f"{years(curve.life_after_repair)} y"


def _years_below_target(curve: Curve) -> str:
    return ranges(year for year, value in enumerate(curve.beta, 1) if not value >= curve.target) or "none"


def extent(name: str, found: Mapping[str, Any], age: float | None) -> str:
    horizon, where = len(found["mean"]), f" in {found['zone']}" if "zone" in found else ""
    early, middle = (
        f"in year {at:.0f}" if math.isfinite(at) else f"after year {horizon}"
        for at in map(found["age_exceeded"].get, ("q05", "q50"))
    )
    shares = [
        (
            f"In year {year} it is {found['mean'][year - 1]:.0%} (90 % range {found['q05'][year - 1]:.0%} to "
            f"{found['q95'][year - 1]:.0%})."
        )
        for year in sorted({min(math.ceil(age or horizon), horizon), horizon})
    ]
    return " ".join(
        [
            (
                f"Extent of {name}{where}: it passes {found['share']:.0%} of the surface {middle} (median; "
                f"the earliest 5 % {early})."
            ),
            *shares,
        ]
    )


def answer(before: Curve, after: Curve, age: float | None) -> str:
    """One limit state's result in sentences."""
    if after.service_life is None:
        left = "" if age is None else f", so at least {years(len(after.beta) - age)} years remain after the inspection"
        now = f"The target is met for all {len(after.beta)} years of the forecast{left}."
    elif after.service_life == 0:
        now = "The target is not met, and never was."
    elif age is not None and after.service_life <= age:
        now = (
            "The target is no longer met. "
            f"It ran out at an age of {years(after.service_life)} years, before the inspection at {years(age)}."
        )
    else:
        left = "" if age is None else f", so {years(after.service_life - age)} years remain after the inspection"
        now = f"The target is met until an age of {years(after.service_life)} years{left}."
    expected = f"at least {len(before.beta)}" if before.service_life is None else years(before.service_life)
    worst = f"The worst zone is {after.zone}. " if after.zone else ""
    return f"{worst}{now} Without the inspection, the life would have been {expected} years."


def most_sensitive(curve: Curve) -> list[tuple[str, float]]:
    return sorted(curve.prior_sensitivity.items(), key=lambda item: -abs(item[1]))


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


def own_life(found: Mapping[str, Any], horizon: int) -> str:
    return f"at least {horizon} y" if found["service_life"] is None else f"{years(found['service_life'])} y"


def own_result(found: Mapping[str, Any], horizon: int) -> str:
    now = "" if found["pf_now"] is None else f", and a chance of {found['pf_now']:.0%} at the inspection"
    return f"a life of {own_life(found, horizon)}{now}"


def governing(name: str, curve: Curve) -> str:
    if not (found := curve.governing):
        return ""
    cause, where = found["cause"], place(found)
    share = f"{found['cause_shares'][cause]:.0%}"
    title = name.capitalize() + (f" in {curve.zone}" if curve.zone else "")
    if cause == "margin":
        return f"{title} follows a margin of your own" + (f", and comes first near {where}." if where else ".")
    if found["mode"] is None:
        first = f", first near {where}" if where else ""
        return f"{title} by year {found['year']} is caused by {cause} ({share}){first}."
    after = "before any corrosion" if cause == "none" else f"after corrosion from {cause}"
    mode = f"{found['mode']} ({found['mode_shares'][found['mode']]:.0%})"
    return f"{title} in year {found['year']} is governed by {mode}, most often at {where}, {after} ({share})."


def year_by_year(curve: Curve) -> str:
    """Which named section and mode govern when. A change that lasts under three years is taken for noise."""
    if not (found := curve.governing_by_year) or not any(isinstance(each, str) for each in found["section"]):
        return ""
    runs = [(way, len(list(years))) for way, years in groupby(zip(found["section"], found["mode"], strict=True))]
    parts, year, last = list[str](), 1, None
    for (section, mode), length in runs:
        if section and (section, mode) != last and length >= min(3, len(curve.beta)):
            parts.append(f'{mode} at "{section}" from year {year if parts else 1}')
            last = section, mode
        year += length
    return f"Most failures are by {', then '.join(parts)}." if parts else ""
