"""The coordinates in which the sampler moves, chosen so that the posterior is close to a standard normal.

    u       = bend(centre + whitening · q)              the structure-wide unknowns, standard normal a priori
    scalars = quantiles(u)
    fields  = see `field_coordinates`

It is a change of variables, so a poor fit costs time but never accuracy.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bayescorr.evidence.terms import Spots
from bayescorr.inference.fast.bend import Bend, find_bend
from bayescorr.inference.fast.field_coordinates import FieldCoordinates, FieldPoint, location_scale
from bayescorr.inference.fast.tape import LogDensity
from bayescorr.inference.likelihood import Likelihood
from bayescorr.model.quantiles import look_up, tabulate
from bayescorr.physics.arrays import Array, exp, total, transform

_STEP = 1e-5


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
    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        self.names = list(likelihood.priors)
        self.size = wide = len(self.names)
        self._quantiles = np.concatenate([np.zeros(0), *(self._link_table(name) for name in self.names)])
        self._centre, self._whitening = np.zeros(wide), np.eye(wide)
        self._bend: Bend | None = None
        self.fields: dict[str, FieldCoordinates] = {}
        for name, layout in likelihood.fields.items():
            self.fields[name] = FieldCoordinates(layout, self.size, wide)
            self.size = self.fields[name].end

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
        u = self._centre + transform(self._whitening, q[..., : len(self.names)])
        u, log_stretch = self._bend.applied(u) if self._bend else (u, 0.0)
        links = look_up(self._quantiles, u, np.arange(len(self.names)))
        values = self._values(links)
        fields = {name: each.point(q, values, links) for name, each in self.fields.items()}
        of_scalars = log_stretch - total(u * u) / 2
        return Point(links, values, fields, sum((each.log_prior for each in fields.values()), of_scalars))

    def recentre(self, wide: np.ndarray, root: np.ndarray) -> None:
        """Move the origin of the structure-wide coordinates to `wide`, and let `root` scale them."""
        self._centre = self._centre + self._whitening @ wide
        self._whitening = self._whitening @ root

    def straighten(self, density: LogDensity, mode: np.ndarray) -> None:
        """Follow a curved ridge, if there is one. It is done once, after whitening around the `mode`."""
        if bend := find_bend(density, mode, self._centre, self._whitening):
            self._bend, self._centre, self._whitening = bend, np.zeros(len(self.names)), np.eye(len(self.names))

    def linearise(self, point: Point) -> None:
        """Fit the fields' coordinates to the readings as they behave around `point`."""
        equations = {name: np.zeros((each.layout.size, 2 + len(self.names))) for name, each in self.fields.items()}
        for term in self.likelihood.terms:
            if term.fields and isinstance(term, Spots):
                for name, added in self._site_equations(term, point).items():
                    equations[name] += added
        for name, field in self.fields.items():
            field.fit(equations[name], point.values)

    def _site_equations(self, term: Spots, point: Point) -> dict[str, np.ndarray]:
        """For each site, the precision P of y = location + scale·z, and P·y as a linear function of the scalars."""
        data, normal = term.data, term.at_rows(point.normal)
        z = np.column_stack(list(normal.values()))
        mean, sd = term.predict(point.values, normal)
        nudged = self._values(point.links + _STEP * np.eye(len(self.names)))

        def by_scalar(after: Array, before: Array) -> np.ndarray:
            return np.broadcast_to(after - before, (len(self.names), len(z))).T / _STEP

        mean_by_scalar = by_scalar(term.predict(nudged, normal)[0], mean)
        nudges = (term.predict(point.values, normal | {name: normal[name] + _STEP})[0] for name in normal)
        by_field = np.column_stack([(after - mean) / _STEP for after in nudges])
        weight = data.get("n", 1.0) / sd**2 * (data.get("side", 0) == 0) * np.ones(len(z))
        if term.heavy:
            weight /= 1 + ((data["value"] - mean) / sd) ** 2 / 4
        equations, k = {}, len(normal) - 1
        for index, variable in enumerate(term.fields):
            (location, scale), moved = location_scale(variable, point.values), location_scale(variable, nudged)
            own, y = by_field[:, index] / scale, location + scale * z[:, index]
            others = np.delete(by_field, index, axis=1)
            slopes = mean_by_scalar - own[:, None] * by_scalar(moved[0] + moved[1] * z[:, index], y)
            target = (
                data["value"]
                - mean
                + own * y
                + (others * np.delete(z, index, axis=1)).sum(axis=1)
                + slopes @ point.links
            )
            columns = np.column_stack([others, own, target, -slopes])
            sums = np.zeros((self.fields[variable.name].layout.size, k + 1, columns.shape[1]))
            np.add.at(
                sums,
                term.sites[variable.name],
                (weight[:, None] * columns[:, : k + 1])[:, :, None] * columns[:, None, :],
            )
            # The site's k other fields are integrated out against their standard normal priors.
            shared = np.linalg.solve(sums[:, :k, :k] + np.eye(k), sums[:, :k, k:])
            equations[variable.name] = sums[:, k, k:] - np.einsum("so,soc->sc", sums[:, k, :k], shared)
        return equations
