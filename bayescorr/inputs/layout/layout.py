"""Where a table's header lies, and what each of its columns means."""

from dataclasses import dataclass, field
from itertools import islice

from bayescorr._support.errors import Place
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import MISSING, folded, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary

LONG, BY_DEPTH, BY_CORE = "long", "a column for each depth", "a column for each core"
GRID = "grid"


@dataclass(frozen=True)
class Layout:
    """`columns` gives the column of each meaning, and `values` those that hold readings."""

    grid: Grid
    header_row: int  # an index into the grid's rows, like `first_row`
    first_row: int
    headers: list[str]
    shape: str  # LONG, BY_DEPTH, BY_CORE or GRID
    columns: dict[str, int]
    values: list[int]
    missing: list[str] = field(default_factory=list)
    rivals: list[tuple[str, list[int]]] = field(default_factory=list)
    unit_columns: list[int] = field(default_factory=list)

    @property
    def titles(self) -> list[str]:
        """The rows above the header, nearest first."""
        rows = self.grid.rows[: self.header_row][::-1]
        return [text for row in rows if (text := " ".join(text_of(cell) for cell in row).strip())]

    @property
    def score(self) -> tuple[bool, bool, int, int]:
        rows = islice((row for row in self.grid.rows[self.first_row : self.first_row + 50] if any(row)), 5)
        cells = (row[column] for row in rows for column in self.values if column < len(row))
        first = next((cell for cell in cells if not MISSING.fullmatch(folded(text_of(cell)))), "")
        readable = is_number(first) or bool(vocabulary.NOT_DETECTED.fullmatch(folded(text_of(first))))
        return not self.missing, readable, len(self.columns) + bool(self.values), self.first_row - self.header_row

    @property
    def named_columns(self) -> int:
        """Headers with cells under them. With the wrong separator, "id,cover" over "1,45" has only one."""
        first = next((row for row in self.grid.rows[self.first_row : self.first_row + 50] if any(row)), [])
        names = [
            header for header in self.headers if header and folded(header).strip("[]()") not in (*units.MM, "inches")
        ]
        return len(names) if len(first) >= len(self.headers) else 1

    def cell_place(self, row: int, column: int) -> Place:
        return self.grid.at(row, column, self.headers[column] if column < len(self.headers) else "")
