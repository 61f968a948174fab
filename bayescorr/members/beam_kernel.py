"""The compiled search for the simply supported beam's weakest section in each year."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numba.extending import register_jitable

from bayescorr.compiling import compiled
from bayescorr.model.member import Corrosion
from bayescorr.model.variables import Values
from bayescorr.physics import beam, corrosion

# The order of the kernel's inputs.
_INPUTS = (
    "width",
    "height",
    "cover",
    "steel_area",
    "bar_count",
    "yield_strength",
    "concrete_strength",
    "steel_modulus",
    "aggregate_size",
    "bond_factor",
    "corrosion_rate",
    "pitting_factor",
    "first_onset",
)
_FAST = {"nsz", "arcp", "contract", "reassoc", "nnan", "ninf"}

for _module in (beam, corrosion):
    for _equation in vars(_module).values():
        if getattr(_equation, "__module__", None) == _module.__name__:
            register_jitable(fastmath=_FAST, error_model="numpy", forceinline=True)(_equation)


_STRETCH = 16  # years


@register_jitable(fastmath=_FAST, error_model="numpy", forceinline=True)
def _failure_loads(section: tuple[float, ...], steel: float, bond: float) -> tuple[float, float]:
    """The loads at which a section fails in bending and in shear."""
    b, d, f_y, f_c, modulus, grain, moment, shear = section
    strain = beam.control_strain(moment, d, steel, modulus, bond)
    return beam.bending_resistance(steel, f_y, f_c, b, d) / moment, beam.shear_failure_load(
        shear, strain, f_c, b, d, grain
    )


@register_jitable(fastmath=_FAST, error_model="numpy", forceinline=True)
def _steel_left(bars: tuple[float, ...], age: float, periods: np.ndarray, repaired: bool, pits: bool) -> float:
    """`periods` has a row for each cover in turn: its first onset, its chloride onset and its end.

    With `pits`, the first is carbonation's, whose uniform loss goes on beside the pit.
    """
    area, diameter, current, pitting, first, chloride = bars
    if not (repaired or pits):
        return corrosion.remaining_area(area, diameter, corrosion.radius_loss(age, current, pitting, first, chloride))
    loss = pit = 0.0
    for period in range(len(periods)):
        first, chloride, until = periods[period, 0], periods[period, 1], min(age, periods[period, 2])
        loss += corrosion.radius_loss(until, current, 1.0 if pits else pitting, first, chloride)
        pit += corrosion.radius_loss(until, current, pitting, chloride, chloride)
    return corrosion.pitted_area(area, diameter, loss, pit) if pits else corrosion.remaining_area(area, diameter, loss)


@cache
def _weakest_section(*, repaired: bool, pits: bool) -> Callable[..., None]:
    """The kernel, compiled without the options that are not used."""

    @compiled(variant=f"{repaired}_{pits}", using=(beam, corrosion), fastmath=_FAST)
    def kernel(
        inputs: np.ndarray,
        periods: np.ndarray,
        x: np.ndarray,
        clock: np.ndarray,
        capacity: np.ndarray,
        governing: np.ndarray,
    ) -> None:
        """Fill `capacity[sample, year]` with the load at which the beam fails, and `governing` with where:
        twice the section's number, plus 1 for shear.

        `inputs` is [input, sample, section] and `x` in mm. `clock` is the corroding time that has passed by the
        end of each year, and `periods[sample, section]` is on that clock. Capacity only falls, so a stretch of
        years is skipped where a section ends it above the beam's start.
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
                section = (b, d, f_y, f_c, modulus, grain, moment, shear)
                bars, sound = (area, diameter, current, pitting, own[0, 0], own[0, 1]), int(min(onset, years))

                bending, shear = _failure_loads(section, area, 1.0)
                for year in range(sound):
                    if min(bending, shear) >= lowest[year]:
                        break
                    lowest[year], where[year] = min(bending, shear), 2 * at + (shear < bending)

                for start in range(sound, years, _STRETCH):
                    end = min(start + _STRETCH, years)
                    steel = _steel_left(bars, clock[end - 1], own, repaired, pits)
                    if min(_failure_loads(section, steel, bond)) >= lowest[start]:
                        continue
                    loads, places, ages = lowest[start:end], where[start:end], clock[start:end]
                    for step in range(end - start):
                        bending, shear = _failure_loads(
                            section, _steel_left(bars, ages[step], own, repaired, pits), bond
                        )
                        load = min(bending, shear)
                        places[step] = 2 * at + (shear < bending) if load < loads[step] else places[step]
                        loads[step] = min(load, loads[step])

    return kernel


def failure_loads(values: Values, x: np.ndarray, history: Corrosion) -> tuple[np.ndarray, np.ndarray]:
    """The total load at which each beam fails [sample, year], and where. `x` is in mm."""
    count, sections, covers, _ = history.periods.shape
    known = {
        **values,
        "corrosion_rate": history.current,
        "pitting_factor": history.pitting,
        "first_onset": history.first_onset,
    }
    inputs = np.empty((len(_INPUTS), count, sections))
    for index, name in enumerate(_INPUTS):
        inputs[index] = known[name]
    load, governing = np.empty((count, len(history.clock))), np.zeros((count, len(history.clock)), dtype=np.int64)
    _weakest_section(repaired=covers > 1, pits=history.pits)(inputs, history.periods, x, history.clock, load, governing)
    return load, governing
