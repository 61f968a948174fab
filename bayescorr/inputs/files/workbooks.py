"""The sheets of an xlsx, xls or ods workbook as grids."""

import io
import re
import zipfile
from datetime import date, datetime
from typing import Any

from bayescorr._support import limits
from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.files import ods, xls, xlsx
from bayescorr.inputs.files.appearance import Appearance, number_format
from bayescorr.inputs.files.cells import Cell
from bayescorr.inputs.files.grids import Grid, check_size

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]{0,200}?\br=["']([A-Za-z]{1,8})(\d{1,12})["'][^>]{0,200}(?<!/)>""")
_XLSX_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]{0,200}?\br=["'](\d{1,12})["'][^>]{0,400}(?<!/)>\s*<(?:\w+:)?c>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*|/)?>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLE))


def workbook_grids(raw: bytes, place: str, sheet: str | int | None) -> list[Grid]:
    """The sheet that is asked for, by name or by number from 1, or else all visible ones."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        if raw.startswith(_ZIP):
            _check_unpacked(raw, place)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = book.sheet_names
        if sheet is None:
            chosen = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        else:
            chosen = [
                name
                for number, name in enumerate(names, 1)
                if name.casefold() == str(sheet).casefold() or number == sheet
            ]
            if not chosen:
                raise InputError(f'{place} has no sheet "{sheet}". {choices(sheet, names)}')
        return [
            _grid(book.get_sheet_by_name(name), f'{place}, sheet "{name}"', raw)
            for name in chosen[: None if sheet is None else 1]
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the reader's panics are no Exception
        raise InputError(
            f"{place} is damaged, protected by a password, or no workbook. Save it again as xlsx or CSV."
        ) from error


def _check_unpacked(raw: bytes, place: str) -> None:
    """The reader allocates the whole rectangle around the filled cells, so its size is found first."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > limits.UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{place} unpacks to {size / 1e6:,.0f} MB, over the limit of "
                f"{limits.UNPACKED_WORKBOOK_BYTES / 1e6:g} MB. "
                "Save the sheet with the readings on its own."
            )
        for part in archive.infolist():
            if part.filename.lower().endswith("workbook.bin"):
                raise InputError(f"{place} is a binary workbook (xlsb). Save it as xlsx.")
            with archive.open(part) as stream:
                content = stream.read(part.file_size)
            if part.filename == "content.xml":
                _check_ods(content, place)
            else:
                _check_xlsx(content, place)


def _check_xlsx(content: bytes, place: str) -> None:
    rows, letters = max((int(found[1]) for found in _XLSX_ROW.finditer(content)), default=0), set()
    for found in _XLSX_CELL.finditer(content):
        rows = max(rows, int(found[2]))
        letters.add(found[1].upper())
    columns = (sum((letter - 64) * 26**power for power, letter in enumerate(reversed(name))) for name in letters)
    check_size(place, rows, max(columns, default=1))


def _check_ods(content: bytes, place: str) -> None:
    row = column = widest = 0
    for found in _ODS_TAG.finditer(content):
        attributes = found[2] or b""
        repeat = int(repeated[1]) if (repeated := _ODS_REPEAT.search(attributes)) else 1
        if found[1] == b"table":
            row = widest = 0
        elif found[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value" in attributes or b"formula" in attributes:
                widest = max(widest, column)
                check_size(place, row, widest)


def _grid(sheet: Any, place: str, raw: bytes) -> Grid:
    last_row, last_column = sheet.end or (0, 0)
    check_size(place, last_row + 1, last_column + 1)
    rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)] if sheet.end else []
    seen = _appearance(raw, sheet.name) if rows else Appearance()
    labels = _show(rows, seen, place)
    copies = set()
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]) and rows[top][left] != "":
            for row in range(top + 1, min(bottom + 1, len(rows))):
                rows[row][left] = rows[top][left]
                copies.add((row, left))
    container = f'workbook, sheet "{sheet.name}"'
    return Grid(place, container, rows, sheet=sheet.name, copies=frozenset(copies), appearance=seen, labels=labels)


def _appearance(raw: bytes, sheet: str) -> Appearance:
    if raw.startswith(_OLE):
        return xls.appearance(raw, sheet)
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        return (ods if "content.xml" in archive.namelist() else xlsx).appearance(archive, sheet)


def _show(rows: list[list[Cell]], seen: Appearance, place: str) -> dict[tuple[int, int], str]:
    """Put what is shown in place of the values. Gives the numbers that read otherwise as a name."""
    height = max([len(rows), *(row + 1 for row, _ in seen.texts)])
    width = max([len(rows[0]) if rows else 0, *(column + 1 for _, column in seen.texts)])
    check_size(place, height, width)
    rows += ([] for _ in range(height - len(rows)))
    for cells in rows:
        cells += [""] * (width - len(cells))
    for (row, column), text in seen.texts.items():
        rows[row][column] = text
    labels = {}
    for (row, column), code in seen.formats.items():
        if row < height and column < width and isinstance(value := rows[row][column], float):
            look = number_format(code, value)
            rows[row][column] = look.shown(value) or value
            if label := look.label(value):
                labels[row, column] = label
    return labels


def _cell(value: Any) -> Cell:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value).strip()
