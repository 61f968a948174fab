"""The resistance of a rectangular or T-section, in N and mm, without partial factors.

Numba compiles these too, so they take plain numbers. A row of `steel` is one layer of bars or one tendon.
"""

import math

import numpy as np

AREA, DEPTH, STRENGTH, MODULUS, PRESTRESS = range(5)  # the columns of `steel`; depths are from the compressed face
Shape = tuple[float, float, float, float]  # web width, height, flange width and flange depth

LEVER = 0.9  # of the effective depth
WIDEST_STIRRUPS = 0.75  # of the effective depth, along the member and across it (EN 1992-1-1:2004, eq. 9.6N and 9.8N)
STRONGEST = 90.0  # MPa; the highest class of Table 3.1


def concrete_strains(strength: float) -> tuple[float, float]:
    """At which the bilinear law reaches the strength, and at which it ends (EN 1992-1-1:2004, Table 3.1).

    The table is entered with the actual strength, not the characteristic one. That errs on the brittle side.
    """
    beyond = min(max(strength, 50.0), STRONGEST) - 50
    plastic, crushing = 1.75 + 0.55 * beyond / 40, 2.6 + 35 * ((40 - beyond) / 100) ** 4
    return plastic / 1000, (crushing if beyond > 0 else 3.5) / 1000


def curvature_at_failure(neutral_axis: float, height: float, strains: tuple[float, float]) -> float:
    """A section that is wholly compressed fails at a lower strain (EN 1992-1-1:2004, 6.1(5) and figure 6.1)."""
    plastic, crushing = strains
    if neutral_axis <= height:
        return crushing / neutral_axis
    return plastic / (neutral_axis - (1 - plastic / crushing) * height)


def stress_block(neutral_axis: float, elastic_depth: float, down_to: float) -> tuple[float, float]:
    """The bilinear law's force and its moment about the compressed face, for a unit width and strength.

    The stress rises from 0 at the neutral axis to the strength at `elastic_depth` above it.
    """
    end, plastic = min(down_to, neutral_axis), neutral_axis - elastic_depth
    if end <= plastic:
        return end, end * end / 2
    rest = end - plastic
    force = rest - rest**2 / (2 * elastic_depth)
    return plastic + force, plastic**2 / 2 + plastic * force + rest**2 / 2 - rest**3 / (3 * elastic_depth)


def gross_area(shape: Shape) -> float:
    width, height, flange_width, flange_depth = shape
    return width * height + (flange_width - width) * flange_depth


def centroid_depth(shape: Shape) -> float:
    width, height, flange_width, flange_depth = shape
    return (width * height**2 + (flange_width - width) * flange_depth**2) / (2 * gross_area(shape))


def internal_forces(
    neutral_axis: float, shape: Shape, strength: float, strains: tuple[float, float], steel: np.ndarray
) -> tuple[float, float]:
    """The net compression when the concrete crushes, and its moment about the compressed face."""
    width, height, flange_width, flange_depth = shape
    curvature = curvature_at_failure(neutral_axis, height, strains)
    web = stress_block(neutral_axis, strains[0] / curvature, height)
    flange = stress_block(neutral_axis, strains[0] / curvature, flange_depth)
    force = strength * (width * web[0] + (flange_width - width) * flange[0])
    moment = -strength * (width * web[1] + (flange_width - width) * flange[1])
    for row in range(len(steel)):
        strain = curvature * (steel[row, DEPTH] - neutral_axis)
        stress = steel[row, PRESTRESS] + steel[row, MODULUS] * strain
        tension = steel[row, AREA] * max(min(stress, steel[row, STRENGTH]), -steel[row, STRENGTH])
        force, moment = force - tension, moment + tension * steel[row, DEPTH]
    return force, moment


def bending_resistance(shape: Shape, strength: float, steel: np.ndarray, axial: float) -> float:
    """In Nmm about the concrete's centroid, under an `axial` compression, by equilibrium of plane sections."""
    height, flange_width = shape[1], shape[2]
    centroid, strains = centroid_depth(shape), concrete_strains(strength)
    yielded, stiffness = axial + 1e-3, (1 - strains[0] / strains[1] / 2) * strength * flange_width
    for row in range(len(steel)):
        yielded += steel[row, AREA] * steel[row, STRENGTH]
    # The first guess is right when all steel yields and the flange holds the compression zone.
    low, high, neutral_axis = 0.0, 1000 * height, yielded / stiffness
    last, last_surplus = 0.0, 0.0
    for step in range(90):
        force, moment = internal_forces(neutral_axis, shape, strength, strains, steel)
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


def strut_strength(strength: float) -> float:
    """Of concrete that is cracked in shear (EN 1992-1-1:2004, eq. 6.6N)."""
    return 0.6 * (1 - strength / 250) * strength


def shear_without_stirrups(width: float, depth: float, steel_area: float, strength: float, compression: float) -> float:
    """EN 1992-1-1:2004, eq. 6.2 and 6.5. `compression` is the mean stress from axial force and prestress."""
    size, ratio = min(1 + math.sqrt(200 / depth), 2.0), min(steel_area / (width * depth), 0.02)
    stress = max(0.18 * size * np.cbrt(100 * ratio * strength), 0.035 * size * math.sqrt(size * strength))
    return min(stress + 0.15 * min(compression, 0.2 * strength), strut_strength(strength) / 2) * width * depth


def truss(width: float, depth: float, stirrup_force: float, strength: float, compression: float) -> tuple[float, float]:
    """The resistance at the best angle, and its cot θ (EN 1992-1-1:2004, eq. 6.8 and 6.9).

    `stirrup_force` is the yield force per mm of length. Compression may weaken the struts, but is not counted on to
    strengthen them. At a steeper angle the stirrups govern, so the resistance falls in step with cot θ.
    """
    struts = width * strut_strength(strength) * max(min(2.5 * (1 - compression / strength), 1.0), 0.0)
    cotangent = math.sqrt(min(max(struts / max(stirrup_force, 1e-9) - 1, 1.0), 2.5**2))
    return LEVER * depth * min(stirrup_force * cotangent, struts / (cotangent + 1 / cotangent)), cotangent


def chord_resistance(shape: Shape, depth: float, steel_force: float, axial: float) -> float:
    """The moment in Nmm at which the truss's tension chord yields. An axial compression relieves it."""
    compression_chord = (1 - LEVER) * depth
    return steel_force * LEVER * depth + axial * max(centroid_depth(shape) - compression_chord, 0.0)
