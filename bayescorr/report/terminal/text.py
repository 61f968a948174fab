"""Diagnoses, predictions, decisions and designs as plain text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bayescorr._support.wording import figures, mean_and_sd
from bayescorr.analysis.forecast import phrases
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.model.member import EXAMPLE_MEMBER
from bayescorr.report.terminal.layout import aligned, shortened

if TYPE_CHECKING:
    from bayescorr.analysis.decisions.result import Decision
    from bayescorr.analysis.forecast.prediction import Prediction
    from bayescorr.analysis.maps.result import DamageMap
    from bayescorr.analysis.methods.design_result import Design
    from bayescorr.inference.checks.diagnosis import Diagnosis

_MARKS = {"pass": "ok  ", "warn": "WARN", "fail": "FAIL"}


def diagnosis_text(diagnosis: Diagnosis) -> str:
    rows = [["", "prior", "posterior", "R-hat", "ESS"]]
    for name, found in diagnosis.parameters.items():
        before = " ± ".join(mean_and_sd(found["prior_mean"], found["prior_sd"]))
        after = " ± ".join(mean_and_sd(found["mean"], found["sd"]))
        rows.append([name, before, after, f"{found['r_hat']:.3f}", f"{min(found['ess_bulk'], found['ess_tail']):.0f}"])
    checks = "\n".join(f"{_MARKS[check.status]}  {check.message}" for check in diagnosis.checks)
    verdict = (
        "The posterior has converged." if diagnosis.converged else "The posterior has NOT converged. Do not rely on it."
    )
    return "\n\n".join([aligned(rows), checks, verdict])


def prediction_text(result: Prediction) -> str:
    outside = [
        [
            reading.label,
            f"{reading.bound or ''}{figures(reading.value)}",
            f"{figures(expected.q05)} to {figures(expected.q95)}",
            side,
        ]
        for kind in KINDS
        for reading, expected in result.used(kind)
        if (side := expected.side_of(reading)) != "inside"
    ]
    lines = aligned([["Outside their interval", "read", "expected", ""], *outside]).split("\n") if outside else []
    note = (
        "Of a sound forecast, about 5 % of the readings lie below and 5 % above; those of one core tend to go together."
    )
    parts = [result.model.name, f"{aligned(result.table())}\n{note}", "\n".join(shortened(lines, 25, "predict"))]
    return "\n\n".join(filter(None, parts))


def decision_text(result: Decision) -> str:
    caveats = [text for text in result.warnings if text.startswith(EXAMPLE_MEMBER)]
    tables = [result.option_table(), result.quantity_table(), result.other_choice_table()]
    tables += [result.inspection_table(), result.unknown_table()]
    return "\n\n".join(
        [
            result.model.name + phrases.in_zone(result.zone),
            *caveats,
            result.recommendation,
            *map(aligned, filter(None, tables)),
        ]
    )


def design_text(result: Design) -> str:
    return f"{result.verdict}\n\n{aligned(result.table())}\n\n{aligned(chart_rows(result))}"


def chart_rows(result: Design) -> list[list[str]]:
    lives = ([f"{cover:g} mm", phrases.life(curve)] for cover, curve in result.chart.items())
    return [["Mean cover", result.life_title], *lives]


def map_text(result: DamageMap) -> str:
    heading = f"{result.model.name}: {len(result.x) * result.cell_area:,.0f} m² in {len(result.x):,} cells"
    return "\n".join(
        [heading, "", aligned(result.table()), "Ranges hold the truth in 9 cases of 10.", "", *result.remarks()]
    )
