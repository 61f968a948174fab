"""The table that `[member]` may name: a row for each control section."""

import re
from pathlib import Path
from typing import Any

from bayescorr._support import limits
from bayescorr._support.errors import InputError, choices
from bayescorr._support.files import read_bytes
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import Cell, folded, text_of
from bayescorr.inputs.files.grids import Grid, text_grids
from bayescorr.inputs.files.numbers import Numbers
from bayescorr.inputs.files.workbooks import is_workbook, workbook_grids

_PARTS = {
    "flange": ("width", "depth"),
    "bars": ("count", "diameter", "spacing", "depth"),
    "stirrups": ("legs", "diameter", "spacing"),
    "tendons": ("area", "depth", "prestress", "strength", "cover", "modulus", "diameter"),
    "moment": ("permanent", "variable"),
    "shear": ("permanent", "variable", "model"),
}
_ALONE = ("name", "zone", "x", "width", "height", "axial", "bars", "remarks")
_COLUMNS = {frozenset(key.split()): key for key in (*_ALONE, *(f"{t} {key}" for t in _PARTS for key in _PARTS[t]))}
_SYNONYMS = {
    **dict.fromkeys(("section", "naam", "snede", "doorsnede", "schnitt", "nom"), "name"),
    **dict.fromkeys(("b", "bw", "web", "breedte", "breite", "largeur"), "width"),
    **dict.fromkeys(("h", "hoogte", "hohe", "hauteur"), "height"),
    **dict.fromkeys(("remark", "comment", "comments", "note", "notes", "opmerking", "bemerkung"), "remarks"),
    **{"bar": "bars", "stirrup": "stirrups", "tendon": "tendons", "number": "count", "thickness": "depth"},
    **{"m": "moment", "v": "shear", "g": "permanent", "q": "variable", "mg": "moment permanent"},
    **{"mq": "moment variable", "vg": "shear permanent", "vq": "shear variable", "force": "", "of": ""},
}
_FEWEST_KEYS = 3  # of a sheet that holds sections
_TEXT = ("name", "zone", "shear model")
_FORCES = {"moment": {"knm": 1, "mnm": 1e3, "nm": 1e-3}, "shear": {"kn": 1, "mn": 1e3, "n": 1e-3}}
_OTHER_UNITS = {"area": {"mm2": 1, "cm2": 100}, "count": {}, "legs": {}} | {
    key: {"mpa": 1, "n/mm2": 1, "gpa": 1e3} for key in ("prestress", "strength", "modulus")
}
_LAYER = re.compile(r"(\d+)? ?[ø⌀φϕdx×r] ?(\d+)(?: ?(?:-|/|@|at) ?(\d+))?")  # 4Ø25, or Ø16-150


def read_sections(path: Path) -> list[dict[str, Any]]:
    raw = read_bytes(path, limits.TABLE_BYTES)
    grids = workbook_grids(raw, str(path), None) if is_workbook(raw) else list(text_grids(raw, str(path), None))
    if not (headers := [_header(grid) for grid in grids if grid.rows]):
        raise InputError(f"{path} holds no table. It needs a header row, and a row for each section.")
    best = max(headers, key=lambda found: found[0])
    sheets = [each for each in headers if each[1].sheet and each[0] >= _FEWEST_KEYS]
    return [section for _, grid, top in sheets or [best] for section in _sections(grid, top)]


def _header(grid: Grid) -> tuple[int, Grid, int]:
    """The row that has the most keys, after their number."""
    counts = [len({_key(text_of(cell)) for cell in row} - {None}) for row in grid.rows[:50]]
    return max(counts), grid, counts.index(max(counts))


def _sections(grid: Grid, top: int) -> list[dict[str, Any]]:
    labels, rows = [text_of(cell) for cell in grid.rows[top]], range(top + 1, len(grid.rows))
    if rows and all(re.fullmatch(r"|-|[(\[]?[A-Za-z/²2]{1,6}[)\]]?", text_of(cell)) for cell in grid.rows[top + 1]):
        labels = [f"{label} ({text_of(grid.cell(top + 1, at)).strip('()[]-')})" for at, label in enumerate(labels)]
        rows = rows[1:]
    _check_header(grid, top, labels)
    numbers = Numbers.of((cell for row in rows for cell in grid.rows[row]), None)
    return [_section(grid, row, labels, numbers) for row in rows if any(cell != "" for cell in grid.rows[row])]


