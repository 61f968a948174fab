"""The sheets of an xlsx, xls or ods workbook as grids."""

import io
import re
import zipfile
from collections.abc import Collection
from datetime import date, datetime
from pathlib import Path
from typing import Any

from bayescorr._support import limits
from bayescorr._support.errors import InputError, choices
from bayescorr._support.files import read_bytes
from bayescorr.inputs.files import ods, xls, xlsx
from bayescorr.inputs.files.appearance import Appearance, Merge, number_format
from bayescorr.inputs.files.cells import Cell
from bayescorr.inputs.files.grids import Grid, check_size, text_grids

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]{0,200}?\br=["']([A-Za-z]{1,8})(\d{1,12})["'][^>]{0,200}(?<!/)>""")
_XLSX_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]{0,200}?\br=["'](\d{1,12})["'][^>]{0,400}(?<!/)>\s*<(?:\w+:)?c>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*|/)?>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")


def read_grids(
    path: str | Path, sheet: str | int | None = None, encoding: str | None = None
) -> tuple[list[Grid], bytes]:
    """Every table is opened here. Gives a workbook's sheets or the ways to split a text, and the file's content."""
    raw = read_bytes(Path(path), limits.TABLE_BYTES)
    if raw.startswith((_ZIP, _OLE)):
        return workbook_grids(raw, str(path), sheet), raw
    return list(text_grids(raw, str(path), encoding)), raw


def workbook_grids(raw: bytes, place: str, sheet: str | int | None) -> list[Grid]:
    """The sheet that is asked for, by name or by number from 1, or else all visible ones."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        if raw.startswith(_ZIP):
            _check_unpacked(raw, place, sheets=())
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = book.sheet_names
        if sheet is None:
            chosen = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible] or names
        else:
            chosen = [
                name
                for number, name in enumerate(names, 1)
                if name.casefold() == str(sheet).casefold() or number == sheet
            ]
            if not chosen:
                raise InputError(f'{place} has no sheet "{sheet}". {choices(sheet, names)}')
        chosen = chosen if sheet is None else chosen[:1]
        if raw.startswith(_ZIP):
            _check_unpacked(raw, place, sheets=chosen)
        is_ods = raw.startswith(_ZIP) and _is_ods(zipfile.ZipFile(io.BytesIO(raw)))
        sheets = (_sheet_and_merges(book, name, is_ods=is_ods) for name in chosen)
        return [_grid(each, merges, f'{place}, sheet "{each.name}"', raw) for each, merges in sheets]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the reader's panics are no Exception
        raise InputError(
            f"{place} is damaged, protected by a password, or no workbook. Save it again as xlsx or CSV."
        ) from error


def _check_unpacked(raw: bytes, place: str, sheets: Collection[str]) -> None:
    """The reader allocates the whole rectangle around the filled cells, so its size is found first.

    An xlsx sheet is unpacked only when it is read, so only these `sheets` count. An ods file is read whole on opening.
    """
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        sizes = {part.filename: part.file_size for part in archive.infolist()}
        if any(name.lower().endswith("workbook.bin") for name in sizes):
            raise InputError(f"{place} is a binary workbook (xlsb). Save it as xlsx.")
        common = sum(size for name, size in sizes.items() if "worksheets/" not in name.lower())
        _check_bytes(common, place)
        if _is_ods(archive):
            if not sheets:
                _check_ods(archive.read("content.xml"), place)
            return
        paths = {name: xlsx.path_of(archive, name) for name in sheets}
        _check_bytes(common + sum(sizes[path] for path in paths.values()), place)
        for name, path in paths.items():
            _check_xlsx(archive.read(path), f'{place}, sheet "{name}"')


def _check_bytes(size: int, place: str) -> None:
    if size > limits.UNPACKED_WORKBOOK_BYTES:
        raise InputError(
            f"{place} unpacks to {size / 1e6:,.0f} MB, over the limit of {limits.UNPACKED_WORKBOOK_BYTES / 1e6:g} MB. "
            "Save the sheet with the readings on its own."
        )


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


def _sheet_and_merges(book: Any, name: str, *, is_ods: bool) -> tuple[Any, list[Merge]]:
    """The reader knows no merged cells in ods. Its newer versions must be asked for the others."""
    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=not is_ods)
    except TypeError:
        sheet = book.get_sheet_by_name(name)
    return sheet, [] if is_ods else sheet.merged_cell_ranges or []


def _is_ods(archive: zipfile.ZipFile) -> bool:
    return "content.xml" in archive.namelist()


def _grid(sheet: Any, merges: list[Merge], place: str, raw: bytes) -> Grid:
    last_row, last_column = sheet.end or (0, 0)
    check_size(place, last_row + 1, last_column + 1)
    rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)] if sheet.end else []
    seen = _appearance(raw, sheet.name) if rows else Appearance()
    labels = _show(rows, seen, place)
    copies = set()
    for (top, left), (bottom, _) in (*merges, *seen.merges):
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
        return (ods if _is_ods(archive) else xlsx).appearance(archive, sheet)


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
            if look.mark:
                seen.marks[row, column] = look.mark
            if label := look.label(value):
                labels[row, column] = label
    return labels


def _cell(value: Any) -> Cell:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value).strip()
