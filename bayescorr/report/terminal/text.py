"""Results as plain text for the terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from bayescorr._support.wording import counted, figures, listed, mean_and_sd
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.zones import readings_about
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.model_file.catalogue import catalogued_variable
from bayescorr.inputs.model_file.short_form import expansions
from bayescorr.inputs.values.records import Reading
from bayescorr.model.library import named_priors
from bayescorr.model.member import EXAMPLE_MEMBER, SectionCheck
from bayescorr.model.structure import Model

if TYPE_CHECKING:
    from bayescorr.analysis.decisions.result import Decision
    from bayescorr.analysis.forecast.prediction import Prediction
    from bayescorr.analysis.methods.design_result import Design
    from bayescorr.inference.checks.diagnosis import Diagnosis

_MARKS = {"pass": "ok  ", "warn": "WARN", "fail": "FAIL"}
_MOST_LINES = 200
_NOT_MODELLED = "Not modelled: redistribution between sections, anchorage, spalling and buckling"


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(indent + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def model_text(model: Model) -> str:
    rows = [[name, variable.unit, str(variable), variable.source] for name, variable in model.variables.items()]
    lines = [
        f"{name}{f' ({unit})' if unit else ''}: {prior}\n    {source or 'No source given'}"
        for name, unit, prior, source in rows
    ]
    return "\n".join([model_heading(model), "", *lines])


def library_text() -> str:
    lines = [f"  {variable}: {', '.join(priors)}" for variable, priors in named_priors().items()]
    return "\n".join(
        ['Named priors, as in critical_chloride = "black-steel". `bayescorr models VARIABLE` prints them.', *lines]
    )


def named_priors_text(variable: str) -> str:
    priors = {name: catalogued_variable(variable, entry) for name, entry in named_priors()[variable].items()}
    return aligned([[name, f"{prior} {prior.unit}", prior.source] for name, prior in priors.items()])


def unity_text(model: Model) -> str:
    if not (found := model.member and model.member.unity_checks(model.any_zone.variables)):
        return ""
    given, checks = found
    rows = [
        [mode, f"{each.effect:.0f} / {each.resistance:.0f} {each.unit} = {each.ratio:.2f}"]
        for mode, each in checks.items()
    ]
    return f"\nUnity checks of the uncorroded member, for {given}\n{aligned(rows, '  ')}\n"


def section_checks(model: Model) -> list[SectionCheck]:
    if not model.member:
        return []
    means = {
        part.zone.name if part.zone else None: {name: each.mean for name, each in part.variables.items()}
        for part in model.parts
    }
    return list(model.member.mean_checks(means))


def section_rows(model: Model) -> list[list[str]]:
    """Under a header. Empty without control sections."""
    rows = [
        [each.section, each.mode, *(f"{value:.1f} {each.unit}" for value in (each.resistance, each.effect))]
        for each in section_checks(model)
    ]
    return [["Uncorroded, at mean values", "mode", "resistance", "load effect"], *rows] if rows else []


def not_modelled(model: Model) -> str:
    pieces = (model.member.steel_of(name)[1] for name in model.member.section_names) if model.member else ()
    has_tendons = any(label.startswith("tendons") for labels in pieces for label in labels)
    return _NOT_MODELLED + "; and for tendons, stress corrosion and voids in ducts" * has_tendons + "."


def section_text(model: Model) -> str:
    if not (rows := section_rows(model)):
        return ""
    return f"\n{aligned(rows)}\nThese are without model factors or partial factors. {not_modelled(model)}\n"


def unity_document(model: Model) -> dict[str, dict[str, float]] | None:
    found = model.member.unity_checks(model.any_zone.variables) if model.member else None
    keys = ("effect", "resistance", "ratio")
    return {mode: {key: getattr(each, key) for key in keys} for mode, each in found[1].items()} if found else None


def model_heading(model: Model) -> str:
    states = "; ".join(
        phrases.limit_state(name, state.beta, state.period) for name, state in model.limit_states.items()
    )
    return f"{model.name}: {model_description(model)}\n{states}"


def model_description(model: Model) -> str:
    member = model.member.describe(model.any_zone.variables) if model.member else "no member"
    member = f"{model.slab.length:g} × {model.slab.width:g} m slab" if model.slab else member
    member += (
        f", repaired at {listed([str(repair.age) for repair in model.repairs], 20)} years" if model.repairs else ""
    )
    causes = " and ".join(cause for cause in ("chloride", "carbonation") if model.has(cause))
    zones = f", {counted(len(model.zones), 'zone')}" if model.zones else ""
    causes = causes or "margins of its own"
    return f"{member}, {causes}{zones}, {model.horizon} years"


def short_form_text(model: Model) -> str:
    """The priors that the short keys stand for."""
    lines: list[str] = []
    for written, names in expansions(model):
        lines += [written] if names and written not in lines else []
        for each in (model.variables[name] for name in names):
            unit = f" ({each.unit})" if each.unit else ""
            lines += [f"  {each.name}{unit}: {each}", f"      {each.source or 'No source given'}"]
    return "\n".join(["", "The short form stands for these priors", *lines, ""]) if lines else ""


def zone_rows(model: Model, inspection: Inspection) -> list[list[str]]:
    """What each zone is, and the readings in it, under a header. Empty without zones."""
    rows = [["Zone", "What it is", "Readings"]]
    for name, part in model.zones.items():
        assert part.zone is not None
        keys, causes = part.zone.keys, [cause for cause in ("chloride", "carbonation") if part.has(cause)]
        cracks = (
            f"at {part.crack_width:g} mm cracks" + f" in {keys.beside}" * bool(keys.beside) if part.crack_width else ""
        )
        heights = part.height and "{:g} to {:g} m high".format(*part.height.range)
        facts = [keys.exposure, cracks, heights, " and ".join(causes), keys.size and f"{keys.size:g} m²"]
        own = Inspection(tuple(readings_about(part, inspection)))
        rows.append([name, ", ".join(map(str, filter(None, facts))), ". ".join(reading_counts(own)) or "none"])
    return rows if model.zones else []


def inspection_text(model: Model, inspection: Inspection, *, in_full: bool) -> str:
    """How each table was understood and, `in_full`, its readings."""
    lines = []
    for table in inspection.tables:
        lines += ["", f"{table.file} ({table.kind})"]
        facts = [["units", "; ".join(f"{meaning}: {unit}" for meaning, unit in table.units.items())]]
        if in_full:
            columns = "; ".join(f'{meaning} = "{header}"' for meaning, header in table.columns.items())
            facts = [["file", f"{table.container}; layout: {table.layout}"], ["columns", columns], *facts]
            facts += (["title", title] for title in table.titles[:_MOST_LINES])
        facts += [["ignored", listed(table.ignored_columns, 20)]] if table.ignored_columns else []
        lines.append(aligned([*facts, *(["note", note] for note in table.notes)], "  "))
    for kind in KINDS:
        if readings := [reading for reading in inspection.readings if reading.kind == kind]:
            lines += ["", _count(kind, readings)]
            lines += _values(model.any_zone, inspection, kind) if in_full else []
    lines += ["", aligned(zone_rows(model, inspection))] if model.zones else []
    aside = [f"  {reading.label}: {reading.reason}" for reading in inspection.readings if not reading.used]
    skipped = [f"  {item.file}, row {item.row}: {item.reason}" for item in inspection.skipped]
    for title, items in (("Set aside", aside), ("Not read as readings", skipped)):
        lines += ["", f"{title}:", *_shortened(items, _MOST_LINES if in_full else 12)] if items else []
    return "\n".join(lines)


def reading_counts(inspection: Inspection) -> list[str]:
    return [_count(kind, readings) for kind in KINDS if (readings := inspection.used(kind))]


def _count(kind: str, readings: list[Reading]) -> str:
    used = [reading for reading in readings if reading.used]
    parts = [f"{counted(sum(reading.n for reading in used), 'slice' if kind == 'chloride' else 'reading')} used"]
    parts += [f"from {counted(len({reading.core_key for reading in used}), 'core')}"] if kind == "chloride" else []
    parts += (
        [f"in {counted(len(areas), 'test area')}"] if (areas := {reading.area for reading in used} - {None}) else []
    )
    ages = sorted({round(reading.age, 1) for reading in used if reading.age})
    parts += [f"at {listed([f'{age:g}' for age in ages])} years"] if ages else []
    return f"{kind.capitalize()}: {' '.join(parts)}"


def _values(model: Model, inspection: Inspection, kind: str) -> list[str]:
    if kind == "chloride":
        lines = []
        for core in inspection.cores():
            slices = [
                f"{each.depth_text.removesuffix(' mm')}: {each.bound or ''}{figures(each.value)}"
                + "*" * (not each.used)
                for each in core
            ]
            lines.append(f"  {core[0].core_title}   {'   '.join(slices)}")
        return ["  depth in mm: % of binder; * set aside", *_shortened(lines, _MOST_LINES)]
    groups: dict[tuple[str | None, ...], list[Reading]] = {}
    for reading in inspection.used(kind):
        groups.setdefault((reading.variable, reading.zone, reading.area), []).append(reading)
    lines = []
    for names, group in groups.items():
        extras = Counter("bound" if each.bound else "summary row" for each in group if each.bound or each.sd)
        notes = "".join(f", with {counted(count, name)}" for name, count in extras.items())
        heading = "".join(f"{name}: " for name in names if name) + counted(sum(each.n for each in group), "reading")
        lines.append(f"  {heading}, {KINDS[kind].summary(model, group)}{notes}")
    return _shortened(lines, _MOST_LINES)


def _shortened(lines: list[str], most: int, command: str = "check") -> list[str]:
    return (
        lines
        if len(lines) <= most
        else [*lines[:most], f"  and {len(lines) - most:,} more; `{command} --json` lists them all"]
    )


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
    parts = [result.model.name, f"{aligned(result.table())}\n{note}", "\n".join(_shortened(lines, 25, "predict"))]
    return "\n\n".join(filter(None, parts))


def decision_text(result: Decision) -> str:
    caveats = [text for text in result.warnings if text.startswith(EXAMPLE_MEMBER)]
    tables = result.option_table(), result.inspection_table(), result.unknown_table()
    return "\n\n".join([result.model.name, *caveats, result.recommendation, *map(aligned, filter(None, tables))])


def design_text(result: Design) -> str:
    return f"{result.verdict}\n\n{aligned(result.table())}\n\n{aligned(chart_rows(result))}"


def chart_rows(result: Design) -> list[list[str]]:
    lives = ([f"{cover:g} mm", phrases.life(curve)] for cover, curve in result.chart.items())
    return [["Mean cover", result.life_title], *lives]