def _key(header: str) -> str | None:
    words = re.findall(r"[a-z]+", re.split(r"[(\[]", folded(header))[0])
    return _COLUMNS.get(frozenset(" ".join(_SYNONYMS.get(word, word) for word in words).split()))


def _check_header(grid: Grid, top: int, labels: list[str]) -> None:
    """A column that was passed over could be a force."""
    keys = [_key(label) for label in labels]
    for at in range(max(map(len, grid.rows[top:]))):
        label, key = (labels[at], keys[at]) if at < len(labels) else ("", None)
        place = f'{grid.place}, row {top + 1}, column {at + 1}: "{label[:40]}"'
        if key is None and any(grid.cell(row, at) != "" for row in range(top + 1, len(grid.rows))):
            raise InputError(f"{place} is no key of a section. {choices(folded(label), _COLUMNS.values())}")
        if key and keys.count(key) > 1:
            raise InputError(f"{place} and another column both give the {key}. Remove one.")


def _section(grid: Grid, row: int, labels: list[str], numbers: Numbers) -> dict[str, Any]:
    section: dict[str, Any] = {}
    for at, label in enumerate(labels):
        key, cell = _key(label), grid.cell(row, at)
        if key in (None, "remarks") or cell in ("", "-"):
            continue
        assert key is not None
        try:
            value = _value(key, cell, label, numbers)
        except ValueError as error:
            fault = re.sub("Set decimal.*", "Write it without a separator of thousands.", str(error))
            raise InputError(f'{grid.place}, row {row + 1}, column "{label}": "{text_of(cell)[:40]}" {fault}') from None
        table, _, part = key.replace("shear model", "shear_model").partition(" ")
        if table in section and not (part and isinstance(section[table], dict)):
            raise InputError(
                f"{grid.place}, row {row + 1} gives its {table} twice. Use one column for them, or several."
            )
        section |= {table: {**section.get(table, {}), part: value} if part else value}
    return {"name": f"{grid.sheet or ''} row {row + 1}".strip()} | section


def _value(key: str, cell: Cell, label: str, numbers: Numbers) -> Any:
    text = text_of(cell)
    if key in _TEXT:
        return text
    if key != "bars":
        factor = _factor(key, label)
        is_small = key == "x" or factor > 1  # elsewhere, a workbook's 2.125 may be 2,125 that was imported wrongly
        return factor * (cell if isinstance(cell, float) and is_small else numbers.number(folded(text), thousands=True))
    layers = [_LAYER.fullmatch(part.strip()) for part in folded(text).split("+")]
    if not all(found and bool(found[1]) != bool(found[3]) for found in layers):
        raise ValueError("is no set of bars. Write 4Ø25, 4Ø25 + 2Ø20 or Ø16-150.")
    sizes = {"count": 1.0, "diameter": 1.0, "spacing": _factor(key, label)}  # Ø12/20 in cm has its diameter in mm
    return [
        {name: float(part) * sizes[name] for name, part in zip(sizes, each.groups(), strict=True) if part}
        for each in layers
        if each
    ]


def _factor(key: str, label: str) -> float:
    stated = "".join(re.findall(r"[(\[]([^)\]]*)", folded(label))).replace(" ", "").replace("·", "")
    first, _, last = key.partition(" ")
    lengths = {unit: size / (1000 if key == "x" else 1) for unit, size in units.MM.items()}
    known = _FORCES.get("shear" if first == "axial" else first, _OTHER_UNITS.get(last, lengths))
    if stated and stated not in known:
        fix = choices(stated, known) if known else "It has no unit."
        raise ValueError(f'is in "{stated}", which is no unit of {key}. {fix}')
    return float(known[stated]) if stated else 1.0
