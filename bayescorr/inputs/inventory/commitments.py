"""The table of works that are already committed."""

import re
from dataclasses import dataclass
from pathlib import Path

from bayescorr._support.errors import InputError, Place, Problems
from bayescorr.inputs.files.cells import is_blank
from bayescorr.inputs.layout.keyed_table import KeyedTable, keyed_tables
from bayescorr.inputs.layout.vocabulary import NUMBER_OF, header_words

_HEADERS = {
    "structure": rf"(?:structure|asset|bridge){NUMBER_OF}|name|id",
    "option": r"options?|works?|measure",
    "year": r"years?",
    "cost": r"costs?|price|amount",
}


@dataclass(frozen=True)
class Commitment:
    structure: str
    option: str
    year: int
    cost: float | None  # in that year, in place of the expected one
    place: Place


def read_commitments(path: Path) -> tuple[list[Commitment], list[str]]:
    """With the warnings."""
    table, *others = keyed_tables(path, _key, "commitments", fewest_keys=3)
    if others:
        raise InputError(f"{path} has committed works on several sheets. Keep one, or hide the others.")
    if missing := [key for key in list(_HEADERS)[:3] if key not in table.keys]:
        raise InputError(
            f'{path} has no column "{missing[0]}". It needs structure, option and year, and may have cost.'
        )
    table.refuse_twins()
    for column in table.unknown_columns():
        table.warn(f'"{table.labels[column]}" is not used.')
    problems, found = Problems(), []
    for row in (*table.rows, *table.notes):
        with problems.noted():
            found.append(_commitment(table, row))
    problems.raise_any()
    return found, table.warnings


def _key(header: str) -> str | None:
    return next((key for key, pattern in _HEADERS.items() if re.fullmatch(pattern, header_words(header))), None)


def _commitment(table: KeyedTable, row: int) -> Commitment:
    columns = {key: at for at, key in enumerate(table.keys) if key in _HEADERS}
    for key in (key for key in list(_HEADERS)[:3] if is_blank(table.grid.cell(row, columns[key]))):
        raise table.error(row, columns[key], f"is blank. Give the {key}, or remove the row.")
    if not re.fullmatch(r"\d{4}", year := table.grid.label(row, columns["year"])):
        raise table.error(row, columns["year"], "is not a year. Write one such as 2027.")
    cost = table.amount(row, columns["cost"]) if "cost" in columns else None
    if cost is not None and cost < 0:
        raise table.error(row, columns["cost"], "is negative. Write what it costs.")
    structure, option = (table.grid.label(row, columns[key]) for key in ("structure", "option"))
    return Commitment(structure, option, int(year), cost, table.grid.at(row))
