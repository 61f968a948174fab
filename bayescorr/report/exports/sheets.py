"""The unrounded numbers behind a report, a row for each, to be checked in a spreadsheet."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any

from bayescorr._support.plain_json import plain
from bayescorr.analysis.decisions.result import Decision, surface_targets
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading, as_columns
from bayescorr.model.structure import Model
from bayescorr.reliability.own_life import LEVELS
from bayescorr.report.rows.forecast_rows import curves

Rows = Iterator[Sequence[Any]]


def lives(result: Forecast) -> Rows:
    yield [
        *("Limit state", "Zone", "Target β", "Period", "Life before (y)", "Life after (y)", "Ends in"),
        *("Remaining (y)", "Standard error (y)", "Cumulative probability at the inspection", "Note"),
        *("Design basis (y)", "Own life, 5 % (y)", "Own life, median (y)", "Own life, 95 % (y)"),
        "Chance of the design life",
    ]
    for name, zone, curve in curves(result):
        part = result.in_zone(zone)
        before, life = part.prior[name].service_life, curve.service_life
        designed = part.design[name].service_life if part.design else None
        own = [(curve.life or {}).get(key) for key in ("q05", "q50", "q95", "p_design_life")]
        year = None if life is None else result.model.year_at(life)
        reached = None if result.age is None else curve.reached_by(result.age)
        is_beyond = None in (before, life, designed) or (curve.life and None in own[:3])
        note = f"An empty life is over {result.model.horizon} years" if is_beyond else None
        yield [
            *(name, zone, curve.target, curve.period, before, life, year),
            *(curve.remaining_life, curve.service_life_se, reached, note, designed, *own),
        ]


def yearly(result: Forecast) -> Rows:
    """Without the columns that are empty."""
    columns: dict[str, list[Any]] = {}
    for name, zone, curve in curves(result):
        before, own = result.by_zone(name, "prior")[zone or None], result.zones[zone] if zone else result
        found = {
            "Limit state": [name] * len(curve.beta),
            "Zone": [zone or None] * len(curve.beta),
            "Age": result.years,
            "Year": [result.model.year_at(age) for age in result.years],
            "β before": before.beta,
            "β before is a bound": before.beta_bound,
            "β after": curve.beta,
            "β after is a bound": curve.beta_bound,
            "Standard error": curve.beta_se,
            "Annual probability": curve.pf_annual,
            "Cumulative probability": curve.pf_cumulative,
            **{f"Damaged share, {key}": (curve.share or {}).get(key, [None] * len(curve.beta)) for key in LEVELS},
            **{f"β under {plan}": planned[name].beta for plan, planned in own.plans.items()},
        }
        for header, values in found.items():
            columns.setdefault(header, []).extend(plain(values))
    return _by_row(columns)


def assumptions(result: Forecast) -> Rows:
    yield [
        "Limit state",
        "Zone",
        "Variable",
        "Parameter",
        "Unit",
        "Taken as",
        "Life (y)",
        "If it were",
        "Life then (y)",
    ]
    beyond = f"over {result.model.horizon}"
    for name, records in (result.sensitivity or {}).items():
        for record in records:
            labels = name, record["zone"], record["variable"], record["parameter"], record["unit"]
            for other in record["others"]:
                life, then = (
                    beyond if each["service_life"] is None else each["service_life"] for each in (record, other)
                )
                yield [*labels, record["value"], life, other["value"], then]


def options(decision: Decision) -> Rows:
    yield [
        "Option",
        "Age",
        "Year",
        "Price",
        "Works",
        "Risk",
        "Expected cost",
        "Standard error",
        "Member's targets",
        "Surface's targets",
    ]
    for each in decision.options:
        costs = each.cost, each.works, each.risk, each.expected_cost, each.expected_cost_se
        targets = ("kept" if each.meets_targets else "MISSED") * decision.has_targets
        yield [each.name, each.age, decision.year_of(each), *costs, targets, surface_targets(each)]


def cash_flow(decision: Decision) -> Rows:
    """Of the shortlist. The amounts are expected, and not discounted."""
    paid = {decision.label(each): {own["age"]: own["cost"] for own in each.cash_flow} for each in decision.shortlist}
    yield ["Age", "Year", *paid]
    for age in sorted({age for each in paid.values() for age in each}):
        yield [age, decision.model.year_at(age), *(each.get(age, 0.0) for each in paid.values())]


def readings(model: Model, inspection: Inspection) -> Rows:
    columns = reading_columns(model, inspection)
    return _by_row(columns | {"file": [PurePath(file).name for file in columns["file"]]})


def reading_columns(model: Model, inspection: Inspection) -> dict[str, list[Any]]:
    """In standard units, and without the columns that are empty."""
    found = inspection.readings
    columns = as_columns(found)
    units = [unit_of_reading(model, each) for each in found]
    return {"kind": columns["kind"], "value": columns["value"], "unit": units} | _with_values(columns)


def unit_of_reading(model: Model, reading: Reading) -> str:
    return KINDS[reading.kind].unit(model.zones.get(reading.zone or "") or model.any_zone, reading.variable)


def _with_values(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    return {name: values for name, values in columns.items() if any(each is not None for each in values)}


def _by_row(columns: dict[str, list[Any]]) -> Rows:
    kept = _with_values(columns)
    yield list(kept)
    yield from zip(*kept.values(), strict=True)
