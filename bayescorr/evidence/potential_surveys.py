"""Half-cell potentials: grids, and how many independent readings a survey is worth."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayescorr.errors import InputError
from bayescorr.model.schema import DataEntry
from bayescorr.model.structure import Model
from bayescorr.physics.units import DAYS_PER_YEAR
from bayescorr.readings.records import Reading, Skipped
from bayescorr.readings.table import Source
from bayescorr.tables.cells import folded, is_blank, text_of
from bayescorr.tables.grids import Grid
from bayescorr.tables.numbers import Numbers, is_number, split_unit

_LARGEST = 2000.0  # mV


def potential_factor(header: str, entry: DataEntry) -> float:
    unit = folded(entry.unit or "") or next(iter(re.findall(r"\b(m?v)\b", folded(header).replace("_", " "))), "mv")
    if unit not in ("mv", "v"):
        raise InputError(f'[[data]] for {entry.file}: unit is "{entry.unit}". Choose from: mV, V.')
    return 1000.0 if unit == "v" else 1.0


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


def grid_readings(grid: Grid, entry: DataEntry, age: float, divide: float) -> tuple[list[Reading], list[Skipped]]:
    """One grid is one test area. A first row and column of labels are recognised by an empty or worded corner.

    `divide` is the potential below which a reading looks active.
    """
    file = entry.file + (f" [{grid.sheet}]" if grid.sheet else "")
    rows = [(number, row) for number, row in enumerate(grid.rows, 1) if any(cell != "" for cell in row)]
    while len(rows) > 1 and not any(is_number(cell) for _, row in rows[:2] for cell in row if cell != ""):
        rows.pop(0)  # a title
    left = min((next(at for at, cell in enumerate(row) if cell != "") for _, row in rows), default=0)
    corner, first = rows[0][1][left], [row[left] for _, row in rows[1:]]
    labelled = not is_number(corner)
    numbers, factor = Numbers.of((cell for _, row in rows for cell in row), entry.decimal), potential_factor("", entry)
    # Under a worded corner, the first column holds readings too if it has negative numbers.
    skip = left + (labelled and not any(text_of(cell).startswith(("-", "−")) for cell in first))
    body = [(number, row[skip:]) for number, row in rows[labelled:]]
    table = np.full((len(body), max((len(row) for _, row in body), default=0)), np.nan)
    readings, skipped = [], []
    for index, (number, row) in enumerate(body):
        for column, cell in enumerate(row):
            if is_blank(cell):
                skipped.append(Skipped(entry.kind, file, number, f"column {skip + column + 1} is missing"))
                continue
            try:
                table[index, column] = value = numbers.number(split_unit(cell)[0]) * factor
            except ValueError as error:
                raise InputError(
                    f'{grid.place}, row {number}, column {skip + column + 1}: "{text_of(cell)[:40]}" {error}'
                ) from None
            readings.append(
                Reading(entry.kind, value, age, area=entry.area or file.rpartition("/")[2], file=file, row=number)
            )
    for name, line in (("column", table[:, :1].ravel()), ("row", table[:1].ravel())):
        if len(line) > 2 and (line >= 0).all() and np.ptp(np.diff(line)) < 1e-9 < line[1] - line[0]:
            raise InputError(
                f"{grid.place}: the first {name} looks like positions. "
                "Give labels in both the first row and column, with an empty corner."
            )
    weight = _independent_share(table, divide) * _independent_share(table.T, divide)
    return [replace(each, weight=max(weight, 1 / len(readings))) for each in readings], skipped


def weighted_list(readings: Sequence[Reading], divide: float) -> list[Reading]:
    """Neighbours are the readings next to each other in x and y, or else in the table."""
    weights = {}
    for area, age in {(each.area, each.age) for each in readings}:
        group = [each for each in readings if (each.area, each.age) == (area, age)]
        orders = [sorted(group, key=lambda each: (each.y or 0, each.x or 0))]
        orders += (
            [sorted(group, key=lambda each: (each.x or 0, each.y or 0))] if len({each.y for each in group}) > 1 else []
        )
        share = np.prod([_independent_share(np.array([[each.value for each in order]]), divide) for order in orders])
        weights[area, age] = max(float(share), 1 / len(group))
    return [replace(each, weight=weights[each.area, each.age]) for each in readings]


def _independent_share(table: np.ndarray, divide: float) -> float:
    """(1 − ρ)/(1 + ρ), for the correlation ρ of neighbours along the rows; but at least one reading for each row.

    ρ is taken within the active and the passive readings. A corroding patch would otherwise raise it, and so
    discount the very survey that found it.
    """
    active, deviations = table < divide, table.copy()
    for state in (active, table >= divide):
        deviations[state] -= table[state].mean() if state.any() else 0.0
    steps = np.where(active[:, 1:] == active[:, :-1], np.diff(deviations, axis=1), np.nan)
    if not np.isfinite(steps).any():
        return 1.0
    correlation = np.clip(1 - np.nanmean(steps**2) / max(2 * np.nanvar(deviations), 1e-12), 0, 1)
    return float(max((1 - correlation) / (1 + correlation), 1 / table.shape[1]))


def fair_weights(readings: Sequence[Reading], divide: float) -> dict[tuple[str | None, float | None], float]:
    """By area and age. A survey that found corrosion weighs no less than any other, and what it found counts once."""
    surveys: dict[tuple[str | None, float | None], list[Reading]] = {}
    for reading in readings:
        surveys.setdefault((reading.area, reading.age), []).append(reading)
    heaviest, weights = max(each.weight or 0 for each in readings), {}
    for key, survey in surveys.items():
        if active := sum(each.value < divide for each in survey):
            weights[key] = max(heaviest, 1 / active)
    return weights


def check_sizes(readings: Sequence[Reading], entry: DataEntry) -> None:
    values = np.array([each.value for each in readings])
    if not len(values):
        raise InputError(f'{entry.file} holds no potentials. Give a column "potential", or a grid of numbers.')
    if not 2 < np.abs(values).max() <= _LARGEST:
        raise InputError(
            f"{entry.file}: potentials of up to {np.abs(values).max():g} mV are impossible. "
            'Check unit = "mV" or "V" in [[data]].'
        )
    if np.median(values) > 200:
        raise InputError(
            f"{entry.file}: the potentials are far above 0. If the minus signs were left out, put them in."
        )


def worth(readings: Sequence[Reading]) -> str:
    return (
        f"Allowing for neighbours that are alike, its {len(readings):,} potentials count as "
        f"{sum(each.weight or 0 for each in readings):.0f} independent ones."
    )
