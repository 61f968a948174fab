"""The model's variables put into the equations of ingress and carbonation. Which are present selects the law."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from bayescorr.model.catalogue import names_of
from bayescorr.model.climate import from_clock, on_clock
from bayescorr.model.structure import Model
from bayescorr.physics import carbonation, ingress, profiles
from bayescorr.physics.arrays import Array, maximum, where

Values = Mapping[str, Array]  # the variables by name, and the model's `settings`
NEVER = 1e9  # years; finite, so that differences of ages stay numbers
_AT_THE_BAR = ("critical_chloride", "exposed_faces")
_SEARCHED = (1e-3, 1e5)  # years


def profile_variables(model: Model, kind: str) -> list[str]:
    """The variables that a reading of this kind depends on, apart from its error."""
    names = ["cover"] if kind == "cover" else names_of(kind) + names_of(f"fib {kind}")
    return [name for name in names if name in model.variables and name not in _AT_THE_BAR]


def onset_variables(model: Model) -> list[str]:
    names = [name for kind in ("cover", "chloride", "carbonation") for name in profile_variables(model, kind)]
    return names + [name for name in _AT_THE_BAR if name in model.variables]


def reference_diffusion(values: Values) -> Array:
    """In the structure's own environment, in mm²/year (TNO 2025 R10142, eq. 4.4; Lollini and others, eq. 3)."""
    diffusion = values["environment_factor"] * values["reference_diffusion"]
    if "curing_factor" in values:
        diffusion = diffusion * values["curing_factor"]
    if "temperature" in values:
        reference, coefficient = values["reference_temperature"], values["temperature_coefficient"]
        diffusion = diffusion * ingress.temperature_factor(
            values["temperature"], reference=reference, coefficient=coefficient
        )
    return diffusion


def apparent_diffusion(values: Values, age: Array) -> Array:
    diffusion = ingress.apparent_diffusion(
        reference_diffusion(values), age, reference_age=values["reference_age"], exponent=values["age_exponent"]
    )
    return diffusion * (on_clock(values["climate"].warmth, age) / age) if "climate" in values else diffusion


def diffusion_length(values: Values, age: Array) -> Array:
    """With a delay, as in TNO 2025 R10108, eq. 11."""
    exposure = maximum(age - values["exposure_delay"], 1e-9) if "exposure_delay" in values else age
    return ingress.diffusion_length(apparent_diffusion(values, age), exposure)


def _profile(values: Values, age: Array) -> tuple[Callable[..., Array], Array]:
    """The profile as a function of depth, and its surface content as a share of `surface_chloride`."""
    length = diffusion_length(values, age)
    exposed = where(age > values["exposure_delay"], 1.0, 0.0) if "exposure_delay" in values else 1.0
    if "surface_exponent" in values:
        # With ageing, D·t grows more slowly than t; this order keeps the surface growing as t^p.
        order = values["surface_exponent"] / (1 - values["age_exponent"])
        reached = diffusion_length(values, values["surface_age"] + values.get("exposure_delay", 0.0))
        return partial(profiles.growing_surface, length=length, order=order), exposed * (length / reached) ** (
            2 * order
        )
    if "skin_depth" in values:
        factor, terms = values["skin_factor"], profiles.SKIN_TERMS
        if isinstance(factor, np.ndarray | float):
            alpha = np.abs(1 - 2 / (1 + np.sqrt(factor))).max()
            terms = int(np.clip(np.log(1e-5) / np.log(alpha + 1e-9) + 1, 1, terms))
        return partial(
            profiles.skin, length=length, thickness=values["skin_depth"], factor=factor, terms=terms
        ), exposed
    return partial(ingress.profile, length=length), exposed


def chloride(values: Values, depth_from: Array, depth_to: Array, age: Array) -> Array:
    """The mean content of a slice, in % of binder."""
    shape, surface = _profile(values, age)
    share = ingress.slice_share(
        depth_from, depth_to, beyond=partial(shape, integrated=True), convection_depth=values["convection_depth"]
    )
    return ingress.content(surface * share, surface=values["surface_chloride"], initial=values["initial_chloride"])


def chloride_at(values: Values, depth: Array, age: Array) -> Array:
    """The content at one depth, in % of binder."""
    return ingress.content(
        _share_at(values, depth, age), surface=values["surface_chloride"], initial=values["initial_chloride"]
    )


