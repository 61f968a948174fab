"""Readings with a position on a slab: their zone, whether they lie on it, and which of them its map takes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr.inputs.inspection.inspection import SAME_INSPECTION, Inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading
from bayescorr.model.deterioration.repair import period_at
from bayescorr.model.outlines import polygon, within
from bayescorr.model.slab_grid import slab_grid, zones_at
from bayescorr.model.structure import Model

EARLIER_SURVEY = "of an earlier survey than the one that is mapped"
_FOOT = 0.3048
_MANY = 64  # positions of one kind, beyond which they are a survey
_PART = 0.4  # of each side. A survey within that may be in m on a slab that was given in feet


def places_of(readings: Sequence[Reading]) -> np.ndarray:
    return np.array([complex(each.x or 0, each.y or 0) for each in readings])


def with_zones_by_outline(readings: Sequence[Reading], model: Model) -> list[Reading]:
    outlined = {part.zone.name for part in model.parts if part.zone and part.zone.keys.outline}
    if not outlined:
        return list(readings)
    placed = []
    for reading, zone in zip(readings, zones_at(model, places_of(readings)), strict=True):
        if reading.x is not None and reading.zone is None:
            reading = replace(reading, zone=zone)
        elif reading.x is not None and reading.zone in outlined and zone in outlined - {reading.zone}:
            _check_on_the_border(reading, zone, model)
        placed.append(reading)
    return placed


def _check_on_the_border(reading: Reading, other: str, model: Model) -> None:
    own = model.zones[str(reading.zone)].zone
    if own and not within(polygon(own.keys.outline or []), places_of([reading]), margin=0.01)[0]:
        raise InputError(
            f"{reading.place} is said to be in zone {reading.zone}, but lies within the outline of {other}. "
            "Correct its position or its zone.",
            reading.place,
        )


def check_on_the_slab(model: Model, readings: Sequence[Reading]) -> None:
    assert model.slab is not None
    for reading in (each for each in readings if (each.x is None) != (each.y is None)):
        raise InputError(f"{reading.place}: a reading on a slab needs both x and y, or neither.", reading.place)
    outline, located = polygon(model.slab.corners), [each for each in readings if each.x is not None]
    if (inside := within(outline, places_of(located), margin=0.01)).all():
        return
    first = located[int(inside.argmin())]
    places = places_of([each for each in located if each.file == first.file])
    fix = "Correct it, or the slab in the model. For a reading from elsewhere, leave x and y empty."
    if within(outline, places.imag + 1j * places.real, margin=0.01).all():
        fix = "All its readings would fit with x and y swapped. Swap those headers, or the corner of a grid."
    elif within(outline, places * _FOOT, margin=0.01).all() and 2 * (~within(outline, places)).sum() > len(places):
        fix = "All its readings would fit if they were in feet. Put (ft) in the header, or x_unit in [[data]]."
    (left, bottom), (length, width) = model.slab.origin, model.slab.size
    raise InputError(
        f"{first.place}: x = {first.x:g} m, y = {first.y:g} m is not on the slab, which lies within x = {left:g} to "
        f"{left + length:g} m and y = {bottom:g} to {bottom + width:g} m. {fix}",
        first.place,
    )


def slab_warnings(model: Model, inspection: Inspection) -> Iterator[str]:
    if model.slab is None:
        return
    if earlier := [each for each in inspection.readings if each.reason == EARLIER_SURVEY]:
        yield f"{earlier[0].file}: set aside, since the map takes the latest {earlier[0].kind} survey only."
    if len(places := places_of([each for each in inspection.used() if each.x is not None])) > _MANY:
        reach = (places.real.max() - model.slab.origin[0], places.imag.max() - model.slab.origin[1])
        if all(_PART / 2 < own / size < _PART for own, size in zip(reach, model.slab.size, strict=True)):
            yield (
                f"The readings reach only {reach[0]:.3g} × {reach[1]:.3g} m of a slab of {model.slab.size[0]:g} × "
                f"{model.slab.size[1]:g} m. If its size is in feet, give it in m."
            )


def on_the_map(model: Model, readings: Sequence[Reading]) -> list[bool]:
    """Whether each reading has a position in a zone that is mapped."""
    zones = slab_grid(model).zones if model.slab and any(each.x is not None for each in readings) else []
    return [each.x is not None and (each.zone or "") in zones for each in readings]


def mapped_readings(model: Model, inspection: Inspection, kind: str | None = None) -> list[Reading]:
    readings = inspection.used(kind)
    return [each for each, is_mapped in zip(readings, on_the_map(model, readings), strict=True) if is_mapped]


def has_a_survey(model: Model, inspection: Inspection) -> bool:
    readings = mapped_readings(model, inspection)
    positions = Counter(kind for kind, *_ in {(each.kind, each.x, each.y) for each in readings})
    return any(KINDS[kind].is_mapped or count > _MANY for kind, count in positions.items())


def with_latest_surveys(readings: Sequence[Reading], model: Model) -> list[Reading]:
    of_the_map = [
        is_on and each.used and KINDS[each.kind].is_mapped
        for each, is_on in zip(readings, on_the_map(model, readings), strict=True)
    ]
    latest: dict[str, float] = {}
    for reading in (each for each, is_of in zip(readings, of_the_map, strict=True) if is_of):
        latest[reading.kind] = max(latest.get(reading.kind, 0.0), reading.age or 0.0)
        if period_at(model.part_in(reading.zone), reading.age):
            raise InputError(
                f"{reading.place} is from after a repair, and a map follows only the original cover. Make the repaired "
                "part a zone without an outline, or assess it as a structure that was built in the year of its repair.",
                reading.place,
            )
    return [
        each.set_aside(EARLIER_SURVEY) if is_of and (each.age or 0) < latest[each.kind] - SAME_INSPECTION else each
        for each, is_of in zip(readings, of_the_map, strict=True)
    ]
