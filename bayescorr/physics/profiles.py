"""Chloride profiles beyond the error function, as the share (C − C_i)/(C_s − C_i) at a depth in mm.

With `integrated`, each gives the share's integral from that depth inwards, from which slices are averaged.
"""

import math
from collections.abc import Callable

import numpy as np

from bayescorr.physics.arrays import Array, clip, erfc, exp, maximum, minimum, normal_quantile, per_node, sqrt, total
from bayescorr.physics.ingress import erfc_integral

SKIN_TERMS = 32  # enough for a skin 50 times tighter or looser than the bulk

# Double-exponential quadrature over 0 < s < ∞.
_V = np.linspace(-2.6, 2.0, 24)
_NODES = np.exp(_V - np.exp(-_V))
_WEIGHTS = _NODES * (1 + np.exp(-_V))


def growing_surface(depth: Array, length: Array, *, order: Array, integrated: bool = False) -> Array:
    """Mejlbro's Ψ_p, for a surface content that grows as (D·t)^`order` (TNO 2025 R10108, eq. 22 and 25).

    It is ∫ s^2p·exp(−(s + z)²) ds over the same at z = 0, which holds for any order.
    """
    weights, shifted = _WEIGHTS * exp(2 * per_node(order) * np.log(_NODES)), per_node(depth / length) + _NODES
    kernel = per_node(length) * math.sqrt(math.pi) / 2 * erfc(shifted) if integrated else exp(-shifted * shifted)
    return total(weights * kernel) / total(weights * np.exp(-(_NODES**2)))


def skin(
    depth: Array, length: Array, *, thickness: Array, factor: Array, terms: int = SKIN_TERMS, integrated: bool = False
) -> Array:
    """Under a skin with `factor` times the bulk's diffusion (TNO 2025 R10108, eq. 30 to 33, derived anew).

    `length` is the bulk's. The series sums the reflections between the surface and the skin's inner face.
    """
    k, n = sqrt(factor), np.arange(terms)
    alpha, own = (1 - k) / (1 + k), per_node(k * length)
    # Odd powers by hand, since alpha may be negative and a power of that has no gradient.
    powers = maximum(per_node(alpha * alpha), 1e-30) ** (n // 2) * (1 + (per_node(alpha) - 1) * (n % 2))
    inside, below = minimum(depth, thickness), k * maximum(depth - thickness, 0.0)

    def series(shape: Callable[[Array], Array], distance: Array) -> Array:
        return total(powers * shape((per_node(distance) + 2 * n * per_node(thickness)) / own))

    if not integrated:
        return series(erfc, inside + below) - alpha * series(erfc, 2 * thickness - inside + below)
    direct, mirrored, face = (series(erfc_integral, each) for each in (inside, 2 * thickness - inside, thickness))
    return k * length * (direct + alpha * mirrored - (1 + alpha) * face) + (1 - alpha) * length * series(
        erfc_integral, thickness + below
    )


def corner_share(share: Array) -> Array:
    """The share under one face at which a corner bar, as deep under two, has `share` (TNO 2025 R10108, eq. 35).

    That is 1 − erf·erf; the review prints erfc·erfc.
    """
    return 1 - sqrt(maximum(1 - share, 0.0)) + maximum(share - 1, 0.0)


def under_two_faces(share: Array) -> Array:
    """The share at a corner bar, from that under one face. It is the inverse of `corner_share`."""
    return 1 - maximum(1 - share, 0.0) ** 2 + maximum(share - 1, 0.0)


def shouldered(depth: Array, length: Array, *, shoulder: Array, integrated: bool = False) -> Array:
    """The error function moved inwards by `shoulder`, and rescaled to start at 1 and to hold as much chloride.

    It depends on depth/√t alone, so it solves the diffusion equation for the D(C) of TNO 2025 R10108, eq. 27. A
    shoulder of 0 is a constant D. Above 0, D rises with the content, as under binding. Far below, it is eq. 28.
    """
    reach = length * _reach(shoulder)
    shifted = depth / reach - shoulder
    return (reach * erfc_integral(shifted) if integrated else erfc(shifted)) / erfc(-shoulder)


def shouldered_depth(share: Array, *, shoulder: Array) -> Array:
    """The depth, in diffusion lengths, at which `shouldered` has this share."""
    at_surface = erfc(-shoulder)
    shifted = normal_quantile(clip(share, 1e-290, 1 - 1e-12) * at_surface / 2) * -math.sqrt(0.5)
    return _reach(shoulder) * maximum(shifted + shoulder, 1e-15)


def _reach(shoulder: Array) -> Array:
    return erfc(-shoulder) / (math.sqrt(math.pi) * erfc_integral(-shoulder))


def crack_width_factor(width: Array) -> Array:
    """On the diffusion at a crack `width` mm wide (Papakonstantinou and Shinozuka 2013; second-hand)."""
    return minimum(1 + 8.3186 * width + 16.3894 * width**2, 20.0)
