"""The resistance of a rectangular or T-section, in N and mm, without partial factors.

Numba compiles these too, so they take plain numbers. A row of `steel` is one layer of bars or one tendon.
"""

import math

import numpy as np

AREA, DEPTH, STRENGTH, MODULUS, PRESTRESS = range(5)  # the columns of `steel`; depths are from the compressed face
Shape = tuple[float, float, float, float]  # web width, height, flange width and flange depth

_CRUSHING = 0.0035  # the strain at which concrete fails; it reaches its strength at half of that
_LEVER = 0.9  # of the effective depth


def stress_block(neutral_axis: float, down_to: float) -> tuple[float, float]:
    """The bilinear law's force and its moment about the compressed face, for a unit width and strength."""
    end, plastic = min(down_to, neutral_axis), neutral_axis / 2
    if end <= plastic:
        return end, end * end / 2
    squares, cubes = end**2 - plastic**2, end**3 - plastic**3
    return 2 * end - plastic - squares / neutral_axis, plastic**2 / 2 + squares - 2 * cubes / (3 * neutral_axis)


def gross_area(shape: Shape) -> float:
    width, height, flange_width, flange_depth = shape
    return width * height + (flange_width - width) * flange_depth


def internal_forces(neutral_axis: float, shape: Shape, strength: float, steel: np.ndarray) -> tuple[float, float]:
    """The net compression when the concrete crushes, and its moment about the compressed face."""
    width, height, flange_width, flange_depth = shape
    web, flange = stress_block(neutral_axis, height), stress_block(neutral_axis, flange_depth)
    force = strength * (width * web[0] + (flange_width - width) * flange[0])
    moment = -strength * (width * web[1] + (flange_width - width) * flange[1])
    for row in range(len(steel)):
        strain = _CRUSHING * (steel[row, DEPTH] / neutral_axis - 1)
        stress = steel[row, PRESTRESS] + steel[row, MODULUS] * strain
        tension = steel[row, AREA] * max(min(stress, steel[row, STRENGTH]), -steel[row, STRENGTH])
        force, moment = force - tension, moment + tension * steel[row, DEPTH]
    return force, moment


def bending_resistance(shape: Shape, strength: float, steel: np.ndarray, axial: float) -> float:
    """In Nmm about the concrete's centroid, under an `axial` compression, by equilibrium of plane sections."""
    width, height, flange_width, flange_depth = shape
    centroid = (width * height**2 + (flange_width - width) * flange_depth**2) / (2 * gross_area(shape))
    yielded, stiffness = axial + 1e-3, 0.75 * strength * flange_width
    for row in range(len(steel)):
        yielded += steel[row, AREA] * steel[row, STRENGTH]
    # The first guess is right when all steel yields and the flange holds the compression zone.
    low, high, neutral_axis = 0.0, 20 * height, yielded / stiffness
    last, last_surplus = 0.0, 0.0
    for step in range(60):
        force, moment = internal_forces(neutral_axis, shape, strength, steel)
        surplus = force - axial
        if abs(surplus) < 1e-6 * yielded + 1.0:
            return max(moment + force * centroid, 0.0)
        low, high = (neutral_axis, high) if surplus < 0 else (low, neutral_axis)
        slope = (surplus - last_surplus) / (neutral_axis - last) if step else stiffness
        last, last_surplus = neutral_axis, surplus
        secant = neutral_axis - surplus / max(slope, 1e-9)
        neutral_axis = secant if low < secant < high and step % 6 < 5 else (low + high) / 2
        if high - low < 1e-9 * height:
            break
    return 0.0  # the axial force alone crushes it


def shear_without_stirrups(width: float, depth: float, steel_area: float, strength: float, compression: float) -> float:
    """EN 1992-1-1:2004, eq. 6.2. `compression` is the mean stress from axial force and prestress."""
    size, ratio = min(1 + math.sqrt(200 / depth), 2.0), min(steel_area / (width * depth), 0.02)
    stress = max(0.18 * size * np.cbrt(100 * ratio * strength), 0.035 * size * math.sqrt(size * strength))
    return (stress + 0.15 * min(compression, 0.2 * strength)) * width * depth


def truss_resistance(width: float, depth: float, stirrup_force: float, strength: float, compression: float) -> float:
    """EN 1992-1-1:2004, eq. 6.8 and 6.9, at the best angle. `stirrup_force` is the yield force per mm of length.

    Compression may weaken the struts, but is not counted on to strengthen them.
    """
    struts = width * 0.6 * (1 - strength / 250) * strength * max(min(2.5 * (1 - compression / strength), 1.0), 0.0)
    cotangent = math.sqrt(min(max(struts / max(stirrup_force, 1e-9) - 1, 1.0), 2.5**2))
    return _LEVER * depth * min(stirrup_force * cotangent, struts / (cotangent + 1 / cotangent))
