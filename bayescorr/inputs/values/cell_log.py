"""What becomes of the cells of one `[[data]]` entry: which hold its readings, and which of those are left out."""

from collections.abc import Iterator, Sequence

from bayescorr._support.errors import InputError, column_letters
from bayescorr._support.wording import counted, listed
from bayescorr.inputs.files.cells import text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.layout.layout import Layout
from bayescorr.inputs.values.records import Reading
from bayescorr.model.schema import LeftOut

Address = tuple[str | None, int, int]  # a sheet, and a row and a column from 0


class CellLog:
    """It is filled while a table is read, and so also tells how far the reading of a faulty one got."""

    def __init__(self, leave_out: Sequence[LeftOut] = ()) -> None:
        self.grids: dict[str | None, Grid] = {}  # by sheet
        self.layouts: list[Layout] = []
        self.cells: dict[Address, Reading | None] = {}  # where readings stand, with each that could be read
        self.omitted: dict[Address, LeftOut] = {}
        self._leave_out: dict[str, list[LeftOut]] = {}
        for each in leave_out:
            self._leave_out.setdefault(each.cell, []).append(each)

    def why_left_out(self, grid: Grid, row: int, column: int) -> str | None:
        """Every cell that should hold a reading passes here before it is read."""
        self.cells[grid.sheet, row, column] = None
        named = self._leave_out.get(f"{column_letters(column + 1)}{row + 1}", ()) if self._leave_out else ()
        for each in (each for each in named if each.sheet in (None, grid.sheet)):
            if (text := text_of(grid.cell(row, column))) != text_of(each.holds):
                raise InputError(
                    f'{grid.at(row, column)}: it holds "{text[:40]}", but the reading that is left out there was '
                    f'"{each.holds[:40]}". The table has changed: remove that entry of leave_out, and choose again.',
                    grid.at(row, column),
                )
            self.omitted[grid.sheet, row, column] = each
            return f'"{text[:40]}" in cell {each.cell} is left out by the engineer: {each.reason}'
        return None

    def warnings(self, file: str, *, is_whole: bool) -> Iterator[str]:
        """Once the table is read. Of one that structures share, only a part is."""
        unapplied = {each for named in self._leave_out.values() for each in named} - set(self.omitted.values())
        for each in sorted(unapplied, key=lambda each: each.cell) if is_whole else ():
            raise InputError(f"{file}: cell {each.cell} holds no reading to leave out. Remove it from leave_out.")
        if self.omitted:
            reasons = listed([f"{each.cell} ({each.reason})" for each in self.omitted.values()], 5)
            yield f"{file}: the engineer has left out {counted(len(self.omitted), 'reading')}: {reasons}."
