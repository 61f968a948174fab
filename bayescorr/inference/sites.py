"""Which readings share a field's value, or its correlated part."""

from collections.abc import Sequence

import numpy as np

from bayescorr import limits
from bayescorr.errors import InputError
from bayescorr.inspection.records import Reading
from bayescorr.model.fields import Site

_MOST_POSITIONS = 64
_POINTS_PER_STRETCH = 8


def assign_sites(readings: Sequence[Reading], own_spot: Sequence[bool], length: float) -> tuple[list[Site], np.ndarray]:
    """The sites, and each reading's site; −1 for one that is independent of all others and needs none.

    A reading with `own_spot` gets a site that includes its nugget. The slices of a core share theirs.
    """
    pooled_x = [
        reading.x for reading, spot in zip(readings, own_spot, strict=True) if not spot and reading.x is not None
    ]
    stretches = _stretches(np.array(pooled_x), length)
    sites: dict[object, tuple[int, Site]] = {}
    index = []
    for number, (reading, spot) in enumerate(zip(readings, own_spot, strict=True)):
        if reading.x is not None:
            site = Site((reading.x,)) if spot else Site(stretches[reading.x], spot=False)
        else:
            site = Site(group=_group(reading), spot=spot)
        if site == Site(spot=False):
            index.append(-1)
            continue
        key = (reading.core_key if reading.kind == "chloride" else number) if spot else site
        index.append(sites.setdefault(key, (len(sites), site))[0])
    if len(sites) > limits.SITES:
        raise InputError(
            f"{readings[0].file}: "
            f"the {readings[0].kind} readings come from {len(sites):,} separate spots or test areas, "
            f"over the limit of {limits.SITES:,}. Give summaries (n, mean, sd) of fewer test areas."
        )
    return [site for _, site in sites.values()], np.array(index, dtype=np.int64)


def _group(reading: Reading) -> str | None:
    if reading.area is not None:
        return f"area {reading.area}"
    return f"core {reading.core}" if reading.core is not None and reading.kind != "chloride" else None


def _stretches(x: np.ndarray, length: float) -> dict[float, tuple[float, ...]]:
    """The positions that stand for each position's site.

    Dense scans are pooled into short stretches, so that their cost does not grow with their number.
    """
    distinct = np.unique(x)
    if len(distinct) <= _MOST_POSITIONS:
        return {position: (position,) for position in distinct.tolist()}
    width = length / 10
    while len(np.unique(x // width)) > 4 * _MOST_POSITIONS:
        width *= 2
    stretches: dict[float, tuple[float, ...]] = {}
    for cell in np.unique(x // width):
        members = x[x // width == cell]
        if len(members) > _POINTS_PER_STRETCH:
            points = np.quantile(members, (np.arange(_POINTS_PER_STRETCH) + 0.5) / _POINTS_PER_STRETCH)
        else:
            points = np.sort(members)
        stretches |= dict.fromkeys(members.tolist(), tuple(points.tolist()))
    return stretches
