"""From an inventory and its template to the model and the readings of each structure."""

import json
import os
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from bayescorr._support.errors import InputError, Place, Problem
from bayescorr._support.files import PathLike
from bayescorr._support.progress import stop_if_cancelled
from bayescorr._support.wording import counted, in_a_sentence, ranges
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.inspection.shared_tables import SharedTables
from bayescorr.inputs.inventory.columns import EAST, ID, NORTH, OF_THE_ROW, InventoryKeys
from bayescorr.inputs.inventory.rows import InventoryRow, read_rows
from bayescorr.inputs.model_file.loading import Overrides, flattened, load_document, load_model, parsed_overrides
from bayescorr.model import schema
from bayescorr.model.structure import Model

_FIRST = ("built", "concrete.binder")  # other keys are checked against these


@dataclass(frozen=True, kw_only=True)
class Listed:
    """One structure of a stock. It has a `model` or an `error`."""

    name: str
    origin: str  # its model file, or its row
    identity: str  # what tells it from the others, also in a later run
    model: Model | None = None
    error: Exception | None = None
    id: str | None = None
    north: float | None = None
    east: float | None = None
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Inventory:
    structures: list[Listed]
    warnings: list[str]
    tables: SharedTables = field(default_factory=SharedTables)


def read_inventory(path: PathLike, template: PathLike, overrides: Overrides = ()) -> Inventory:
    """A fault of one row, or of one structure's name in a table of readings, gives a structure with an `error`."""
    document, tables = load_document(template), SharedTables()
    keys, entries = _keys_of(document, os.fspath(template))
    rows, warnings = read_rows(Path(path), keys)
    shares = _Shares(rows)
    for entry in entries:
        shares.divide(entry, tables)
    models = _Models(template, dict(parsed_overrides(overrides)), document)
    repeated = {name for name, count in Counter(map(_identity, rows)).items() if count > 1}
    _tell_namesakes_apart(rows, repeated)
    structures = [
        _listed(row, models, shares.entries.get(at, []), is_repeated=_identity(row) in repeated)
        for at, row in enumerate(rows)
    ]
    _refuse_a_fault_of_all(structures)
    return Inventory([*structures, *shares.strays], warnings, tables)


def inventory_keys(document: dict[str, Any]) -> InventoryKeys:
    given = document.get("inventory", {})
    if isinstance(given, dict) and isinstance(given.get("columns"), dict):
        given = given | {"columns": dict(flattened(given["columns"]))}
    return schema.validate(InventoryKeys, given, "inventory")


def _keys_of(document: dict[str, Any], template: str) -> tuple[InventoryKeys, list[schema.DataEntry]]:
    try:
        entries = schema.validate(schema.ModelFile, {"data": document.get("data", [])}).data
        return inventory_keys(document), entries
    except InputError as error:
        raise error.within(template, file=template) from None


def _identity(row: InventoryRow) -> str:
    return folded(str(row.keys.get(ID) or row.name))


def _tell_namesakes_apart(rows: Sequence[InventoryRow], repeated: Collection[str]) -> None:
    counts = Counter(folded(row.name) for row in rows)
    for row in (row for row in rows if counts[folded(row.name)] > 1 and _identity(row) not in repeated):
        if ID in row.keys:
            row.keys["name"] = f"{row.name} ({row.keys[ID]})"


def _listed(row: InventoryRow, models: "_Models", entries: list[schema.DataEntry], *, is_repeated: bool) -> Listed:
    stop_if_cancelled()
    warnings = list(row.warnings)
    if row.blank:
        warnings.append(f"Its row leaves {in_a_sentence(row.blank)} blank, so the template decides.")
    if is_repeated:
        warnings.append("Another row has the same name. If they are one structure, it is counted twice.")
    listed = Listed(
        name=f"{row.name} (row {row.place.row})" if is_repeated else row.name,
        origin=str(row.place),
        identity=_identity(row) + (f", row {row.place.row}" if is_repeated else ""),
        id=row.keys.get(ID),
        north=next((row.keys[key] for key in NORTH if key in row.keys), None),
        east=next((row.keys[key] for key in EAST if key in row.keys), None),
        warnings=warnings,
    )
    if row.error:
        return replace(listed, error=row.error)
    keys = {key: value for key, value in row.keys.items() if key not in OF_THE_ROW} | {"name": listed.name}
    try:
        return replace(listed, model=models.with_readings(keys, entries) if entries else models.without_readings(keys))
    except InputError as error:
        return replace(listed, error=_at_its_cell(error, row))


def _at_its_cell(error: InputError, row: InventoryRow) -> InputError:
    problems: list[Problem] = []
    for problem in error.problems:
        own = (place for key, place in row.cells.items() if key == problem.key or f"--set {key}:" in problem.message)
        place = next(own, row.place)
        problems += InputError(f"{place}: {problem.cause} {problem.advice}".strip(), place).problems
    return InputError.of(problems)


