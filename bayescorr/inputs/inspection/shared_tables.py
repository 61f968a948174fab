"""Opening a table of readings, which may be shared by many structures."""

from dataclasses import dataclass

from bayescorr._support.errors import InputError, choices
from bayescorr._support.wording import listed, ranges
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.workbooks import read_grids
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.layout.structure_rows import StructureRows, by_structure, structure_column
from bayescorr.inputs.values.cell_log import CellLog
from bayescorr.model.schema import DataEntry

STRUCTURE = "structure"  # among an entry's `columns`


@dataclass(frozen=True)
class Opened:
    """One structure's part of a table."""

    entry: DataEntry  # as its kind reads it
    grids: list[Grid]
    content: bytes  # of the whole file
    warnings: list[str]


class SharedTables:
    """Each file is read and divided once, however many structures it serves."""

    def __init__(self, *, keeps_logs: bool = False) -> None:
        self.logs: list[CellLog] = []  # of each entry that has been read, if they are kept
        self._keeps_logs = keeps_logs
        self._files: dict[tuple[object, ...], tuple[list[Grid], bytes]] = {}
        self._divided: dict[tuple[object, ...], StructureRows | None] = {}

    def new_log(self, entry: DataEntry) -> CellLog:
        log = CellLog(entry.leave_out)
        self.logs += [log] if self._keeps_logs else []
        return log

    def _file(self, entry: DataEntry) -> tuple[list[Grid], bytes]:
        if (key := (entry.file, entry.sheet, entry.encoding)) not in self._files:
            self._files[key] = read_grids(*key)
        return self._files[key]

    def divided(self, entry: DataEntry) -> StructureRows | None:
        """None if no column names the structure."""
        header = entry.columns.get(STRUCTURE)
        if (key := (entry.file, entry.sheet, entry.encoding, entry.kind, header)) not in self._divided:
            self._divided[key] = _divided(self._file(entry)[0], _as_read(entry), header)
        return self._divided[key]

    def open(self, entry: DataEntry) -> Opened:
        grids, content = self._file(entry)
        if not entry.structure:
            return Opened(_as_read(entry), grids, content, self._if_of_several(entry))
        if (table := self.divided(entry)) is None:
            return Opened(_as_read(entry), grids, content, [])
        if not (rows := table.rows_of(entry.structure)):
            name = entry.structure[0]
            raise InputError(f'{table.grid.place} has no row of the structure "{name}". {choices(name, table.rows)}')
        unnamed = ranges(row + 1 for row in rows if row in table.filled_down)
        doubt = f"{table.grid.place}: rows {unnamed} name no structure, and are taken to be of the one above them."
        return Opened(_as_read(entry), [table.only(set(rows))], content, [doubt] if unnamed else [])

    def _if_of_several(self, entry: DataEntry) -> list[str]:
        try:
            table = self.divided(entry)
        except InputError:  # nothing here depends on that column
            return []
        if table is None or len(table.rows) < 2:
            return []
        return [
            f"{table.grid.place} names several structures ({listed(list(table.rows), 3)}), and ALL their readings "
            f'are used. To take one, write structure = "{next(iter(table.rows))}" in [[data]].'
        ]


def _as_read(entry: DataEntry) -> DataEntry:
    columns = {meaning: header for meaning, header in entry.columns.items() if meaning != STRUCTURE}
    return entry.model_copy(update={"columns": columns})


def _divided(grids: list[Grid], entry: DataEntry, header: str | None) -> StructureRows | None:
    if sum(grid.sheet is not None for grid in grids) > 1:
        if not any(structure_column(grid, header) for grid in grids):
            return None
        sheet = KINDS[entry.kind].sheet_among(grids, entry)
        grids = [grid for grid in grids if grid.sheet == sheet]
    found = [(grid, *place) for grid in grids if (place := structure_column(grid, header))]
    if not found and header:
        raise InputError(f'{entry.file} has no column "{header}" to read as the structure. Check [[data]].')
    return by_structure(*max(found, key=lambda each: len(each[0].rows[each[1]]))) if found else None
