"""The report's record: the checks, the priors that were used, the inputs and every reading."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from bayescorr._support.plain_json import to_json
from bayescorr._support.version import __version__
from bayescorr._support.wording import capital, figures, filled, ranges
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.inputs.inspection.requirements import informed_variables
from bayescorr.inputs.values.records import BarDiameter, Finding, Reading, Slice
from bayescorr.model.structure import Model
from bayescorr.model.words import in_words
from bayescorr.report.exports import sheets
from bayescorr.report.pages.document import Block, Bullets, Heading, Paragraph, Sheet, Table
from bayescorr.report.pages.findings import Findings
from bayescorr.report.rows.forecast_rows import curves

_STATUSES = {"pass": "ok", "warn": "warning", "fail": "FAILED"}
_UNBROKEN_DASH = "\N{NON-BREAKING HYPHEN}"
_METHOD = (
    "The priors below were updated with the readings by Bayes' rule, and each year's probability was found by "
    "simulating structures from the result. Unless the model chooses others, the laws are those of TNO 2025 R10142 for "
    "chloride and corrosion, and of Val and others (2025) for carbonation. bayescorr's manual has the equations."
)
_READINGS_IN_A_ROW = 60  # so that a row can be kept on one page


def record(findings: Findings) -> Iterator[Block]:
    posterior, result = findings.posterior, findings.forecast
    shown = [check for check in findings.diagnosis.checks if check.name != "learning"]  # that has a table of its own
    checks = [[_STATUSES[check.status], check.message] for check in shown]
    yield Paragraph(_METHOD)
    yield Heading("Checks", 3)
    yield Table("Checks", [["Status", "Finding"], *checks], answer="Status")
    yield Heading("The priors that were used", 3)
    yield Table("Priors", _priors(findings))
    yield Heading("The calculation's own error", 3)
    yield Table("Calculation", _errors(result), numbers=["Service life (y)", "Standard error (y)", "Samples"])
    yield Paragraph(
        "This is the error of the sampling alone, and says nothing of how well the structure's life is known.", "quiet"
    )
    yield Heading("Inputs", 3)
    yield Table("Inputs", _inputs(findings))
    libraries = ", ".join(f"{library} {number}" for library, number in posterior.versions.items())
    yield Paragraph(
        f"Measurement errors are {result.model.errors.distribution}. Seed {posterior.seed} for the update and "
        f"{result.seed} for the forecast, at a precision of {result.precision}. "
        f"Updated with {libraries}. Reported with bayescorr {__version__}.",
        "quiet",
    )


def _used_variables(findings: Findings) -> set[str]:
    """Under their joint names: those that the readings or the limit states depend on."""
    model = findings.forecast.model
    used = {*informed_variables(model, findings.posterior.inspection), *findings.posterior.parameters}
    for _, zone, curve in curves(findings.forecast):
        used |= set(map((model.zones[zone] if zone else model).joint_name, curve._variables))
    return used


def _priors(findings: Findings) -> list[list[str]]:
    """Zones that have the same prior share a row."""
    model, used = findings.forecast.model, _used_variables(findings)
    zones_by_prior: dict[tuple[str, ...], list[str]] = {}
    for name, variable in model.variables.items():
        if name in used:
            owner, _, own = name.partition(".")
            zone, name = (owner, own) if owner in model.zones and own else ("", name)
            prior = name, variable.unit, str(variable), variable.source or "No source given"
            zones_by_prior.setdefault(prior, []).append(zone)
    rows = [["Variable", "Prior", "Source"]]
    for (name, unit, prior_text, source), zones in sorted(zones_by_prior.items(), key=lambda item: item[0][0]):
        where = "each zone" if zones[1:] and len(zones) == len(model.zones) else ", ".join(zones)
        words = "" if in_words(name) == name.replace("_", " ") else f", the {in_words(name)}"
        rows.append([name + (f" ({unit})" if unit else "") + phrases.in_zone(where) + words, prior_text, source])
    return [*rows, *map(list, model.stated_correlations)]


def _errors(result: Forecast) -> list[list[str]]:
    rows = [["Limit state", "Zone", "Service life (y)", "Standard error (y)", "Samples", "Precision"]]
    for name, zone, curve in curves(result):
        life = f"over {len(curve.beta)}" if curve.service_life is None else f"{curve.service_life:.2f}"
        error = "" if curve.service_life_se is None else f"{curve.service_life_se:.2f}"
        rows.append([capital(name), zone, life, error, f"{curve.samples:,}", "reached" if curve.precise else "MISSED"])
    return filled(rows)


def _inputs(findings: Findings) -> list[list[str]]:
    rows = [["Input", "Units taken", "SHA-256"]]
    for table in findings.posterior.inspection.tables:
        units = "; ".join(f"{meaning}: {unit}" for meaning, unit in table.units.items())
        rows.append([_file_name(table.file), units, table.sha256])
    return [*rows, ["The resolved model", "", _checksum(findings.forecast.model)]]


def _checksum(model: Model) -> str:
    """Without `[project]`, so that a change of wording is no change of model."""
    computed = {key: value for key, value in model.to_dict().items() if key != "project"}
    return hashlib.sha256(to_json(computed).encode()).hexdigest()


def _file_name(path: str) -> str:
    """A report travels; its author's folders do not."""
    return PurePath(path).name


