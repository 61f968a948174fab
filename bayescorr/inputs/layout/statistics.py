"""Whether a row or a column that is called "mean" or the like holds that statistic of the others."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from bayescorr.inputs.files.cells import Cell, folded, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import Numbers, split_bound, split_unit
from bayescorr.inputs.layout import vocabulary

_Statistic = Callable[[Sequence[float]], float]
_STATISTICS: dict[str, tuple[_Statistic, ...]] = {
    r"media[an]": (median,),
    r"mean|average|avg|gem|mittel|durchschnitt|mw|moy|^[ø⌀]$": (fmean,),
    r"min\w*\W*$": (min,),
    r"max\w*\W*$": (max,),
    r"^(?:tota+l|sum|summe)\W*$": (sum, len, fmean),
}


@dataclass(frozen=True)
class Shown:
    """A number, and how far its rounding may have moved it. A bound may be anything from 0."""

    value: float
    rounding: float


def shown(cell: Cell, numbers: Numbers) -> Shown | None:
    bound, text = split_bound(split_unit(cell)[0])
    try:
        value = numbers.number(text, inches=True)
    except ValueError:
        return None
    rounding = 0.5001 * 10 ** -min(len(re.split("[.,]", text + ".")[1].rstrip("0")), 6)
    return Shown(value, abs(value) if bound == "<" else rounding)


def statistics_named(label: str) -> tuple[_Statistic, ...]:
    """Empty for a limit, a count or a scatter, which are not checked."""
    return next((each for pattern, each in _STATISTICS.items() if re.search(pattern, folded(label))), ())


def span_of(label: str, others: Sequence[Shown]) -> list[tuple[float, float]]:
    """Where the statistic may lie. It may have been taken before the others were rounded."""
    spans: list[tuple[float, float]] = []
    if not others:
        return spans
    for statistic in statistics_named(label):
        is_exact = statistic in (min, max) and all(each.rounding < abs(each.value) for each in others)
        slack = [0.0 if is_exact else each.rounding for each in others]
        low, high = ([each.value + sign * by for each, by in zip(others, slack, strict=True)] for sign in (-1, 1))
        spans.append((statistic(low), statistic(high)))
    return spans


def lies_in(stated: Shown, spans: Iterable[tuple[float, float]]) -> bool:
    return any(low - stated.rounding <= stated.value <= high + stated.rounding for low, high in spans)


def is_a_summary(label: str, lines: Iterable[tuple[Cell, Sequence[Cell]]]) -> bool:
    """`lines` has each of its cells, with the cells that it would sum up. Most of them must agree."""
    if not vocabulary.names_a_summary(label) or not statistics_named(label):
        return vocabulary.names_a_summary(label)
    numbers, agree = Numbers(), []
    for cell, cells in lines:
        others = [found for each in cells if (found := shown(each, numbers))]
        if others and (stated := shown(cell, numbers)):
            # Of potentials, "max" may be the most negative.
            mirrored = [Shown(-each.value, each.rounding) for each in (stated, *others)]
            agree.append(lies_in(stated, span_of(label, others)) or lies_in(mirrored[0], span_of(label, mirrored[1:])))
    return sum(agree) > len(agree) / 2 or not agree


def is_a_summary_column(grid: Grid, rows: Iterable[int], label: str, column: int, others: Sequence[int]) -> bool:
    readings = (row for row in rows if not vocabulary.names_a_summary(text_of(grid.cell(row, 0))))
    return is_a_summary(label, ((grid.cell(row, column), [grid.cell(row, at) for at in others]) for row in readings))
