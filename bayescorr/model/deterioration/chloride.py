"""Chloride in the concrete, and the age at which it depassivates the bar."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from bayescorr.model.deterioration import cracks, diffusion, height
from bayescorr.model.deterioration.ingress_laws.law import Profile
from bayescorr.model.deterioration.ingress_laws.registry import INGRESS_LAWS, ingress_law
from bayescorr.model.quantities import BINDER, Quantity
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics import ingress, profiles
from bayescorr.physics.arrays import Array, maximum, normal_cdf, where

NEVER = 1e9  # years; finite, so that differences of ages stay numbers
SWITCH = "surface_chloride"  # setting it to `false` takes chloride out of the model
COATED, COATED_AT = "coated_surface", "coating_age"  # the surface content under a coating, and from when
AT_THE_BAR = ("critical_chloride", "exposed_faces")
QUANTITIES = {
    "surface_chloride": Quantity("chloride", BINDER, usual=(0, 50)),
    "critical_chloride": Quantity("chloride", BINDER, usual=(0, 50)),
    "initial_chloride": Quantity("chloride", BINDER, usual=(0, 50), default=0.0),
    **diffusion.QUANTITIES,
    **{name: quantity for law in INGRESS_LAWS for name, quantity in law.quantities.items()},
    "exposed_faces": Quantity("chloride", lowest=1, highest=2, form="constant", whole=True, optional=True),
}
_SEARCHED = (1e-3, 1e5)  # years
_SHORTEST = 1.0  # mm of diffusion length, below which the content at the bar is too small to tell its distance
_FADE = 0.15  # of the critical share. An assumption: the sampler needs a slope where the physics has a step


def profile_variables(model: Model) -> list[str]:
    at_cracks = model.names_of(cracks.PART) if model.crack_width else []
    of_the_profile = [name for name in model.names_of("chloride") if name not in AT_THE_BAR]
    return of_the_profile + model.names_of(height.PART) + at_cracks


def surface_content(values: Values) -> Array:
    """In % of binder, at the height in question."""
    content = values["surface_chloride"]
    return content * height.factor(values, "surface") if height.AT in values else content


def _profile(values: Values, age: Array) -> Profile:
    sound = ingress_law(values).profile(values, age)
    return (
        cracks.with_crack(sound, values, diffusion.diffusion_length(values, age)) if cracks.SWITCH in values else sound
    )


def slice_content(values: Values, depth_from: Array, depth_to: Array, age: Array) -> Array:
    """The mean content of a slice, in % of binder."""
    profile = _profile(values, age)
    beyond = partial(profile.shape, integrated=True)
    share = ingress.slice_share(depth_from, depth_to, beyond=beyond, convection_depth=values["convection_depth"])
    return _content(values, diffusion.exposed(values, age) * profile.surface * share)


def content_at(values: Values, depth: Array, age: Array) -> Array:
    """The content at one depth, in % of binder."""
    content = _content(values, _share_at(values, depth, age))
    return content - _kept_out(values, depth, age) if COATED in values else content


def content_at_bar(values: Values, age: Array) -> Array:
    """In % of binder. A corner bar gets chloride from two faces."""
    content = content_at(values, values["cover"], age)
    if values.get("exposed_faces") != 2:
        return content
    rise = maximum(surface_content(values) - values["initial_chloride"], 1e-12)
    return maximum(_content(values, profiles.under_two_faces((content - values["initial_chloride"]) / rise)), content)


def _kept_out(values: Values, depth: Array, age: Array) -> Array:
    """Diffusion is linear, so a lower surface content from some age on takes away a second, younger profile."""
    now, then = (diffusion.diffusion_length(values, each) for each in (age, np.maximum(values[COATED_AT], 1e-9)))
    younger = np.sqrt(np.maximum(now**2 - then**2, 1e-18)) / now
    profile = _profile(values, age)
    drop = np.maximum(_content(values, profile.surface) - values[COATED], 0.0) * (age > values[COATED_AT])
    return drop * profile.shape(np.maximum(depth - values["convection_depth"], 0.0) / younger)


def _onset_under_a_coating(values: Values) -> Array:
    """Chloride that is inside goes on spreading, so the content at the bar may rise and then fall again."""
    plain = onset({name: each for name, each in values.items() if name != COATED})
    ages = values[COATED_AT] + np.geomspace(0.25, 1000, 28)
    found, before = np.where(plain <= values[COATED_AT], plain, np.inf), None
    for start, end in pairwise([max(values[COATED_AT], 1e-9), *ages]):
        before = content_at_bar(values, start) if before is None else before
        after = content_at_bar(values, end)
        share = np.clip((values["critical_chloride"] - before) / np.maximum(after - before, 1e-300), 0, 1)
        crossing = np.where(after >= values["critical_chloride"], start + share * (end - start), np.inf)
        found, before = np.minimum(found, crossing), after
    return np.minimum(np.maximum(found, plain), 2 * NEVER)


def _content(values: Values, share: Array) -> Array:
    return ingress.content(share, surface=surface_content(values), initial=values["initial_chloride"])


def _share_at(values: Values, depth: Array, age: Array) -> Array:
    profile = _profile(values, age)
    behind = maximum(depth - values["convection_depth"], 0.0)
    return diffusion.exposed(values, age) * profile.surface * profile.shape(behind)


def critical_share(values: Values) -> Array:
    """Of the profile under one face, at the bar's depth."""
    share = ingress.critical_share(
        values["critical_chloride"], surface=surface_content(values), initial=values["initial_chloride"]
    )
    return profiles.corner_share(share) if values.get("exposed_faces") == 2 else share


