"""`posterior_from`: a trace of the PyMC model as a `Posterior`."""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from bayescorr._support import defaults, limits
from bayescorr._support.arviz_statistics import quiet_libraries
from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike
from bayescorr.inference.assembly import bare_posterior, completed, draws_group, statistics_group
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inference.sampling_plan import Effort
from bayescorr.inputs.inspection.checked_input import checked_input
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.model.realisations import scalar_priors
from bayescorr.model.structure import Model

_NEEDED, _KEPT = ("diverging", "energy"), ("lp", "n_steps", "step_size", "acceptance_rate", "tree_depth")
_SAME_INPUT = "Give posterior_from the model and the inspection that pymc_model was given"


def posterior_from(
    trace: Any, model: Model | PathLike, inspection: Inspection | None = None, *, seed: int = defaults.SEED
) -> Posterior:
    """Check a NUTS trace of `pymc_model(model, inspection)`, and make it ready to save, diagnose and forecast.

    Every unknown of the model that the trace holds is taken from it. There are no tail chains, so a forecast warns
    where too few draws carry β.
    """
    model, inspection = checked_input(model, inspection)
    seed, sampled = limits.seed(seed), _group(trace, "posterior")
    include = [name for name in model.variables if any(each in sampled for each in scalar_priors(model, [name]))]
    with quiet_libraries(), threadpool_limits(1, "blas"):
        likelihood = Likelihood(model, inspection, include)
        _check_readings(trace, likelihood)
        return completed(posterior_of_trace(trace, model, likelihood, seed), likelihood, np.random.default_rng(seed))


def posterior_of_trace(
    trace: Any, model: Model, likelihood: Likelihood, seed: int, effort: Effort | None = None
) -> Posterior:
    sampled, statistics = _group(trace, "posterior"), _group(trace, "sample_stats")
    if any(name not in statistics for name in _NEEDED):
        raise InputError("The trace has no energies or divergences to check its convergence by. Sample with NUTS.")
    kept = {name: statistics[name].to_numpy() for name in (*_NEEDED, *_KEPT) if name in statistics}
    if effort:
        sampled, kept = sampled.isel(draw=effort.kept), effort.kept_statistics(kept)
    shape = kept["energy"].shape
    parameters = {name: _draws(sampled, name, shape) for name in likelihood.priors}
    parameters |= {
        name: model.variables[name].within_range(draws) for name, draws in parameters.items() if name in model.variables
    }
    fields, shared = {}, {}
    for name, layout in likelihood.fields.items():
        fields[name] = (
            _draws(sampled, f"{name}_field", (*shape, len(layout.sites))) if layout.sites else np.zeros((*shape, 0))
        )
        if layout.keeps_shared:
            shared[name] = _draws(sampled, f"{name}_shared", (*shape, layout.located.count))
    return bare_posterior(model, likelihood, draws_group(parameters, fields, shared), statistics_group(kept), seed)


def _group(trace: Any, name: str) -> Any:
    try:
        return trace[name]
    except (KeyError, TypeError, IndexError):
        raise InputError(f'The trace has no group "{name}". Pass what pm.sample returned.') from None


def _draws(sampled: Any, name: str, shape: tuple[int, ...]) -> np.ndarray:
    if name not in sampled or sampled[name].shape != shape:
        raise InputError(f"The trace has no {name} that fits these readings. {_SAME_INPUT}, and keep all variables.")
    return sampled[name].to_numpy().astype(np.float64)


def _check_readings(trace: Any, likelihood: Likelihood) -> None:
    try:
        observed = trace["observed_data"]
    except KeyError:
        return  # not every sampler keeps them
    for kind, terms in likelihood.terms_by_kind().items():
        ours = np.concatenate([term.observed for term in terms])
        if kind not in observed or not np.array_equal(observed[kind].to_numpy(), ours):
            raise InputError(f"The trace was sampled with other {kind} readings. {_SAME_INPUT}.")
