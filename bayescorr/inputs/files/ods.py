"""The appearance of an ods sheet, whose cells carry the text that they show."""

import math
import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from bayescorr._support import limits
from bayescorr.inputs.files.appearance import Appearance, raised
from bayescorr.inputs.files.cells import UNCALCULATED, is_error

_SHOWN_NUMBER = re.compile(r"([<>]?) ?-?(\d*)[.,]?(\d*) ?(.*)")


def appearance(archive: ZipFile, sheet: str) -> Appearance:
    root, found = fromstring(archive.read("content.xml")), Appearance()
    fonts = {
        _attribute(style, "name"): font
        for style in root.iterfind(".//{*}style")
        for font in style.iterfind("{*}text-properties")
    }
    struck = {name for name, font in fonts.items() if _attribute(font, "text-line-through-style") not in ("", "none")}
    high = {name for name, font in fonts.items() if re.match("super|[1-9]", _attribute(font, "text-position"))}
    table = next(each for each in root.iterfind(".//{*}table") if _attribute(each, "name") == sheet)
    for columns, column in _numbered(table.iterfind(".//{*}table-column"), "columns", limits.COLUMNS):
        found.hidden_columns.update(columns if _is_hidden(column) else ())
    for rows, row in _numbered(table.iterfind(".//{*}table-row"), "rows", limits.ROWS):
        found.hidden_rows.update(rows if _is_hidden(row) else ())
        for columns, cell in _numbered(row, "columns", limits.COLUMNS):
            if not (_attribute(cell, "value-type") or _attribute(cell, "formula")):
                continue
            places = [(down, across) for down in rows for across in columns]
            if (spanned := int(_attribute(cell, "number-rows-spanned") or 1)) > 1:
                found.merges += [((down, across), (down + spanned - 1, across)) for down, across in places]
            shown = " ".join(_text(line, high) for line in cell.iterfind("{*}p"))
            found.struck.update(places if _attribute(cell, "style-name") in struck else ())
            if _attribute(cell, "formula") and not _attribute(cell, "value-type") and not len(cell):
                found.texts |= dict.fromkeys(places, UNCALCULATED)
            elif is_error(shown) or (not _attribute(cell, "value") and cell.find("{*}p/{*}span") is not None):
                found.texts |= dict.fromkeys(places, shown)
            elif _attribute(cell, "value"):
                found.formats |= dict.fromkeys(places, _format(cell, shown))
    return found


def _attribute(element: Element, name: str) -> str:
    return next((value for key, value in element.attrib.items() if key.endswith("}" + name)), "")


def _is_hidden(element: Element) -> bool:
    return _attribute(element, "visibility") in ("collapse", "filter")


def _numbered(elements: Iterable[Element], what: str, most: int) -> Iterator[tuple[range, Element]]:
    start = 0
    for element in elements:
        end = start + int(_attribute(element, f"number-{what}-repeated") or 1)
        yield range(start, min(end, most)), element
        start = end


def _text(line: Element, high: set[str]) -> str:
    parts = [line.text or ""]
    for span in line:
        own = "".join(span.itertext()) or " "
        parts += [raised(own) if _attribute(span, "style-name") in high else own, span.tail or ""]
    return "".join(parts).strip()


def _format(cell: Element, shown: str) -> str:
    """One that would show this. A format such as "<0.01 for anything lower" hides a true value, and is no bound."""
    percentage = _attribute(cell, "value-type") == "percentage"
    parts = _SHOWN_NUMBER.fullmatch(shown)
    bound, whole, decimals, unit = parts.groups() if parts else ("",) * 4
    value = float(_attribute(cell, "value")) * (100 if percentage else 1)
    bound = bound if math.isclose(float(f"0{whole}.{decimals}"), value) else ""
    return f"{bound}0.{'0' * len(decimals)}" + ("%" if percentage else f'"{unit}"')
