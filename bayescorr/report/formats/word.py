"""The report as a Word document, in styles that the engineer can change."""

import io
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from bayescorr.report.formats import word_template
from bayescorr.report.pages.document import (
    Bullets,
    Document,
    Heading,
    PageBreak,
    Paragraph,
    Pictures,
    Signatures,
    Table,
    is_alarming,
    printable,
)

_TEXT_WIDTH = 180  # mm
_BLACK, _BLUE, _GREY, _RED = (RGBColor.from_string(code) for code in ("1A1A1A", "00598C", "555555", "A33F00"))
# Size in points, whether bold, colour, and the space before and after.
_STYLES = {
    "Normal": (9.5, False, _BLACK, 0, 3),
    "Title": (16, True, _BLACK, 0, 2),
    "Heading 1": (12, True, _BLUE, 14, 4),
    "Heading 2": (10, True, _BLUE, 8, 2),
    "Caption": (8.5, False, _GREY, 0, 8),
    "List Bullet": (9.5, False, _BLACK, 0, 2),
    "Note": (8.5, False, _GREY, 3, 3),
    "Warning": (9.5, True, _RED, 2, 3),
    "Table Text": (8.5, False, _BLACK, 1, 1),
    "After Table": (3, False, _BLACK, 0, 0),
}
_HEADINGS = {1: "Title", 2: "Heading 1", 3: "Heading 2"}
_TONES = {"plain": "Normal", "quiet": "Note", "warning": "Warning"}
_FOR_A_WORD = 1.4  # times its length, since a firm's font may be wider
_SHORT_TABLE = 7  # rows; shorter ones stay on one page


def write(document: Document) -> bytes:
    file = _from_the_template(document.word_template, document.facts) if document.word_template else _blank()
    about, body = file.core_properties, file.element.body
    about.title, about.author = (printable(text)[:255] for text in (document.title, document.author))
    about.comments, about.created, about.modified = "", datetime.now(UTC), datetime.now(UTC)
    place, given = word_template.place_of_the_report(file), list(body)
    _add_blocks(file, document)
    if place is not None:
        for added in [each for each in body if each not in given]:
            place.addprevious(added)
        _remove(place)
    stream = io.BytesIO()
    file.save(stream)
    return stream.getvalue()


def _remove(paragraph: Any) -> None:
    """One that ends a section holds that section's pages and headers, and so only loses its text."""
    if paragraph.xpath("w:pPr/w:sectPr"):
        paragraph.clear_content()
    else:
        paragraph.getparent().remove(paragraph)


def _add_blocks(file: Any, document: Document) -> None:
    starts_a_page = False
    bullet = "" if file.styles["List Bullet"].element.xpath("w:pPr/w:numPr") else "•\N{NBSP}"
    for block, following in pairwise([*document.blocks, None]):
        match block:
            case Heading():
                heading = file.add_paragraph(printable(block.text), _HEADINGS[block.level])
                heading.paragraph_format.page_break_before = starts_a_page or None
                heading.paragraph_format.keep_with_next = True
            case Paragraph():
                file.add_paragraph(printable(block.text), _TONES[block.tone])
            case Bullets():
                for item in block.items:
                    file.add_paragraph(bullet + printable(item), "List Bullet")
            case Table():
                _add_table(file, block, has_a_note=isinstance(following, Paragraph) and following.tone == "quiet")
            case Pictures():
                _add_pictures(file, block)
            case Signatures():
                _add_signatures(file, block)
        starts_a_page = isinstance(block, PageBreak)


def _from_the_template(template: bytes, facts: Mapping[str, str]) -> Any:
    """Its own styles stay. Those that it lacks are added, in its font."""
    file = docx.Document(io.BytesIO(template))
    word_template.fill_in(file, {name: printable(text) for name, text in facts.items()})
    for name, look in _STYLES.items():
        if name not in file.styles:
            _define_style(file, name, *look).base_style = file.styles["Normal"] if name != "Normal" else None
    return file


def _text_width(file: Any) -> int:
    """Of the section that the report goes into."""
    place = word_template.place_of_the_report(file)
    page = file.sections[-1 if place is None else len(place.xpath("preceding-sibling::w:p/w:pPr/w:sectPr"))]
    if page.page_width is None:
        return Mm(_TEXT_WIDTH)
    return int(page.page_width - (page.left_margin or 0) - (page.right_margin or 0))


