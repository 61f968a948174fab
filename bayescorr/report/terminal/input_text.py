"""A model and its readings as plain text."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from bayescorr._support.wording import counted, figures, listed
from bayescorr.analysis.forecast import phrases
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.model_file.catalogue import catalogued_variable
from bayescorr.inputs.model_file.loading import load_model
from bayescorr.inputs.model_file.short_form import expansions
from bayescorr.inputs.values.records import Reading
from bayescorr.model.library import list_models, named_priors
from bayescorr.model.structure import Model
from bayescorr.report.rows.members import not_modelled, section_rows
from bayescorr.report.rows.readings import count_text, zone_rows
from bayescorr.report.terminal.layout import aligned, shortened

if TYPE_CHECKING:
    pass

_MOST_LINES = 200


def input_summary(model: Model, inspection: Inspection) -> str:
    return f"{model_heading(model)}\n{inspection_text(model, inspection, in_full=False)}\n"


def check_text(model: Model, inspection: Inspection) -> str:
    tables = inspection_text(model, inspection, in_full=True) or "No inspection tables are given."
    priors = short_form_text(model) + "".join(f"{line}\n" for line in _correlation_lines(model))
    return f"{model_heading(model)}\n{priors}{unity_text(model)}{section_text(model)}{tables}"


def library_text(name: str | None) -> str:
    """All built-in models and named priors, or the model or the variable with this `name`."""
    if name is not None:
        return named_priors_text(name) if name in named_priors() else model_text(load_model(name))
    lines = [f"  {variable}: {', '.join(priors)}" for variable, priors in named_priors().items()]
    how = 'Named priors, as in critical_chloride = "black-steel". `bayescorr models VARIABLE` prints them.'
    return "\n".join([aligned(list(list_models().items())), "", how, *lines])


def model_text(model: Model) -> str:
    rows = [[name, variable.unit, str(variable), variable.source] for name, variable in model.variables.items()]
    lines = [
        f"{name}{f' ({unit})' if unit else ''}: {prior}\n    {source or 'No source given'}"
        for name, unit, prior, source in rows
    ]
    return "\n".join([model_heading(model), "", *lines, *_correlation_lines(model)])


def _correlation_lines(model: Model) -> list[str]:
    return [f"{pair}: {value}\n    {source}" for pair, value, source in model.stated_correlations]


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


def section_text(model: Model) -> str:
    if not (rows := section_rows(model)):
        return ""
    return f"\n{aligned(rows)}\nThese are without model factors or partial factors. {not_modelled(model)}\n"


def model_heading(model: Model) -> str:
    states = "; ".join(
        phrases.limit_state(name, state.beta, state.period) for name, state in model.limit_states.items()
    )
    return f"{model.name}: {model_description(model)}\n{states}"


def model_description(model: Model) -> str:
    member = model.member.describe(model.any_zone.variables) if model.member else "no member"
    member = f"{model.slab.size[0]:g} × {model.slab.size[1]:g} m slab" if model.slab else member
    member += (
        f", repaired at {listed([str(repair.age) for repair in model.timeline], 20)} years" if model.timeline else ""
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
            lines += ["", count_text(kind, readings)]
            lines += _values(model.any_zone, inspection, kind) if in_full else []
    lines += ["", aligned(zone_rows(model, inspection))] if model.zones else []
    aside = [f"  {reading.label}: {reading.reason}" for reading in inspection.readings if not reading.used]
    skipped = [f"  {item.file}, row {item.row}: {item.reason}" for item in inspection.skipped]
    for title, items in (("Set aside", aside), ("Not read as readings", skipped)):
        lines += ["", f"{title}:", *shortened(items, _MOST_LINES if in_full else 12)] if items else []
    return "\n".join(lines)


def _values(model: Model, inspection: Inspection, kind: str) -> list[str]:
    if kind == "chloride":
        lines = []
        for core in inspection.cores():
            slices = [
                f"{each.depth_text.removesuffix(' mm')}: {each.bound or ''}{figures(each.value)}"
                + ("*" if not each.used else "")
                for each in core
            ]
            lines.append(f"  {core[0].core_title}   {'   '.join(slices)}")
        return ["  depth in mm: % of binder; * set aside", *shortened(lines, _MOST_LINES)]
    groups: dict[tuple[str | None, ...], list[Reading]] = {}
    for reading in inspection.used(kind):
        groups.setdefault((reading.variable, reading.zone, reading.area), []).append(reading)
    lines = []
    for names, group in groups.items():
        extras = Counter("bound" if each.bound else "summary row" for each in group if each.bound or each.sd)
        notes = "".join(f", with {counted(count, name)}" for name, count in extras.items())
        heading = "".join(f"{name}: " for name in names if name) + counted(sum(each.n for each in group), "reading")
        lines.append(f"  {heading}, {KINDS[kind].summary(model, group)}{notes}")
    return shortened(lines, _MOST_LINES)
