"""The predictive groups of the posterior file, computed with NumPy from the likelihood's own terms."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy.special import logsumexp, ndtri

from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.pooling import thinned
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.kinds.terms import Spots, Term
from bayescorr.model.variables import Values

_PRIOR_DRAWS = 4000
_OF_READINGS = ("posterior_predictive", "log_likelihood", "observed_data", "constant_data")
_Arrays = Mapping[str, np.ndarray]


def prior_group(likelihood: Likelihood, rng: np.random.Generator) -> xr.Dataset:
    values: dict[str, np.ndarray] = {}
    stratified = ndtri((np.arange(_PRIOR_DRAWS) + 0.5) / _PRIOR_DRAWS)  # for accurate moments
    root = np.linalg.cholesky(likelihood.linked.correlation(list(likelihood.priors)))
    ranks = (root @ rng.standard_normal((len(root), _PRIOR_DRAWS))).argsort(axis=1).argsort(axis=1)
    for (name, prior), z in zip(likelihood.priors.items(), stratified[ranks], strict=True):
        variable = likelihood.model.variables.get(name)
        values[name] = variable.from_normal(z, values) if variable else prior.from_normal(z)
    variables = {name: (("chain", "draw"), draws[None]) for name, draws in values.items()}
    return xr.Dataset(variables, {"chain": [0], "draw": np.arange(_PRIOR_DRAWS)})


def reading_groups(likelihood: Likelihood, posterior: xr.Dataset, rng: np.random.Generator) -> dict[str, xr.Dataset]:
    """`observed_data`, `constant_data`, and for some of the draws `posterior_predictive` and `log_likelihood`."""
    wanted = int(np.clip(1_000_000 // max(len(likelihood.inspection.used()), 1), 200, 1000))
    kept, flat = thinned(posterior, wanted)
    chains, draws = kept["chain"].to_numpy(), kept["draw"].to_numpy()
    values = likelihood.constants | {name: flat[name] for name in likelihood.priors}
    fields = {name: np.pad(flat[f"{name}_field"].astype(np.float64), ((0, 0), (0, 1))) for name in likelihood.sites}
    groups: dict[str, dict[str, xr.DataArray]] = defaultdict(dict)
    for kind, terms in likelihood.terms_by_kind().items():
        by_reading = {f"{kind}_reading": likelihood.reading_numbers(kind)}
        by_draw = {"chain": chains, "draw": draws, **by_reading}
        found = [_replicate(likelihood, term, values, fields, len(chains) * len(draws), rng) for term in terms]
        for group, parts in zip(("posterior_predictive", "log_likelihood"), zip(*found, strict=True), strict=True):
            table = np.concatenate(parts, axis=1).reshape(len(chains), len(draws), -1).astype(np.float32)
            groups[group][kind] = xr.DataArray(table, by_draw, list(by_draw))
        observed = np.concatenate([term.observed for term in terms])
        sites = np.concatenate([next(iter(term.sites.values()), term.row)[term.row] for term in terms])
        groups["observed_data"][kind] = xr.DataArray(observed, by_reading, list(by_reading))
        groups["constant_data"][f"{kind}_site"] = xr.DataArray(sites, by_reading, list(by_reading))
    return {name: xr.Dataset(groups[name]) for name in _OF_READINGS}


def _replicate(
    likelihood: Likelihood, term: Term, values: Values, fields: _Arrays, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A replica and the log likelihood [draw, reading] of each reading."""
    normal, shape, kind = term.at_rows(fields), (count, len(term.readings)), KINDS[term.kind]
    if type(term) is Spots and term.fields and not (kind.form.has_depths or kind.shows_damage):
        # A spot's own value follows its reading closely, so the reading is predicted from the other sites instead.
        name = term.fields[0].name
        given = likelihood.fields[name].given_the_others(values, fields[name][:, :-1])
        centre, spread = (each[:, term.sites[name]] for each in given)
        density = _integrated_density(term, values, name, centre, spread)
        normal = {name: centre + spread * rng.standard_normal(shape)}
    else:
        density = term.pointwise(values, normal)
    return term.replicate(values, normal, shape, rng), np.broadcast_to(density, shape)


def _integrated_density(term: Spots, values: Values, name: str, centre: np.ndarray, spread: np.ndarray) -> np.ndarray:
    (low, error), (high, _) = (term.predict(values, {name: centre + sign * spread}) for sign in (-1, 1))
    sharpness = np.quantile((high - low) / (2 * error), 0.9)
    nodes = np.linspace(-5, 5, int(np.clip(8 * sharpness, 21, 401)))
    log_weights = -(nodes**2) / 2 - logsumexp(-(nodes**2) / 2)
    total = np.full(centre.shape, -np.inf)
    for node, log_weight in zip(nodes, log_weights, strict=True):
        total = np.logaddexp(total, log_weight + term.log_likelihood(values, {name: centre + spread * node}))
    return total