def _blank() -> Any:
    file = docx.Document()
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm((210 - _TEXT_WIDTH) / 2)
    page.top_margin, page.bottom_margin, page.footer_distance = Mm(16), Mm(16), Mm(8)
    for name, look in _STYLES.items():
        _define_style(file, name, *look).font.name = "Arial"
    footer = page.footer.paragraphs[0]
    footer.style, footer.alignment = file.styles["Note"], WD_ALIGN_PARAGRAPH.RIGHT
    footer._p.append(_element("fldSimple", instr="PAGE"))
    return file


def _define_style(file: Any, name: str, size: float, bold: bool, colour: RGBColor, before: int, after: int) -> Any:
    style = file.styles[name] if name in file.styles else file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    for themed in style.element.xpath("w:rPr/w:rFonts | w:pPr/w:pBdr"):  # python-docx's own look would come first
        themed.getparent().remove(themed)
    font, spacing = style.font, style.paragraph_format
    font.size, font.bold, font.color.rgb = Pt(size), bold, colour
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
    return style


def _element(tag: str, *children: Any, **attributes: str) -> Any:
    """For what python-docx has no words for."""
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
    element.extend(children)
    return element


def _grid(file: Any, widths: Sequence[float], ruled: Sequence[str]) -> Any:
    """A table without rows. `widths` are in any unit, and `ruled` are the edges that have a line."""
    table, whole = file.add_table(0, len(widths)), _text_width(file)
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = round(whole * width / sum(widths))
    lines = _element("tblBorders", *(_element(edge, val="single", sz="4", color="CCCCCC") for edge in ruled))
    margins = _element("tblCellMar", _element("left", w="0", type="dxa"), _element("right", w="110", type="dxa"))
    layout = table._tbl.tblPr.find(qn("w:tblLayout"))  # Word insists on the order of these three
    layout.addprevious(lines)
    layout.addnext(margins)
    return table


def _column_widths(file: Any, block: Table) -> list[float]:
    """On a narrower page than ours, the columns of single words keep their room, and the sentences wrap."""
    widths, narrowing = [float(width) for width, _ in block.widths()], Mm(_TEXT_WIDTH) / _text_width(file)
    if narrowing < 1.01:
        return widths
    words = [
        max((len(word) for cell in cells for word in cell.split()), default=0)
        for cells in zip(*block.rows, strict=True)
    ]
    return [
        max(width, _FOR_A_WORD * narrowing * min(longest, 20)) for width, longest in zip(widths, words, strict=True)
    ]


def _add_table(file: Any, block: Table, *, has_a_note: bool) -> None:
    table, style = _grid(file, _column_widths(file, block), ("bottom", "insideH")), file.styles["Table Text"]
    for number, texts in enumerate(block.rows):
        row, is_header = table.add_row(), number == 0
        row._tr.get_or_add_trPr().extend([_element("cantSplit"), *([_element("tblHeader")] if is_header else [])])
        left = len(block.rows) - number - 1
        would_leave_a_stray = number < 2 or left == 1 or len(block.rows) < _SHORT_TABLE
        stays_with_next = would_leave_a_stray if left else has_a_note
        for cell, header, text in zip(row.cells, block.rows[0], texts, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style.style_id  # far quicker than looking the style up for each cell
            paragraph.paragraph_format.keep_with_next = stays_with_next or None
            run = paragraph.add_run(printable(text))
            run.bold = is_header or header == block.answer or None
            if is_alarming(text):
                run.font.color.rgb = _RED
    gap = file.add_paragraph(style="After Table")  # or Word would join the next table to this one
    gap.paragraph_format.keep_with_next = has_a_note or None


def _add_pictures(file: Any, block: Pictures) -> None:
    paragraph = None
    for image in block.images:
        paragraph = file.add_paragraph()
        picture = paragraph.add_run().add_picture(io.BytesIO(image), width=_text_width(file))
        picture._inline.docPr.set("descr", block.caption)
    if paragraph and block.caption:
        paragraph.paragraph_format.keep_with_next = True
        file.add_paragraph(block.caption, "Caption")


def _add_signatures(file: Any, block: Signatures) -> None:
    table = _grid(file, [1] * len(block.names), ())
    names, lines = table.add_row().cells, table.add_row().cells
    for (role, name), above, below in zip(block.names, names, lines, strict=True):
        paragraph = above.paragraphs[0]
        paragraph.add_run(f"{role} ").bold = True
        paragraph.add_run(printable(name))
        spacing = paragraph.paragraph_format
        spacing.space_before, spacing.space_after, spacing.keep_with_next = Pt(10), Pt(16), True
        below.paragraphs[0].style = file.styles["Note"]
        below.paragraphs[0].add_run("_" * 46 + "\nSignature and date")
