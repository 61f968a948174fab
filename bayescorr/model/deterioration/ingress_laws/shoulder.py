"""Diffusion that depends on the content, with a profile whose shape can be learnt (TNO 2025 R10108, eq. 27 to 29)."""

from functools import partial

from bayescorr.model.deterioration.diffusion import diffusion_length
from bayescorr.model.deterioration.ingress_laws.law import IngressLaw, Profile
from bayescorr.model.quantities import Quantity
from bayescorr.model.variables import Values
from bayescorr.physics import profiles
from bayescorr.physics.arrays import Array

_QUANTITIES = {"profile_shoulder": Quantity("chloride", lowest=-4, highest=4, optional=True)}


def _profile(values: Values, age: Array) -> Profile:
    length = diffusion_length(values, age)
    return Profile(partial(profiles.shouldered, length=length, shoulder=values["profile_shoulder"]))


def _relative_depth(values: Values, share: Array) -> Array:
    return profiles.shouldered_depth(share, shoulder=values["profile_shoulder"])


LAW = IngressLaw(_profile, "profile_shoulder", _QUANTITIES, _relative_depth, gives_way=True)
