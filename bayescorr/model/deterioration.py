"""The model's variables put into the equations of ingress and carbonation."""

from collections.abc import Mapping

import numpy as np

from bayescorr.model.catalogue import names_of
from bayescorr.model.structure import Model
from bayescorr.physics import carbonation, ingress
from bayescorr.physics.arrays import Array

Values = Mapping[str, Array]
NEVER = 1e9  # years; finite, so that differences of ages stay numbers


def profile_variables(model: Model, kind: str) -> list[str]:
    """The variables that a reading of this kind depends on, apart from its error."""
    names = ["cover"] if kind == "cover" else names_of(kind)
    return [name for name in names if name in model.variables and name != "critical_chloride"]


def onset_variables(model: Model) -> list[str]:
    return [name for name in ["cover", *names_of("chloride"), *names_of("carbonation")] if name in model.variables]


def reference_diffusion(values: Values) -> Array:
    """In the structure's own environment, in mm²/year (TNO 2025 R10142, eq. 4.4)."""
    return values["environment_factor"] * values["reference_diffusion"]


def apparent_diffusion(values: Values, age: Array) -> Array:
    return ingress.apparent_diffusion(
        reference_diffusion(values), age, reference_age=values["reference_age"], exponent=values["age_exponent"]
    )


def chloride(values: Values, depth_from: Array, depth_to: Array, age: Array) -> Array:
    """The mean content of a slice, in % of binder."""
    length = ingress.diffusion_length(apparent_diffusion(values, age), age)
    share = ingress.slice_share(depth_from, depth_to, length=length, convection_depth=values["convection_depth"])
    return ingress.content(share, surface=values["surface_chloride"], initial=values["initial_chloride"])


def carbonation_depth(values: Values, age: Array) -> Array:
    return carbonation.carbonation_depth(values["carbonation_rate"], age, exponent=values["carbonation_exponent"])


def chloride_onset(values: Values) -> Array:
    """The age at which chloride depassivates the bar.

    Where it never does, the age exceeds `NEVER` by more the further the threshold is out of reach,
    which tells a search for early onsets where to look.
    """
    if "surface_chloride" not in values:
        return np.float64(3 * NEVER)
    share = ingress.critical_share(
        values["critical_chloride"], surface=values["surface_chloride"], initial=values["initial_chloride"]
    )
    length = ingress.critical_length(share, cover=values["cover"], convection_depth=values["convection_depth"])
    age = ingress.age_at_length(
        length, reference_diffusion(values), reference_age=values["reference_age"], exponent=values["age_exponent"]
    )
    return np.where(share < 1, np.minimum(age, NEVER), NEVER * (2 - 1 / np.maximum(share, 1.0)))


def carbonation_onset(values: Values) -> Array:
    """The age at which the carbonation front reaches the bar."""
    if "carbonation_rate" not in values:
        return np.float64(3 * NEVER)
    age = carbonation.carbonation_age(
        values["carbonation_rate"], values["cover"], exponent=values["carbonation_exponent"]
    )
    return np.minimum(age, 3 * NEVER)
