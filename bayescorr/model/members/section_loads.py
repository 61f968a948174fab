"""The loads at which one control section fails in bending and in shear. Numba compiles these."""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from bayescorr.model.members.section_keys import BAR, STIRRUP
from bayescorr.model.members.steel_left import FAST
from bayescorr.physics import beam, section
from bayescorr.physics.section import AREA, DEPTH, MODULUS, PRESTRESS, STRENGTH

# The columns of `sections`. Each force has its permanent part first, and then its variable part.
(_WIDTH, HEIGHT, _FLANGE_WIDTH, _FLANGE_DEPTH, _AXIAL, _MG, _MQ, _VG, _VQ, _PEAK_G, _PEAK_Q) = range(11)
_IS_TNO, _STIRRUPS_COUNT = 11, 12
FORCES = slice(_MG, _PEAK_Q + 1)
# Those of `pieces`, of `materials` and of `factors`.
(_ROLE, PIECE_AREA, DIAMETER, _DEPTH, _INSET, _STRENGTH, _MODULUS, _PRESTRESS) = range(8)
PER_SECTION = ("cover", "yield_strength", "concrete_strength", "steel_modulus", "aggregate_size", "bond_factor")
FACTORS = ("bending_model_factor", "shear_model_factor", "load_model_factor", "permanent_load")

(_COVER, _YIELD, _CONCRETE, _STEEL_MODULUS, _GRAIN, _BOND) = range(len(PER_SECTION))

NEVER = 1e30


class Resistances(NamedTuple):
    """In N and mm."""

    moment: float
    truss: float  # the shear at its best angle
    cotangent: float  # of that angle
    concrete: float  # the shear without stirrups
    softening: float  # of that, for each Nmm of moment
    chord: float  # the moment at which the tension chord yields
    depth: float
    stress: float  # the mean compression


