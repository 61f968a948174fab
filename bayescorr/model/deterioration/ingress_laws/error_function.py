"""Constant diffusion from a constant surface content (TNO 2025 R10142, eq. 4.2)."""

from functools import partial

from bayescorr.model.deterioration.diffusion import diffusion_length
from bayescorr.model.deterioration.ingress_laws.law import IngressLaw, Profile
from bayescorr.model.variables import Values
from bayescorr.physics import ingress
from bayescorr.physics.arrays import Array


def _profile(values: Values, age: Array) -> Profile:
    return Profile(partial(ingress.profile, length=diffusion_length(values, age)))


LAW = IngressLaw(_profile, relative_depth=lambda values, share: ingress.relative_depth(share))
