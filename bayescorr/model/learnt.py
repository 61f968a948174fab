"""`[learnt]`: what a stock's assessed structures teach about its others.

A parameter's prior is moved by `shift` of its own standard deviations, and becomes `width` times as wide. For a
lognormal prior, both are of its logarithm. So the same entry serves every binder, exposure and nominal cover.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from pydantic import Field

from bayescorr.model.distributions import Distribution
from bayescorr.model.exposures import exposure_of
from bayescorr.model.priors import distribution_in
from bayescorr.model.schema import Table

NOT_STATED, SEVERAL = "not stated", "several"
PUBLISHED = "published"  # in a variable's entry: that entry as it was before
_BY_THEIR_SCALE = ("normal", "lognormal")


class Group(Table):
    """Without a binder or an exposure, it is for those that the stock does not have."""

    binder: str | None = None
    exposure: str | None = None
    shift: Annotated[float, Field(ge=-10, le=10)]
    width: Annotated[float, Field(ge=0.01, le=10)]


class LearntParameter(Table):
    source: str
    groups: list[Group]

    def group(self, binder: str, exposure: str) -> Group | None:
        fitting = [each for each in self.groups if each.binder in (binder, None) and each.exposure in (exposure, None)]
        return min(fitting, key=lambda each: (each.binder is None, each.exposure is None), default=None)


class Learnt(Table):
    by_height: bool = False  # whether its chloride is that at the reference height
    own: dict[str, str] = Field(default_factory=dict)  # digests of the stock's priors that are not built in
    parameters: dict[str, LearntParameter]
    readings: dict[str, str] = Field(default_factory=dict)  # digests of each structure's, so that none counts twice


def group_of(document: Mapping[str, Any], zone: str | None = None) -> tuple[str, str]:
    """The binder and the exposure of a zone, or of all sound zones together."""
    zones = {name: each for name, each in (document.get("zones") or {}).items() if isinstance(each, dict)}
    zone = zones[zone].get("beside", zone) if zone in zones and "exposure" not in zones[zone] else zone
    tables: list[Mapping[str, Any]] = (
        [zones[zone]] if zone in zones else [each for each in zones.values() if not each.get("cracked")]
    )
    stated = {each.get("exposure") or document.get("exposure") for each in tables or [document]}
    exposures = {exposure_of(each) if each else NOT_STATED for each in stated}
    binder = (document.get("concrete") or {}).get("binder") or NOT_STATED
    return binder, exposures.pop() if len(exposures) == 1 else SEVERAL


def split(parameter: str) -> tuple[str, str | None]:
    """Its variable, and the key of that variable's entry which holds its prior."""
    variable, _, key = parameter.rpartition("_")
    return (variable, key) if key in ("mean", "sd", "cov", "nugget") else (parameter, None)


def scores(prior: Distribution, values: np.ndarray) -> np.ndarray:
    """In the prior's own standard deviations from its middle."""
    if prior.family not in _BY_THEIR_SCALE:
        return np.asarray(prior.to_normal(values))
    location, scale = prior.location_scale(prior.typical)
    return np.asarray(((np.log(values) if prior.family == "lognormal" else values) - location) / scale)


def moved(table: Mapping[str, Any], group: Group) -> dict[str, Any]:
    """The table of a prior, as the stock has taught it."""
    prior = distribution_in(table)
    if prior.family in _BY_THEIR_SCALE:
        location, scale = prior.location_scale(prior.typical)
        mean, sd = location + group.shift * scale, group.width * scale
        if prior.family == "lognormal":
            mean, sd = math.exp(mean + sd**2 / 2), math.exp(mean + sd**2 / 2) * min(math.sqrt(math.expm1(sd**2)), 5)
    else:
        nodes, weights = hermegauss(40)
        values = prior.from_normal(np.clip(group.shift + group.width * nodes, -8, 8))
        mean = np.average(values, weights=weights)
        sd = math.sqrt(np.average((values - mean) ** 2, weights=weights))
    others = {key: each for key, each in table.items() if key not in ("mean", "sd", "cov", "alpha", "beta")}
    scatter = {"cov": float(f"{sd / mean:.4g}")} if prior.family == "lognormal" else {"sd": float(f"{sd:.4g}")}
    return others | {"mean": float(f"{mean:.4g}")} | scatter
