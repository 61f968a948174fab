"""A table that holds the readings of several structures, told apart by a column."""

import re
from bisect import bisect
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from bayescorr._support.errors import InputError
from bayescorr.inputs.files.cells import Cell, folded, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout.filling_down import is_ditto
from bayescorr.inputs.layout.vocabulary import NUMBER_OF, header_words

# The surest first.
_HEADERS = (rf"structure{NUMBER_OF}", rf"(?:kunstwerk|bauwerks?|ouvrage|asset|bridge|brug|object){NUMBER_OF}")
_SEARCHED_ROWS = 100
_LONGEST_NAME = 3  # words


@dataclass(frozen=True)
class StructureRows:
    """`rows` has the indices of each structure's rows, by its name as first written."""

    grid: Grid
    header_row: int
    column: int
    rows: dict[str, list[int]]
    filled_down: set[int]  # rows that name no structure, and belong to the one above
    common: list[int]  # titles and notes, which may state a unit or a date for all
    headers: dict[int, list[int]]  # the header of each block of rows, with the titles that are its own

    def rows_of(self, names: Collection[str]) -> list[int]:
        wanted = set(map(folded, names))
        return sorted(row for name, rows in self.rows.items() if folded(name) in wanted for row in rows)

    def only(self, rows: Collection[int]) -> Grid:
        """The sheet with these rows in their places, under their own headers, and without the structure's column."""
        starts = list(self.headers)
        headers = {starts[bisect(starts, row) - 1] for row in rows}
        captions = [*self.common, *(title for each in headers for title in self.headers[each])]
        kept: list[list[Cell]] = [[]] * (max([*rows, *captions]) + 1)
        for row in captions:
            kept[row] = self.grid.rows[row]
        for row in (*rows, *headers):
            kept[row] = ["" if at == self.column else cell for at, cell in enumerate(self.grid.rows[row])]
        return replace(self.grid, rows=kept)


def structure_column(grid: Grid, header: str | None) -> tuple[int, int] | None:
    """The row and the column of its header. The fullest row wins, since a title may name a structure too."""
    found = [
        (-sum(cell != "" for cell in cells), rank, row, column)
        for row, cells in enumerate(grid.rows[:_SEARCHED_ROWS])
        for column, cell in enumerate(cells)
        if (rank := _rank(text_of(cell), header)) is not None
    ]
    if not found:
        return None
    *_, row, column = min(found)
    is_a_title = sum(cell != "" for cell in grid.rows[row]) < _usual_width(grid.rows[row + 1 :]) - 1
    return None if is_a_title and header is None else (row, column)


def _rank(text: str, header: str | None) -> int | None:
    if header is not None:
        return 0 if text and folded(text) == folded(header) else None
    words = header_words(text) if text and len(text) < 40 and ":" not in text else ""
    return next((rank for rank, pattern in enumerate(_HEADERS) if re.fullmatch(pattern, words)), None)


def _usual_width(rows: Sequence[Sequence[Cell]]) -> int:
    widths = sorted(sum(cell != "" for cell in row) for row in rows[:_SEARCHED_ROWS] if any(row))
    return widths[len(widths) // 2] if widths else 0


def by_structure(grid: Grid, header_row: int, column: int) -> StructureRows:
    found = StructureRows(grid, header_row, column, {}, set(), list(range(header_row)), {header_row: []})
    spellings: dict[str, str] = {}
    header, above = folded(grid.label(header_row, column)), None
    notes: list[int] = []  # since the latest row of readings
    for row in (row for row in range(header_row + 1, len(grid.rows)) if any(cell != "" for cell in grid.rows[row])):
        name = "" if is_ditto(grid.cell(row, column)) else grid.label(row, column)
        others = [cell for at, cell in enumerate(grid.rows[row]) if at != column and cell != ""]
        has_numbers = any(map(is_number, others))
        if others and not has_numbers and (folded(name) == header or _rank(name, None) is not None):
            has_a_heading = any(grid.label(each, column) for each in notes)
            found.headers[row], notes, above = notes, [], above if has_a_heading else None
        elif not others:  # a heading over a structure's rows, or else a note
            above = name
            notes.append(row)
        elif not (name or has_numbers):
            above = None if _may_be_a_heading(others) else above
            notes.append(row)
        elif above := name or above:
            found.rows.setdefault(spellings.setdefault(folded(above), above), []).append(row)
            found.filled_down.update([] if name else [row])
            found.common.extend(notes)
            notes = []
        else:
            place = grid.at(row, column, text_of(grid.cell(header_row, column)))
            raise InputError(f"{place} is empty. Name the structure that this row is of.", place)

    def without_headings(rows: list[int]) -> list[int]:
        return [row for row in rows if row < header_row or folded(grid.label(row, column)) not in spellings]

    headers = {row: without_headings(titles) for row, titles in found.headers.items()}
    return replace(found, common=without_headings([*found.common, *notes]), headers=headers)


def _may_be_a_heading(cells: Sequence[Cell]) -> bool:
    """It could name another structure from the wrong column, so the rows below it must name their own."""
    return len(cells) == 1 and len(text_of(cells[0]).split()) <= _LONGEST_NAME
