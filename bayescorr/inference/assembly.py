"""What every sampler starts from, and how its draws become a checked `Posterior`."""

import platform
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version

import numpy as np
import xarray as xr

from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike
from bayescorr._support.version import __version__
from bayescorr.inference import predictive
from bayescorr.inference.checks.agreement import check_agreement
from bayescorr.inference.checks.convergence import convergence_failures
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.inspection.after_repairs import with_tested_repairs
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.learnt_from import without_its_own_lesson
from bayescorr.inputs.inspection.read_inspection import read_inspection
from bayescorr.inputs.inspection.requirements import check_learnable, with_implied_priors
from bayescorr.inputs.model_file.loading import load_model
from bayescorr.model.structure import Model

_Arrays = Mapping[str, np.ndarray]
_LIBRARIES = ("pymc", "pytensor", "arviz", "numba", "numpy", "scipy", "xarray")


def checked_input(model: Model | PathLike, inspection: Inspection | None) -> tuple[Model, Inspection]:
    model = load_model(model)
    inspection = read_inspection(model) if inspection is None else inspection
    if not inspection.used():
        raise InputError(
            "There are no readings to update with. Give --chloride, --cover or --carbonation, or add [[data]]."
        )
    model, _ = without_its_own_lesson(model, inspection)
    model = with_tested_repairs(with_implied_priors(model, inspection), inspection)
    check_learnable(model, inspection)
    return model, inspection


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
