"""The report's first page, which an owner can read on its own."""

import math
from collections.abc import Iterator, Sequence

from scipy.special import ndtr

from bayescorr.forecasting import phrases
from bayescorr.forecasting.at_dates import is_of_the_surface
from bayescorr.forecasting.result import Forecast
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.report import forecast_rows, owner_figure
from bayescorr.report.action import recommended_action
from bayescorr.report.document import LINE, TOO_HIGH, Block, Heading, PageBreak, Paragraph, Pictures, Signatures, Table
from bayescorr.report.findings import Findings
from bayescorr.report.scope import what_was_assessed
from bayescorr.wording import capital, chance, filled, percent

_MOST_DATES = 2  # that fit beside the verdict; the checker's part has them all
_LINES_ON_A_PAGE = 63.5  # by the estimate below, which is a tenth too high


def owner_page(findings: Findings) -> list[Block]:
    result, project = findings.forecast, findings.project
    facts = {"Client": project.client, "Reference": project.reference, "Date": project.date}
    subtitle = ["Service life assessment", *(f"{label}: {fact}" for label, fact in facts.items() if fact)]
    verdict: list[Block] = [
        Heading(result.title, 1),
        Paragraph("  ·  ".join(subtitle), "quiet"),
        *(Paragraph(text, "warning") for text in _caveats(findings)),
        Heading("What was assessed", 3),
        Paragraph(what_was_assessed(result, findings.posterior.inspection)),
        Heading("Verdict", 3),
        Table("Verdict", _verdicts(result), answer="Target"),
        *_worst_place(result),
        Paragraph(_meanings(result), "quiet"),
    ]
    advice: list[Block] = [
        Heading("Recommended action", 3),
        Paragraph(recommended_action(result, findings.decision)),
        Heading("How firm this is", 3),
        *_firmness(findings),
        *_conclusions(project.conclusions.strip()),
        Signatures([("Prepared by", project.author), ("Checked by", project.checker)]),
    ]
    spare = _LINES_ON_A_PAGE - _lines([*verdict, *advice])
    if spare >= owner_figure.LINES:
        verdict.append(Pictures(lambda: [owner_figure.owner_figure(result)], ""))
    # A break after a page that has run over would leave the next all but empty.
    return [*verdict, *advice, PageBreak()] if spare >= 0 else [*verdict, *advice]


def _caveats(findings: Findings) -> Iterator[str]:
    if any(table.is_simulated for table in findings.posterior.inspection.tables):
        yield "This report rests on simulated readings, and describes no real structure."
    yield from findings.forecast.caveats


def _verdicts(result: Forecast) -> list[list[str]]:
    model = result.model
    later = [age for age in result.asked_ages if not result.age or age != int(result.age)]
    ages = [*filter(None, [result.age]), *later[:_MOST_DATES]]
    rows = [["Limit state", "Zone", "Target", *(capital(phrases.in_year(model, age)) for age in ages)]]
    for name, zone, curve in forecast_rows.curves(result):
        conditions = [_condition(result, name, curve, age) for age in ages]
        rows.append([capital(name), zone, _verdict(result, curve), *conditions])
    return filled(rows)


def _condition(result: Forecast, name: str, curve: Curve, age: float) -> str:
    is_too_high = age in result.asked_ages and not curve.beta[int(age) - 1] >= curve.target
    return forecast_rows.condition(result, name, curve, age) + TOO_HIGH * is_too_high


def _verdict(result: Forecast, curve: Curve) -> str:
    model = result.model
    if curve.service_life is None:
        return f"Met until at least {phrases.when(model, model.horizon)}"
    if curve.service_life == 0:
        return "NEVER met"
    when = phrases.when(model, curve.service_life)
    if result.age is None:
        return f"Runs out {phrases.in_year(model, curve.service_life)}"
    return f"NOT met since {when}" if result.has_ended(curve.service_life) else f"Met until {when}"


def _worst_place(result: Forecast) -> Iterator[Paragraph]:
    """Only if it is worse than every zone's average."""
    places = forecast_rows.places_worst_first(result)
    if not (places and result.age):
        return
    name, found = max(places.items(), key=lambda item: item[1]["pf_now"] or 0)
    if (found["pf_now"] or 0) > max(curve.reached_by(result.age) for curve in result.by_zone("depassivation").values()):
        where = f"In {name}" if name.startswith("test area") else f"At the {name}"
        where = where.removesuffix(f" ({found.get('zone')})")  # as an area that spans zones is called
        yield Paragraph(
            f"The shares are averages. {where}{phrases.in_zone(found.get('zone'))}, "
            f"an estimated {percent(found['pf_now'])} is corroding {phrases.in_year(result.model, result.age)}."
        )


def _meanings(result: Forecast) -> str:
    sentences = []
    for name, curve in result.latest.items():
        allowed = float(ndtr(-curve.target))
        is_a_share = is_of_the_surface(result.model, name)
        limit = f"{percent(allowed)} of the surface" if is_a_share else f"a chance of {chance(allowed)}"
        sentences.append(
            f"{capital(name)} is {limit_state(name).meaning}; "
            f"its target, a reliability index β of {curve.target:g}, allows {limit}{phrases.per_period(curve.period)}."
        )
    estimates = "All figures are calculated estimates, and the year in which a target runs out is no date of failure."
    return " ".join([*sentences, estimates])


def _firmness(findings: Findings) -> Iterator[Block]:
    result, count = findings.forecast, len(findings.warnings)
    tried = {(name, record["zone"]) for name, records in (result.sensitivity or {}).items() for record in records}
    rows = forecast_rows.other_assumptions(result, most=3 if len(tried) < 3 else 2 if len(tried) < 4 else 1)
    yield Table("Main assumptions", rows, answer="Target met until")
    which_zones = " Only the zones that are named were tried." if len(result.zones) > 1 else ""
    yield Paragraph(
        "Each row is calculated again with one assumption changed to a plausible other value. "
        f"These are the ones that move the result most.{which_zones}",
        "quiet",
    )
    if count:
        yield Paragraph(f"Before relying on this result, read what follows under Warnings ({count}).", "warning")


def _conclusions(text: str) -> list[Block]:
    return [Heading("The engineer's conclusions", 3), Paragraph(text)] if text else []


def _lines(blocks: Sequence[Block]) -> float:
    """An estimate of their height in print, on the high side."""
    lines = 0.0
    for block in blocks:
        if isinstance(block, Paragraph):
            lines += 0.4 + sum(math.ceil(len(line) / LINE) or 1 for line in block.text.split("\n"))
        elif isinstance(block, Table) and block.rows:
            widths = [width for width, _ in block.widths()]
            heights = (
                max(math.ceil(len(cell) / width) for cell, width in zip(row, widths, strict=True)) for row in block.rows
            )
            lines += 0.5 + 1.15 * sum(heights)
        else:
            lines += 5 if isinstance(block, Signatures) else 1.8
    return lines
