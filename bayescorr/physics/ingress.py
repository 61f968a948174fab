"""Chloride ingress. Depths are in mm, ages in years and contents in % of binder mass."""

import math
from collections.abc import Callable

from bayescorr.physics.arrays import Array, clip, erfc, exp, log, maximum, normal_quantile, sqrt

ZERO_CELSIUS = 273.15
# A point reading is a slice this thin (mm), so that one formula serves both.
_POINT = 1e-3


def apparent_diffusion(reference: Array, age: Array, *, reference_age: Array, exponent: Array) -> Array:
    """Diffusion coefficient averaged over the exposure, in mm²/year (TNO 2025 R10142, eq. 4.3)."""
    return reference * (reference_age / age) ** exponent


def after_ageing(age: Array, *, stopped: Array, exponent: Array) -> Array:
    """The apparent diffusion over that at the age `stopped`, if the momentary diffusion stays as it was then."""
    return 1 - exponent * (1 - stopped / age)


def age_without_ageing(age: Array, *, stopped: Array, exponent: Array) -> Array:
    """When concrete whose ageing has `stopped` takes in what concrete that goes on ageing does by `age`."""
    return stopped * (1 + ((age / stopped) ** (1 - exponent) - 1) / (1 - exponent))


def temperature_factor(temperature: Array, *, reference: Array, coefficient: Array) -> Array:
    """Arrhenius' law, for temperatures in °C and a coefficient in K (TNO 2025 R10142, eq. 4.5)."""
    return exp(coefficient * (1 / (reference + ZERO_CELSIUS) - 1 / (temperature + ZERO_CELSIUS)))


def diffusion_length(diffusion: Array, exposure: Array) -> Array:
    """The depth scale 2·√(D·t) of the profile, in mm (TNO 2025 R10142, eq. 4.2)."""
    return 2 * sqrt(diffusion * exposure)


def erfc_integral(x: Array) -> Array:
    """The integral of erfc from `x` to infinity."""
    return exp(-x * x) / math.sqrt(math.pi) - x * erfc(x)


def profile(depth: Array, length: Array, *, integrated: bool = False) -> Array:
    """The share (C − C_i)/(C_s − C_i) at a depth behind the convection zone (eq. 4.2), or its integral inwards."""
    return length * erfc_integral(depth / length) if integrated else erfc(depth / length)


def slice_share(
    depth_from: Array, depth_to: Array, *, beyond: Callable[[Array], Array], convection_depth: Array
) -> Array:
    """The mean share over a slice, which is 1 in the convection zone. `beyond` is the integrated profile."""
    thickness = maximum(depth_to - depth_from, _POINT)
    top = (depth_from + depth_to - thickness) / 2 - convection_depth
    diffusing = beyond(maximum(top, 0.0)) - beyond(maximum(top + thickness, 0.0))
    convecting = maximum(-top, 0.0) - maximum(-top - thickness, 0.0)
    return (convecting + diffusing) / thickness


def content(share: Array, *, surface: Array, initial: Array) -> Array:
    """Chloride content at a share of the way from the initial to the surface content (eq. 4.2)."""
    return initial + (surface - initial) * share


def critical_share(critical: Array, *, surface: Array, initial: Array) -> Array:
    """The share at which the steel depassivates: 0 if it does so at once, 1 or more if it never does."""
    return maximum(critical - initial, 0.0) / maximum(surface - initial, 1e-12)


def relative_depth(share: Array) -> Array:
    """The depth, in diffusion lengths, at which the profile has this share (eq. 4.2 inverted)."""
    return normal_quantile(clip(share, 1e-300, 1 - 1e-15) / 2) * -math.sqrt(0.5)


def age_at_length(length: Array, reference: Array, *, reference_age: Array, exponent: Array, latest: float) -> Array:
    """The age, at most `latest`, at which the diffusion length reaches `length` (eq. 4.3 inverted)."""
    first_year = diffusion_length(
        apparent_diffusion(reference, 1.0, reference_age=reference_age, exponent=exponent), 1.0
    )
    return age_at_depth(length, first_year, power=(1 - exponent) / 2, latest=latest)


def age_at_depth(depth: Array, first_year: Array, *, power: Array, latest: float) -> Array:
    """The age, at most `latest`, at which a front that lies at `first_year`·age^`power` reaches `depth`."""
    return exp(clip(log(maximum(depth, 1e-300) / maximum(first_year, 1e-12)) / power, -700.0, math.log(latest)))
