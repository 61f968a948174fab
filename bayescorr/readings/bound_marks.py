"""The column with < and > that some laboratories put beside their values."""

import re
from collections.abc import Sequence

from bayescorr.readings.layout import LONG
from bayescorr.readings.table import Table
from bayescorr.tables.cells import Cell, folded, text_of
from bayescorr.tables.numbers import is_number

_MARK = re.compile(r"([<>])=? ?([a-z]{2,3})?")  # such as "<" or "<LOD"
_OF_MARKS = re.compile(r"^\W*$|^q$|qual|flag|sign|teken|zeichen|operator|prefix|bound|censor|remark|note|comment|merk")


def mark_in(cell: Cell) -> str | None:
    found = _MARK.fullmatch(folded(text_of(cell)))
    return found[1] if found else None


def bound_column(table: Table, rows: Sequence[int]) -> int | None:
    """Another substance's results may be bounds too, and must not pass for those of the readings."""
    layout = table.layout
    if layout.shape != LONG:
        return None
    others = [at for at in range(len(layout.headers)) if at not in layout.values]
    marked = [at for at in others if any(mark_in(table.cell(row, at)) for row in rows)]
    if not marked:
        return None
    numeric = {at for at in others if any(is_number(table.cell(row, at)) for row in rows)}
    other_results = numeric - set(layout.columns.values())
    nearest_first = sorted(set(marked) - numeric, key=lambda at: abs(at - layout.values[0] + 0.1))
    for column in nearest_first:
        header, marks = layout.headers[column], {folded(text_of(table.cell(row, column))) for row in rows}
        is_for_marks = _OF_MARKS.search(folded(header)) or table.form.is_named_by(header) or marks & {"<", ">"}
        is_anothers = column + 1 in other_results or (column - 1 in other_results and column + 1 not in layout.values)
        if is_for_marks and not is_anothers:
            return column
        table.warn(
            f'the marks in column {column + 1}, "{header}", are not taken as bounds of the readings. '
            "If they are, write each before its number, as in <0.02."
        )
    return None
