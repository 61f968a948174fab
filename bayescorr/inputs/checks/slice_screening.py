"""Which slices of the cores are used: duplicates, overlaps and washed-out ones are set aside, with their reason."""

from dataclasses import replace

from bayescorr._support.errors import InputError
from bayescorr.inputs.values.records import Reading, Slice, cores_of, only

WASHED_OUT_DEPTH = 15.0  # mm
WASHED_OUT = "washed out: lower than a deeper slice, and centred less than 15 mm deep"


def screen(readings: list[Reading], keep_washed_out: set[str]) -> list[Reading]:
    """`keep_washed_out` names the files whose washed-out slices are used all the same."""
    cores = cores_of(readings)
    reasons = _duplicates(cores, only(Slice, readings))
    peaks: dict[int, float] = {}
    for core in cores:
        _check_one_place(core)
        kept = _without_overlaps([each for each in core if each.used and id(each) not in reasons], reasons)
        measured = [each for each in kept if each.bound != "<"]
        if not measured or core[0].file in keep_washed_out:
            continue
        peak = max(measured, key=lambda each: (each.value, -each.centre))
        for each in kept:
            if each.centre < min(peak.centre, WASHED_OUT_DEPTH) and each.bound != ">":
                reasons[id(each)], peaks[id(each)] = WASHED_OUT, peak.value
    return [
        replace(each.set_aside(reasons[id(each)]), below=peaks.get(id(each)))
        if isinstance(each, Slice) and id(each) in reasons
        else each
        for each in readings
    ]


def _duplicates(cores: list[list[Slice]], readings: list[Slice]) -> dict[int, str]:
    """Two files may each have a core K1, with one slice alike by chance. It is one core if most slices are alike."""
    profiles = {core[0].core_key: {_ends(each): each.value for each in core} for core in cores}
    reasons = {}
    seen: dict[Slice, Slice] = {}
    for reading in (each for each in readings if each.used):
        twin = seen.setdefault(replace(reading, file="", row=0), reading)
        if twin is not reading:
            own, other = profiles[reading.core_key], profiles[twin.core_key]
            alike = [own[depths] == other[depths] for depths in own.keys() & other.keys()]
            if sum(alike) > len(alike) / 2:
                reasons[id(reading)] = f"duplicate of {twin.place}"
    return reasons


def _ends(reading: Slice) -> tuple[float, float]:
    return reading.depth_from, reading.depth_to


def _check_one_place(core: list[Slice]) -> None:
    for reading in core:
        if (reading.x, reading.y, reading.height) != (core[0].x, core[0].y, core[0].height):
            other = "x" if reading.height == core[0].height else "height"
            raise InputError(
                f"{reading.place}: core {reading.core} has another {other} than in row {core[0].row}. "
                "Give a core's position in its first row, and each core a name of its own.",
                reading.place,
            )


def _without_overlaps(core: list[Slice], reasons: dict[int, str]) -> list[Slice]:
    """Of slices that hold the same concrete, the thinner is used; of equals, the one with more chloride."""
    if len(core) > 1000:
        raise InputError(
            f"{core[0].file}: core {core[0].core} has {len(core):,} slices, over the limit of 1,000. "
            "Check the core column."
        )
    kept: list[Slice] = []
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
