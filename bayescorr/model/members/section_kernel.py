"""The compiled search for the weakest control section in each year."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numba.extending import register_jitable

from bayescorr._support.compiling import compiled
from bayescorr.model.members import steel_left
from bayescorr.model.members.section_keys import BAR, STIRRUP
from bayescorr.model.members.steel_left import FAST, area_left
from bayescorr.physics import beam, corrosion, section
from bayescorr.physics.section import AREA, DEPTH, MODULUS, PRESTRESS, STRENGTH

# The columns of `sections`. Each force has its permanent part first, and then its variable part.
(_WIDTH, _HEIGHT, _FLANGE_WIDTH, _FLANGE_DEPTH, _AXIAL, _MG, _MQ, _VG, _VQ, _IS_TNO) = range(10)
# Those of `pieces`, of `materials` and of `factors`.
(_ROLE, _AREA, _DIAMETER, _DEPTH, _INSET, _STRENGTH, _MODULUS, _PRESTRESS) = range(8)
PER_SECTION = ("cover", "yield_strength", "concrete_strength", "steel_modulus", "aggregate_size", "bond_factor")
FACTORS = ("bending_model_factor", "shear_model_factor", "load_model_factor", "permanent_load")

(_COVER, _YIELD, _CONCRETE, _STEEL_MODULUS, _GRAIN, _BOND) = range(len(PER_SECTION))

_NEVER = 1e30
_STRETCH = 16  # years

for _equation in vars(section).values():
    if getattr(_equation, "__module__", None) == section.__name__:
        register_jitable(fastmath=FAST, error_model="numpy")(_equation)


@register_jitable(fastmath=FAST, error_model="numpy")
def place_steel(pieces: np.ndarray, height: float, material: np.ndarray, steel: np.ndarray) -> None:
    """Fill `steel` with a section's uncorroded pieces. Stirrups get no area there, since they carry no moment."""
    for row in range(len(pieces)):
        is_bar, follows_cover = pieces[row, _ROLE] <= STIRRUP, pieces[row, _DEPTH] == 0
        steel[row, AREA] = 0.0 if pieces[row, _ROLE] == STIRRUP else pieces[row, _AREA]
        steel[row, DEPTH] = (
            max(height - material[_COVER] - pieces[row, _INSET], 1.0) if follows_cover else pieces[row, _DEPTH]
        )
        steel[row, STRENGTH] = material[_YIELD] if is_bar else pieces[row, _STRENGTH]
        steel[row, MODULUS] = material[_STEEL_MODULUS] if is_bar else pieces[row, _MODULUS]
        steel[row, PRESTRESS] = pieces[row, _PRESTRESS]


@register_jitable(fastmath=FAST, error_model="numpy")
def resistances(
    keys: np.ndarray, pieces: np.ndarray, material: np.ndarray, steel: np.ndarray, left: np.ndarray
) -> tuple[float, float, float, float]:
    """With `left` mm² of each piece: the moment, the truss's shear, the concrete's, and its softening per Nmm."""
    shape, strength, axial = (
        (keys[_WIDTH], keys[_HEIGHT], keys[_FLANGE_WIDTH], keys[_FLANGE_DEPTH]),
        material[_CONCRETE],
        keys[_AXIAL],
    )
    in_tension = original = first_moment = stirrups = 0.0
    compression, bond = axial, 1.0
    for row in range(len(pieces)):
        if pieces[row, _ROLE] == STIRRUP:
            stirrups += left[row] * material[_YIELD]
            continue
        steel[row, AREA] = left[row]
        compression += left[row] * steel[row, PRESTRESS]
        if pieces[row, _DEPTH] == 0 or pieces[row, _DEPTH] >= keys[_HEIGHT] / 2:
            in_tension, original = in_tension + left[row], original + pieces[row, _AREA]
            first_moment += pieces[row, _AREA] * steel[row, DEPTH]
            bond = material[_BOND] if pieces[row, _ROLE] == BAR and left[row] < pieces[row, _AREA] else bond
    moment = section.bending_resistance(shape, strength, steel, axial) if keys[_MG] + keys[_MQ] > 0 else 0.0
    if keys[_VG] + keys[_VQ] == 0:
        return moment, 0.0, 0.0, 0.0
    depth, stress = first_moment / original, compression / section.gross_area(shape)
    truss = section.truss_resistance(keys[_WIDTH], depth, stirrups, strength, stress)
    if not keys[_IS_TNO]:
        return moment, truss, section.shear_without_stirrups(keys[_WIDTH], depth, in_tension, strength, stress), 0.0
    softening = beam.shear_softening(
        beam.control_strain(1.0, depth, in_tension, material[_STEEL_MODULUS], bond), depth, material[_GRAIN]
    )
    return moment, truss, float(beam.unstrained_shear_resistance(strength, keys[_WIDTH], depth)), float(softening)


@register_jitable(fastmath=FAST, error_model="numpy")
def _load_to_reach(resistance: float, permanent: float, variable: float) -> float:
    if variable > 0:
        return (resistance - permanent) / variable
    return _NEVER if resistance >= permanent else -1.0


@register_jitable(fastmath=FAST, error_model="numpy")
def _failure_loads(keys: np.ndarray, factors: np.ndarray, found: tuple[float, ...]) -> tuple[float, float]:
    """The variable loads at which a section fails in bending and in shear."""
    moment, truss, concrete, softening = found
    on_bending, on_shear, on_load, weight = factors[0], factors[1], factors[2], factors[3]
    bending = _load_to_reach(on_bending * moment / on_load, weight * keys[_MG], keys[_MQ])
    # The concrete's resistance falls as the moment grows: (V + Q·v)(1 + s·(M + Q·m)) = R.
    softened, softens = 1 + softening * on_load * weight * keys[_MG], softening * on_load * keys[_MQ]
    surplus = on_shear * concrete / on_load - weight * keys[_VG] * softened
    linear, square = keys[_VQ] * softened + weight * keys[_VG] * softens, keys[_VQ] * softens
    by_concrete = _load_to_reach(surplus, 0.0, (linear + math.sqrt(linear**2 + 4 * square * max(surplus, 0.0))) / 2)
    return bending, max(by_concrete, _load_to_reach(on_shear * truss / on_load, weight * keys[_VG], keys[_VQ]))


@cache
def weakest_section(*, repaired: bool, pits: bool) -> Callable[..., None]:
    """The kernel, compiled without the options that are not used."""

    @compiled(variant=f"{repaired}_{pits}", using=(beam, corrosion, section, steel_left), fastmath=FAST)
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
            lowest[:] = _NEVER
            for at in range(len(sections)):
                first, last, keys, material = starts[at], starts[at + 1], sections[at], materials[sample, at]
                own, steel, left = pieces[first:last], all_steel[first:last], all_left[first:last]
                place_steel(own, keys[_HEIGHT], material, steel)
                left[:] = own[:, _AREA]
                bending, shear = _failure_loads(keys, own_factors, resistances(keys, own, material, steel, left))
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
                                pieces[piece, _AREA],
                                pieces[piece, _DIAMETER],
                                rate[0],
                                rate[1],
                                times[0, 0],
                                times[0, 1],
                            )
                            all_left[piece] = area_left(bars, clock[year], times, repaired, pits)
                        bending, shear = _failure_loads(
                            keys, own_factors, resistances(keys, own, material, steel, left)
                        )
                        if min(bending, shear) >= lowest[start]:
                            break
                        if min(bending, shear) < lowest[year]:
                            lowest[year], where[year] = min(bending, shear), 2 * at + (shear < bending)

    return kernel
