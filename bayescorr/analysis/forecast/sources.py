"""What a forecast starts from: a model, or a posterior that may be trusted."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from bayescorr._support.errors import ConvergenceError, InputError
from bayescorr._support.files import PathLike
from bayescorr.inputs.model_file.loading import Overrides, load_model
from bayescorr.model.correlations import linked
from bayescorr.model.structure import Model

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior

FORCED = "Forced with a posterior that has NOT converged"


def resolve(
    source: Posterior | Model | PathLike, *, overrides: Overrides, force: bool
) -> tuple[Model, Posterior | None, list[str]]:
    """The model to forecast with, the posterior if there is one, and the warnings that come with them."""
    model, posterior = loaded(source, overrides)
    if posterior is None:
        unused = ["The model's [[data]] is not used in a forecast of the prior. Run `bayescorr update` first."]
        return model, None, [*model.warnings, *(unused if model.data else [])]
    found = [*model.warnings, *posterior.inspection.warnings, *posterior.warnings]
    return model, posterior, [*convergence_warnings(posterior, force), *found]


def loaded(source: Posterior | Model | PathLike, overrides: Overrides = ()) -> tuple[Model, Posterior | None]:
    if isinstance(source, str | os.PathLike) and _is_posterior_file(Path(source)):
        from bayescorr.inference.posterior.posterior import load_posterior  # xarray is slow to import

        source = load_posterior(source)
    if isinstance(source, Model | str | os.PathLike):
        return load_model(source, overrides=overrides), None
    return changed(source.model, overrides, source), source


def _is_posterior_file(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            start = stream.read(4)
    except (OSError, ValueError):
        start = b""
    return start == b"\x89HDF" or path.suffix.lower() == ".nc"


def convergence_warnings(posterior: Posterior, force: bool) -> list[str]:
    failures = posterior.failures
    if posterior.checked != posterior.fingerprint():  # the draws were edited since `update` checked them
        from bayescorr.inference.checks.convergence import convergence_failures

        failures = convergence_failures(posterior)
    if failures and not force:
        raise ConvergenceError(f"The posterior has not converged. {failures[0]} --force forecasts with it regardless.")
    if not posterior.is_finite():
        raise InputError("The posterior holds draws that are not numbers. Make it again with `bayescorr update`.")
    return [f"{FORCED}; do not rely on this result. {text}" for text in failures[:1]]


def changed(model: Model, overrides: Overrides, posterior: Posterior | None) -> Model:
    """The model with overrides, which may not touch what the posterior was learnt with."""
    model = load_model(model, overrides=overrides)
    if posterior is None:
        return model
    # These bring the readers of tables with them, which are slow to import.
    from bayescorr.inputs.inspection.after_repairs import check_same_past, with_tested_repairs
    from bayescorr.inputs.inspection.requirements import check_places, likelihood_inputs

    check_same_past(posterior.model, model, posterior.inspection)
    model = with_tested_repairs(model, posterior.inspection)
    before, after = (likelihood_inputs(each, posterior.inspection) for each in (posterior.model, model))
    for name, variable in posterior.model.variables.items():  # a user's own likelihood may have taught others
        if any(each in posterior.parameters for each in (name, *variable.learnt)):
            before[f"variables.{name}"] = variable.prior, variable.field
            after[f"variables.{name}"] = (new.prior, new.field) if (new := model.variables.get(name)) else None
    before["[[correlations]]"], after["[[correlations]]"] = (
        set(linked(each.correlations, posterior.parameters)) for each in (posterior.model, model)
    )
    if keys := [key for key in before | after if before.get(key) != after.get(key)]:
        raise InputError(
            f"The posterior was learnt with another {keys[0]}. To change that, run `bayescorr update` again."
        )
    check_places(model, posterior.inspection.used())
    return model
