"""The job's tables of readings: what kind a new file holds, and how each was understood."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr._support.wording import capital
from bayescorr.app.jobs.workspace.reading import read_job
from bayescorr.app.jobs.workspace.sheet import Sheet, meaning_words, sheet_of
from bayescorr.app.jobs.workspace.views import Chart, Checked, Line, Plan, Survey
from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.workbooks import read_grids
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.layout.header_search import best_layout
from bayescorr.inputs.layout.vocabulary import names_kind
from bayescorr.inputs.values.cell_log import CellLog
from bayescorr.inputs.values.records import Hollow, Reading, cores_of, only
from bayescorr.model.structure import Model
from bayescorr.report.rows.readings import count_text

_MOST_PROFILES = 60
_BY_NAME = {
    "delamination": ("delam", "hollow", "tapp"),
    "half-cell": ("half", "potent", "ecorr"),
    "resistivity": ("resist",),
}
_NOT_BY_A_HEADER, _OF_ANY_KIND = ("delamination", "measurement"), ("value", "e")


class Table(Checked):
    summary: str = ""
    notes: list[str] = []
    sheet: Sheet | None = None
    sheet_names: list[str] = []
    headers: list[str] = []
    columns: dict[str, tuple[str, str]] = {}  # by meaning: its words, and the header that was taken for it
    chart: Chart | None = None


def table(entry: dict[str, Any], from_the_end: int, is_a_stock: bool) -> Table:
    """Of an entry of the job's own `[[data]]`, which follow any that it inherits."""
    read, file = read_job(is_a_stock=is_a_stock), str(Path(str(entry.get("file")).replace("\\", "/")))
    model, inspection = read.model, None if is_a_stock else read.inspection  # whose rows are of many structures
    number = len(model.data) - from_the_end if model else -1
    log = read.logs[number] if 0 <= number < len(read.logs) else CellLog()
    view = Table(problems=read.problems, warnings=list(inspection.warnings) if inspection else [])
    try:
        grids = read_grids(file, None, entry.get("encoding"))[0]
    except (InputError, TypeError):
        return view
    view.sheet_names = [each.sheet for each in grids if each.sheet]
    chosen = [each for each in grids if each.sheet == entry.get("sheet")] or grids
    grid = next(iter(log.grids.values()), max(chosen, key=lambda each: sum(map(len, each.rows[:50])), default=None))
    kind = KINDS.get(str(entry.get("kind")))
    if grid is None:
        return view
    readings = [each for each in inspection.readings if _is_of(each, file, entry)] if inspection else []
    unit = kind.unit(model.any_zone, readings[0].variable) if kind and model and readings else ""
    own = [each for each in read.problems if each.file == file]
    view.sheet = sheet_of(grid, log, inspection, own, file=file, unit=unit)
    if kind and model:
        view.headers, view.columns = _columns(kind.name, model, grid, log)
    if is_a_stock:
        view.notes = ["Its rows are divided between the structures, and checked, when the stock is ranked."]
    if kind and model and inspection and readings:
        view.summary = count_text(kind.name, readings)
        view.notes = list(_notes(inspection, file, kind.name))
        view.chart = _profiles(model, readings) if kind.form.has_depths else _histogram(model, readings)
    return view


def _is_of(reading: Reading, file: str, entry: dict[str, Any]) -> bool:
    sheet = entry.get("sheet")
    is_in_it = reading.file == f"{file} [{sheet}]" if isinstance(sheet, str) else reading.place.file == file
    return is_in_it and reading.kind == entry.get("kind")


def _columns(kind: str, model: Model, grid: Grid, log: CellLog) -> tuple[list[str], dict[str, tuple[str, str]]]:
    form = replace(KINDS[kind].form, has_zones=bool(model.zones), has_heights=bool(model.any_zone.height))
    layout = log.layouts[0] if log.layouts else None
    cells = layout.headers if layout else [text_of(cell) for row in grid.rows[:5] for cell in row]
    taken = {meaning: layout.headers[at] for meaning, at in layout.columns.items()} if layout else {}
    taken |= {kind: ", ".join(layout.headers[at] for at in layout.values)} if layout else {}
    meanings = [kind, *(each for each in form.meanings if each not in (kind, "trace", "type"))]
    words = {meaning: "Readings" if meaning == kind else capital(meaning_words(meaning)) for meaning in meanings}
    columns = {meaning: (words[meaning], taken.get(meaning, "")) for meaning in meanings}
    return list(dict.fromkeys(filter(None, cells)))[:200], columns


def _notes(inspection: Inspection, file: str, kind: str) -> Iterator[str]:
    for record in (each for each in inspection.tables if (each.file, each.kind) == (file, kind)):
        yield "Units taken: " + "; ".join(f"{meaning}: {unit}" for meaning, unit in record.units.items())
        yield from record.notes


