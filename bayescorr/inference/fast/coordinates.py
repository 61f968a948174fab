"""The coordinates in which the sampler moves, chosen so that the posterior is close to a standard normal.

    u       = bend(centre + whitening · q)              the structure-wide unknowns, standard normal a priori
    scalars = quantiles(mixing · u)                     the mixing correlates the linked priors
    fields  = see `field_coordinates`

It is a change of variables, so a poor fit costs time but never accuracy.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bayescorr.inference.fast.bend import MANY_SITES, Bend, bend_along
from bayescorr.inference.fast.field_coordinates import FieldCoordinates, FieldPoint, SiteEquations
from bayescorr.inference.fast.linear_readings import STEP, LinearReadings
from bayescorr.inference.fast.tape import LogDensity
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inputs.kinds.terms import Spots
from bayescorr.model.quantiles import look_up, tabulate
from bayescorr.physics.arrays import Array, exp, total, transform

_NUDGE = 1e-3
_FEW_SITES = 20


@dataclass(frozen=True)
class Point:
    """A position, or many, as the likelihood sees it."""

    links: Array  # the scalars, with the lognormal ones as logarithms
    values: dict[str, Array]
    fields: dict[str, FieldPoint]
    log_prior: Array

    @property
    def normal(self) -> dict[str, Array]:
        """Each field's standard normal value at its sites."""
        return {name: field.z for name, field in self.fields.items()}


class Coordinates:
    """`plain` ones follow neither a ridge nor how the scalars shape the readings. Either can mislead."""

    def __init__(self, likelihood: Likelihood, *, plain: bool = False) -> None:
        self.likelihood, self.plain = likelihood, plain
        self.names = list(likelihood.priors)
        self.size = wide = len(self.names)
        self._quantiles = np.concatenate([np.zeros(0), *(self._link_table(name) for name in self.names)])
        self._centre, self.whitening = np.zeros(wide), np.eye(wide)
        self.bends: list[Bend] = []  # each straightens what those before it have left
        linked = likelihood.linked
        self._mixing = np.linalg.cholesky(linked.correlation(self.names)) if linked.priors else None
        self.fields: dict[str, FieldCoordinates] = {}
        for name, layout in likelihood.fields.items():
            self.fields[name] = FieldCoordinates(layout, self.size, wide)
            self.size = self.fields[name].end

    @property
    def has_many_sites(self) -> bool:
        return self.size - len(self.names) >= MANY_SITES

    def _is_logarithmic(self, name: str) -> bool:
        prior = self.likelihood.priors[name]
        return prior.family == "lognormal" and not prior.learnt

    def _link_table(self, name: str) -> np.ndarray:
        prior, variable = self.likelihood.priors[name], self.likelihood.model.variables.get(name)

        def link(z: np.ndarray) -> np.ndarray:
            if prior.learnt:  # its value depends on other scalars, so it stays a standard normal here
                return z
            value = variable.from_normal(z, {}) if variable else prior.from_normal(z)
            return np.log(value) if self._is_logarithmic(name) else value

        return tabulate(link)

    def _values(self, links: Array) -> dict[str, Array]:
        values: dict[str, Array] = dict(self.likelihood.constants)
        for index, name in enumerate(self.names):
            link = links[..., index : index + 1]
            values[name] = exp(link) if self._is_logarithmic(name) else link
            if self.likelihood.priors[name].learnt:
                values[name] = self.likelihood.model.variables[name].from_normal(link, values)
        return values

    def log_density(self, q: Array) -> Array:
        """Of the posterior in these coordinates, up to a constant."""
        point = self.point(q)
        terms = (term.log_likelihood(point.values, term.at_rows(point.normal)) for term in self.likelihood.terms)
        return sum(map(total, terms), point.log_prior)

    def point(self, q: Array) -> Point:
        """`q` may have a leading axis of draws."""
        u = self._centre + transform(self.whitening, q[..., : len(self.names)])
        u, q, log_stretch = self._bent(u, q)
        scores = u if self._mixing is None else transform(self._mixing, u)
        links = look_up(self._quantiles, scores, np.arange(len(self.names)))
        values = self._values(links)
        fields = self._fields(q, values, links)
        of_scalars = log_stretch - total(u * u) / 2
        return Point(links, values, fields, sum((each.log_prior for each in fields.values()), of_scalars))

    def _bent(self, u: Array, q: Array) -> tuple[Array, Array, Array]:
        log_stretch: Array = 0.0
        for bend in reversed(self.bends):
            u, q, own = bend.applied(u, q)
            log_stretch = own + log_stretch
        return u, q, log_stretch

    def _fields(self, q: Array, values: dict[str, Array], links: Array) -> dict[str, FieldPoint]:
        fields: dict[str, FieldPoint] = {}
        for name, each in self.fields.items():
            fields[name] = each.point(q, values, links, fields)
        return fields

    def recentre(self, wide: np.ndarray, root: np.ndarray) -> None:
        """Move the origin of the structure-wide coordinates to `wide`, and let `root` scale them."""
        self._centre = self._centre + self.whitening @ wide
        self.whitening = self.whitening @ root

    def straighten(self, density: LogDensity, mode: np.ndarray, lead: np.ndarray | None) -> None:
        """Follow the ridge along `lead`, if there is one. The coordinates must be whitened around the `mode`."""
        if lead is not None and (bend := bend_along(density, mode, lead, self._centre, self.whitening)):
            self.bends.append(bend)
            self._centre, self.whitening = np.zeros(len(self.names)), np.eye(len(self.names))

    def unbend(self, q: np.ndarray) -> None:
        """Back to straight coordinates, with their origin at `q`."""
        self._centre = self._bent(self._centre + self.whitening @ q[: len(self.names)], q)[0]
        self.whitening, self.bends = self.bends[0].whitening, []

    def linearise(self, point: Point) -> None:
        """Fit the fields' coordinates to the readings as they behave around `point`."""
        nudged = self._values(point.links + STEP * np.eye(len(self.names)))
        terms = [term for term in self.likelihood.terms if term.fields and isinstance(term, Spots)]
        linear = [LinearReadings(term, point.values, nudged, point.links, point.normal) for term in terms]
        names = list(self.fields)
        for number, (name, field) in enumerate(self.fields.items()):
            own = [each for each in linear if name in each.term.sites]
            equations = SiteEquations.empty(field.layout.size, len(self.names))
            for each in own:
                each.add_to(equations, name, earlier=names[:number])
            field.fit(equations, point.values, point.links)
        self._sharpen(point, linear)

    def _sharpen(self, point: Point, linear: list[LinearReadings]) -> None:
        """Find how the readings' precision changes with each scalar, while the fields follow it."""
        links = point.links + _NUDGE * np.eye(len(self.names) + 1, len(self.names), k=-1)  # the first is not moved
        values, sizes = self._values(links), {name: each.layout.size for name, each in self.fields.items()}
        centres = self._fields(np.zeros((len(links), self.size)), values, links)
        following = {name: point.fields[name].z + each.z - np.atleast_2d(each.z)[0] for name, each in centres.items()}
        by_term = [each.precisions(values, following, sizes) for each in linear]
        # A few sites leave a scalar wide. Log P is not straight that far, so its slope would mislead the tail chains.
        sites = np.sum([each.sites_shaped() for each in linear], axis=0)
        overshooting = (sites > 0) & (self.plain | (sites < _FEW_SITES))
        for name, field in self.fields.items():
            if own := [each[name] for each in by_term if name in each]:
                field.sharpen(np.sum(own, axis=0), _NUDGE, point.values, overshooting)
