"""The coordinates in which the sampler moves, chosen so that the posterior is close to a standard normal.

    u       = centre + whitening · q                    the structure-wide unknowns, standard normal a priori
    scalars = quantiles(u)
    w       = mean(scalars) + q / √precision(scalars)   a field's modes, standard normal a priori
    field   = modes · w

The mean and precision are those that w would have if the readings were linear in the fields. That
removes the funnels of both the centred and the non-centred form. It is a change of variables, so a
poor fit costs time but never accuracy.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayescorr.evidence.terms import Spots
from bayescorr.inference.likelihood import Likelihood
from bayescorr.model.fields import square_root
from bayescorr.model.quantiles import look_up, tabulate
from bayescorr.model.variables import Variable
from bayescorr.physics.arrays import Array, exp, log, sqrt, total, transform

_STEP = 1e-5


@dataclass(frozen=True)
class Point:
    """A position, or many, as the likelihood sees it."""

    links: Array  # the scalars, with the lognormal ones as logarithms
    values: dict[str, Array]
    fields: dict[str, Array]
    log_prior: Array


class Coordinates:
    """`data` holds the numbers that are fitted to the posterior."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        self.names = list(likelihood.priors)
        self.size = wide = len(self.names)
        self._quantiles = np.concatenate([np.zeros(0), *(self._link_table(name) for name in self.names)])
        self._roots = {name: square_root(covariance) for name, covariance in likelihood.covariances.items()}
        self._columns: dict[str, slice] = {}
        self.data: dict[str, np.ndarray] = {"centre": np.zeros(wide), "whitening": np.eye(wide)}
        for name, root in self._roots.items():
            self._columns[name] = slice(self.size, self.size + root.shape[1])
            self.size += root.shape[1]
            self._fit_field(name, np.zeros((len(root), 2 + wide)))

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
        terms = (term.log_likelihood(point.values, term.at_rows(point.fields)) for term in self.likelihood.terms)
        return sum(map(total, terms), point.log_prior)

    def point(self, q: Array) -> Point:
        """`q` may have a leading axis of draws."""
        data = self.data
        u = data["centre"] + transform(data["whitening"], q[..., : len(self.names)])
        links = look_up(self._quantiles, u, np.arange(len(self.names)))
        values, fields, log_prior = self._values(links), {}, -total(u * u) / 2
        for variable in self.likelihood.fields:
            name, (location, scale) = variable.name, _location_scale(variable, values)
            precision = 1 + scale**2 * data[f"{name}_information"]
            pull = (
                data[f"{name}_pull"]
                + transform(data[f"{name}_by_scalar"], links)
                - location * data[f"{name}_by_location"]
            )
            w = scale * pull / precision + q[..., self._columns[name]] / sqrt(precision)
            fields[name] = transform(data[f"{name}_modes"], w)
            log_prior = log_prior - total(w * w + log(precision)) / 2
        return Point(links, values, fields, log_prior)

    def recentre(self, wide: np.ndarray, root: np.ndarray) -> None:
        """Move the origin of the structure-wide coordinates to `wide`, and let `root` scale them."""
        self.data["centre"] = self.data["centre"] + self.data["whitening"] @ wide
        self.data["whitening"] = self.data["whitening"] @ root

    def linearise(self, point: Point) -> None:
        """Fit the fields' mean and precision to the readings as they behave around `point`."""
        equations = {name: np.zeros((len(root) + 1, 2 + len(self.names))) for name, root in self._roots.items()}
        for term in self.likelihood.terms:
            if term.fields and isinstance(term, Spots):
                for name, added in self._site_equations(term, point).items():
                    equations[name] += added
        for name, rows in equations.items():
            self._fit_field(name, np.nan_to_num(rows[:-1], posinf=0, neginf=0))

    def _site_equations(self, term: Spots, point: Point) -> dict[str, np.ndarray]:
        """For each site, the precision P of y = location + scale·z, and P·y as a linear function of the scalars."""
        data, normal = term.data, term.at_rows(point.fields)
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
            (location, scale), moved = _location_scale(variable, point.values), _location_scale(variable, nudged)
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
            sums = np.zeros((len(self._roots[variable.name]) + 1, k + 1, columns.shape[1]))
            np.add.at(
                sums,
                term.sites[variable.name],
                (weight[:, None] * columns[:, : k + 1])[:, :, None] * columns[:, None, :],
            )
            # The site's k other fields are integrated out against their standard normal priors.
            shared = np.linalg.solve(sums[:, :k, :k] + np.eye(k), sums[:, :k, k:])
            equations[variable.name] = sums[:, k, k:] - np.einsum("so,soc->sc", sums[:, k, :k], shared)
        return equations

    def _fit_field(self, name: str, equations: np.ndarray) -> None:
        root = self._roots[name]
        information, turn = np.linalg.eigh(root.T @ (equations[:, :1] * root))
        modes = root @ turn
        pulls = modes.T @ equations
        self.data |= {
            f"{name}_modes": np.vstack([modes, np.zeros(modes.shape[1])]),
            f"{name}_information": np.maximum(information, 0.0),
            f"{name}_by_location": pulls[:, 0],
            f"{name}_pull": pulls[:, 1],
            f"{name}_by_scalar": pulls[:, 2:],
        }


def _location_scale(variable: Variable, values: Mapping[str, Array]) -> tuple[Array, Array]:
    return variable.distribution.location_scale(variable.parameters(values))
