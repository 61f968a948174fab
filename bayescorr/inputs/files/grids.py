"""A file as rows of cells. Text files are read here, workbooks in `workbooks`."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from bayescorr._support import limits
from bayescorr._support.errors import InputError, Place
from bayescorr._support.files import decode
from bayescorr.inputs.files.appearance import Appearance, Position
from bayescorr.inputs.files.cells import Cell, text_of

SEPARATORS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars", " ": "spaces"}
_MARKUP = re.compile(r"(?i)\s*(?:<|(?=mime-version))(\?xml|!doctype|html|table|head|meta|style|mime-version)")


@dataclass(frozen=True)
class Grid:
    """`rows[i]` is row `i + 1` as an editor or a spreadsheet numbers it. An empty cell is ""."""

    place: str
    container: str
    rows: list[list[Cell]]
    separator: str | None = None
    sheet: str | None = None
    copies: frozenset[tuple[int, int]] = frozenset()  # cells that repeat the merged cell above them
    appearance: Appearance = field(default_factory=Appearance)
    labels: Mapping[Position, str] = field(default_factory=dict)  # numbers as shown, where that makes another name

    def cell(self, row: int, column: int | None) -> Cell:
        cells = self.rows[row]
        return cells[column] if column is not None and column < len(cells) else ""

    def at(self, row: int, column: int | None = None, header: str = "") -> Place:
        """Of a row or a cell, by their indices."""
        text = f"{self.place}, row {row + 1}"
        if column is None:
            return Place(text=text, sheet=self.sheet, row=row + 1)
        text += f', column "{header}"' if header else f", column {column + 1}"
        return Place(text=text, sheet=self.sheet, row=row + 1, column=header or None, column_number=column + 1)

    def label(self, row: int, column: int) -> str:
        return self.labels.get((row, column)) or text_of(self.cell(row, column))

    def withdrawn(self, row: int, column: int) -> str | None:
        """Why the sheet's author seems not to count this cell."""
        if (row, column) in self.appearance.struck:
            return "struck through"
        return "hidden" if row in self.appearance.hidden_rows or column in self.appearance.hidden_columns else None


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
    if markup := _MARKUP.match(text[:1000]):
        what = "an XML file" if markup[1].lower() == "?xml" else "a web page (HTML)"
        raise InputError(f"{place} is {what}, whatever its name. Open it in a spreadsheet, and save it as xlsx or CSV.")
    if declared := re.match(r'"?sep=(.)"?[ \t;,]*\n', text, re.IGNORECASE):
        separators, text = [declared[1]], text[declared.end() - 1 :]
    else:
        # A single column is read as if by semicolons, which leaves its decimal commas whole.
        separators = [mark for mark in SEPARATORS if mark == ";" or mark in text]
        lines = [line for line in text[:20_000].split("\n") if line.strip()]
        if 2 * sum("\t" in line.strip() and " " in line for line in lines) > len(lines) and _are_tabs_even(lines):
            separators.remove(" ")  # the spaces lie within the cells
        elif " " in separators and 2 * sum(" " in line for line in lines) < len(lines):
            separators.remove(" ")  # only titles and headers have any
    for separator in separators:
        container = f"{encoding} text, separated by {SEPARATORS.get(separator, repr(separator))}"
        try:
            rows = _split(text, separator, place)
        except csv.Error:
            continue
        yield Grid(place, container, rows, separator)


def _are_tabs_even(lines: list[str]) -> bool:
    return len({line.count("\t") for line in lines if "\t" in line}) == 1


def _split(text: str, separator: str, place: str) -> list[list[Cell]]:
    widest = max(line.count(separator) for line in text.split("\n")) + 1
    if separator != " ":
        check_size(place, 1, widest)
    elif widest > limits.COLUMNS:
        return []
    if (cells := text.count(separator) + text.count("\n")) > limits.CELLS:
        if separator == " ":
            return []
        raise InputError(f"{place} has {cells:,} cells, over the limit of {limits.CELLS:,}. Keep only the readings.")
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
        rows += [[_unquoted(cell.strip()) for cell in row], *([] for _ in range(spanned))]
    return rows


def _unquoted(cell: str) -> str:
    """Exports write ="0-10" to keep a spreadsheet from making a date of it."""
    return cell[2:-1] if len(cell) > 2 and cell.startswith('="') and cell.endswith('"') else cell