def _refuse_a_fault_of_all(structures: Sequence[Listed]) -> None:
    """It lies in the template or in a header, and thousands of rows need not repeat it."""
    causes = {each.error.problems[0].cause if isinstance(each.error, InputError) else None for each in structures}
    if structures[1:] and len(causes) == 1 and isinstance(error := structures[0].error, InputError):
        raise error.within("Every row has this fault, so look at the template and the headers first")


class _Models:
    """Loading a model takes longer than all else in a row, so rows that differ only in plain facts share one."""

    def __init__(self, template: PathLike, overrides: Mapping[str, Any], document: Mapping[str, Any]) -> None:
        self._template, self._overrides = template, overrides
        self._loaded: dict[str, Model | InputError] = {}
        bearing = {"built": document.get("climate"), "size": document.get("zones") or document.get("slab")}
        self._facts = [key for key in ("name", "built", "size") if not bearing.get(key)]

    def with_readings(self, keys: Mapping[str, Any], entries: Sequence[schema.DataEntry]) -> Model:
        return replace(self._load({**keys, **self._overrides}), data=tuple(entries))

    def without_readings(self, keys: Mapping[str, Any]) -> Model:
        keys = {**keys, **self._overrides}
        own = {key: keys.pop(key) for key in self._facts if key in keys}
        facts = schema.validate(schema.ModelFile, own)
        if (shared := json.dumps(keys, sort_keys=True, default=str)) not in self._loaded:
            try:
                self._loaded[shared] = replace(self._load(keys), data=())
            except InputError as error:
                self._loaded[shared] = error
        if isinstance(model := self._loaded[shared], InputError):
            raise InputError.of(model.problems)
        return replace(model, **{key: getattr(facts, key) for key in own})

    def _load(self, keys: Mapping[str, Any]) -> Model:
        ordered = {key: keys[key] for key in _FIRST if key in keys} | dict(keys)
        return load_model(self._template, overrides=ordered)


class _Shares:
    """Each row's part of the template's tables, and the readings that belong to no row."""

    def __init__(self, rows: Sequence[InventoryRow]) -> None:
        self.entries: dict[int, list[schema.DataEntry]] = {}
        self.strays: list[Listed] = []
        self._rows = rows
        self._by_id = _indices([str(row.keys.get(ID, "")) for row in rows])
        self._by_name = _indices([row.name for row in rows])

    def divide(self, entry: schema.DataEntry, tables: SharedTables) -> None:
        table = tables.divided(entry)
        if table is None and not entry.structure:
            raise InputError(
                f'{entry.file} does not say which structure its readings are of. Add a column "structure", or name '
                'its own in [[data]]: columns = { structure = "its header" }. If it is all of one: structure = "B12".',
                Place(file=entry.file),
            )
        names_by_row: dict[int, list[str]] = {}
        for name in entry.structure or (table.rows if table else ()):
            owners = self._by_id.get(_plain(name)) or self._by_name.get(_plain(name), [])
            if len(owners) == 1:
                names_by_row.setdefault(owners[0], []).append(name)
            else:
                self._add_stray(name, entry, table.rows_of([name]) if table else [], owners)
        for row, names in names_by_row.items():
            self.entries.setdefault(row, []).append(entry.model_copy(update={"structure": names}))

    def _add_stray(self, name: str, entry: schema.DataEntry, rows: Sequence[int], owners: Sequence[int]) -> None:
        origin = f"{entry.file}, rows {ranges(row + 1 for row in rows)}" if rows else entry.file
        if owners:
            twins = in_a_sentence([str(self._rows[each].place.row) for each in owners])
            fault = f'"{name}" is in rows {twins} of the inventory. Give each its own name or id'
        else:
            likely = get_close_matches(_plain(name), [*self._by_id, *self._by_name], n=1)
            at = (self._by_id | self._by_name)[likely[0]][0] if likely else None
            hint = "" if at is None else f' (perhaps to "{self._rows[at].keys.get(ID) or self._rows[at].name}")'
            fault = f'"{name}" is not in the inventory. Add its row, or correct the name{hint}'
        unused = f"its {counted(len(rows), 'row')} of readings" if rows else "its readings"
        error = InputError(f"{origin}: {fault}. Until then, {unused} cannot be used.", Place(file=entry.file))
        self.strays.append(Listed(name=name, origin=origin, identity=origin, error=error))


def _indices(names: Sequence[str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        if name:
            found.setdefault(_plain(name), []).append(at)
    return found


def _plain(name: str) -> str:
    """A spreadsheet drops the zeros before a number."""
    return name.lstrip("0") or name if name.isdecimal() else folded(name)
