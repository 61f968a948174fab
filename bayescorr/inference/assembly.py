"""How a sampler's draws become a checked `Posterior`."""

import platform
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version

import numpy as np
import xarray as xr

from bayescorr._support.version import __version__
from bayescorr.inference import predictive
from bayescorr.inference.checks.agreement import check_agreement
from bayescorr.inference.checks.convergence import convergence_failures
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.model.structure import Model

_Arrays = Mapping[str, np.ndarray]
_LIBRARIES = ("pymc", "pytensor", "arviz", "arviz-stats", "numba", "numpy", "scipy", "xarray")


def draws_group(parameters: _Arrays, fields: _Arrays, shared: _Arrays) -> xr.Dataset:
    """From arrays [chain, draw], and for each field and each shared part that is kept, [chain, draw, site]."""
    variables: dict[str, tuple[tuple[str, ...], np.ndarray]] = {
        name: (("chain", "draw"), draws) for name, draws in parameters.items()
    }
    for name, draws in fields.items():
        variables[f"{name}_field"] = ("chain", "draw", f"{name}_site"), draws.astype(np.float32)
    for name, draws in shared.items():
        variables[f"{name}_shared"] = ("chain", "draw", f"{name}_place"), draws.astype(np.float32)
    return _numbered(xr.Dataset(variables))


def statistics_group(statistics: Mapping[str, np.ndarray]) -> xr.Dataset:
    """From the sampler's arrays [chain, draw], for chains that are not tilted."""
    shape = statistics["energy"].shape
    columns = {**statistics, "damage": np.zeros(shape), "tilt_level": np.zeros(shape, dtype=np.int64)}
    dataset = xr.Dataset({name: (("chain", "draw"), column) for name, column in columns.items()})
    dataset["log_tilt"] = ("chain", "draw", "level"), np.zeros((*shape, 1))
    return _numbered(dataset)


def _numbered(dataset: xr.Dataset) -> xr.Dataset:
    return dataset.assign_coords(chain=np.arange(dataset.sizes["chain"]), draw=np.arange(dataset.sizes["draw"]))


def bare_posterior(
    model: Model, likelihood: Likelihood, draws: xr.Dataset, statistics: xr.Dataset, seed: int
) -> Posterior:
    """The draws alone, with the convergence checks that they fail."""
    versions = {"bayescorr": __version__, "python": platform.python_version()}
    posterior = Posterior(
        model=model,
        inspection=likelihood.inspection,
        groups={"posterior": draws, "sample_stats": statistics},
        parameters=tuple(likelihood.priors),
        sites=likelihood.sites,
        seed=seed,
        versions=versions | {name: version(name) for name in _LIBRARIES},
    )
    return replace(posterior, failures=convergence_failures(posterior))


def completed(posterior: Posterior, likelihood: Likelihood, rng: np.random.Generator) -> Posterior:
    """With its predictions, and what the checks of those found."""
    groups = {**posterior.groups, **predictive.reading_groups(likelihood, posterior.groups["posterior"], rng)}
    posterior = replace(posterior, groups=groups | {"prior": predictive.prior_group(likelihood, rng)})
    warnings = tuple(check.message for check in check_agreement(posterior) if check.status != "pass")
    return replace(posterior, warnings=(*posterior.warnings, *warnings), checked=posterior.fingerprint())
