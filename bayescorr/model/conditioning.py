"""What posterior draws say about a field at places that were not sampled themselves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayescorr.model.draws import Draws
from bayescorr.model.fields import JITTER, Field, Site
from bayescorr.model.variables import Variable


@dataclass(frozen=True)
class Layer:
    """A standard normal process at some positions: `known[draw] + open_sd · local`, where `local` has `correlation`."""

    correlation: np.ndarray
    known: np.ndarray | None = None  # [draw, position]
    open_sd: np.ndarray | None = None

    def at(self, local: np.ndarray, picked: np.ndarray, spots: np.ndarray | None = None) -> np.ndarray:
        """`spots` has the position of each column of `local`, or of each entry. By default they are all in turn."""
        if self.known is None or self.open_sd is None:
            return local
        if spots is None:
            return self.known.take(picked, axis=0) + self.open_sd * local
        return self.known[picked[:, None], spots] + self.open_sd[spots] * local


def layers(variable: Variable, positions: np.ndarray, draws: Draws | None) -> list[Layer]:
    """The field itself or, where its nugget differs between draws, its shared part and its own part."""
    field, name = variable.field, variable.name
    assert field is not None
    all_sites = draws.sites.get(name, ()) if draws else ()
    located = [index for index, site in enumerate(all_sites) if site.positions]
    if not (draws and located):
        if not field.learns_nugget or len(positions) == 1:
            return [Layer((field.shared_part if field.learns_nugget else field).along(positions))]
        return [Layer(field.shared_part.along(positions)), Layer(np.eye(len(positions)))]
    sites, z = [all_sites[index] for index in located], draws.fields[name][:, located]
    if not field.learns_nugget:
        return [_conditioned(field, positions, sites, z)]
    shared = _conditioned(field.shared_part, positions, sites, draws.shared[name])
    return [shared, _own_part(variable.nugget(draws.parameters), positions, sites, z, draws.shared[name])]


def _conditioned(field: Field, positions: np.ndarray, sites: Sequence[Site], found: np.ndarray) -> Layer:
    towards = field.towards(positions, sites)
    gain = np.linalg.solve(field.among(sites) + JITTER * np.eye(len(sites)), towards.T)
    covariance = field.along(positions) - towards @ gain + JITTER * np.eye(len(positions))
    sd = np.sqrt(np.diag(covariance))
    return Layer(covariance / np.outer(sd, sd), found @ gain.astype(np.float32), sd)


def _own_part(
    nugget: np.ndarray, positions: np.ndarray, sites: Sequence[Site], z: np.ndarray, shared: np.ndarray
) -> Layer:
    """Fresh, except at the sections that were themselves looked at."""
    if not any(site.section for site in sites):
        return Layer(np.eye(len(positions)))
    known, sd = np.zeros((len(z), len(positions)), dtype=np.float32), np.ones(len(positions))
    for index, site in enumerate(sites):
        if site.section:
            here = np.abs(positions - site.positions[0]) < 1e-9
            own = (z[:, index] - np.sqrt(1 - nugget) * shared[:, index]) / np.sqrt(nugget)
            known[:, here], sd[here] = own[:, None], JITTER**0.5
    return Layer(np.eye(len(positions)), known, sd)


@dataclass(frozen=True)
class Normal:
    """Of a field's standard normal value at a new spot, given each draw."""

    mean: np.ndarray
    sd: np.ndarray


def in_group(variable: Variable, group: str | None, draws: Draws) -> Normal:
    """At a new spot of a test area. One that the posterior does not know is like any other place."""
    count = len(draws.weight)
    members = [index for index, site in enumerate(draws.sites.get(variable.name, ())) if group and site.group == group]
    if not members:
        return Normal(np.zeros(count), np.ones(count))
    nugget, z = variable.nugget(draws.parameters) * np.ones(count), draws.fields[variable.name]
    for index in members:
        if not draws.sites[variable.name][index].spot:  # the area's shared part itself
            return Normal(z[:, index].astype(np.float64), np.sqrt(nugget))
    trust = len(members) * (1 - nugget) / (len(members) * (1 - nugget) + nugget)
    return Normal(trust * z[:, members].mean(axis=1), np.sqrt(nugget + (1 - nugget) * (1 - trust)))


def at_positions(variable: Variable, positions: np.ndarray, draws: Draws) -> Normal:
    """[draw, position], each on its own."""
    parts, shape = layers(variable, positions, draws), (len(draws.weight), len(positions))
    nugget = variable.nugget(draws.parameters)[:, None] if parts[1:] and parts[0].known is not None else 0.0
    mean, variance = np.zeros(shape), np.zeros(shape)
    for layer, share in zip(parts, (1 - nugget, nugget), strict=False):
        mean += 0.0 if layer.known is None else np.sqrt(share) * layer.known
        variance += share * (1.0 if layer.open_sd is None else layer.open_sd**2)
    return Normal(mean, np.sqrt(variance))
