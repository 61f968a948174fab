"""The appearance of an xlsx sheet."""

import posixpath
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from bayescorr._support import limits
from bayescorr.inputs.files.appearance import Appearance, Position, raised
from bayescorr.inputs.files.cells import UNCALCULATED

_BUILT_IN = {"2": "0.00", "4": "#,##0.00", "9": "0%", "10": "0.00%"}
_TRUE = ("1", "true")


def appearance(archive: ZipFile, sheet: str) -> Appearance:
    book = _part(archive, "xl/workbook.xml")
    found = Appearance(from_1904=_is_set(book.find("{*}workbookPr"), "date1904"))
    styles = _styles(_part(archive, "xl/styles.xml"))
    strings = _part(archive, "xl/sharedStrings.xml").findall("{*}si")
    formulas: dict[Position, str] = {}
    for place, cell in _cells(archive, path_of(archive, sheet), found):
        code, is_struck = styles.get(cell.get("s", "0"), ("", False))
        kind, value = cell.get("t"), cell.findtext("{*}v") or ""
        text = strings[int(value)] if kind == "s" and value else cell.find("{*}is")
        if code:
            found.formats[place] = code
        if is_struck or _is_all_struck(text):
            found.struck.add(place)
        if shown := value if kind == "e" else _with_superscripts(text):
            found.texts[place] = shown
        if cell.find("{*}f") is not None and kind != "str":
            formulas[place] = value
    # Programs that cannot calculate leave the value out, or write 0 and ask for a calculation on opening.
    all_stale = _is_set(book.find("{*}calcPr"), "fullCalcOnLoad") and set(formulas.values()) <= {"", "0"}
    found.texts |= {place: UNCALCULATED for place, value in formulas.items() if all_stale or not value}
    return found


def _part(archive: ZipFile, name: str) -> Element:
    names = {each.lower(): each for each in archive.namelist()}
    return fromstring(archive.read(names[name.lower()])) if name.lower() in names else Element("absent")


def _is_set(element: Element | None, attribute: str, default: str = "") -> bool:
    return element is not None and element.get(attribute, default) in _TRUE


def path_of(archive: ZipFile, sheet: str) -> str:
    book = _part(archive, "xl/workbook.xml")
    entry = next(each for each in book.iterfind("{*}sheets/{*}sheet") if each.get("name") == sheet)
    key = next(value for name, value in entry.attrib.items() if name.endswith("}id"))
    links = _part(archive, "xl/_rels/workbook.xml.rels")
    target = next(each.attrib["Target"] for each in links if each.get("Id") == key)
    path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
    return next(name for name in archive.namelist() if name.lower() == path.lower())


def _styles(root: Element) -> dict[str, tuple[str, bool]]:
    """By number, each style's number format and whether its font is struck through."""
    own = {each.get("numFmtId", ""): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/{*}numFmt")}
    fonts = enumerate(root.iterfind("{*}fonts/{*}font"))
    struck = {str(number) for number, font in fonts if _is_set(font.find("{*}strike"), "val", "1")}
    codes = _BUILT_IN | own
    return {
        str(number): (codes.get(each.get("numFmtId", ""), ""), each.get("fontId") in struck)
        for number, each in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }


def _cells(archive: ZipFile, path: str, found: Appearance) -> Iterator[tuple[Position, Element]]:
    """The filled cells. Hidden rows and columns are noted in `found` on the way."""
    row = -1
    with archive.open(path) as stream:
        for _, element in iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            if tag == "col" and _is_set(element, "hidden"):
                last = min(int(element.attrib["max"]), limits.COLUMNS)
                found.hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
            if tag != "row":
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            if _is_set(element, "hidden"):
                found.hidden_rows.add(row)
            for cell in element:
                column = _column(cell.attrib["r"]) if "r" in cell.attrib else column + 1
                if len(cell):
                    yield (row, column), cell
            element.clear()


def _column(reference: str) -> int:
    letters = re.sub(r"[^A-Z]", "", reference.upper())
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _is_all_struck(text: Element | None) -> bool:
    runs = [] if text is None else text.findall("{*}r")
    return bool(runs) and all(_is_set(run.find("{*}rPr/{*}strike"), "val", "1") for run in runs)


def _with_superscripts(text: Element | None) -> str | None:
    """Text in several fonts, as a reader takes it: with its superscripts, and without what is struck through."""
    if text is None or _is_all_struck(text):
        return None
    parts = []
    for run in text.iterfind("{*}r"):
        own = "" if _is_set(run.find("{*}rPr/{*}strike"), "val", "1") else run.findtext("{*}t", "")
        parts.append(own if run.find("{*}rPr/{*}vertAlign[@val='superscript']") is None else raised(own))
    return "".join(parts).strip() or None
