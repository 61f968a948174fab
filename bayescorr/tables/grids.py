"""A file as rows of cells. Text files are read here, workbooks in `workbooks`."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from bayescorr import limits
from bayescorr.errors import InputError
from bayescorr.files import decode
from bayescorr.tables.cells import Cell

SEPARATORS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars", " ": "spaces"}


@dataclass(frozen=True)
class Grid:
    """`rows[i]` is row `i + 1` as an editor or a spreadsheet numbers it. An empty cell is ""."""

    place: str
    container: str
    rows: list[list[Cell]]
    separator: str | None = None
    sheet: str | None = None
    copies: frozenset[tuple[int, int]] = frozenset()  # cells that repeat the merged cell above them

    def cell(self, row: int, column: int | None) -> Cell:
        cells = self.rows[row]
        return cells[column] if column is not None and column < len(cells) else ""


def check_size(place: str, rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, limits.ROWS, "rows"),
        (columns, limits.COLUMNS, "columns"),
        (rows * columns, limits.CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{place} spans {count:,} {what}, over the limit of {limit:,}. Keep only the table of readings."
            )


def text_grids(raw: bytes, place: str, encoding: str | None) -> Iterator[Grid]:
    """The file as each separator in it would split it; the header decides which is right."""
    text, encoding = decode(raw, place, encoding)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    check_size(place, text.count("\n"), 1)
    if declared := re.match(r'"?sep=(.)"?[ \t;,]*\n', text, re.IGNORECASE):
        separators, text = [declared[1]], text[declared.end() - 1 :]
    else:
        # A single column is read as if by semicolons, which leaves its decimal commas whole.
        separators = [mark for mark in SEPARATORS if mark == ";" or mark in text]
    for separator in separators:
        container = f"{encoding} text, separated by {SEPARATORS.get(separator, repr(separator))}"
        try:
            rows = _split(text, separator, place)
        except csv.Error:
            continue
        yield Grid(place, container, rows, separator)


def _split(text: str, separator: str, place: str) -> list[list[Cell]]:
    widest = max(line.count(separator) for line in text.split("\n")) + 1
    if separator != " ":
        check_size(place, 1, widest)
    elif widest > limits.COLUMNS:
        return []
    if (cells := text.count(separator)) > 4 * limits.CELLS:
        check_size(place, 1, 1 + cells)
    if separator == " ":
        # Units in brackets stay with their header, and a spaced range or bound stays whole.
        text = re.sub(r"(?<=\d) [-–] (?=\d)", "-", re.sub(r"([<>]) ", r"\1", text))
        words = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')
        return [[word.strip('"').strip() for word in words.findall(line)] for line in text.split("\n")]
    rows: list[list[Cell]] = []
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        spanned = reader.line_num - len(rows) - 1
        if spanned and any(
            separator in line and re.search(r"\d", line) for cell in row for line in cell.split("\n")[2:]
        ):
            raise InputError(
                f'{place}, row {len(rows) + 1}: a quote (") is opened and swallows the rows below. Remove it.'
            )
        rows += [[cell.strip() for cell in row], *([] for _ in range(spanned))]
    return rows
