"""The compiled search for the weakest control section in each year."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numba.extending import register_jitable

from bayescorr._support.compiling import compiled
from bayescorr.model.members import section_loads, steel_left
from bayescorr.model.members.section_loads import (
    DIAMETER,
    HEIGHT,
    NEVER,
    PIECE_AREA,
    Resistances,
    failure_loads,
    has_shear,
    is_a_stirrup,
    place_steel,
    with_stirrups,
    without_stirrups,
)
from bayescorr.model.members.steel_left import FAST, area_left
from bayescorr.physics import beam, corrosion, section


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def _onsets(pieces: np.ndarray, periods: np.ndarray) -> tuple[float, float]:
    """The first in a section's bars and tendons, and the first in its stirrups."""
    of_bars = of_stirrups = NEVER
    for row in range(len(pieces)):
        for spell in range(periods.shape[1]):
            onset = min(periods[row, spell, 0], periods[row, spell, 1])
            if is_a_stirrup(pieces, row):
                of_stirrups = min(of_stirrups, onset)
            else:
                of_bars = min(of_bars, onset)
    return of_bars, of_stirrups


@cache
def weakest_section(*, repaired: bool, pits: bool) -> Callable[..., None]:
    """The kernel, compiled without the options that are not used."""

    @compiled(
        variant=f"{repaired}_{pits}",
        using=(beam, corrosion, section, section_loads, steel_left),
        fastmath=FAST,
        _nrt=False,
    )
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
        all_steel: np.ndarray,
        all_left: np.ndarray,
    ) -> None:
        """Fill `capacity[sample, year]` with the variable load at which the member fails, and `governing` with
        where: twice the section's number, plus 1 for shear.

        A section's pieces run from its entry in `starts` to the next. `rates[sample, piece]` holds the current and the
        pitting factor. Capacity only falls, so each section is followed back from the last year, and skips the years
        in which another is weaker than it later was. The section that ends weakest goes first.
        The last two arrays are room to work in, since counting references to new ones would cost more than the sums.
        """
        years, count = capacity.shape[1], len(sections)
        for sample in range(len(capacity)):
            lowest, where, own_factors = capacity[sample], governing[sample], factors[sample]
            for year in range(years):
                lowest[year] = NEVER
            weakest = 0
            for turn in range(2 * count):
                only_the_last_year = turn < count
                at = turn if only_the_last_year else (weakest + turn) % count
                first, last, keys, material = starts[at], starts[at + 1], sections[at], materials[sample, at]
                own, steel, left = pieces[first:last], all_steel[first:last], all_left[first:last]
                place_steel(own, keys[HEIGHT], material, steel)
                of_bars, of_stirrups = _onsets(own, periods[sample, first:last])
                onset = min(of_bars, of_stirrups) if has_shear(keys) else of_bars
                of_the_bars, are_bars_sound = Resistances(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), False
                year = years - 1 if only_the_last_year else years - 2
                while year >= 0:
                    is_sound = clock[year] <= onset
                    for piece in range(first, last):
                        rate, times = rates[sample, piece], periods[sample, piece]
                        area, diameter = pieces[piece, PIECE_AREA], pieces[piece, DIAMETER]
                        bars = (area, diameter, rate[0], rate[1], times[0, 0], times[0, 1])
                        all_left[piece] = area if is_sound else area_left(bars, clock[year], times, repaired, pits)
                    if not are_bars_sound:  # in earlier years, only the stirrups then change
                        of_the_bars = without_stirrups(keys, own, material, steel, left)
                        are_bars_sound = clock[year] <= of_bars
                    found = with_stirrups(keys, own, material, left, of_the_bars)
                    bending, shear = failure_loads(keys, own_factors, found)
                    load, place = min(bending, shear), 2 * at + (shear < bending)
                    for alike in range(0 if is_sound and not only_the_last_year else year, year + 1):
                        if load < lowest[alike]:
                            lowest[alike], where[alike] = load, place
                    if only_the_last_year or is_sound:
                        break
                    year -= 1
                    while year >= 0 and lowest[year] <= load:
                        year -= 1
                weakest = where[-1] // 2

    return kernel
