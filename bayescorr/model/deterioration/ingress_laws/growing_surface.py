"""A surface content that grows as a power of the time exposed (TNO 2025 R10108, eq. 22 and 25)."""

from functools import partial

from bayescorr.model.deterioration.diffusion import diffusion_length
from bayescorr.model.deterioration.ingress_laws.law import IngressLaw, Profile
from bayescorr.model.quantities import POSITIVE, Quantity
from bayescorr.model.variables import Values
from bayescorr.physics import profiles
from bayescorr.physics.arrays import Array

_QUANTITIES = {
    "surface_exponent": Quantity("chloride", highest=1, optional=True),
    "surface_age": Quantity("chloride", "years", POSITIVE, form="constant", goes_with="surface_exponent"),
}


def _profile(values: Values, age: Array) -> Profile:
    length = diffusion_length(values, age)
    # With ageing, D·t grows more slowly than t; this order keeps the surface growing as t^p.
    order = values["surface_exponent"] / (1 - values["age_exponent"])
    at_surface_age = diffusion_length(values, values["surface_age"] + values.get("exposure_delay", 0.0))
    surface = (length / at_surface_age) ** (2 * order)
    return Profile(partial(profiles.growing_surface, length=length, order=order), surface)


LAW = IngressLaw(_profile, "surface_exponent", _QUANTITIES)
