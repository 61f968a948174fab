"""A firm's own Word file, which gives the report its pages, headers and styles."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import docx
from docx.oxml.ns import qn

from bayescorr._support import limits
from bayescorr._support.errors import InputError, Place, choices
from bayescorr._support.files import read_bytes

REPORT = "report"
FIELDS = ("name", "client", "reference", "author", "checker", "date")
_PLACEHOLDER = re.compile(r"\{\{\s*(\w+)\s*\}\}")
_TYPES = "[Content_Types].xml"


def read_template(path: Path) -> bytes:
    """As a document, also if it was saved as .dotx."""
    raw, place = read_bytes(path, limits.TABLE_BYTES), Place(file=str(path))
    try:
        content = _as_a_document(raw)
        file = docx.Document(io.BytesIO(content))
    except Exception:  # python-docx lets through whatever its zip and XML readers raise
        raise InputError(
            f"{path} is no Word file that can be read. Save it as .docx or .dotx, without macros or a password.", place
        ) from None
    for paragraph in _paragraphs(file):
        for name in _PLACEHOLDER.findall(_text(paragraph)):
            if name not in (*FIELDS, REPORT):
                raise InputError(
                    f"{path}: {{{{{name}}}}} cannot be filled in. {choices(name, [*FIELDS, REPORT])}", place
                )
            if name == REPORT and paragraph is not place_of_the_report(file):
                raise InputError(
                    f"{path}: {{{{report}}}} must stand once, on a line of its own and outside any table. Move it.",
                    place,
                )
    return content


def _as_a_document(raw: bytes) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as given, zipfile.ZipFile(stream, "w") as written:
        if sum(each.file_size for each in given.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            raise ValueError("too large")
        for name in given.namelist():
            part = given.read(name)
            written.writestr(name, part.replace(b"template.main+", b"document.main+") if name == _TYPES else part)
    return stream.getvalue()


def place_of_the_report(file: Any) -> Any | None:
    """The paragraph that holds only {{report}}."""
    found = ((each, _PLACEHOLDER.fullmatch(_text(each).strip())) for each in file.element.body.findall(qn("w:p")))
    return next((paragraph for paragraph, match in found if match and match[1] == REPORT), None)


def fill_in(file: Any, facts: Mapping[str, str]) -> None:
    """Word splits a text where it likes, so a placeholder may span runs. It takes the look of its first."""
    for paragraph in _paragraphs(file):
        pieces = _pieces(paragraph)
        for found in reversed(list(_PLACEHOLDER.finditer(_text(paragraph)))):
            if found[1] == REPORT:
                continue
            start, value = 0, facts.get(found[1], "")
            for piece in pieces:
                text = piece.text or ""
                if start < found.end() and found.start() < start + len(text):
                    piece.text = text[: max(found.start() - start, 0)] + value + text[found.end() - start :]
                    piece.set(qn("xml:space"), "preserve")
                    value = ""
                start += len(text)


def _paragraphs(file: Any) -> Iterator[Any]:
    """Of the body, the headers and the footers, with those in tables and text boxes."""
    margins = (each.target_part for each in file.part.rels.values() if each.reltype.endswith(("/header", "/footer")))
    for part in (file.part, *margins):
        yield from list(part.element.iter(qn("w:p")))


def _pieces(paragraph: Any) -> list[Any]:
    return [each for each in paragraph.iter(qn("w:t")) if next(each.iterancestors(qn("w:p"))) is paragraph]


def _text(paragraph: Any) -> str:
    return "".join(each.text or "" for each in _pieces(paragraph))
