"""A forecast as plain text for the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bayescorr._support.wording import capital, figures
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.forecast.sobol_indices import LEARNT
from bayescorr.model.structure import Model
from bayescorr.model.words import in_plain_words
from bayescorr.reliability.curve import Curve
from bayescorr.report.rows import assumption_rows, forecast_rows, own_lives
from bayescorr.report.terminal.layout import aligned

_MOST_PLACES = 12
_MOST_VARIABLES = 8


def forecast_text(result: Forecast, *, with_importance: bool = False) -> str:
    model = result.model
    heading = result.title
    if result.age:
        heading += f", inspected at {figures(result.age)} years" + (
            f" ({model.year_at(result.age)})" if model.built else ""
        )
    parts = [
        heading,
        *result.caveats,
        *(aligned(own_lives.own_life_table(result, name)) for name in result.latest),
        aligned(forecast_rows.lives_by_zone(result, with_remainder=True) if result.zones else result.life_table()),
        aligned(own_lives.height_table(result)),
        aligned(forecast_rows.at_dates(result)),
        _places(result),
        "\n".join([*how_it_fails(result), *extent_sentences(result)]),
        aligned(_betas(result)),
        aligned(result.plan_table()) if result.plans or model.timeline else "",
        *(_importance(name, curve, model) for name, curve in result.latest.items() if with_importance),
        aligned(assumption_rows.other_assumptions(result, _MOST_VARIABLES)),
        *(aligned(_sobol(name, records)) for name, records in (result.sobol or {}).items()),
    ]
    return "\n\n".join(filter(None, parts))


def how_it_fails(result: Forecast) -> Iterator[str]:
    for name, curve in result.leading.items():
        sentences = phrases.governing(result.model, name, curve), phrases.year_by_year(result.model, curve)
        if any(sentences):
            yield " ".join(filter(None, sentences))


def extent_sentences(result: Forecast) -> list[str]:
    latest = list(result.extent.values())[-1] if result.extent else {}
    return [
        phrases.extent(result.model, name, result.latest[name], found, result.age) for name, found in latest.items()
    ]


def _sobol(name: str, records: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    zone = f" in {records[0]['zone']}" if records[0]["zone"] else ""
    rows = [[f"Share of the variance of a spot's age at {name}{zone}", "Alone", "With others"]]
    for each in records[:_MOST_VARIABLES]:
        words = ("what the readings leave open" if key == LEARNT else in_plain_words(key) for key in each["variables"])
        rows.append([" and ".join(words), *(f"{100 * each[key]:.0f} %" for key in ("first_order", "total"))])
    return rows


def _betas(result: Forecast) -> list[list[str]]:
    model, step = result.model, max(result.model.horizon // 8, 1)
    ages = sorted({1, *range(step, model.horizon + 1, step), model.horizon})
    rows = [["β at age", *map(str, ages)]]
    if model.built:
        rows.append(["  which is in", *(phrases.when(model, age) for age in ages)])
    for name, curve in result.leading.items():
        designed = (result.in_zone(curve.zone).design or {}).get(name) if result.posterior else None
        shown = {f"{name}, design basis": designed, f"{name}, after inspection": curve} if designed else {name: curve}
        rows += ([label, *(phrases.beta(each, age) for age in ages)] for label, each in shown.items())
    return rows


def _places(result: Forecast) -> str:
    rows = forecast_rows.places(result)
    rest = len(rows) - _MOST_PLACES - 1
    return aligned(rows[: _MOST_PLACES + 1]) + (
        f"\nand {rest:,} better ones; `--json` lists them all" if rest > 0 else ""
    )


def _importance(name: str, curve: Curve, model: Model) -> str:
    if not curve.governing:
        return ""
    year = curve.governing["year"]
    units = {variable.name: variable.unit for variable in model.any_zone.variables.values()}
    rows = [["", "importance", "design point" if curve.design_point else ""]]
    for variable, shares in sorted(curve.importance.items(), key=lambda item: -item[1][year - 1])[:_MOST_VARIABLES]:
        point = curve.design_point[variable][year - 1] if curve.design_point else None
        value = "" if point is None else f"{figures(point, 4)} {units.get(variable, '')}"
        rows.append([variable, f"{shares[year - 1]:.1%}", value])
    return f"{capital(name)} at age {year}, by {curve.method}\n{aligned(rows, '  ')}"
