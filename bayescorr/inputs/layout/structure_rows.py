"""A table that holds the readings of several structures, told apart by a column."""

import re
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


@dataclass(frozen=True)
class StructureRows:
    """`rows` has the indices of each structure's rows, by its name as first written."""

    grid: Grid
    header_row: int
    column: int
    rows: dict[str, list[int]]
    filled_down: set[int]  # rows that name no structure, and belong to the one above
    common: list[int]  # titles, headers and notes, which may state a unit or a date for all

    def rows_of(self, names: Collection[str]) -> list[int]:
        wanted = set(map(folded, names))
        return sorted(row for name, rows in self.rows.items() if folded(name) in wanted for row in rows)

    def only(self, rows: Collection[int]) -> Grid:
        """The sheet with these rows and the common ones in their places, and without the structure's column."""
        kept: list[list[Cell]] = [[]] * (max([*rows, *self.common]) + 1)
        for row in (*rows, *self.common):
            cells = kept[row] = list(self.grid.rows[row])
            is_a_header = cells == self.grid.rows[self.header_row]
            if self.column < len(cells) and (is_a_header or row in rows):
                cells[self.column] = ""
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
    found = StructureRows(grid, header_row, column, {}, set(), list(range(header_row + 1)))
    spellings: dict[str, str] = {}
    above = None
    for row in range(header_row + 1, len(grid.rows)):
        cells = grid.rows[row]
        name = "" if is_ditto(grid.cell(row, column)) else grid.label(row, column)
        others = [cell for at, cell in enumerate(cells) if at != column and cell != ""]
        if cells == grid.rows[header_row] or not (name or any(map(is_number, others))):
            found.common.append(row)
        elif not others:  # a heading over a structure's rows, or else a note
            above = name
            found.common.append(row)
        elif above := name or above:
            found.rows.setdefault(spellings.setdefault(folded(above), above), []).append(row)
            found.filled_down.update([] if name else [row])
        else:
            place = grid.at(row, column, text_of(grid.cell(header_row, column)))
            raise InputError(f"{place} is empty. Name the structure that this row is of.", place)
    headings = {row for row in found.common if row > header_row and folded(grid.label(row, column)) in spellings}
    return replace(found, common=[row for row in found.common if row not in headings])
