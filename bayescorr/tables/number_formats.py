"""Number formats that change what a workbook's cell says: 0.021 shown as 2.1%, or 0.01 as <0.01.

The workbook reader gives values without their formats, so such cells are turned into text here.
"""

import io
import math
import re
import zipfile
from collections.abc import Mapping
from functools import partial
from html import escape, unescape
from xml.etree import ElementTree

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_XLSX_NUMBER = re.compile(
    rb'<c (r="\w+") s="(\d+)"(?: t="n")?>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([-+.\dEe]+)</v></c>'
)
_ODS_NUMBER = re.compile(
    rb'office:value-type="(float|percentage)" office:value="([-+.\dEe]+)"'
    rb"(?=(?:[^<>]*>\s*<text:p>(&lt;|&gt;|>) ?([\d.,]+))?)"
)


def as_shown(raw: bytes) -> bytes:
    """An xlsx or ods file, whose unpacked size has been checked."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = {part.filename: archive.open(part).read(part.file_size) for part in archive.infolist()}
    shown = dict(parts)
    if "content.xml" in parts:
        shown["content.xml"] = _ODS_NUMBER.sub(_ods_cell, parts["content.xml"])
    elif "xl/styles.xml" in parts and (styles := _xlsx_styles(parts["xl/styles.xml"])):
        for name in (name for name in parts if name.startswith("xl/worksheets/")):
            shown[name] = _XLSX_NUMBER.sub(partial(_xlsx_cell, styles), parts[name])
    if shown == parts:
        return raw
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in shown.items():
            archive.writestr(name, content)
    return packed.getvalue()


def shown_in_xls(raw: bytes, sheet: str) -> dict[tuple[int, int], str]:
    """By row and column, the text of each cell whose format matters."""
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    with xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), **options) as book:
        styles = _telling({at: book.format_map[each.format_key].format_str for at, each in enumerate(book.xf_list)})
        return {
            (row, column): _shown(cell.value, *styles[cell.xf_index])
            for row, cells in enumerate(book.sheet_by_name(sheet).get_rows() if styles else ())
            for column, cell in enumerate(cells)
            if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in styles
        }


def _xlsx_styles(content: bytes) -> dict[int, tuple[str, bool]]:
    root = ElementTree.fromstring(content)
    codes = _BUILT_IN | {
        each.get("numFmtId", ""): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    return _telling(
        {at: codes.get(each.get("numFmtId", "")) for at, each in enumerate(root.iterfind("{*}cellXfs/{*}xf"))}
    )


def _telling(codes: Mapping[int, str | None]) -> dict[int, tuple[str, bool]]:
    """For each style that matters, the bound that it shows and whether it is a percentage."""
    styles = {}
    for index, code in codes.items():
        bound = re.match(r"""["\\]?([<>]?)""", code or "")
        percentage = "%" in re.sub(r'"[^"]*"|[\\_].', "", code or "")  # a quoted % is only a label
        if bound and (bound[1] or percentage):
            styles[index] = bound[1], percentage
    return styles


def _xlsx_cell(styles: dict[int, tuple[str, bool]], cell: re.Match[bytes]) -> bytes:
    if int(cell[2]) not in styles:
        return cell[0]
    text = escape(_shown(float(cell[3]), *styles[int(cell[2])]))
    return b'<c %b t="inlineStr"><is><t>%b</t></is></c>' % (cell[1], text.encode())


def _ods_cell(cell: re.Match[bytes]) -> bytes:
    """An ods cell carries its shown text. A format such as "<0.01 for anything lower" hides a true value."""
    value, percentage = float(cell[2]), cell[1] == b"percentage"
    digits = (cell[4] or b"").replace(b",", b".")
    same = re.fullmatch(rb"\d*\.?\d+", digits) and math.isclose(float(digits), value * (100 if percentage else 1))
    bound = unescape(cell[3].decode()) if same else ""
    if not (bound or percentage):
        return cell[0]
    return f'office:value-type="string" office:string-value="{escape(_shown(value, bound, percentage))}"'.encode()


def _shown(value: float, bound: str, percentage: bool) -> str:
    return f"{bound}{value * 100:.12g}%" if percentage else f"{bound}{value:.12g}"
