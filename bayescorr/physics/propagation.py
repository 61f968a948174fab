"""The corrosion rate from resistivity, and cracking of the cover."""

from bayescorr.physics.arrays import Array
from bayescorr.physics.corrosion import MM_PER_YEAR_PER_CURRENT

_REGRESSION = 0.882  # mm·Ωm/year


def aged_resistivity(resistivity: Array, *, factors: Array, tested_at: Array, exponent: Array) -> Array:
    """In Ωm from the age of one year on, when ageing ends (Val and others 2025, eq. 10)."""
    return resistivity * factors * (1 / tested_at) ** exponent


def current_from_resistivity(resistivity: Array, chloride_factor: Array) -> Array:
    """In µA/cm², for a resistivity in Ωm (Val and others 2025, eq. 9)."""
    return _REGRESSION * chloride_factor / resistivity / MM_PER_YEAR_PER_CURRENT


def cracking_attack(cover: Array, diameter: Array) -> Array:
    """The uniform loss of radius in mm that first cracks the cover (Alonso and others 1998, second-hand)."""
    return (7.53 + 9.32 * cover / diameter) / 1000
