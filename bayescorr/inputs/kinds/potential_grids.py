"""Half-cell potentials as a grid. One grid is one test area."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr.inputs.checks import remarks
from bayescorr.inputs.files.cells import Cell, is_blank, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import Numbers, is_number, split_unit
from bayescorr.inputs.kinds.potential_surveys import (
    independent_share,
    other_electrode,
    potential_factor,
    sign,
    volts_in,
)
from bayescorr.inputs.layout.statistics import is_a_summary
from bayescorr.inputs.layout.vocabulary import names_a_summary
from bayescorr.inputs.values.grid_positions import NOT_PLACED, GridPositions, grid_positions
from bayescorr.inputs.values.records import Potential, Skipped
from bayescorr.inputs.values.table import Source
from bayescorr.model.schema import DataEntry
from bayescorr.model.structure import Model
from bayescorr.physics.units import DAYS_PER_YEAR

_Rows = list[tuple[int, list[Cell]]]  # with their index in the sheet


@dataclass(frozen=True)
class Survey:
    readings: list[Potential]
    skipped: list[Skipped]
    titles: list[str]  # and the labels of its rows and columns
    unit: str
    warnings: list[str]


def age_of(source: Source, model: Model) -> float:
    """A grid has no column that could say."""
    entry, age = source.entry, source.entry.age or source.age
    if entry.date and model.built and not entry.age:
        age = (entry.date - model.built).days / DAYS_PER_YEAR
    if age is None or age <= 0:
        raise InputError(
            f"{entry.file} is read as a grid or a plan, which has no column for its age. "
            "Set its age, or a date after built, in [[data]]."
        )
    return age


def surveys_among(grids: Sequence[Grid]) -> list[Grid]:
    """Each sheet with numbers, or the split of a text that gives the most."""
    return [grid for grid in grids if _numbers_in(grid)] if grids[0].sheet else [max(grids, key=_numbers_in)]


def _numbers_in(grid: Grid) -> int:
    return sum(is_number(cell) for row in grid.rows[:50] for cell in row if cell != "")


def read(grid: Grid, source: Source, age: float, divide: float, *, on_a_slab: bool) -> Survey:
    """`divide` is the potential below which a reading looks active."""
    entry, log = source.entry, source.log
    file = entry.file + (f" [{grid.sheet}]" if grid.sheet else "")
    log.grids[grid.sheet] = grid
    titles, body, start, labels = _parts(grid)
    body, summaries = _without_summaries(grid, body, start, labels)
    numbers = Numbers.of((cell for _, row in body for cell in row), entry.decimal)
    caption = " ".join(titles)
    table = np.full((len(body), max((len(row) - start for _, row in body), default=0)), np.nan)
    skipped = [Skipped(entry.kind, file, at + 1, f'"{label}" is a summary, not a reading') for at, label in summaries]
    warnings = list(remarks.quoted((None, text) for text in titles if remarks.changes_the_meaning(text, entry.kind)))
    filled = [(at, column) for at, row in body for column in range(start, len(row)) if row[column] != ""]
    are_all_withdrawn = all(grid.withdrawn(*each) for each in filled)
    warnings += ["all its potentials are hidden or struck through, and they are used."] if are_all_withdrawn else []
    for index, (at, row) in enumerate(body):
        for column, cell in enumerate(row[start:], start):
            if why := log.why_left_out(grid, at, column):
                skipped.append(Skipped(entry.kind, file, at + 1, why))
                continue
            why = "missing" if is_blank(cell) else None if are_all_withdrawn else grid.withdrawn(at, column)
            if why:
                skipped.append(Skipped(entry.kind, file, at + 1, f"column {column + 1} is {why}"))
                warnings += [f"potentials that are {why} are not used."] if why != "missing" else []
                continue
            try:
                text, suffix = split_unit(cell)
                table[index, column - start] = numbers.number(text) * potential_factor(volts_in(caption), entry, suffix)
            except ValueError as error:
                raise InputError(
                    f'{grid.at(at, column)}: "{text_of(cell)[:40]}" {error}', grid.at(at, column)
                ) from None
    _refuse_positions(table, grid.place)
    factor, doubt = sign(caption, table[np.isfinite(table)].tolist() or [0.0])
    table *= factor
    share = independent_share(table, divide) * independent_share(table.T, divide) if table.size else 0.0
    one = Potential(entry.kind, 0.0, age, area=entry.area or file.rpartition("/")[2], file=file)
    weight = max(share, 1 / max(np.isfinite(table).sum(), 1))
    positions = _positions(body, start, labels[1], table.shape, entry) if on_a_slab else None
    warnings += [NOT_PLACED] if on_a_slab and positions is None else []
    readings = []
    for index, column in np.argwhere(np.isfinite(table)):
        reading = replace(one, value=float(table[index, column]), row=body[index][0] + 1, weight=float(weight))
        if positions:
            place = positions.at(index, column)
            reading = replace(reading, area=entry.area, x=place["x"], y=place["y"])
        readings.append(reading)
        log.cells[grid.sheet, body[index][0], start + int(column)] = reading
    unit = ("V" if potential_factor(volts_in(caption), entry) > 1 else "mV") + (", × −1" if factor < 0 else "")
    electrode = other_electrode(caption, str((entry.model_extra or {}).get("electrode")))
    doubts = [f"{grid.place}: {text}" for text in dict.fromkeys([*warnings, doubt, electrode]) if text]
    return Survey(readings, skipped, titles, unit, doubts)


def _positions(
    body: _Rows, start: int, labels: Sequence[Cell], shape: tuple[int, ...], entry: DataEntry
) -> GridPositions | None:
    down = [text_of(row[start - 1]) if start else "" for _, row in body]
    across = [text for cell in labels[start:] if not names_a_summary(text := text_of(cell))]
    corner = text_of(labels[start - 1]) if start and labels else ""
    return grid_positions(corner, down, [*across, *[""] * shape[1]][: shape[1]], entry)


def _parts(grid: Grid) -> tuple[list[str], _Rows, int, tuple[int, list[Cell]]]:
    """The text around the potentials, their rows, the column in which they start, and the row that labels them.

    A first row and column of labels are recognised by an empty or worded corner.
    """
    rows = [(at, row) for at, row in enumerate(grid.rows) if _filled(row)]
    width = median([len(_filled(row)) for _, row in rows if any(map(is_number, row))] or [0])
    titles = []
    while len(rows) > 1 and _is_a_title(rows[0][1], width):
        titles.append("; ".join(_filled(rows.pop(0)[1])))
    while len(rows) > 1 and not any(map(is_number, rows[-1][1])) and len(_filled(rows[-1][1])) == 1:
        titles.append(_filled(rows.pop()[1])[0])
    left = min(next(at for at, cell in enumerate(row) if cell != "") for _, row in rows)
    is_labelled = not is_number(rows[0][1][left]) and not any(map(_is_negative, rows[0][1]))
    labels = rows[0] if is_labelled else (0, [])
    if is_labelled:
        titles.append("; ".join(_filled(rows.pop(0)[1])))
    # Under a worded corner, the first column holds readings too if it has negative numbers.
    first = [row[left] for _, row in rows]
    is_worded = not any(map(is_number, first))
    if (is_labelled or is_worded) and not any(map(_is_negative, first)):
        for at, row in rows:
            if not is_number(row[left]) and any(map(is_number, first)) and not _is_a_row(row, left):
                raise InputError(
                    f"{grid.at(at)} is no row of the grid above it. "
                    "Give each grid a sheet or a file of its own, with any notes above it.",
                    grid.at(at),
                )
        return [*titles, "; ".join(_filled(first))], rows, left + 1, labels
    return titles, rows, left, labels


def _is_a_row(row: Sequence[Cell], left: int) -> bool:
    return any(map(_is_negative, row)) or names_a_summary(text_of(row[left]))


def _without_summaries(
    grid: Grid, body: _Rows, start: int, labels: tuple[int, list[Cell]]
) -> tuple[_Rows, list[tuple[int, str]]]:
    """The rows without those rows and columns that sum up the others, and the row and label of each of those."""
    down = {at: text_of(row[start - 1]) if start else "" for at, row in body}
    across = {
        at: text_of(grid.cell(labels[0], at)) if labels[1] else ""
        for at in range(start, max(len(row) for _, row in body))
    }
    rows, columns = ([at for at, label in each.items() if not names_a_summary(label)] for each in (down, across))
    summary_rows = [
        row
        for row, label in down.items()
        if is_a_summary(label, ((grid.cell(row, at), [grid.cell(each, at) for each in rows]) for at in columns))
    ]
    summary_columns = [
        column
        for column, label in across.items()
        if is_a_summary(label, ((grid.cell(at, column), [grid.cell(at, each) for each in columns]) for at in rows))
    ]
    kept = [
        (at, [cell for column, cell in enumerate(row) if column not in summary_columns])
        for at, row in body
        if at not in summary_rows
    ]
    return kept, [*((row, down[row]) for row in summary_rows), *((labels[0], across[at]) for at in summary_columns)]


def _filled(row: Sequence[Cell]) -> list[str]:
    return [text_of(cell) for cell in row if cell != ""]


def _is_negative(cell: Cell) -> bool:
    return is_number(cell) and text_of(cell).startswith(("-", "−"))


def _is_a_title(row: Sequence[Cell], width: float) -> bool:
    """Words, or a word and its value, in a row that is shorter than the grid's."""
    texts = _filled(row)
    starts_with_a_word = not is_number(texts[0]) and not is_blank(texts[0])
    is_short = len(texts) < width - (len(texts) > 2)
    return starts_with_a_word and (texts[0].endswith(":") or (is_short and not any(map(_is_negative, texts))))


def _refuse_positions(table: np.ndarray, place: str) -> None:
    for name, line in (("column", table[:, :1].ravel()), ("row", table[:1].ravel())):
        if len(line) > 2 and (line >= 0).all() and np.ptp(np.diff(line)) < 1e-9 < line[1] - line[0]:
            raise InputError(
                f"{place}: the first {name} looks like positions. "
                "Give labels in both the first row and column, with an empty corner."
            )