def all_readings(findings: Findings) -> Iterator[Block]:
    model, inspection = findings.forecast.model, findings.posterior.inspection
    yield Sheet("Readings", lambda: sheets.readings(model, inspection))
    by_table: dict[tuple[str, str, str | None], list[Reading]] = {}
    for reading in inspection.readings:
        by_table.setdefault((reading.kind, reading.file, reading.variable), []).append(reading)
    for (kind, file, variable), readings in by_table.items():
        subject = capital(kind) + (f", {variable}" if variable else "")
        unit = sheets.unit_of_reading(model, readings[0])
        yield Heading(f"{subject}{(f' ({unit})' if unit else '')}, from {_file_name(file)}", 3)
        yield Table("", _reading_rows(readings))
    aside = [f"{capital(each.label)}: {each.reason}" for each in inspection.readings if not each.used]
    aside += [f"{_file_name(each.file)}, row {each.row}: {each.reason}" for each in inspection.skipped]
    if aside:
        yield Heading("Set aside (marked *), or not read", 3)
        yield Bullets("Set aside", aside)


def _reading_rows(readings: Sequence[Reading]) -> list[list[str]]:
    """A row for each core, or else for each test area and date."""
    groups: dict[tuple[str, ...], list[Reading]] = {}
    for each in readings:
        core = [each.core or "", _position(each), _crack(each)] if isinstance(each, Slice) else ["", "", ""]
        age = "" if each.age is None else figures(each.age)
        height = "" if each.height is None else f"{each.height:g}"
        groups.setdefault((core[0], each.zone or "", each.area or "", *core[1:], height, age), []).append(each)
    heading = "Depth (mm): content" if readings[0].is_slice else "Readings"
    rows = [["Core", "Zone", "Test area", "At (m)", "Crack", "Height (m)", "Age (y)", "Rows", heading]]
    for labels, group in groups.items():
        for first in range(0, len(group), _READINGS_IN_A_ROW):
            part = group[first : first + _READINGS_IN_A_ROW]
            rows.append([*labels, ranges(sorted({each.row for each in part})), "; ".join(map(_reading_text, part))])
    return filled(rows)


def _position(reading: Reading) -> str:
    return ", ".join(f"{at:g}" for at in (reading.x, reading.y) if at is not None)


def _crack(reading: Slice) -> str:
    return f"{reading.crack_width:g} mm" if reading.crack_width else ("yes" if reading.cracked else "")


def _reading_text(reading: Reading) -> str:
    """With spaces that do not break, so that a reading stays on one line."""
    is_a_finding = isinstance(reading, Finding)
    value = ("yes" if reading.value else "no") if is_a_finding else (reading.bound or "") + figures(reading.value, 4)
    value += "" if reading.used else "*"
    if isinstance(reading, Slice):
        return f"{reading.depth_text.removesuffix(' mm').replace('–', _UNBROKEN_DASH)}:\N{NBSP}{value}"
    bar = reading.bar if isinstance(reading, BarDiameter) else None
    notes = [reading.core, reading.section, bar, _position(reading) and f"at {_position(reading)} m"]
    notes += [] if reading.sd is None else [f"mean of {reading.n}, sd {figures(reading.sd)}"]
    note = ", ".join(filter(None, notes))
    return f"{value} ({note})".replace(" ", "\N{NBSP}") if note else value
