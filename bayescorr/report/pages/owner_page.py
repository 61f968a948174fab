"""The report's first page, which an owner can read on its own."""

import math
from collections.abc import Iterator, Sequence

from scipy.special import ndtr

from bayescorr._support.wording import capital, chance, counted, filled, in_a_sentence, percent
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.at_dates import is_of_the_surface
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.forecast.sources import FORCED
from bayescorr.analysis.maps.result import DamageMap, square_metres
from bayescorr.model.member import EXAMPLE_MEMBER
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.report.figures import damaged_share
from bayescorr.report.pages.action import recommended_action
from bayescorr.report.pages.document import (
    LINE,
    TOO_HIGH,
    Block,
    Heading,
    PageBreak,
    Paragraph,
    Pictures,
    Signatures,
    Table,
)
from bayescorr.report.pages.findings import Findings
from bayescorr.report.pages.scope import what_was_assessed
from bayescorr.report.rows import assumption_rows, cracks, forecast_rows, own_lives

_WORTH_A_WORD = 0.01  # of a test area that corrodes
_MOST_DATES = 2  # that fit beside the verdict; the checker's part has them all
_LINES_ON_A_PAGE = 69  # by the estimate below, which is a tenth too high
_CAVEATS = {
    FORCED: "The calculation has NOT converged. Do not rely on this result.",
    EXAMPLE_MEMBER: f"{EXAMPLE_MEMBER} member, and says nothing about this structure's safety.",
}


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
        *map(Paragraph, filter(None, [own_lives.headline(result)])),
        Table("Verdict", verdicts(result), answer="Target"),
        Pictures(lambda: [damaged_share.owner_figure(result)], ""),
        *_quantities(findings.map),
        *_worst_place(result),
        *(Paragraph(text, "warning") for text in _reservations(result)),
        Paragraph(_meanings(result), "quiet"),
    ]
    advice: list[Block] = [
        Heading("Recommended action", 3),
        Paragraph(recommended_action(result, findings.decision, is_mapped=bool(findings.map and findings.map.patches))),
        Heading("How firm this is", 3),
        *_firmness(findings),
        *_conclusions(project.conclusions.strip()),
        Signatures([("Prepared by", project.author), ("Checked by", project.checker)]),
    ]
    spare = _LINES_ON_A_PAGE - _lines([*verdict, *advice])
    # A break after a page that has run over would leave the next all but empty.
    return [*verdict, *advice, PageBreak()] if spare >= 0 else [*verdict, *advice]


def _caveats(findings: Findings) -> Iterator[str]:
    if any(table.is_simulated for table in findings.posterior.inspection.tables):
        yield "This report rests on simulated readings, and describes no real structure."
    for text in findings.forecast.caveats:  # the appendix has them in full
        yield next(plain for start, plain in _CAVEATS.items() if text.startswith(start))


def _reservations(result: Forecast) -> Iterator[str]:
    """Of the zones that lead, and of cracks. The appendix has those of the others."""
    shown = {result.leading_zone(name) or "" for name in result.latest}
    shown |= {zone for zone, part in result.zones.items() if part.model.crack_width}
    zones_by_text: dict[str, list[str]] = {}
    for zone in (zone for zone in (*result.model.zones, "") if zone in shown):
        for text in result.in_zone(zone).reservations:
            zones_by_text.setdefault(text, []).append(zone)
    for text, zones in zones_by_text.items():
        yield f"{capital(in_a_sentence(zones))}: {text[0].lower()}{text[1:]}" if any(zones) else text


def verdicts(result: Forecast) -> list[list[str]]:
    model = result.model
    later = [age for age in result.asked_ages if not result.age or age != int(result.age)]
    ages = [*filter(None, [result.age]), *later[:_MOST_DATES]]
    dates = [capital(phrases.in_year(model, age)) for age in ages]
    rows = [["Limit state", "Zone", "Own life", own_lives.design_life_header(result), "Target", *dates]]
    for name, zone, curve in forecast_rows.curves(result):
        own = phrases.own_life(curve), own_lives.chance_of_design_life(result, curve)
        conditions = [_condition(result, name, zone, age) for age in ages]
        rows.append([capital(name), cracks.zone_label(model, zone), *own, _verdict(result, curve), *conditions])
    return filled(rows)


def _condition(result: Forecast, name: str, zone: str, age: float) -> str:
    curve = result.in_zone(zone).latest[name]
    is_too_high = age in result.asked_ages and not curve.beta[int(age) - 1] >= curve.target
    return forecast_rows.condition(result, name, zone, age, with_range=age == result.age) + TOO_HIGH * is_too_high


def _verdict(result: Forecast, curve: Curve) -> str:
    model = result.model
    if curve.service_life is None:
        return f"Met until at least {phrases.when(model, model.horizon)}"
    if curve.service_life == 0:
        return "NEVER met"
    when = phrases.when(model, curve.service_life)
    if result.has_passed(curve.service_life):
        return f"NOT met since {when}"
    return f"Met until {when}" if result.age else f"Runs out {phrases.in_year(model, curve.service_life)}"


def _quantities(found: DamageMap | None) -> Iterator[Paragraph]:
    if found:
        now = found.at[0]
        areas = [f"{square_metres(each.area)} are {limit_state(name).damage}" for name, each in now.states.items()]
        yield Paragraph(
            f"{capital(phrases.in_year(found.model, now.age))}, {in_a_sentence(areas)}. The map overleaf shows where."
        )
        if (unknown := float((~found.surveyed).mean())) > _WORTH_A_WORD:
            yield Paragraph(
                f"{capital(percent(unknown))} of the slab was not surveyed, and is taken to be like the rest. "
                "If it is worse, so is this verdict: survey it before relying on a target being met.",
                "warning",
            )


def _worst_place(result: Forecast) -> Iterator[Paragraph]:
    """Of sound concrete, and only if it is worse than the leading zone's average."""
    places = {
        name: each
        for name, each in forecast_rows.places_worst_first(result).items()
        if not result.in_zone(each.get("zone")).model.crack_width
    }
    if not (places and result.age) or any(part.height for part in result.model.parts):
        return  # with heights, the worst place is the worst height, where an area may have no core
    name, found = max(places.items(), key=lambda item: item[1]["pf_now"] or 0)
    if (found["pf_now"] or 0) > max(result.leading["depassivation"].reached_by(result.age), _WORTH_A_WORD):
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
            f"its target (β = {curve.target:g}) allows {limit}{phrases.per_period(curve.period)}."
        )
    if any(curve.life for curve in result.latest.values()):
        sentences += [own_lives.DIFFERENCE, "Ranges hold the truth in 9 cases of 10."]
    estimates = "All figures are estimates, and the end of a life is no date of failure."
    return " ".join([*sentences, estimates])


def _firmness(findings: Findings) -> Iterator[Block]:
    result, count = findings.forecast, len(findings.warnings)
    yield Table("Main assumptions", assumption_rows.main_assumptions(result))
    yield Paragraph("Each row changes one assumption. More are tried under What governs the result.", "quiet")
    if count:
        yield Paragraph(
            f"Before relying on this result, have the checker weigh the {counted(count, 'warning')} at the end.",
            "warning",
        )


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
        elif isinstance(block, Pictures):
            lines += damaged_share.LINES
        else:
            lines += 5 if isinstance(block, Signatures) else 1.8
    return lines
