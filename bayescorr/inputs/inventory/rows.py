"""An inventory's rows, each as the keys that it sets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from bayescorr._support.errors import InputError, Place, Problems
from bayescorr._support.wording import counted, listed
from bayescorr.inputs.files.cells import folded, is_blank, is_error
from bayescorr.inputs.files.dates import possible_dates
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.files.workbooks import read_grids
from bayescorr.inputs.inventory.columns import (
    EAST,
    ID,
    NORTH,
    OTHER,
    InventoryKeys,
    Setting,
    column_of,
    settings_of,
)
from bayescorr.inputs.layout.keyed_table import KeyedTable, tables_among
from bayescorr.inputs.layout.vocabulary import names_a_summary
from bayescorr.inputs.model_file.catalogue import CATALOGUE
from bayescorr.inputs.model_file.loading import flattened

_UNITS = {  # by the last part of a key
    "size": "m2",
    "nominal_cover": "mm",
    "crack_width": "mm",
    "crack_length": "m",
    "binder_content": "kg/m3",
    "density": "kg/m3",
    "horizon": "year",
    "design_life": "year",
    "northing": "m",
    "easting": "m",
}
_NAMES = re.compile(r"id|name|description|project\..*|.*\.(?:grade|strength_class)")  # text, even if it is a number
_WORDS = re.compile(r"(?:.*\.)?(?:binder|steel|exposure)")  # one of bayescorr's own words
_FURTHEST = {"latitude": 90, "longitude": 180}


@dataclass
class InventoryRow:
    place: Place
    keys: dict[str, Any] = field(default_factory=dict)
    cells: dict[str, Place] = field(default_factory=dict)  # where each key comes from
    blank: list[str] = field(default_factory=list)  # the keys that it leaves to the template
    warnings: list[str] = field(default_factory=list)
    error: InputError | None = None

    @property
    def name(self) -> str:
        return str(self.keys.get("name") or self.keys.get(ID) or f"Row {self.place.row}")


def inventory_tables(path: Path, keys: InventoryKeys) -> list[KeyedTable]:
    """Each sheet that could be the inventory."""
    return tables_among(read_grids(path, keys.sheet, keys.encoding)[0], keys.key_of, "inventory", fewest_keys=2)


def read_rows(path: Path, keys: InventoryKeys) -> tuple[list[InventoryRow], list[str]]:
    """With the warnings about the table as a whole. A fault of one row is that row's `error`."""
    table, *others = inventory_tables(path, keys)
    if others:
        sheets = listed([f'"{each.grid.sheet}"' for each in (table, *others)])
        raise InputError(f'{path}: {sheets} could each be the inventory. Choose with sheet = "..." under [inventory].')
    reader = _Reader(table, keys)
    if not any(each.key in (ID, "name") for each in reader.settings):
        raise InputError(
            f"{table.grid.place} has no column that names its structures. Call one name, "
            'or write name = "its header" under [inventory.columns] in the template.'
        )
    rows = [reader.row(row) for row in table.rows]
    if not rows:
        raise InputError(f"{table.grid.place} has no structures under its header. Add a row for each.")
    for text in (*_unused(table, reader.settings), *_notes(table)):
        table.warn(text)
    return rows, table.warnings


def _unused(table: KeyedTable, settings: list[Setting]) -> Iterator[str]:
    used = {column for each in settings for column in each.columns}
    if unused := [f'"{label}"' for at, label in enumerate(table.labels) if label and at not in used]:
        yield (
            f"{counted(len(unused), 'column')} set nothing: {listed(unused, 40)}. "
            "To use one, give it a key under [inventory.columns] in the template."
        )


def _notes(table: KeyedTable) -> Iterator[str]:
    if notes := [f'"{"".join(map(str, table.grid.rows[row]))[:60]}" (row {row + 1})' for row in table.notes]:
        yield f"{listed(notes)} stands alone in its row, and is taken as a note. If it is a structure, fill its row in."


