"""Which readings share a field's value, or its correlated part."""

from collections.abc import Hashable, Sequence

import numpy as np

from bayescorr._support import limits
from bayescorr._support.errors import InputError
from bayescorr.inputs.values.records import Reading
from bayescorr.model.fields import Site, area_group
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable

_MOST_POSITIONS = 64
_POINTS_PER_STRETCH = 8


class SiteList:
    """The sites of one field, gathered as readings are placed."""

    def __init__(self, model: Model, variable: Variable) -> None:
        assert variable.field is not None
        self.field, self._name, self._points = variable.field, variable.name, model.points
        names = model.member.section_names if model.member else ()
        self._named: dict[str | None, float] = dict(zip(names, model.sections.tolist(), strict=False))
        self._on_a_slab = model.slab is not None
        self._known: dict[Hashable, tuple[int, Site]] = {}

    @property
    def sites(self) -> tuple[Site, ...]:
        return tuple(site for _, site in self._known.values())

    def add(self, readings: Sequence[Reading], *, own_spot: bool, at_the_section: bool) -> np.ndarray:
        """Each reading's site; −1 if it is independent of all others and needs none.

        With `own_spot`, a site includes its nugget, and the slices of a core share theirs. With `at_the_section` it is
        the nearest section's, so that the forecast carries on from what was found there.
        """
        places = [reading.position(self._on_a_slab) for reading in readings]
        located = np.array([place for place in places if place is not None])
        stretches = {} if own_spot else _stretches(located, self.field.length)
        index = []
        for reading, place in zip(readings, places, strict=True):
            if reading.section in self._named and at_the_section:
                site = Site((self._named[reading.section],), section=True)
            elif place is None:
                site = Site(group=_group(reading), spot=own_spot)
            elif at_the_section and len(self._points) and not self._named:
                site = Site((self._points[np.abs(self._points - place).argmin()].item(),), section=True)
            else:
                site = Site((place,)) if own_spot else Site(stretches[place], spot=False)
            index.append(self._number(site, reading))
        if len(self._known) > limits.SITES:
            raise InputError(
                f"{readings[0].file} brings {self._name} to {len(self._known):,} separate spots or test areas, over "
                f"the limit of {limits.SITES:,}. Give summaries (n, mean, sd) of fewer test areas."
            )
        return np.array(index, dtype=np.int64)

    def _number(self, site: Site, reading: Reading) -> int:
        if site == Site(spot=False):
            return -1
        spot = reading.core_key if reading.is_slice else id(reading)
        key = spot if site.spot and not site.section else site
        return self._known.setdefault(key, (len(self._known), site))[0]


def _group(reading: Reading) -> str | None:
    if reading.area is not None:
        return area_group(reading.area)
    return f"core {reading.core}" if reading.core is not None and not reading.is_slice else None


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
