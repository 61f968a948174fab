"""Rows under a heading that names something else, such as carbonation depths below covers, without a new header."""

import re

from bayescorr._support.wording import ranges
from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.values.table import Table

_OTHERS = re.compile(r"sul[fp]|spacing|diamet|potentia|half.cell|resistiv|strength|rebound|crack width|moisture|\bph\b")
_OF_A_REMARK = re.compile(r"\b(?:not?|see|was|were|is|are|here|geen|niet|kein\w*|nicht|pas)\b|^[*#]|^note")
_LONGEST = 8  # words of a heading


def rows_of_other_subjects(table: Table) -> dict[int, str]:
    """The heading of each such row. They get a warning."""
    found: dict[int, str] = {}
    heading = None
    for row in table.body:
        filled = [text_of(cell) for cell in table.layout.grid.rows[row] if cell != ""]
        if len(filled) == 1 and not is_number(filled[0]) and _names_a_subject(table, filled[0]):
            heading = None if _is_its_own(table, filled[0]) else filled[0]
            table.stated_units.of_other_subjects |= {row} if heading else set()
        elif heading and any(map(is_number, filled)):
            found[row] = heading
    for heading in dict.fromkeys(found.values()):
        rows = ranges(row + 1 for row in found if found[row] == heading)
        table.warn(
            f'the numbers in row {rows} stand under "{heading[:60]}", and are not used. '
            f"If they are {table.kind} readings, remove that line."
        )
    return found


def _names_a_subject(table: Table, text: str) -> bool:
    if len(text.split()) > _LONGEST or _OF_A_REMARK.search(folded(text)) or re.search(r"(?<![a-z])\d+ ?[a-z%]", text):
        return False
    is_a_main_kind = any(vocabulary.names_kind(text, kind) for kind in vocabulary.MAIN_KINDS)
    return is_a_main_kind or bool(_OTHERS.search(folded(text))) or _is_its_own(table, text)


def _is_its_own(table: Table, text: str) -> bool:
    header = table.layout.headers[table.layout.values[0]]
    name = vocabulary.header_words(header)
    in_the_header = any(word in folded(header) for word in _OTHERS.findall(folded(text)))
    return table.form.is_named_by(text) or in_the_header or (len(name) > 5 and name in folded(text))