class _Reader:
    def __init__(self, table: KeyedTable, keys: InventoryKeys) -> None:
        self._table, self.settings = table, settings_of(table, keys)
        self._codes = {
            column_of(table, header): {folded(code): meaning for code, meaning in codes.items()}
            for header, codes in keys.codes.items()
        }

    def row(self, row: int) -> InventoryRow:
        found, problems = InventoryRow(self._table.grid.at(row)), Problems()
        try:
            for setting in self.settings:
                with problems.noted():
                    self._fill(found, row, setting)
            problems.raise_any()
            if found.blank and names_a_summary(found.name):
                raise InputError(
                    f'{found.place}: "{found.name}" looks like a summary, but its numbers are not that of the rows. '
                    "Remove it or, if it is a structure, fill its row in.",
                    found.place,
                )
        except InputError as error:
            found.error = error
        return found

    def _fill(self, found: InventoryRow, row: int, setting: Setting) -> None:
        is_a_coordinate = setting.key in (*NORTH, *EAST)
        for column in setting.columns:
            try:
                given = self._keys_in(row, column, setting.key)
            except InputError as error:
                if not is_a_coordinate:
                    raise
                found.warnings.append(f"{error} The structure is left off the map.")
                return
            if given:
                found.keys |= given
                found.cells |= dict.fromkeys(given, self._table.place(row, column))
                return
        last = setting.columns[-1]
        is_left_on_purpose = folded(self._table.grid.label(row, last)) in self._codes.get(last, ())
        if not (is_a_coordinate or is_left_on_purpose or setting.key in (ID, "name")):
            found.blank.append(setting.key or self._table.labels[setting.columns[0]])

    def _keys_in(self, row: int, column: int, key: str | None) -> dict[str, Any]:
        cell, codes = self._table.grid.cell(row, column), self._codes.get(column, {})
        code = folded(self._table.grid.label(row, column))
        if is_error(cell):
            raise self._table.error(row, column, "is a spreadsheet's error. Type the right value in its place.")
        if code not in codes and (cell == "" or (is_blank(cell) and not (key and _NAMES.fullmatch(key)))):
            return {}
        meaning = codes.get(code, codes.get(OTHER))
        if isinstance(meaning, dict) and not {"dist", "value"} & set(meaning):
            return dict(flattened(meaning))
        if meaning is not None and key:
            return {key: meaning}
        if key and not any(codes.values()):  # codes that only mark blanks leave the other cells as they are
            return {key: self._value(row, column, key)}
        header = self._table.labels[column]
        if meaning is not None:
            raise self._table.error(
                row, column, f'has a value, but no key. Give "{header}" one in [inventory.columns].'
            )
        raise self._table.error(
            row, column, f'is none of the codes {listed(list(codes), 12)}. Add it, or "{OTHER}", to [inventory.codes].'
        )

    def _value(self, row: int, column: int, key: str) -> Any:
        cell, text = self._table.grid.cell(row, column), self._table.grid.label(row, column)
        if _NAMES.fullmatch(key):
            return text
        if key == "built":
            return self._date(row, column)
        if _WORDS.fullmatch(key):
            return text if re.match(r"(?i)x[0a-z]\d?\b", text) else re.sub("[ _]", "-", text.lower())
        if text.lower() in ("true", "false"):
            return text.lower() == "true"
        if key.startswith(("variables.", "zones.")) and text[0].isalpha() and not is_number(cell):
            return text  # a named prior
        return self._number(row, column, key)

    def _number(self, row: int, column: int, key: str) -> float:
        parts = [part for part in key.split(".") if part not in ("mean", "sd", "value")]
        unit = _UNITS.get(parts[-1], CATALOGUE[parts[-1]].unit if parts[-1] in CATALOGUE else "")
        is_large = parts[-1] in ("size", "density", "northing", "easting") or parts[0] == "costs"
        if key in _FURTHEST or parts[0] == "costs":  # degrees, or the user's own currency
            found = self._table.amount(row, column, is_large=is_large)
        else:
            found, _ = self._table.quantity(row, column, [unit], is_large=is_large) or (None, "")
        assert found is not None
        value = round(found, 9)
        if key in _FURTHEST and abs(value) > _FURTHEST[key]:
            raise self._table.error(row, column, f"is no {key}. Write it in degrees, such as 52.01.")
        return int(value) if value.is_integer() else value

    def _date(self, row: int, column: int) -> date | int:
        try:
            days = set(possible_dates(self._table.grid.cell(row, column), date.today()).values())
        except ValueError as error:
            raise self._table.error(row, column, str(error)) from None
        if len(years := {each.year for each in days}) > 1:
            raise self._table.error(row, column, "could be in several years. Write it as 1984-03-14, or as a year.")
        return days.pop() if len(days) == 1 else years.pop()
