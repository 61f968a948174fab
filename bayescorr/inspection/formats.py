"""Number formats that change what a workbook's cell says: 0.021 shown as 2.1%, or 0.01 as <0.01.

The workbook reader gives values without their formats, so such cells are turned into text before it sees them.
"""

import io
import re
import zipfile
from functools import partial
from html import escape
from xml.etree import ElementTree

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_XLSX_NUMBER = re.compile(
    rb'<c (r="\w+") s="(\d+)"(?: t="n")?>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([-+.\dEe]+)</v></c>'
)
_ODS_PERCENTAGE = re.compile(rb'office:value-type="percentage" office:value="([-+.\dEe]+)"')


def as_shown(raw: bytes) -> bytes:
    """An xlsx or ods file, whose unpacked size has been checked."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = {part.filename: archive.open(part).read(part.file_size) for part in archive.infolist()}
    shown = dict(parts)
    if "content.xml" in parts:
        shown["content.xml"] = _ODS_PERCENTAGE.sub(_ods_cell, parts["content.xml"])
    elif "xl/styles.xml" in parts and (styles := _telling_styles(parts["xl/styles.xml"])):
        for name in (name for name in parts if name.startswith("xl/worksheets/")):
            shown[name] = _XLSX_NUMBER.sub(partial(_xlsx_cell, styles), parts[name])
    if shown == parts:
        return raw
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in shown.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _telling_styles(content: bytes) -> dict[int, tuple[str, bool]]:
    """For each style that matters, the bound that it shows and whether it is a percentage."""
    root = ElementTree.fromstring(content)
    codes = _BUILT_IN | {
        each.get("numFmtId", ""): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = {}
    for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(style.get("numFmtId", ""), "")
        bound = re.match(r"""["\\]?([<>]?)""", code)
        percentage = "%" in re.sub(r'"[^"]*"|[\\_].', "", code)  # a quoted % is only a label
        if bound and (bound[1] or percentage):
            styles[index] = bound[1], percentage
    return styles


def _xlsx_cell(styles: dict[int, tuple[str, bool]], cell: re.Match[bytes]) -> bytes:
    if int(cell[2]) not in styles:
        return cell[0]
    bound, percentage = styles[int(cell[2])]
    text = escape(bound) + (_percent(cell[3]) if percentage else cell[3].decode())
    return b'<c %b t="inlineStr"><is><t>%b</t></is></c>' % (cell[1], text.encode())


def _ods_cell(cell: re.Match[bytes]) -> bytes:
    return f'office:value-type="string" office:string-value="{_percent(cell[1])}"'.encode()


def _percent(number: bytes) -> str:
    return f"{float(number) * 100:.12g}%"
