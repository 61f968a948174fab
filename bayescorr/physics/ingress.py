"""Chloride ingress. Depths are in mm, ages in years and contents in % of binder mass."""

import math

import numpy as np
from scipy.special import erfcinv

from bayescorr.physics.arrays import Array, erfc, exp, maximum, sqrt

# A point reading is a slice this thin (mm), so that one formula serves both.
_POINT = 1e-3


def apparent_diffusion(reference: Array, age: Array, *, reference_age: Array, exponent: Array) -> Array:
    """Diffusion coefficient averaged over the exposure, in mm²/year (TNO 2025 R10142, eq. 4.3)."""
    return reference * (reference_age / age) ** exponent


def diffusion_length(diffusion: Array, age: Array) -> Array:
    """The depth scale 2·√(D·t) of the profile, in mm (TNO 2025 R10142, eq. 4.2)."""
    return 2 * sqrt(diffusion * age)


def erfc_integral(x: Array) -> Array:
    """The integral of erfc from `x` to infinity."""
    return exp(-x * x) / math.sqrt(math.pi) - x * erfc(x)


def slice_share(depth_from: Array, depth_to: Array, *, length: Array, convection_depth: Array) -> Array:
    """Mean of (C − C_i)/(C_s − C_i) over a slice (TNO 2025 R10142, eq. 4.2); 1 in the convection zone."""
    thickness = maximum(depth_to - depth_from, _POINT)
    top = (depth_from + depth_to - thickness) / 2 - convection_depth
    start, end = maximum(top, 0.0), maximum(top + thickness, 0.0)
    diffusing = length * (erfc_integral(start / length) - erfc_integral(end / length))
    convecting = maximum(-top, 0.0) - maximum(-top - thickness, 0.0)
    return (convecting + diffusing) / thickness


def content(share: Array, *, surface: Array, initial: Array) -> Array:
    """Chloride content at a share of the way from the initial to the surface content (eq. 4.2)."""
    return initial + (surface - initial) * share


def critical_share(critical: Array, *, surface: Array, initial: Array) -> Array:
    """The share at which the steel depassivates: 0 if it does so at once, 1 or more if it never does."""
    return np.maximum(critical - initial, 0.0) / np.maximum(surface - initial, 1e-12)


def critical_length(share: Array, *, cover: Array, convection_depth: Array) -> Array:
    """The diffusion length at which `share` reaches the bar (eq. 4.1 and 4.2 inverted); infinite if never."""
    reached = np.maximum(cover - convection_depth, 0.0) / erfcinv(np.clip(share, 0.0, 1 - 1e-15))
    return np.where(share < 1, reached, np.inf)


def age_at_length(length: Array, reference: Array, *, reference_age: Array, exponent: Array) -> Array:
    """The age at which the diffusion length reaches `length` (eq. 4.3 inverted), for an exponent below 1."""
    first_year = diffusion_length(
        apparent_diffusion(reference, 1.0, reference_age=reference_age, exponent=exponent), 1.0
    )
    with np.errstate(over="ignore"):
        return (length / first_year) ** (2 / (1 - exponent))
