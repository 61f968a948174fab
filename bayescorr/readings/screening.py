"""Which slices of the cores are used: duplicates, overlaps and washed-out ones are set aside, with their reason."""

from dataclasses import replace
from typing import Any

from bayescorr.errors import InputError
from bayescorr.readings.records import Reading, cores_of

WASHED_OUT_DEPTH = 15.0  # mm
WASHED_OUT = "washed out: lower than a deeper slice, and centred less than 15 mm deep"


def _content(reading: Reading) -> Reading:
    return replace(reading, file="", row=0, used=True, reason=None)


def screen(readings: list[Reading], keep_washed_out: set[str]) -> list[Reading]:
    """`keep_washed_out` names the files whose washed-out slices are used all the same."""
    reasons: dict[int, str] = {}
    peaks: dict[int, float] = {}
    seen: dict[Reading, Reading] = {}
    for reading in readings:
        if reading.is_slice and reading.used and (twin := seen.setdefault(_content(reading), reading)) is not reading:
            reasons[id(reading)] = f"duplicate of {twin.place}"
    for core in cores_of(readings):
        _check_one_place(core)
        kept = _without_overlaps([each for each in core if each.used and id(each) not in reasons], reasons)
        peak = max(
            (each for each in kept if each.bound != "<"), key=lambda each: (each.value, -_centre(each)), default=None
        )
        for each in kept if peak and core[0].file not in keep_washed_out else ():
            if peak and _centre(each) < min(_centre(peak), WASHED_OUT_DEPTH) and each.bound != ">":
                reasons[id(each)], peaks[id(each)] = WASHED_OUT, peak.value
    return _placed_by_core(
        [
            replace(each.set_aside(reasons[id(each)]), below=peaks.get(id(each))) if id(each) in reasons else each
            for each in readings
        ]
    )


def _ends(reading: Reading) -> tuple[float, float]:
    return reading.depth_from or 0.0, reading.depth_to or 0.0


def _centre(reading: Reading) -> float:
    return sum(_ends(reading)) / 2


def _check_one_place(core: list[Reading]) -> None:
    for reading in core:
        if (reading.x, reading.y) != (core[0].x, core[0].y):
            raise InputError(
                f"{reading.place}: core {reading.core} has another x than in row {core[0].row}. "
                "Give a core's position in its first row, and each core a name of its own."
            )


def _without_overlaps(core: list[Reading], reasons: dict[int, str]) -> list[Reading]:
    """Of slices that hold the same concrete, the thinner is used; of equals, the one with more chloride."""
    if len(core) > 1000:
        raise InputError(
            f"{core[0].file}: core {core[0].core} has {len(core):,} slices, over the limit of 1,000. "
            "Check the core column."
        )
    kept: list[Reading] = []
    for reading in sorted(core, key=lambda each: (round(_ends(each)[1] - _ends(each)[0], 6), -each.value)):
        top, bottom = _ends(reading)
        clashes = (
            other
            for other in kept
            if _ends(other) == (top, bottom) or (top < _ends(other)[1] - 1e-6 and _ends(other)[0] < bottom - 1e-6)
        )
        if other := next(clashes, None):
            reasons[id(reading)] = f"overlaps the slice at {other.depth_text} in row {other.row}"
        else:
            kept.append(reading)
    return kept


def _placed_by_core(readings: list[Reading]) -> list[Reading]:
    """A cover or carbonation reading that only names its core lies where that core was drilled."""
    places: dict[str | None, set[tuple[Any, ...]]] = {}
    for reading in readings:
        if reading.is_slice:
            places.setdefault(reading.core, set()).add((reading.x, reading.y, reading.area, reading.zone, reading.age))
    placed = []
    for reading in readings:
        found = {
            place
            for *rest, age in places.get(reading.core, ())
            if reading.age in (None, age) and (place := tuple(rest))
        }
        if not reading.is_slice and reading.x is None and reading.area is None and len(found) == 1:
            x, y, area, zone = found.pop()
            reading = replace(reading, x=x, y=y, area=area, zone=reading.zone or zone)
        placed.append(reading)
    return placed