def _profiles(model: Model, readings: Sequence[Reading]) -> Chart:
    cores, lines = cores_of(readings), []
    for core in cores[:_MOST_PROFILES]:
        used = [each for each in core if each.used]
        x, y = [each.centre for each in used], [round(each.value, 4) for each in used]
        lines.append(Line(name=core[0].core_title, x=x, y=list(y), style="marked"))
    if aside := [each for core in cores[:_MOST_PROFILES] for each in core if not each.used]:
        x, y = [each.centre for each in aside], [round(each.value, 4) for each in aside]
        lines.append(Line(name="Set aside", x=x, y=list(y), style="crosses"))
    threshold = model.any_zone.variables.get("critical_chloride")
    return Chart(
        title="Chloride profiles" + (f", the first {_MOST_PROFILES}" if cores[_MOST_PROFILES:] else ""),
        x_label="Depth (mm)",
        y_label="% of binder",
        lines=lines,
        levels={"Threshold": round(threshold.median, 2)} if threshold else {},
    )


def _histogram(model: Model, readings: Sequence[Reading]) -> Chart | None:
    if not (used := [each for each in readings if each.used]):
        return None
    bins = int(np.clip(np.sqrt(len(used)), 4, 24))
    counts, edges = np.histogram([each.value for each in used], bins, weights=[each.n for each in used])
    bars = Line(name="Readings", x=((edges[1:] + edges[:-1]) / 2).round(4).tolist(), y=counts.tolist(), style="bars")
    label = KINDS[used[0].kind].axis_label(model.any_zone, used[0].variable)
    return Chart(title="How the readings are spread", x_label=label, y_label="Readings", lines=[bars])


def entries_for(file: str) -> list[dict[str, Any]]:
    """For a new file: a `[[data]]` entry for each sheet whose kind can be told, and else one to be corrected."""
    grids = read_grids(file)[0]
    sheets = [[each] for each in grids] if grids and grids[0].sheet else [grids]
    found = [(kind, each[0].sheet) for each in sheets if (kind := _kind_in(each, file))]
    has_sheets = len(sheets) > 1
    entries = [{"kind": kind, "file": file} | ({"sheet": sheet} if has_sheets else {}) for kind, sheet in found]
    return entries or [{"kind": "chloride", "file": file}]


def _kind_in(grids: Sequence[Grid], file: str) -> str | None:
    """By a header that names it or, failing that, by the name of the sheet or the file, or by its title."""
    for name, kind in ((name, kind) for name, kind in KINDS.items() if name not in _NOT_BY_A_HEADER):
        layouts = filter(None, (best_layout(grid, kind.form, {}) for grid in grids))
        for layout in (each for each in layouts if each.values and not each.missing):
            header = layout.headers[layout.values[0]]
            if kind.form.has_depths or (kind.form.is_named_by(header) and folded(header) not in _OF_ANY_KIND):
                return name
    titles = (text_of(cell) for grid in grids[:1] for row in grid.rows[:3] for cell in row)
    for text in (*(grid.sheet or "" for grid in grids[:1]), PurePath(file).stem, *titles):
        for name, kind in KINDS.items():
            is_named = any(word in folded(text) for word in _BY_NAME.get(name, ()))
            if is_named or (kind.has_option and names_kind(text, name)):
                return name
    return None


def plan() -> Plan:
    read = read_job()
    if (model := read.model) is None or model.slab is None:
        return Plan(problems=read.problems)
    outlines = {name: part.zone.keys.outline for name, part in model.zones.items() if part.zone}
    subjects = read.inspection.by_subject().values() if read.inspection else ()
    placed = ([each for each in readings if each.x is not None] for readings in subjects)
    return Plan(
        problems=read.problems,
        warnings=list(read.inspection.warnings) if read.inspection else [],
        outline=model.slab.corners,
        zones={name: corners for name, corners in outlines.items() if corners},
        surveys=sorted((_survey(model, each) for each in placed if each), key=lambda each: -len(each.x)),
    )


def _survey(model: Model, readings: Sequence[Reading]) -> Survey:
    """A core is shown by its deepest slice."""
    kind, variable = KINDS[readings[0].kind], readings[0].variable
    shown: Sequence[Reading] = [core[-1] for core in cores_of(readings)] or readings
    return Survey(
        name="Chloride in the deepest slice" if kind.form.has_depths else capital(kind.name),
        unit=kind.unit(model.any_zone, variable),
        x=[each.x or 0.0 for each in shown],
        y=[each.y or 0.0 for each in shown],
        values=[each.value for each in shown],
        rectangles=[list(each.rectangle) for each in only(Hollow, shown) if each.rectangle],
    )
