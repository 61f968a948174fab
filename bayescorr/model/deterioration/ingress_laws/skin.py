"""A skin with a diffusion of its own (TNO 2025 R10108, eq. 30 and 31)."""

from functools import partial

import numpy as np

from bayescorr.model.deterioration.diffusion import diffusion_length
from bayescorr.model.deterioration.ingress_laws.law import IngressLaw, Profile
from bayescorr.model.quantities import Quantity
from bayescorr.model.variables import Values
from bayescorr.physics import profiles
from bayescorr.physics.arrays import Array

_QUANTITIES = {
    "skin_depth": Quantity("chloride", "mm", optional=True),
    "skin_factor": Quantity("chloride", lowest=0.02, highest=50, goes_with="skin_depth"),
}


def _profile(values: Values, age: Array) -> Profile:
    factor, length = values["skin_factor"], diffusion_length(values, age)
    shape = partial(profiles.skin, length=length, thickness=values["skin_depth"], factor=factor, terms=_terms(factor))
    return Profile(shape)


def _terms(factor: Array) -> int:
    """Fewer reflections will do where the factors are known, as in a forecast."""
    if not isinstance(factor, np.ndarray | float):
        return profiles.SKIN_TERMS
    reflected = np.abs(1 - 2 / (1 + np.sqrt(factor))).max()
    return int(np.clip(np.log(1e-5) / np.log(reflected + 1e-9) + 1, 1, profiles.SKIN_TERMS))


LAW = IngressLaw(_profile, "skin_depth", _QUANTITIES)
