"""The compiled search for the weakest control section in each year."""

from collections.abc import Callable
from functools import cache

import numpy as np

from bayescorr._support.compiling import compiled
from bayescorr.model.members import section_loads, steel_left
from bayescorr.model.members.section_loads import (
    DIAMETER,
    HEIGHT,
    NEVER,
    PIECE_AREA,
    failure_loads,
    place_steel,
    resistances,
)
from bayescorr.model.members.steel_left import FAST, area_left
from bayescorr.physics import beam, corrosion, section

_STRETCH = 16  # years


@cache
def weakest_section(*, repaired: bool, pits: bool) -> Callable[..., None]:
    """The kernel, compiled without the options that are not used."""

    @compiled(variant=f"{repaired}_{pits}", using=(beam, corrosion, section, section_loads, steel_left), fastmath=FAST)
    def kernel(
        sections: np.ndarray,
        pieces: np.ndarray,
        starts: np.ndarray,
        materials: np.ndarray,
        factors: np.ndarray,
        rates: np.ndarray,
        periods: np.ndarray,
        clock: np.ndarray,
        capacity: np.ndarray,
        governing: np.ndarray,
    ) -> None:
        """Fill `capacity[sample, year]` with the variable load at which the member fails, and `governing` with
        where: twice the section's number, plus 1 for shear.

        A section's pieces run from its entry in `starts` to the next. `rates[sample, piece]` holds the current and the
        pitting factor. Capacity only falls, so a stretch of years is skipped where a section ends it above the
        member's start.
        """
        years, all_steel, all_left = capacity.shape[1], np.empty((len(pieces), 5)), np.empty(len(pieces))
        for sample in range(len(capacity)):
            lowest, where, own_factors = capacity[sample], governing[sample], factors[sample]
            lowest[:] = NEVER
            for at in range(len(sections)):
                first, last, keys, material = starts[at], starts[at + 1], sections[at], materials[sample, at]
                own, steel, left = pieces[first:last], all_steel[first:last], all_left[first:last]
                place_steel(own, keys[HEIGHT], material, steel)
                left[:] = own[:, PIECE_AREA]
                bending, shear = failure_loads(keys, own_factors, resistances(keys, own, material, steel, left))
                sound = np.searchsorted(clock, periods[sample, first:last, :, :2].min(), side="right")
                for year in range(sound):
                    if min(bending, shear) >= lowest[year]:
                        break
                    lowest[year], where[year] = min(bending, shear), 2 * at + (shear < bending)
                for start in range(sound, years, _STRETCH):
                    for year in range(min(start + _STRETCH, years) - 1, start - 1, -1):
                        for piece in range(first, last):
                            rate, times = rates[sample, piece], periods[sample, piece]
                            bars = (
                                pieces[piece, PIECE_AREA],
                                pieces[piece, DIAMETER],
                                rate[0],
                                rate[1],
                                times[0, 0],
                                times[0, 1],
                            )
                            all_left[piece] = area_left(bars, clock[year], times, repaired, pits)
                        bending, shear = failure_loads(keys, own_factors, resistances(keys, own, material, steel, left))
                        if min(bending, shear) >= lowest[start]:
                            break
                        if min(bending, shear) < lowest[year]:
                            lowest[year], where[year] = min(bending, shear), 2 * at + (shear < bending)

    return kernel
