"""A table as it was read, with the role of each cell."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from pydantic import BaseModel

from bayescorr._support.errors import Problem
from bayescorr._support.wording import capital, figures
from bayescorr.inputs.files.cells import text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.layout.layout import Layout
from bayescorr.inputs.values.cell_log import CellLog
from bayescorr.inputs.values.records import Reading

Role = Literal["header", "reading", "label", "set-aside", "left-out", "unused", "problem"]
_MOST_CELLS, _MOST_COLUMNS = 40_000, 200
_MEANINGS = {"depth_from": "depth from", "depth_to": "depth to", "area": "test area", "crack_width": "crack width"}
_MEANINGS |= {"sd": "standard deviation", "n": "number of readings", "x": "position x", "y": "position y"}


class Cell(NamedTuple):
    text: str
    role: Role
    note: str
    holds_a_reading: bool


class Sheet(BaseModel):
    name: str | None
    is_one_of_several: bool  # that its entry reads
    meanings: list[str]  # of each column, or ""
    rows: dict[int, list[Cell]]  # by their number. Of a long table, the first ones and those with a problem
    row_count: int


def meaning_words(meaning: str) -> str:
    return _MEANINGS.get(meaning, meaning)


def sheet_of(
    grid: Grid, log: CellLog, inspection: Inspection | None, problems: Sequence[Problem], *, file: str, unit: str
) -> Sheet:
    """`problems` are those of this file."""
    width = min(max(map(len, grid.rows), default=0), _MOST_COLUMNS)
    own = [each for each in problems if each.row and each.sheet in (None, grid.sheet)]
    count = max((at for at, row in enumerate(grid.rows, 1) if any(cell != "" for cell in row)), default=0)
    shown = {*range(min(count, _MOST_CELLS // max(width, 1))), *(each.row - 1 for each in own if each.row)}
    roles = _Roles(grid, log, inspection, own, file=file, unit=unit)
    return Sheet(
        name=grid.sheet,
        is_one_of_several=len(log.grids) > 1,
        meanings=[roles.meaning(column) for column in range(width)],
        rows={row + 1: [roles.cell(row, column) for column in range(width)] for row in sorted(shown) if row < count},
        row_count=count,
    )


class _Roles:
    def __init__(
        self,
        grid: Grid,
        log: CellLog,
        inspection: Inspection | None,
        problems: Sequence[Problem],
        *,
        file: str,
        unit: str,
    ) -> None:
        self._grid, self._log, self._unit = grid, log, unit
        self._is_all_read = inspection is not None
        self._layouts = [each for each in log.layouts if each.grid.sheet == grid.sheet]
        self._problems = {(each.row, each.column_number): f"{each.cause} {each.advice}" for each in problems}
        self._rows = {row for sheet, row, _ in log.cells if sheet == grid.sheet}
        self._columns = {column for sheet, _, column in log.cells if sheet == grid.sheet}
        names = (file, f"{file} [{grid.sheet}]")
        readings, skipped = (inspection.readings, inspection.skipped) if inspection else ((), ())
        self._set_aside = {_identity(each): each.reason for each in readings if each.file in names and not each.used}
        self._skipped = {each.row: each.reason for each in skipped if each.file in names}

    def meaning(self, column: int) -> str:
        named = (meaning for each in self._layouts for meaning, at in each.columns.items() if at == column)
        is_of_readings = column in self._columns or any(column in each.values for each in self._layouts)
        return "reading" if is_of_readings else meaning_words(next(named, ""))

    def cell(self, row: int, column: int) -> Cell:
        address, text = (self._grid.sheet, row, column), text_of(self._grid.cell(row, column))
        problem = self._problems.get((row + 1, column + 1)) or self._problems.get((row + 1, None))
        role, note = self._of_a_reading(row, column) if address in self._log.cells else self._of_another(row, column)
        if problem and (text or address in self._log.cells):
            role, note = "problem", problem
        return Cell(text, role, note, address in self._log.cells and bool(text))

    def _of_a_reading(self, row: int, column: int) -> tuple[Role, str]:
        address = self._grid.sheet, row, column
        if omitted := self._log.omitted.get(address):
            return "left-out", f"Left out: {omitted.reason}"
        if (reading := self._log.cells[address]) is None:
            return "unused", f"Not read: {self._skipped.get(row + 1, 'it holds no reading')}"
        if reason := self._set_aside.get(_identity(reading)):
            return "set-aside", f"Set aside: {reason}"
        if not self._is_all_read:
            return "reading", "A reading"
        where = f"{capital(reading.title)}: " if reading.is_slice else ""
        age = f", at an age of {figures(reading.age)} years" if reading.age else ""
        return "reading", f"{where}{reading.bound or ''}{figures(reading.value)} {self._unit}{age}"

    def _of_another(self, row: int, column: int) -> tuple[Role, str]:
        if any(_is_in_the_header(each, row, column) for each in self._layouts):
            return "header", "Header"
        if row in self._rows and (meaning := self.meaning(column)) not in ("", "reading"):
            return "label", f"Gives the {meaning}"
        reason = self._skipped.get(row + 1) if row not in self._rows else None
        return "unused", f"Not read: {reason}" if reason else ""


def _is_in_the_header(layout: Layout, row: int, column: int) -> bool:
    return layout.header_row <= row < layout.first_row and layout.grid.cell(row, column) != ""


def _identity(reading: Reading) -> tuple[object, ...]:
    """Within one table. Its zone and its place may be added later."""
    return reading.row, abs(reading.value), reading.title if reading.is_slice else None
