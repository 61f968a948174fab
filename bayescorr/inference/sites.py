"""Which readings share a field's value, or its correlated part."""

from collections.abc import Hashable, Sequence

import numpy as np

from bayescorr import limits
from bayescorr.errors import InputError
from bayescorr.inspection.records import Reading
from bayescorr.model.fields import Site
from bayescorr.model.structure import Model

_MOST_POSITIONS = 64
_POINTS_PER_STRETCH = 8
_OF_THE_SECTION = ("visual", "section-loss")


def assign_sites(
    model: Model, name: str, readings: Sequence[Reading], own_spot: bool, known: dict[Hashable, tuple[int, Site]]
) -> np.ndarray:
    """Each reading's site in the field `name`, added to `known`; −1 if it is independent of all others and needs none.

    With `own_spot`, a site includes its nugget. The slices of a core share theirs, and damage belongs to the
    nearest section, so that the forecast carries it on there.
    """
    field, points = model.variables[name].field, model.points
    assert field is not None
    places = [None if each.x is None else complex(each.x, each.y or 0) if model.slab else each.x for each in readings]
    stretches = {} if own_spot else _stretches(np.array([place for place in places if place is not None]), field.length)
    index = []
    for reading, place in zip(readings, places, strict=True):
        key: Hashable = reading.core_key if reading.kind == "chloride" else id(reading)
        if place is None:
            site = Site(group=_group(reading), spot=own_spot)
        elif reading.kind in _OF_THE_SECTION and len(points):
            key = site = Site((points[np.abs(points - place).argmin()].item(),), section=True)
        else:
            site = Site((place,)) if own_spot else Site(stretches[place], spot=False)
        index.append(
            -1 if site == Site(spot=False) else known.setdefault(key if own_spot else site, (len(known), site))[0]
        )
    if len(known) > limits.SITES:
        raise InputError(
            f"{readings[0].file} brings {name} to {len(known):,} separate spots or test areas, over the limit of "
            f"{limits.SITES:,}. Give summaries (n, mean, sd) of fewer test areas."
        )
    return np.array(index, dtype=np.int64)


def _group(reading: Reading) -> str | None:
    if reading.area is not None:
        return f"area {reading.area}"
    return f"core {reading.core}" if reading.core is not None and reading.kind != "chloride" else None


def _stretches(places: np.ndarray, length: float) -> dict[complex, tuple[complex, ...]]:
    """The positions that stand for each position's site.

    Dense scans are pooled into short stretches, so that their cost does not grow with their number.
    """
    if len(distinct := np.unique(places)) <= _MOST_POSITIONS:
        return {place: (place,) for place in distinct.tolist()}
    width = length / 10
    while len(np.unique(cells := places.real // width + 1j * (places.imag // width))) > 4 * _MOST_POSITIONS:
        width *= 2
    stretches: dict[complex, tuple[complex, ...]] = {}
    for cell in np.unique(cells):
        members = np.sort(places[cells == cell])
        count = min(len(members), _POINTS_PER_STRETCH)
        points = members[((np.arange(count) + 0.5) * len(members) / count).astype(int)]
        stretches |= dict.fromkeys(members.tolist(), tuple(points.tolist()))
    return stretches
