"""Test areas that fall into groups, which suggests zones."""

import json
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np
from scipy.special import stdtr

from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.values.records import Reading, Slice, cores_of

# Rules of thumb. Gaps are between the logarithms of the areas' levels.
_FEWEST_AREAS = 3
_MATERIAL = {"chloride": np.log(1.5), "carbonation": np.log(1.5), "cover": np.log(1.3)}
_OBVIOUS = 1.7  # times a material gap
_BY_CHANCE = 0.2  # that any split of one group's areas is as clear
_NAMES = {2: ("better", "worse"), 3: ("better", "middle", "worse")}


def group_warnings(inspection: Inspection) -> Iterator[str]:
    """For the first kind of reading that shows groups."""
    for kind, material in _MATERIAL.items():
        levels = _levels(
            kind, [each for each in inspection.used(kind) if each.area is not None and not each.is_at_a_crack]
        )
        if len(levels) >= _FEWEST_AREAS and len(groups := _groups(levels, material)) > 1:
            means = [fmean(fmean(levels[area]) for area in group) for group in groups]
            factor = np.exp(means[-1] - means[0])
            is_complete = all(each.area in levels for each in inspection.used())
            yield (
                f"The test areas fall into groups, whose {kind} differs by a factor of {factor:.1f}. "
                "A forecast over all of them averages the worse away. If they differ in exposure or workmanship, "
                f"add these lines to the model file:\n{_lines(groups, is_complete=is_complete)}"
            )
            return


def _levels(kind: str, readings: Sequence[Reading]) -> dict[str, list[float]]:
    """By test area, for each core or reading: a logarithm that rises with harm, and hardly with age."""
    found: list[tuple[Reading, float]]
    if kind == "chloride":
        found = [(core[0], _taken_up(core) / np.sqrt(core[0].age or 1)) for core in cores_of(readings) if core[1:]]
    elif kind == "carbonation":
        found = [(each, max(each.value, 1) / np.sqrt(each.age or 1)) for each in readings]
    else:
        found = [(each, 1 / max(each.value, 1)) for each in readings]
    levels: dict[str, list[float]] = {}
    for reading, level in found:
        levels.setdefault(str(reading.area), []).append(float(np.log(max(level, 1e-6))))
    return levels


def _taken_up(core: Sequence[Slice]) -> float:
    depths = [each.centre for each in core]
    return float(np.trapezoid([core[0].value, *(each.value for each in core)], [0, *depths]))


def _groups(levels: dict[str, list[float]], material: float) -> list[list[str]]:
    areas = sorted(levels, key=lambda area: fmean(levels[area]))
    means = np.array([fmean(levels[area]) for area in areas])
    within = [value - fmean(each) for each in levels.values() for value in each]
    spare, gaps = len(within) - len(areas), np.diff(means)
    error = (
        np.sqrt(np.sum(np.square(within)) / spare * fmean(1 / len(each) for each in levels.values())) if spare else 0
    )
    cuts = [at + 1 for at in np.argsort(-gaps)[:2] if gaps[at] > max(_OBVIOUS * material, 4 * error)] if spare else []
    if not cuts:
        chances = {at: _chance(means[:at], means[at:]) for at in range(1, len(areas))}
        best = min(chances, key=lambda at: chances[at])
        is_clear = chances[best] * 2.0 ** min(len(areas) - 1, 500) < _BY_CHANCE
        cuts = [best] if is_clear and means[best:].mean() - means[:best].mean() > max(material, 3 * error) else []
    edges = [0, *sorted(cuts), len(areas)]
    return [areas[start:end] for start, end in pairwise(edges)]


def _chance(lower: np.ndarray, upper: np.ndarray) -> float:
    """Student's test of two groups of means."""
    spare = len(lower) + len(upper) - 2
    variance = (len(lower) * lower.var() + len(upper) * upper.var()) / spare * (1 / len(lower) + 1 / len(upper))
    return float(2 * stdtr(spare, (lower.mean() - upper.mean()) / np.sqrt(variance + 1e-12)))


def _lines(groups: Sequence[Sequence[str]], *, is_complete: bool) -> str:
    named = list(zip(_NAMES[len(groups)], groups, strict=True))[::-1]
    lines = [f"[zones.{name}]\nareas = {json.dumps(sorted(areas), ensure_ascii=False)}" for name, areas in named]
    return "\n".join(lines) + ("" if is_complete else "\n# and say which zone each other reading is in")
