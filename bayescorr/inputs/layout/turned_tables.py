"""Tables that do not have a row for each reading: summaries with a column for each test area, and grids."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile, zip_longest

from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import Cell, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.statistics import is_a_summary_column
from bayescorr.inputs.layout.table_form import SUMMARY, WHERE, Form

_MOST_ROWS = 50


def upright(grid: Grid, form: Form) -> Grid:
    """Turned, if its rows are n, mean and sd, and none holds single readings."""
    if "sd" not in form.more or len(grid.rows) > _MOST_ROWS:
        return grid
    names = {at: text_of(row[0]) for at, row in enumerate(grid.rows) if any(map(is_number, row[1:]))}
    meant = {at: _meaning(name) for at, name in names.items()}
    if not set(SUMMARY) <= set(meant.values()):
        return grid
    first, last = min(at for at in meant if meant[at]), max(meant)
    header = first if meant[first] == "area" else first - 1
    if header < 0 or not any(grid.rows[header][1:]) or any(not meant[at] for at in meant if at != header):
        return grid
    rows: list[list[Cell]] = [list(column) for column in zip_longest(*grid.rows[header : last + 1], fillvalue="")]
    corner, rows[0][0] = text_of(rows[0][0]), "area"
    unit = units.length_unit(corner)
    rows[0] = [f"{name} ({unit})" if unit and _meaning(text_of(name)) == "mean" else name for name in rows[0]]
    notes = [row for row in (*grid.rows[:header], *grid.rows[last + 1 :]) if any(row)]
    container = f"{grid.container}, turned: its rows are the file's columns"
    return Grid(f"{grid.place} (turned)", container, rows + notes, sheet=grid.sheet)


def _meaning(name: str) -> str | None:
    known = (meaning for meaning in (*SUMMARY, *WHERE) if vocabulary.rank(name, meaning) is not None)
    return next(known, "other" if vocabulary.names_a_summary(name) else None)


def grid_columns(grid: Grid, first_row: int, headers: list[str], corner: int) -> list[int]:
    """The columns of a grid, whose corner names the readings and whose first row and column label them."""
    named = [at for at, header in enumerate(headers) if header and at != corner]
    plain = [at for at in named if not vocabulary.names_a_summary(headers[at])]
    if not _is_a_grid(grid, first_row, headers, corner, plain):
        return []
    rows = range(first_row, min(first_row + _MOST_ROWS, len(grid.rows)))
    return [at for at in named if not is_a_summary_column(grid, rows, headers[at], at, plain)]


def _is_a_grid(grid: Grid, first_row: int, headers: list[str], corner: int, columns: list[int]) -> bool:
    if len(columns) < 2 or columns[0] < corner:
        return False
    below = range(first_row, min(first_row + _MOST_ROWS, len(grid.rows)))
    first_rows = takewhile(lambda row: not heads_a_grid(grid.rows[row], corner, columns), below)
    rows = [row for row in first_rows if any(is_number(grid.cell(row, at)) for at in columns)]
    labels = [text_of(grid.cell(row, corner)) for row in rows]
    labels, names = (
        [label for label in labels if not vocabulary.names_a_summary(label)],
        [headers[at] for at in columns],
    )
    if _are_labels(names):
        return bool(labels) and (not any(map(is_number, labels)) or _rise(labels))
    # Under names of any other kind, only a column in equal steps is one of labels.
    all_numbers = all(any(is_number(grid.cell(row, at)) for row in rows) for at in columns)
    is_unknown = not any(_meaning(name) or units.unknown_unit(name) or units.length_unit(name) for name in names)
    return all_numbers and is_unknown and _are_labels(labels, fewest=3)


def heads_a_grid(row: Sequence[Cell], corner: int, columns: Sequence[int]) -> bool:
    """Labels over these columns, beside a corner that labels no row."""
    texts = [text_of(row[at]) if at < len(row) else "" for at in (corner, *columns)]
    is_a_row_label = is_number(texts[0]) or re.fullmatch(r"[A-Za-z]\w?|\w+ ?\d+", texts[0])
    return not is_a_row_label and _are_labels([text for text in texts[1:] if text] or [""])


def _rise(labels: list[str]) -> bool:
    if not all(re.fullmatch(r"\d+(?:[.,]\d+)?", label) for label in labels):
        return _are_labels(labels)
    numbers = [float(label.replace(",", ".")) for label in labels]
    return _are_labels(labels) or all(earlier < later for earlier, later in pairwise(numbers))


def _are_labels(texts: list[str], fewest: int = 2) -> bool:
    """A, B, C; or numbers that rise, or fall, in equal steps."""
    if all(re.fullmatch("[A-Za-z]", text) for text in texts):
        return "".join(texts).lower() in "abcdefghijklmnopqrstuvwxyz" and texts[0] not in "xX"
    found = [re.fullmatch(r"[A-Za-z]? ?(\d+(?:[.,]\d+)?)(?: ?c?m)?", text) for text in texts]
    numbers = [float(each[1].replace(",", ".")) for each in found if each]
    steps = {round(later - earlier, 6) for earlier, later in pairwise(numbers)}
    return len(numbers) == len(texts) >= fewest and len(steps) == 1 and steps != {0}
