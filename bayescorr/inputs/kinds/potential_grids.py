"""Half-cell potentials as a grid. One grid is one test area."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr.inputs.files.cells import Cell, is_blank, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import Numbers, is_number, split_unit
from bayescorr.inputs.kinds.potential_surveys import independent_share, potential_factor, sign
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
            f'{entry.file} has no column "potential", so it is read as a grid. '
            "Set its age, or a date after built, in [[data]]."
        )
    return age


def surveys_among(grids: Sequence[Grid]) -> list[Grid]:
    """Each sheet with numbers, or the split of a text that gives the most."""
    return [grid for grid in grids if _numbers_in(grid)] if grids[0].sheet else [max(grids, key=_numbers_in)]


def _numbers_in(grid: Grid) -> int:
    return sum(is_number(cell) for row in grid.rows[:50] for cell in row if cell != "")


def read(grid: Grid, entry: DataEntry, age: float, divide: float) -> Survey:
    """`divide` is the potential below which a reading looks active."""
    file = entry.file + (f" [{grid.sheet}]" if grid.sheet else "")
    titles, body, start = _parts(grid)
    numbers = Numbers.of((cell for _, row in body for cell in row), entry.decimal)
    caption = " ".join(titles)
    table = np.full((len(body), max((len(row) - start for _, row in body), default=0)), np.nan)
    skipped, warnings = [], []
    for index, (at, row) in enumerate(body):
        for column, cell in enumerate(row[start:], start):
            why = "missing" if is_blank(cell) else grid.withdrawn(at, column)
            if why:
                skipped.append(Skipped(entry.kind, file, at + 1, f"column {column + 1} is {why}"))
                warnings += [f"potentials that are {why} are not used."] if why != "missing" else []
                continue
            try:
                text, suffix = split_unit(cell)
                table[index, column - start] = numbers.number(text) * potential_factor(caption, entry, suffix)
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
    readings = [
        replace(one, value=float(table[index, column]), row=body[index][0] + 1, weight=float(weight))
        for index, column in np.argwhere(np.isfinite(table))
    ]
    unit = ("V" if potential_factor(caption, entry) > 1 else "mV") + (", × −1" if factor < 0 else "")
    doubts = [f"{grid.place}: {text}" for text in dict.fromkeys([*warnings, doubt]) if text]
    return Survey(readings, skipped, titles, unit, doubts)


def _parts(grid: Grid) -> tuple[list[str], _Rows, int]:
    """The text around the potentials, their rows, and the column in which they start.

    A first row and column of labels are recognised by an empty or worded corner.
    """
    rows = [(at, row) for at, row in enumerate(grid.rows) if _filled(row)]
    width = median([len(_filled(row)) for _, row in rows if any(map(is_number, row))] or [0])
    titles = []
    while len(rows) > 1 and _is_a_title(rows[0][1], width):
        titles.append("; ".join(_filled(rows.pop(0)[1])))
    left = min(next(at for at, cell in enumerate(row) if cell != "") for _, row in rows)
    is_labelled = not is_number(rows[0][1][left]) and not any(map(_is_negative, rows[0][1]))
    if is_labelled:
        titles.append("; ".join(_filled(rows.pop(0)[1])))
    # Under a worded corner, the first column holds readings too if it has negative numbers.
    first = [row[left] for _, row in rows]
    is_worded = not any(map(is_number, first))
    if (is_labelled or is_worded) and not any(map(_is_negative, first)):
        for at, row in rows:
            if not is_number(row[left]) and any(map(is_number, first)) and not any(map(_is_negative, row)):
                raise InputError(
                    f"{grid.at(at)} is no row of the grid above it. "
                    "Give each grid a sheet or a file of its own, with any notes above it.",
                    grid.at(at),
                )
        return [*titles, "; ".join(_filled(first))], rows, left + 1
    return titles, rows, left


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
