"""The separate tables of one sheet. Each keeps the sheet's row and column numbers."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

from bayescorr.inputs.files.cells import Cell, folded, is_blank, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.layout import GRID, LONG, Layout
from bayescorr.inputs.layout.table_form import WHERE, Form
from bayescorr.inputs.layout.turned_tables import heads_a_grid
from bayescorr.inputs.values.title_dates import dates_in

_LONGEST_TITLE = 5  # rows


def blocks_of(layout: Layout, form: Form, interpret: Callable[[Grid], Layout | None]) -> list[Layout]:
    """The tables of this kind that lie beside or under the first. Any other is left for the account of unused cells."""
    beside = [interpret(grid) for grid in _side_by_side(layout)] if layout.rivals else []
    found = [each for each in beside if each and _is_whole(each, layout, form)]
    if any(each and each.rivals for each in beside) or not all(map(_names_its_cores, found)):
        found = []
    blocks = [block for each in found or [layout] for block in _stacked(each, form, interpret)]
    return [block for block in blocks if not _is_titled_otherwise(block, form)] or blocks[:1]


def _subjects(title: str) -> set[str]:
    named = {kind for kind in vocabulary.MAIN_KINDS if vocabulary.names_kind(title, kind)}
    return named | set(re.findall("sul[fp]", folded(title)))


def _is_titled_otherwise(block: Layout, form: Form) -> bool:
    """A column called "depth" holds whatever the title says."""
    if form.kind not in vocabulary.MAIN_KINDS or any(form.is_named_by(block.headers[at]) for at in block.values):
        return False
    subjects = _subjects(block.titles[0]) if block.titles else set()
    return bool(subjects) and form.kind not in subjects


def _is_whole(block: Layout, first: Layout, form: Form) -> bool:
    if block.missing or block.rivals or not block.values:
        return False
    header = block.headers[block.values[0]]
    if _is_a_summary(block) and not _is_a_summary(first):
        return False  # it would count the same readings again
    is_like_the_first = vocabulary.header_words(header) in (
        vocabulary.header_words(first.headers[at]) for at in first.values
    )
    return form.has_depths or form.is_named_by(header) or is_like_the_first


def _is_a_summary(block: Layout) -> bool:
    return "sd" in block.columns or all(vocabulary.rank(block.headers[at], "mean") is not None for at in block.values)


def _names_its_cores(block: Layout) -> bool:
    """Otherwise the profiles of two blocks would be taken for one core's."""
    return block.shape != LONG or "core" in block.columns or not any(each.startswith("depth") for each in block.columns)


def _side_by_side(layout: Layout) -> Iterator[Grid]:
    """A block starts after an empty column, or where the first header recurs."""
    grid, headers = layout.grid, layout.headers
    body = grid.rows[layout.first_row :]
    filled = [bool(header) or any(any(row[at : at + 1]) for row in body) for at, header in enumerate(headers)]
    first = next(filter(None, headers))
    recurs = [at for at, header in enumerate(headers) if header == first and at not in layout.values]
    starts = [at for at in range(len(headers)) if filled[at] and (at == 0 or not filled[at - 1] or at in recurs)]
    last = _last_with_numbers(grid)
    for start, end in pairwise([*starts, max(map(len, grid.rows))]):
        rows: list[list[Cell]] = [[*[""] * start, *row[start:end]] for row in grid.rows]
        for at, row in enumerate(grid.rows):
            is_a_caption = sum(cell != "" for cell in row) == 1 and not any(map(is_number, row))
            if is_a_caption and not any(rows[at]) and not layout.header_row <= at <= last:
                rows[at] = row  # a title or a footnote of the whole sheet
        yield replace(grid, rows=rows)


def _last_with_numbers(grid: Grid) -> int:
    return next((at for at in reversed(range(len(grid.rows))) if any(map(is_number, grid.rows[at]))), 0)


def _stacked(first: Layout, form: Form, interpret: Callable[[Grid], Layout | None]) -> Iterator[Layout]:
    grid = first.grid
    if first.missing or first.rivals:
        yield first
        return
    last = _last_with_numbers(grid)
    headers = [at for at in range(first.first_row, last) if _is_a_header(grid.rows[at], first)]
    changes = [
        at
        for at, before in zip(headers, [first.header_row, *headers], strict=False)
        if _texts(grid.rows[at]) != _texts(grid.rows[before]) or _has_a_title_above(grid, at) or first.shape == GRID
    ]
    if not changes:
        yield first
        return
    starts, footnotes = [_start_of_title(grid, at, first.first_row) for at in changes], last + 1

    def only(start: int, end: int) -> Grid:
        has_its_own_date = any(map(_is_dated, grid.rows[start:end][: _LONGEST_TITLE + 1]))
        shared = (
            (at < first.header_row or at >= footnotes) and not (has_its_own_date and _is_dated(row))
            for at, row in enumerate(grid.rows)
        )
        rows = [
            row if start <= at < end or (is_shared and not any(map(is_number, row))) else []
            for (at, row), is_shared in zip(enumerate(grid.rows), shared, strict=True)
        ]
        return replace(grid, rows=rows)

    yield replace(first, grid=only(0, starts[0]))
    for start, end in pairwise([*starts, footnotes]):
        block = interpret(only(start, end))
        if block and _is_whole(block, first, form) and _names_its_cores(block):
            yield block


def _has_a_title_above(grid: Grid, header: int) -> bool:
    """One that says what the block holds, or when it was read."""
    row = grid.rows[header - 1]
    return len(texts := _texts(row)) == 1 and (bool(_subjects(texts[0])) or _is_dated(row))


def _is_dated(row: Sequence[Cell]) -> bool:
    return len(texts := _texts(row)) == 1 and bool(dates_in(texts[0], date.min))


def _texts(row: Sequence[Cell]) -> list[str]:
    return [text_of(cell) for cell in row if cell != ""]


def _is_a_header(row: Sequence[Cell], first: Layout) -> bool:
    """Words without numbers, of which two name columns, or one names the readings under it."""
    if first.shape == GRID and heads_a_grid(row, first.values[0] - 1, first.values):
        return True
    if any(not isinstance(cell, str) or is_number(cell) for cell in row):
        return False
    texts = [(at, text) for at, cell in enumerate(row) if len(text := text_of(cell)) < 60 and not is_blank(text)]
    meanings = (*WHERE, "depth", *vocabulary.MAIN_KINDS)
    named = [at for at, text in texts if any(vocabulary.rank(text, meaning) is not None for meaning in meanings)]
    over_the_readings = [text for at, text in texts if at in first.values]
    is_one_column = sum(map(bool, first.headers)) == 1
    if any(re.search(r"\w [(\[](?:mm|cm|in)[)\]]$", text) for text in over_the_readings):
        return len(texts) > 1 or is_one_column
    if len(texts) > 1:
        return len(named) > 1 or (bool(named) and bool(over_the_readings))
    return is_one_column and bool(named) and not re.search(r"[.:]", folded(texts[0][1]))


def _start_of_title(grid: Grid, header: int, earliest: int) -> int:
    start = header
    while start > max(header - _LONGEST_TITLE, earliest) and len(_texts(grid.rows[start - 1])) <= 1:
        if any(map(is_number, grid.rows[start - 1])):
            break
        start -= 1
    return start
