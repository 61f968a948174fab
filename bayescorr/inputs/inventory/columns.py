"""`[inventory]`, and the key of a model that each column of an inventory sets."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.layout.keyed_table import KeyedTable
from bayescorr.inputs.layout.vocabulary import NUMBER_OF, without_its_unit
from bayescorr.model.schema import ModelFile, Table, as_list

ID = "id"
NORTH, EAST = ("latitude", "northing"), ("longitude", "easting")
OF_THE_ROW = (ID, *NORTH, *EAST)  # keys that a model does not have
OTHER = "other"  # the code that stands for all that are not listed

_HEADERS = {
    ID: rf"id|(?:structure|asset|object|kunstwerk|bauwerks?|ouvrage){NUMBER_OF}",
    "name": r"name|naam|nom",
    "built": r"(?:year )?built|year of construction|construction year|bouwjaar|baujahr",
    "size": r"size|(?:deck|surface) area",
    "exposure": r"exposure(?: class)?",
    "horizon": r"horizon",
    "design_life": r"design life",
    "concrete.binder": r"binder",
    "concrete.water_cement": r"water cement(?: ratio)?|w [bc](?: ratio)?",
    "concrete.binder_content": r"binder content",
    "concrete.strength_class": r"strength class",
    "reinforcement.nominal_cover": r"nominal cover",
    "reinforcement.steel": r"steel",
    "latitude": r"lat|latitude",
    "longitude": r"lon|lng|longitude",
    "northing": r"northing",
    "easting": r"easting",
}
_NOT_BY_ROW = ("format", "extends", "data", "inventory", "options", "inspections", "repairs", "survived")


class InventoryKeys(Table):
    sheet: str | int | None = None
    encoding: str | None = None
    # By key. Of several headers, the first whose cell is filled counts.
    columns: dict[str, Annotated[list[str], BeforeValidator(as_list)]] = Field(default_factory=dict)
    codes: dict[str, dict[str, Any]] = Field(default_factory=dict)  # by header and code: a value, or a table of keys

    def key_of(self, header: str) -> str | None:
        """For finding the header row. A column of codes that has no key stands for itself."""
        named = (key for key, headers in self.columns.items() if any(_same(each, header) for each in headers))
        coded = (each for each in self.codes if _same(each, header))
        return next(named, None) or next(coded, None) or _own_key(header)


@dataclass(frozen=True)
class Setting:
    """The columns that give one key, or a column of codes that set keys of their own."""

    key: str | None
    columns: list[int]


def settings_of(table: KeyedTable, keys: InventoryKeys) -> list[Setting]:
    named = [
        Setting(_checked(key), [column_of(table, each) for each in headers if each])
        for key, headers in keys.columns.items()
    ]
    taken = {column for each in named for column in each.columns}
    found: dict[str, int] = {}
    for column, label in enumerate(table.labels):
        key = _own_key(label)
        if key is None or key in keys.columns or (column in taken and key != ID):
            continue
        if key in found:
            place = table.place(None, column)
            raise InputError(
                f'{place} and "{table.labels[found[key]]}" both give the {key}. '
                f'Choose under [inventory.columns]: "{key}" = "{label}".',
                place,
            )
        found[_checked(key)] = column
    taken |= set(found.values())
    coded = [Setting(None, [column]) for each in keys.codes if (column := column_of(table, each)) not in taken]
    return [each for each in (*named, *(Setting(key, [at]) for key, at in found.items()), *coded) if each.columns]


def column_of(table: KeyedTable, header: str) -> int:
    for column in (at for at, label in enumerate(table.labels) if _same(header, label)):
        return column
    labels = [label for label in table.labels if label]
    raise InputError(f'{table.grid.place} has no column "{header}", which [inventory] names. {choices(header, labels)}')


def _same(wanted: str, label: str) -> bool:
    return bool(wanted) and folded(wanted) in (folded(label), folded(_without_brackets(label)))


def _without_brackets(label: str) -> str:
    return re.sub(r" ?[(\[].*", "", label)


def _own_key(label: str) -> str | None:
    first, dot, rest = _without_brackets(label).strip().partition(".")
    if dot and rest and first.lower() in ModelFile.model_fields:
        return f"{first.lower()}.{rest if first.lower() in ('zones', 'limit_states', 'costs') else rest.lower()}"
    words = without_its_unit(label) if label else ""
    return next((key for key, pattern in _HEADERS.items() if re.fullmatch(pattern, words)), None)


def _checked(key: str) -> str:
    valid = [name for name in (*OF_THE_ROW, *ModelFile.model_fields) if name not in _NOT_BY_ROW]
    if (first := key.partition(".")[0]) not in valid:
        raise InputError(f'A column cannot set "{key}". {choices(first, [*valid, *_HEADERS])}')
    return key
