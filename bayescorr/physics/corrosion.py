"""Loss of steel after depassivation. Numba compiles these too, so they use NumPy and plain arithmetic."""

import numpy as np

from bayescorr.physics.arrays import Array

MM_PER_YEAR_PER_CURRENT = 0.0116  # at 1 µA/cm² (TNO 2025 R10142, eq. 4.6)


def radius_loss(age: Array, current: Array, pitting: Array, first_onset: Array, chloride_onset: Array) -> Array:
    """Radius lost in mm at a current in µA/cm² (TNO 2025 R10142, eq. 4.6 and 4.8).

    Corrosion is uniform from the first onset, and has the pitting factor from the chloride's.
    """
    corroding = (age - first_onset) * (age > first_onset)
    pitted = (age - chloride_onset) * (age > chloride_onset)
    return MM_PER_YEAR_PER_CURRENT * current * (corroding + (pitting - 1) * pitted)


def bar_diameter(steel_area: Array, bar_count: Array) -> Array:
    """Diameter in mm of equal bars with a total area in mm² (TNO 2025 R10142, eq. 6.13)."""
    return (4 * steel_area / (np.pi * bar_count)) ** 0.5


def remaining_area(steel_area: Array, diameter: Array, loss: Array) -> Array:
    """Steel left in mm² when every bar has lost `loss` mm of radius (TNO 2025 R10142, eq. 4.7 and 4.8)."""
    left = np.maximum(1 - loss * (2 / diameter), 0.0)
    return steel_area * left * left


def pit_area(depth: Array, diameter: Array) -> Array:
    """The section that a hemispherical pit takes from a bar, in mm²: the overlap of two circles (second-hand)."""
    ratio = np.minimum(depth / diameter, 1.0)
    return diameter**2 * (ratio**2 * np.arccos(ratio) + np.arcsin(ratio) / 2 - ratio / 2 * np.sqrt(1 - ratio**2))


def pitted_area(steel_area: Array, diameter: Array, loss: Array, pit: Array) -> Array:
    """Steel left in mm² when every bar has lost `loss` mm of radius, and has a pit `pit` mm deep as well."""
    left = np.maximum(diameter - 2 * loss, 1e-9)
    return remaining_area(steel_area, diameter, loss) * np.maximum(1 - pit_area(pit, left) / (np.pi / 4 * left**2), 0.0)
