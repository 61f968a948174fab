"""The compiled search for the simply supported beam's weakest section in each year."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numba.extending import register_jitable

from bayescorr._support.compiling import compiled
from bayescorr.model.members import steel_left
from bayescorr.model.members.steel_left import FAST, area_left
from bayescorr.physics import beam, corrosion

_STRETCH, _LONGER_AFTER = 16, 96  # years; a bar that has corroded for long changes ever more slowly


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def _failure_loads(section: tuple[float, ...], steel: float, bond: float) -> tuple[float, float]:
    """The loads at which a section fails in bending and in shear."""
    b, d, f_y, f_c, modulus, grain, moment, shear, on_bending = section
    strain = beam.control_strain(moment, d, steel, modulus, bond)
    bending = beam.bending_resistance(steel, f_y, f_c, b, d) * (on_bending / moment)
    return float(bending), float(beam.shear_failure_load(shear, strain, f_c, b, d, grain))


@cache
def weakest_section(*, repaired: bool, pits: bool) -> Callable[..., None]:
    """The kernel, compiled without the options that are not used."""

    @compiled(variant=f"{repaired}_{pits}", using=(beam, corrosion, steel_left), fastmath=FAST, _nrt=False)
    def kernel(
        inputs: np.ndarray,
        factors: np.ndarray,
        periods: np.ndarray,
        x: np.ndarray,
        clock: np.ndarray,
        capacity: np.ndarray,
        governing: np.ndarray,
    ) -> None:
        """Fill `capacity[sample, year]` with the load at which the beam fails, and `governing` with where:
        twice the section's number, plus 1 for shear.

        `inputs` is [input, sample, section], as in `beam_loads`, and `x` in mm. `clock` is the corroding time that has
        passed by the end of each year, and `periods[sample, section]` is on that clock. Capacity only falls, so a
        stretch of years is skipped where a section ends it above the beam's start, and so are all the years left.
        """
        years, span = capacity.shape[1], x[-1]
        for sample in range(inputs.shape[1]):
            lowest, where = capacity[sample], governing[sample]
            lowest[:] = 1e30
            for turn in range(len(x)):
                at = len(x) // 2 + (turn + 1) // 2 * (1 if turn % 2 else -1)  # from midspan outwards
                b, h, cover, area, count, f_y, f_c, modulus, grain, bond, current, pitting, onset = inputs[
                    :, sample, at
                ]
                diameter, own = corrosion.bar_diameter(area, count), periods[sample, at]
                d = beam.effective_depth(h, cover, diameter)
                moment, shear = beam.unit_moment(x[at], span), beam.unit_shear(x[at], span, d)
                section = (b, d, f_y, f_c, modulus, grain, moment, shear / factors[1, sample], factors[0, sample])
                bars, sound = (area, diameter, current, pitting, own[0, 0], own[0, 1]), int(min(onset, years))

                bending, shear = _failure_loads(section, area, 1.0)
                for year in range(sound):
                    if min(bending, shear) >= lowest[year]:
                        break
                    lowest[year], where[year] = min(bending, shear), 2 * at + (shear < bending)

                if sound == years:
                    continue
                at_last = min(_failure_loads(section, area_left(bars, clock[years - 1], own, repaired, pits), bond))
                end = sound
                while end < years and at_last < lowest[end]:
                    start, end = end, min(end + _STRETCH * (1 + (end - sound) // _LONGER_AFTER), years)
                    steel = area_left(bars, clock[end - 1], own, repaired, pits)
                    if min(_failure_loads(section, steel, bond)) >= lowest[start]:
                        continue
                    loads, places, ages = lowest[start:end], where[start:end], clock[start:end]
                    for step in range(end - start):
                        bending, shear = _failure_loads(section, area_left(bars, ages[step], own, repaired, pits), bond)
                        load = min(bending, shear)
                        places[step] = 2 * at + (shear < bending) if load < loads[step] else places[step]
                        loads[step] = min(load, loads[step])

    return kernel
