"""The predictive groups of the posterior file, computed with NumPy from the likelihood's own terms."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy.special import logsumexp, ndtri

from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.terms import Term
from bayescorr.inspection.records import Inspection
from bayescorr.model.schema import KINDS
from bayescorr.posterior.draws import thinned

_PRIOR_DRAWS = 4000
_Arrays = Mapping[str, np.ndarray]


def prior_group(likelihood: Likelihood, rng: np.random.Generator) -> xr.Dataset:
    values: dict[str, np.ndarray] = {}
    for name, prior in likelihood.priors.items():
        z = rng.permutation(ndtri((np.arange(_PRIOR_DRAWS) + 0.5) / _PRIOR_DRAWS))  # stratified, for accurate moments
        variable = likelihood.model.variables.get(name)
        values[name] = variable.from_normal(z, values) if variable else prior.from_normal(z)
    variables = {name: (("chain", "draw"), draws[None]) for name, draws in values.items()}
    return xr.Dataset(variables, {"chain": [0], "draw": np.arange(_PRIOR_DRAWS)})


def reading_groups(
    likelihood: Likelihood, inspection: Inspection, posterior: xr.Dataset, rng: np.random.Generator
) -> dict[str, xr.Dataset]:
    """`observed_data`, `constant_data`, and for some of the draws `posterior_predictive` and `log_likelihood`."""
    wanted = int(np.clip(1_000_000 // len(inspection.used()), 200, 1000))
    kept, flat = thinned(posterior, wanted)
    shape = kept.sizes["chain"], kept.sizes["draw"]
    values = likelihood.constants | {name: flat[name] for name in likelihood.priors}
    fields = {name: np.pad(flat[f"{name}_field"].astype(np.float64), ((0, 0), (0, 1))) for name in likelihood.sites}

    groups: dict[str, dict[str, xr.DataArray]] = {}
    for kind in KINDS:
        if not (terms := [term for term in likelihood.terms if term.kind == kind]):
            continue
        numbers = {
            id(reading): number for number, reading in enumerate(r for r in inspection.readings if r.kind == kind)
        }
        coordinate = {f"{kind}_reading": [numbers[id(reading)] for term in terms for reading in term.readings]}
        replicated, densities = zip(
            *(_replicate(likelihood, term, values, fields, shape[0] * shape[1], rng) for term in terms),
            strict=True,
        )
        for group, parts in (("posterior_predictive", replicated), ("log_likelihood", densities)):
            table = np.concatenate(parts, axis=1).reshape(*shape, -1).astype(np.float32)
            coordinates = {"chain": kept["chain"].to_numpy(), "draw": kept["draw"].to_numpy(), **coordinate}
            groups.setdefault(group, {})[kind] = xr.DataArray(table, coordinates, list(coordinates))
        observed = [reading.value for term in terms for reading in term.readings]
        sites = np.concatenate([next(iter(term.sites.values()), term.row)[term.row] for term in terms])
        groups.setdefault("observed_data", {})[kind] = xr.DataArray(observed, coordinate, list(coordinate))
        groups.setdefault("constant_data", {})[f"{kind}_site"] = xr.DataArray(sites, coordinate, list(coordinate))
    return {name: xr.Dataset(variables) for name, variables in groups.items()}


def _replicate(
    likelihood: Likelihood,
    term: Term,
    values: Mapping[str, np.ndarray | float],
    fields: _Arrays,
    count: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """A replica and the log likelihood [draw, reading] of each reading."""
    normal, shape = term.at_rows(fields), (count, len(term.readings))
    if type(term) is Term and term.kind not in ("chloride", "section-loss") and term.fields:
        # A spot's own value follows its reading closely, so the reading is predicted from the other sites instead.
        name = term.fields[0].name
        centre, spread = _given_other_sites(likelihood.covariances[name], fields[name][:, :-1], term.sites[name])
        density = _integrated_density(term, values, name, centre, spread)
        normal = {name: centre + spread * rng.standard_normal(shape)}
    else:
        density = term.pointwise(values, normal)
    return term.replicate(values, normal, shape, rng), np.broadcast_to(density, shape)


def _given_other_sites(covariance: np.ndarray, z: np.ndarray, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    precision = np.linalg.inv(covariance + 1e-6 * np.eye(len(covariance)))
    diagonal = np.diag(precision)[sites]
    return z[:, sites] - z @ precision[:, sites] / diagonal, 1 / np.sqrt(diagonal)


def _integrated_density(
    term: Term, values: Mapping[str, np.ndarray | float], name: str, centre: np.ndarray, spread: np.ndarray
) -> np.ndarray:
    (low, error), (high, _) = (term.predict(values, {name: centre + sign * spread}) for sign in (-1, 1))
    sharpness = np.quantile((high - low) / (2 * error), 0.9)
    nodes = np.linspace(-5, 5, int(np.clip(8 * sharpness, 21, 401)))
    log_weights = -(nodes**2) / 2 - logsumexp(-(nodes**2) / 2)
    total = np.full(centre.shape, -np.inf)
    for node, log_weight in zip(nodes, log_weights, strict=True):
        total = np.logaddexp(total, log_weight + term.log_likelihood(values, {name: centre + spread * node}))
    return total
