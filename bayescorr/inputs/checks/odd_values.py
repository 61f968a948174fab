"""Warnings about numbers among covers or carbonation depths that may be no readings. They are used all the same."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from statistics import median

from bayescorr._support.wording import listed
from bayescorr.inputs.files.cells import text_of
from bayescorr.inputs.values.records import Reading
from bayescorr.inputs.values.table import Table

# Rules of thumb, not physical limits.
_FEWEST = 3  # readings to compare with
_FOOTER = 3  # rows: a mean is often followed by an sd and a count
_THIN = 10.0  # mm
_IN_METRES = 1.0  # a cover below this was hardly measured in mm


def warn_of_odd_values(table: Table, readings: Sequence[Reading]) -> None:
    plain = [each for each in readings if each.used and each.bound is None and each.n == 1]
    if odd := _placeholders(plain, table.kind):
        table.warn(
            f"{listed([f'{each.value:g} mm in row {each.row}' for each in odd], 5)}: far from the other readings, "
            "as a placeholder or a typing error would be. Such values are used. "
            "Write n/a where nothing was measured, or a bound such as >80 where the meter found no bar."
        )
    rows = sorted({each.row - 1 for each in plain})
    for column in table.layout.values:
        for row in _unlabelled_means(table, rows, column):
            table.warn(
                f"row {row + 1} holds the mean of the rows above it, and is used as a reading. "
                'If it is none, write "mean" beside it, or remove it and any summary under it.'
            )


def unusual_size(readings: Sequence[Reading], *, too_small: bool) -> Iterator[str]:
    typical = median(reading.value for reading in readings)
    if too_small or typical > 200:
        yield (
            f"a typical {readings[0].kind} of {typical:g} mm is unusual. "
            "If the values are in cm, inches or m, put that unit in the header."
        )


def _placeholders(readings: Sequence[Reading], kind: str) -> list[Reading]:
    values = sorted({each.value for each in readings})
    if len(values) <= _FEWEST:
        return []
    nines = values[-1] in (99, 99.9, 999) and values[-1] > 1.25 * values[-2]
    # Carbonation has a long upper tail, and a depth of 0 is common.
    odd = {values[-1]} if nines or (kind == "cover" and values[-1] > 2 * values[-2]) else set()
    if kind == "cover" and median(values) > _THIN:
        odd |= {value for value in values if 0 < value < _IN_METRES or (value == 0 and values[1] > _THIN)}
    return [each for each in readings if each.value in odd]


def _unlabelled_means(table: Table, rows: Sequence[int], column: int) -> Iterator[int]:
    """A reading often equals the mean by chance, so the row must also stand apart from those above."""
    texts = {row: text_of(table.cell(row, column)).replace(",", ".") for row in rows}
    rows = [row for row in rows if re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", texts[row])]
    values = [float(texts[row]) for row in rows]
    sums = [0.0, *accumulate(values)]
    areas = [table.cell(row, table.layout.columns.get("area")) for row in rows]
    start, finest, area = 0, 0, areas[0] if areas else ""
    for at, row in enumerate(rows):
        decimals = len(texts[row].partition(".")[2])
        apart = decimals > finest or (at > 0 and at >= len(rows) - _FOOTER and _is_set_off(table, row, rows[at - 1]))
        means = [(sums[at] - sums[first]) / (at - first) for first in (0, start) if at - first >= _FEWEST]
        if apart and any(abs(values[at] - mean) <= 0.5001 * 10 ** -min(decimals, 6) for mean in means):
            yield row
            start = at + 1
            continue
        finest = max(finest, decimals)
        if areas[at] not in ("", area):
            start, area = at, areas[at]


def _is_set_off(table: Table, row: int, above: int) -> bool:
    """By an empty row, or by lacking the number or name that the row above has."""
    here, previous, between = (table.layout.grid.rows[each] for each in (row, above, row - 1))
    return all(cell == "" for cell in between) or (previous[0] != "" and here[0] == "")
