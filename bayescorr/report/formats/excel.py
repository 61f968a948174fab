"""The report's tables as one workbook, behind a sheet with its first page."""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from xlsxwriter import Workbook

from bayescorr.report.pages.document import (
    Block,
    Bullets,
    Document,
    Heading,
    Paragraph,
    Sheet,
    Signatures,
    Table,
    is_alarming,
    printable,
)

_NUMBER = re.compile(r"-?\d[\d,]*(\.\d+)?(e[-+]\d+)?")
_LONGEST_NUMBER, _ROUNDINGS = 9, {0.1: "0.000", 1e-4: "0.000000", 1e-7: "0.000000000", 0.0: "0.00E+00"}
_LONGEST_TEXT = 3000  # characters in a row
_SHORT_TABLE = 30  # rows; longer ones get a filter
_FONT = {"font_name": "Arial", "font_size": 10}
_WIDEST = 70  # characters of a column
_SUMMARY_COLUMNS = (26, 28, 22, 24, 28)
_LINE_HEIGHT, _HIGHEST_ROW = 15, 409  # points
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "quiet": {"font_color": "#555555"},
    "warning": {"bold": True, "font_color": "#A33F00"},
    "header": {"bold": True, "bottom": 1},
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "font_color": "#00598C"},
}


def write(document: Document) -> bytes:
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True, "default_format_properties": _FONT}) as file:
        file.set_properties({"title": printable(document.title)[:255], "author": printable(document.author)[:255]})
        writer = _Writer(file)
        writer.summary(document.owners_part)
        for block in document.checkers_part:
            match block:
                case Table() if block.name and block.rows:
                    writer.sheet(block.name, _with_numbers(block))
                case Sheet():
                    writer.sheet(block.name, list(block.rows()))
                case Bullets():
                    writer.sheet(block.name, [[block.name], *([item] for item in block.items)], widest=110)
    return stream.getvalue()


def _with_numbers(table: Table) -> list[Sequence[Any]]:
    def typed(header: str, cell: str) -> str | float:
        return float(cell.replace(",", "")) if header in table.numbers and _NUMBER.fullmatch(cell) else cell

    header, *rows = table.rows
    return [header, *(list(map(typed, header, row)) for row in rows)]


def _plain(text: str) -> str:
    """XlsxWriter takes text between <r> and </r> for the XML of rich text, which would corrupt the file."""
    text = printable(text)
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _pieces(text: str) -> list[str]:
    """Its lines, with long ones cut, since a row can be only so high."""
    return [piece for line in text.split("\n") for piece in textwrap.wrap(line, _LONGEST_TEXT) or [""]]


def _lines(cell: Any, width: float) -> int:
    """Excel does not fit the height of a row to text that it did not see typed."""
    parts = cell.split("\n") if isinstance(cell, str) else [""]
    return sum(math.ceil(len(part) / width) or 1 for part in parts)


class _Writer:
    def __init__(self, file: Workbook) -> None:
        self._file = file
        common = {"text_wrap": True, "valign": "top", "align": "left"}
        self._looks = {name: file.add_format(common | look) for name, look in _LOOKS.items()}
        self._rounded = {least: file.add_format(common | {"num_format": code}) for least, code in _ROUNDINGS.items()}

    def sheet(self, name: str, rows: Sequence[Sequence[Any]], widest: int = _WIDEST) -> None:
        widths = [min(_width(header, cells), widest) for header, *cells in zip(*rows, strict=True)]
        sheet = self._new(name, widths, fits_across=sum(widths) < 220)
        self._put_table(sheet, 0, rows, widths)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        if len(rows) > _SHORT_TABLE:
            sheet.autofilter(0, 0, len(rows) - 1, len(widths) - 1)

    def summary(self, blocks: Iterable[Block]) -> None:
        widths = [*_SUMMARY_COLUMNS, _SUMMARY_COLUMNS[-1]]  # the last is for a second date, and is printed only if used
        sheet, row = self._new("Summary", widths, fits_across=True), 0
        sheet.set_portrait()
        sheet.hide_gridlines(2)
        for block in blocks:
            match block:
                case Heading():
                    row = self._put_text(sheet, row + bool(row), block.text, "title" if block.level == 1 else "heading")
                case Paragraph():
                    for part in _pieces(block.text):
                        row = self._put_text(sheet, row, part, block.tone)
                case Table() if block.rows:
                    row = self._put_table(sheet, row, block.rows, widths)
                case Signatures():
                    for role, name in block.names:
                        row = self._put_text(sheet, row + 1, f"{role}: {name}", "plain")
                        row = self._put_text(sheet, row + 1, f"Signature and date: {'_' * 40}", "quiet")

    def _new(self, name: str, widths: Sequence[float], *, fits_across: bool) -> Any:
        sheet = self._file.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.set_margins(left=0.4, right=0.4)
        sheet.set_footer("&L&A&R&P")
        if fits_across:
            sheet.fit_to_pages(1, 0)
        return sheet

    def _put_text(self, sheet: Any, row: int, text: str, look: str) -> int:
        sheet.merge_range(row, 0, row, len(_SUMMARY_COLUMNS) - 1, "", self._looks[look])
        sheet.write_string(row, 0, _plain(text), self._looks[look])
        height = _LINE_HEIGHT * _lines(text, sum(_SUMMARY_COLUMNS)) + 6 * (look == "title")
        sheet.set_row(row, min(height, _HIGHEST_ROW))
        return row + 1

    def _put_table(self, sheet: Any, first: int, rows: Sequence[Sequence[Any]], widths: Sequence[float]) -> int:
        for row, cells in enumerate(rows, first):
            for column, cell in enumerate(cells):
                is_bad_news = isinstance(cell, str) and is_alarming(cell)
                self._put(sheet, row, column, cell, "header" if row == first else "warning" if is_bad_news else "plain")
            if (lines := max(map(_lines, cells, widths))) > 1:
                sheet.set_row(row, min(_LINE_HEIGHT * lines, _HIGHEST_ROW))
        return first + len(rows)

    def _put(self, sheet: Any, row: int, column: int, cell: Any, look: str) -> None:
        """Text is always written as text, so that none is run as a formula."""
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell, self._looks[look])
        elif isinstance(cell, int | float) and math.isfinite(cell):
            sheet.write_number(row, column, cell, self._look_of_number(cell))
        elif cell not in (None, ""):
            sheet.write_string(row, column, _plain(str(cell)), self._looks[look])

    def _look_of_number(self, number: float) -> Any:
        """A long one is shown rounded, and stays whole in its cell."""
        if len(f"{number:.15g}") <= _LONGEST_NUMBER:
            return self._looks["plain"]
        return next(look for least, look in self._rounded.items() if abs(number) >= least)


def _width(header: str, cells: Sequence[Any]) -> int:
    longest = max((len(cell) if isinstance(cell, str) else 11 for cell in cells if cell is not None), default=0)
    return max([longest, *map(len, header.split())]) + 3
