"""A simply supported beam without stirrups under a uniform load, in N and mm (so loads are in kN/m).

Numba compiles these too, so they use NumPy alone.
"""

import numpy as np

from bayescorr.physics.arrays import Array

_TINY = 1e-9  # keeps a section without moment, shear or steel from dividing by zero


def effective_depth(height: Array, cover: Array, diameter: Array) -> Array:
    """From the top face to the centre of the uncorroded bars (TNO 2025 R10142, section 5.2)."""
    return np.maximum(height - cover - diameter / 2, _TINY)


def unit_moment(x: Array, span: Array) -> Array:
    """Bending moment under a unit load (TNO 2025 R10142, eq. 6.4)."""
    return np.maximum(x * (span - x) / 2, _TINY)


def unit_shear(x: Array, span: Array, depth: Array) -> Array:
    """Shear force under a unit load, constant within one effective depth of a support (eq. 6.5)."""
    return np.maximum(np.minimum(np.abs(span / 2 - x), span / 2 - depth), _TINY)


def bending_resistance(
    steel_area: Array, yield_strength: Array, concrete_strength: Array, width: Array, depth: Array
) -> Array:
    """Resisting moment in Nmm (TNO 2025 R10142, eq. 4.9, with the compression zone of eq. 5.5)."""
    per_mm = 0.75 * concrete_strength * width
    # More steel than the whole depth can balance adds nothing; the formula would let it subtract.
    force = np.minimum(steel_area * yield_strength, per_mm * depth)
    compression_zone = force * (1 / per_mm)
    return force * (depth - 7 / 18 * compression_zone)


def steel_strain(moment: Array, depth: Array, steel_area: Array, steel_modulus: Array) -> Array:
    """Strain of the reinforcement (TNO 2025 R10142, eq. 5.7)."""
    return moment / (0.9 * depth * steel_modulus * np.maximum(steel_area, _TINY))


def control_strain(moment: Array, depth: Array, steel_area: Array, steel_modulus: Array, bond: Array) -> Array:
    """Longitudinal strain at 0.6 of the effective depth, with the steel that is left (eq. 4.11)."""
    return 0.41 * steel_strain(moment, depth, steel_area * bond, steel_modulus)


def design_shear_resistance(
    strain: Array, concrete_strength: Array, width: Array, depth: Array, aggregate_size: Array
) -> Array:
    """In N, from the characteristic strength and the steel's strain, with its partial factors (eq. 5.6)."""
    shear_factor, deformation_factor = 1.4, 1.33
    unstrained = 0.33 * deformation_factor ** (2 / 3) / shear_factor**2 * np.sqrt(concrete_strength) * width * depth
    return unstrained / (1 + 24 * deformation_factor * strain * depth / (16 + aggregate_size))


def unstrained_shear_resistance(concrete_strength: Array, width: Array, depth: Array) -> Array:
    """In N. The resistance of eq. 4.10 is this over 1 + `shear_softening`."""
    return np.sqrt(concrete_strength) * width * depth / 3


def shear_softening(strain: Array, depth: Array, aggregate_size: Array) -> Array:
    return 120 * depth / (16 + aggregate_size) * strain


def shear_failure_load(
    shear: Array, strain: Array, concrete_strength: Array, width: Array, depth: Array, aggregate_size: Array
) -> Array:
    """The load q at which q·`shear` equals the resistance of eq. 4.10 at a strain of q·`strain`."""
    unstrained = unstrained_shear_resistance(concrete_strength, width, depth)
    softening = shear_softening(strain, depth, aggregate_size)
    return 2 * unstrained / (shear + np.sqrt(shear * (shear + 4 * softening * unstrained)))
