"""The column with < and > that some laboratories put beside their values."""

import re
from collections.abc import Sequence, Set

from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout.layout import LONG, Layout
from bayescorr.inputs.layout.vocabulary import NOT_DETECTED
from bayescorr.inputs.values.table import Table

_MARK = re.compile(r"([<>])=? ?([a-z]{2,3})?")  # such as "<" or "<LOD"
_UNDETECTED = re.compile(r"uj?|undetected|non.?detect|(?:below|under) (?:the )?(?:\w+ limit|detection|lo[dq]|dl)")
_LESS = re.compile(r"lt|less than|at most|kleiner(?: als| dan)?|inferieure?(?: a)?")
_MORE = re.compile(r"gt|(?:more|greater) than|at least|gro(?:ss|t)er(?: als| dan)?|superieure?(?: a)?")
_OF_MARKS = re.compile(
    r"q|\w*(?:qual|flag|sign|teken|zeichen|operator|prefix|bound|censor|status|code|mark|note|comment|merk)\w*"
)


def mark_in(table: Table, row: int, column: int | None) -> str | None:
    """Words and a laboratory's letters count only in a column that is headed as one of flags or remarks."""
    text = folded(text_of(table.cell(row, column)))
    if found := _MARK.fullmatch(text):
        return found[1]
    if not text or column is None or not table.layout.headers[column] or not _is_for_marks(table, column):
        return None
    is_of_a_laboratory = table.form.has_depths and (_UNDETECTED.fullmatch(text) or NOT_DETECTED.fullmatch(text))
    return "<" if is_of_a_laboratory or _LESS.fullmatch(text) else ">" if _MORE.fullmatch(text) else None


def bound_column(table: Table, rows: Sequence[int]) -> int | None:
    """Another substance's results may be bounds too, and must not pass for those of the readings."""
    layout = table.layout
    others = [at for at in range(len(layout.headers)) if at not in layout.values and layout.shape == LONG]
    if not (marked := [at for at in others if any(mark_in(table, row, at) for row in rows)]):
        return None
    numeric = {at for at in others if any(is_number(table.cell(row, at)) for row in rows)}
    other_results = numeric - set(layout.columns.values())
    flags = [
        at for at in others if at not in numeric and _is_for_marks(table, at) and (at in marked or layout.headers[at])
    ]
    found = next((at for at in _own_flags(layout, flags, other_results) if at in marked), None)
    for column in (at for at in marked if at not in numeric):
        if found is None:
            advice = "are not taken as bounds of the readings. If they are"
        elif column == found and len(flags) == 1 and {column - 1, column + 1} & other_results:
            advice = "are taken as bounds of the readings. To leave no doubt"
        else:
            continue
        table.warn(f"the marks in column {column + 1} {advice}, write each before its number, as in <0.02.")
    return found


def _is_for_marks(table: Table, column: int) -> bool:
    """Its header is empty or says so, and names no other substance."""
    header = table.layout.headers[column]
    words = [word for word in re.findall("[a-z]+", folded(header)) if word not in ("result", "value", "lab")]
    return table.form.is_named_by(header) or all(_OF_MARKS.fullmatch(word) for word in words)


def _own_flags(layout: Layout, flags: Sequence[int], other_results: Set[int]) -> list[int]:
    """A table has its flags either before or after their numbers."""
    results, before, after = {*other_results, *layout.values}, layout.values[0] - 1, layout.values[-1] + 1
    beside = [at for at in flags if {at - 1, at + 1} & results]
    follow, precede = (all(at + step in results for at in beside) for step in (-1, 1))
    if follow and precede:  # a named flag usually follows its number, and a bare sign stands before it
        follow = all(layout.headers[at] for at in beside)
        precede = not follow
    sides = [after] if follow else [before] if precede else [before, after]
    return [*(at for at in sides if at in flags), *(at for at in flags if at not in beside)]