def threshold(values: Values) -> Array:
    """The content under one face at which the bar depassivates. That of a corner bar is lower."""
    is_a_corner = values.get("exposed_faces") == 2
    return _content(values, critical_share(values)) if is_a_corner else values["critical_chloride"]


def excess(values: Values, age: Array) -> Array:
    """The logarithm of the chloride that has reached the bar over what it takes; positive once depassivated."""
    reached = _share_at(values, values["cover"], age)
    return np.log(np.maximum(reached, 1e-300)) - np.log(np.maximum(critical_share(values), 1e-305))


def keeps_its_shape(values: Values) -> bool:
    """Whether the profile only stretches with time, so that its front can be found without a search."""
    return ingress_law(values).relative_depth is not None and cracks.SWITCH not in values


def has_closed_form(values: Values) -> bool:
    """Whether the onset can be found without a search."""
    return keeps_its_shape(values) and diffusion.is_power_of_age(values)


def _critical_depth(values: Values, share: Array) -> Array:
    """In diffusion lengths behind the convection zone."""
    relative_depth = ingress_law(values).relative_depth
    assert relative_depth is not None
    return relative_depth(values, share)


def front(values: Values, age: Array) -> Array:
    """The depth in mm that the critical content has reached.

    Where the profile changes its shape, this is exact at the bar only: it passes the cover when the true front does.
    """
    share = critical_share(values)
    if not keeps_its_shape(values):
        return _front_near_the_bar(values, age, share)
    # The front fades as the surface content nears the critical one, instead of jumping to nothing.
    convected = values["convection_depth"] * normal_cdf((1 - share) / _FADE)
    return diffusion.exposed(values, age) * convected + diffusion.diffusion_length(values, age) * _critical_depth(
        values, share
    )


def _front_near_the_bar(values: Values, age: Array, share: Array) -> Array:
    """That of the error function which has the same content at the bar. It needs no search, and has a slope."""
    profile, behind = _profile(values, age), values["cover"] - values["convection_depth"]
    needed = share / maximum(profile.surface, 1e-12)
    beyond = ingress.relative_depth(needed) - ingress.relative_depth(profile.shape(maximum(behind, 0.0)))
    length = maximum(diffusion.diffusion_length(values, age), _SHORTEST)
    # As in `front`, the convection zone counts only once the surface content exceeds the critical one.
    faded = values["convection_depth"] * normal_cdf((needed - 1) / _FADE)
    return diffusion.exposed(values, age) * (values["cover"] + length * beyond + maximum(-behind, 0.0) - faded)


def onset(values: Values) -> Array:
    """The age at which chloride depassivates the bar.

    Where it never does, the age exceeds `NEVER` by more the further the threshold is out of reach,
    which tells a search for early onsets where to look.
    """
    if SWITCH not in values:
        return np.float64(3 * NEVER)
    if COATED in values:
        return _onset_under_a_coating(values)
    share = critical_share(values)
    never = NEVER * (2 - 1 / maximum(share, 1.0))
    if not has_closed_form(values):
        return _first_age(partial(excess, values), never)
    length = maximum(values["cover"] - values["convection_depth"], 0.0) / _critical_depth(values, share)
    age = diffusion.age_at_length(values, length, NEVER)
    return where(share < 1, where(share > 0, age, 0.0), never)


def _first_age(rising: Callable[[Array], Array], never: Array) -> Array:
    """Where a rising function of age turns positive: bisection on a logarithmic scale, then a straight line."""
    at_low, at_high = rising(_SEARCHED[0]), rising(_SEARCHED[1])
    already, reached = at_low >= 0, at_high >= 0
    low, width = np.full(np.shape(at_low), np.log(_SEARCHED[0])), np.log(_SEARCHED[1] / _SEARCHED[0])
    for _ in range(11):
        width /= 2
        at_middle = rising(np.exp(low + width))
        before = at_middle < 0
        low = low + width * before
        at_low, at_high = np.where(before, at_middle, at_low), np.where(before, at_high, at_middle)
    age = np.exp(low + width * np.clip(at_low / np.minimum(at_low - at_high, -1e-300), 0, 1))
    return np.where(already, 0.0, np.where(reached, age, never))