def _share_at(values: Values, depth: Array, age: Array) -> Array:
    shape, surface = _profile(values, age)
    return surface * shape(np.maximum(depth - values["convection_depth"], 0.0))


def critical_share(values: Values) -> Array:
    """Of the profile under one face, at the bar's depth."""
    share = ingress.critical_share(
        values["critical_chloride"], surface=values["surface_chloride"], initial=values["initial_chloride"]
    )
    return profiles.corner_share(share) if values.get("exposed_faces") == 2 else share


def chloride_excess(values: Values, age: Array) -> Array:
    """The logarithm of the chloride that has reached the bar over what it takes; positive once depassivated."""
    reached = _share_at(values, values["cover"], age)
    return np.log(np.maximum(reached, 1e-300)) - np.log(np.maximum(critical_share(values), 1e-305))


def has_carbonation(values: Values) -> bool:
    return "carbonation_rate" in values or "inverse_resistance" in values


def carbonation_law(values: Values) -> tuple[Array, Array]:
    """The rate and the exponent η."""
    if "carbonation_rate" in values:
        return values["carbonation_rate"], values["carbonation_exponent"]
    exponent = carbonation.weather_exponent(
        values["driving_rain"], values["time_of_wetness"], values["weather_exponent"]
    )
    natural = values["carbonation_test_factor"] * values["inverse_resistance"] + values["carbonation_test_error"]
    factors = carbonation.humidity_factor(values["humidity"]) * carbonation.curing_factor(
        values["curing_days"], values["curing_exponent"]
    )
    return carbonation.fib_rate(natural, values["co2"], factors=factors, exponent=exponent), exponent


def carbonation_depth(values: Values, age: Array) -> Array:
    rate, exponent = carbonation_law(values)
    age = on_clock(values["climate"].carbonation, age) if "climate" in values else age
    return carbonation.carbonation_depth(rate, age, exponent=exponent)


def carbonation_excess(values: Values, age: Array) -> Array:
    """The logarithm of the carbonation depth over the cover."""
    return np.log(np.maximum(carbonation_depth(values, age), 1e-300) / np.maximum(values["cover"], 1e-9))


def has_closed_form(values: Values | Mapping[str, object]) -> bool:
    """Whether the onset of chloride corrosion can be found without a search."""
    return not any(name in values for name in ("climate", "exposure_delay", "surface_exponent", "skin_depth"))


def chloride_onset(values: Values) -> Array:
    """The age at which chloride depassivates the bar.

    Where it never does, the age exceeds `NEVER` by more the further the threshold is out of reach,
    which tells a search for early onsets where to look.
    """
    if "surface_chloride" not in values:
        return np.float64(3 * NEVER)
    share = critical_share(values)
    never = NEVER * (2 - 1 / maximum(share, 1.0))
    if not has_closed_form(values):
        return _first_age(partial(chloride_excess, values), never)
    length = maximum(values["cover"] - values["convection_depth"], 0.0) / ingress.relative_depth(share)
    age = ingress.age_at_length(
        length,
        reference_diffusion(values),
        reference_age=values["reference_age"],
        exponent=values["age_exponent"],
        latest=NEVER,
    )
    return where(share < 1, where(share > 0, age, 0.0), never)


def carbonation_onset(values: Values) -> Array:
    """The age at which the carbonation front reaches the bar."""
    if not has_carbonation(values):
        return np.float64(3 * NEVER)
    rate, exponent = carbonation_law(values)
    age = ingress.age_at_depth(values["cover"], rate, power=maximum(0.5 - exponent, 1e-4), latest=3 * NEVER)
    return from_clock(values["climate"].carbonation, age) if "climate" in values else age


def _first_age(excess: Callable[[Array], Array], never: Array) -> Array:
    """Where a rising function of age turns positive: bisection on a logarithmic scale, then a straight line."""
    at_low, at_high = excess(_SEARCHED[0]), excess(_SEARCHED[1])
    already, reached = at_low >= 0, at_high >= 0
    low, width = np.full(np.shape(at_low), np.log(_SEARCHED[0])), np.log(_SEARCHED[1] / _SEARCHED[0])
    for _ in range(11):
        width /= 2
        before = (found := excess(np.exp(low + width))) < 0
        low, at_low, at_high = low + width * before, np.where(before, found, at_low), np.where(before, at_high, found)
    age = np.exp(low + width * np.clip(at_low / np.minimum(at_low - at_high, -1e-300), 0, 1))
    return np.where(already, 0.0, np.where(reached, age, never))