for _equation in vars(section).values():
    if getattr(_equation, "__module__", None) == section.__name__:
        register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)(_equation)


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def place_steel(pieces: np.ndarray, height: float, material: np.ndarray, steel: np.ndarray) -> None:
    """Fill `steel` with a section's uncorroded pieces. Stirrups get no area there, since they carry no moment."""
    for row in range(len(pieces)):
        is_bar, follows_cover = pieces[row, _ROLE] <= STIRRUP, pieces[row, _DEPTH] == 0
        steel[row, AREA] = 0.0 if pieces[row, _ROLE] == STIRRUP else pieces[row, PIECE_AREA]
        steel[row, DEPTH] = (
            max(height - material[_COVER] - pieces[row, _INSET], 1.0) if follows_cover else pieces[row, _DEPTH]
        )
        steel[row, STRENGTH] = material[_YIELD] if is_bar else pieces[row, _STRENGTH]
        steel[row, MODULUS] = material[_STEEL_MODULUS] if is_bar else pieces[row, _MODULUS]
        steel[row, PRESTRESS] = pieces[row, _PRESTRESS]


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def resistances(
    keys: np.ndarray, pieces: np.ndarray, material: np.ndarray, steel: np.ndarray, left: np.ndarray
) -> Resistances:
    """With `left` mm² of each piece."""
    return with_stirrups(keys, pieces, material, left, without_stirrups(keys, pieces, material, steel, left))


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def is_a_stirrup(pieces: np.ndarray, row: int) -> bool:
    return bool(pieces[row, _ROLE] == STIRRUP)


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def has_shear(keys: np.ndarray) -> bool:
    return bool(keys[_VG] + keys[_VQ] != 0)


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def with_stirrups(
    keys: np.ndarray, pieces: np.ndarray, material: np.ndarray, left: np.ndarray, found: Resistances
) -> Resistances:
    if not has_shear(keys):
        return found
    force = 0.0
    for row in range(len(pieces)):
        if is_a_stirrup(pieces, row):
            force += left[row] * material[_YIELD] * keys[_STIRRUPS_COUNT]
    moment, _, _, concrete, softening, chord, depth, stress = found
    truss, cotangent = section.truss(keys[_WIDTH], depth, force, material[_CONCRETE], stress)
    return Resistances(moment, truss, cotangent, concrete, softening, chord, depth, stress)


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def without_stirrups(
    keys: np.ndarray, pieces: np.ndarray, material: np.ndarray, steel: np.ndarray, left: np.ndarray
) -> Resistances:
    shape = (keys[_WIDTH], keys[HEIGHT], keys[_FLANGE_WIDTH], keys[_FLANGE_DEPTH])
    width, strength, axial = keys[_WIDTH], material[_CONCRETE], keys[_AXIAL]
    in_tension = yield_force = original = first_moment = 0.0
    compression, bond = axial, 1.0
    for row in range(len(pieces)):
        if is_a_stirrup(pieces, row):
            continue
        steel[row, AREA] = left[row]
        compression += left[row] * steel[row, PRESTRESS]
        if pieces[row, _DEPTH] == 0 or pieces[row, _DEPTH] >= keys[HEIGHT] / 2:
            in_tension, original = in_tension + left[row], original + pieces[row, PIECE_AREA]
            yield_force += left[row] * steel[row, STRENGTH]
            first_moment += pieces[row, PIECE_AREA] * steel[row, DEPTH]
            bond = material[_BOND] if pieces[row, _ROLE] == BAR and left[row] < pieces[row, PIECE_AREA] else bond
    has_a_moment = keys[_MG] + keys[_MQ] + keys[_PEAK_G] + keys[_PEAK_Q] > 0
    moment = section.bending_resistance(shape, strength, steel, axial) if has_a_moment else 0.0
    if not has_shear(keys):
        return Resistances(moment, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    depth, stress = first_moment / original, compression / section.gross_area(shape)
    if keys[_IS_TNO]:
        strain = beam.control_strain(1.0, depth, in_tension, material[_STEEL_MODULUS], bond)
        softening = float(beam.shear_softening(strain, depth, material[_GRAIN]))
        concrete = float(beam.unstrained_shear_resistance(strength, width, depth))
    else:
        softening, concrete = 0.0, section.shear_without_stirrups(width, depth, in_tension, strength, stress)
    chord = section.chord_resistance(shape, depth, yield_force, axial)
    return Resistances(moment, 0.0, 1.0, concrete, softening, chord, depth, stress)


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def _load_to_reach(resistance: float, permanent: float, variable: float) -> float:
    if variable > 0:
        return (resistance - permanent) / variable
    return NEVER if resistance >= permanent else -1.0


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def _by_the_chord(keys: np.ndarray, factors: np.ndarray, found: Resistances, shift: float) -> float:
    """The load at which the main bars yield under the moment plus `shift` mm times the shear.

    They need carry no more than the peak moment (EN 1992-1-1:2004, eq. 6.18 and 6.2.2(5)).
    """
    factor, weight = factors[0] / factors[2], factors[3]
    permanent, variable = keys[_MG] + shift * keys[_VG], keys[_MQ] + shift * keys[_VQ]
    load = _load_to_reach(factor * found.chord, weight * permanent, variable)
    if keys[_PEAK_G] + keys[_PEAK_Q] == 0:
        return load
    return max(load, _load_to_reach(factor * found.moment, weight * keys[_PEAK_G], keys[_PEAK_Q]))


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def _by_the_truss(keys: np.ndarray, factors: np.ndarray, found: Resistances) -> float:
    """A flatter strut crosses more stirrups, but pulls harder on the main bars. The best angle balances the two."""
    per_cotangent, half_lever = factors[1] / factors[2] * found.truss / found.cotangent, section.LEVER * found.depth / 2
    permanent = factors[3] * keys[_VG]

    def load_at(cotangent: float) -> float:
        by_stirrups = _load_to_reach(per_cotangent * cotangent, permanent, keys[_VQ])
        return min(by_stirrups, _by_the_chord(keys, factors, found, half_lever * cotangent))

    # Where both yield together, cot θ solves a quadratic. Under permanent shear alone, the stirrups set it.
    balanced = permanent / max(per_cotangent, 1e-9) * (1 + 1e-9)
    if keys[_VQ] > 0:
        spare = keys[_VQ] * (factors[0] / factors[2] * found.chord - factors[3] * keys[_MG]) + keys[_MQ] * permanent
        square, linear = half_lever * per_cotangent * keys[_VQ], per_cotangent * keys[_MQ]
        balanced = 2 * spare / (linear + math.sqrt(linear**2 + 4 * square * max(spare, 0.0)) + 1e-9)
    if balanced >= found.cotangent:
        return load_at(found.cotangent)
    return max(load_at(found.cotangent), load_at(max(balanced, 1.0)))


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def _by_the_concrete(keys: np.ndarray, factors: np.ndarray, found: Resistances) -> float:
    """Its resistance falls as the moment grows: (V + Q·v)(1 + s·(M + Q·m)) = R."""
    on_shear, on_load, weight = factors[1], factors[2], factors[3]
    softened, softens = 1 + found.softening * on_load * weight * keys[_MG], found.softening * on_load * keys[_MQ]
    surplus = on_shear * found.concrete / on_load - weight * keys[_VG] * softened
    linear, square = keys[_VQ] * softened + weight * keys[_VG] * softens, keys[_VQ] * softens
    load = _load_to_reach(surplus, 0.0, (linear + math.sqrt(linear**2 + 4 * square * max(surplus, 0.0))) / 2)
    return min(load, _by_the_chord(keys, factors, found, found.depth))


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def failure_loads(keys: np.ndarray, factors: np.ndarray, found: Resistances) -> tuple[float, float]:
    """The variable loads at which a section fails in bending and in shear."""
    bending = _load_to_reach(factors[0] * found.moment / factors[2], factors[3] * keys[_MG], keys[_MQ])
    if not has_shear(keys):
        return bending, NEVER
    return bending, max(_by_the_concrete(keys, factors, found), _by_the_truss(keys, factors, found))


def shear_resistance(keys: np.ndarray, found: Resistances, loads: np.ndarray) -> float:
    """In N, if all forces grow in step from those under these permanent and variable `loads`."""
    growing = keys.copy()
    for permanent in (_MG, _VG, _PEAK_G):
        growing[permanent], growing[permanent + 1] = 0.0, loads @ keys[permanent : permanent + 2]
    if growing[_VQ] == 0:
        growing[_VQ] = 1.0
    softened = found._replace(concrete=found.concrete / (1 + found.softening * growing[_MQ]), softening=0.0)
    return float(failure_loads(growing, np.ones(len(FACTORS)), softened)[1] * growing[_VQ])
