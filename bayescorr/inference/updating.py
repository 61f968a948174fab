"""`update`: from a model and its readings to a posterior."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from bayescorr._support import defaults, limits
from bayescorr._support.arviz_statistics import quiet_libraries
from bayescorr._support.errors import BayescorrError, InputError, choices
from bayescorr._support.files import PathLike
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr._support.progress_line import shown
from bayescorr.inference.assembly import completed
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.maps.staging import first_stage
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inference.sampling_plan import SamplingPlan
from bayescorr.inputs.inspection.checked_input import checked_input
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.on_a_slab import has_a_survey
from bayescorr.inputs.inspection.requirements import informed_variables
from bayescorr.model.structure import Model

_WHOLE, _OF_A_MAP = 10, 8  # of which each step of the samplers has its share


@with_listener
def update(
    model: Model | PathLike,
    inspection: Inspection | None = None,
    *,
    draws: int = defaults.DRAWS,
    chains: int = defaults.CHAINS,
    seed: int = defaults.SEED,
    progress: bool = False,
    sampler: str = "fast",
    listener: Listener | None = None,
) -> Posterior:
    """Update the model's priors with an inspection; by default the one in its `[[data]]`.

    `draws` is for each chain. `sampler="pymc"` runs PyMC's own NUTS on `pymc_model`, which is much slower and gives
    no tail chains. The posterior is returned whether or not it `converged`.
    """
    if sampler not in _SAMPLERS:
        raise InputError(f'There is no sampler "{sampler}". {choices(sampler, _SAMPLERS)}')
    model, inspection = checked_input(model, inspection)
    draws, chains = limits.sampling(draws, chains)
    seed = limits.seed(seed)
    is_surveyed = has_a_survey(model, inspection)
    whole = _WHOLE + _OF_A_MAP if is_surveyed else _WHOLE
    with quiet_libraries(), threadpool_limits(1, "blas"), shown(progress), step("", whole):
        likelihood = _first_likelihood(model, inspection) if is_surveyed else Likelihood(model, inspection)
        unknowns = len(likelihood.priors) + sum(map(len, likelihood.sites.values()))
        plan = SamplingPlan(draws, chains, seed, np.random.default_rng(seed), unknowns)
        posterior = _SAMPLERS[sampler](model, likelihood, plan)
        with step("Checking the fit", share=1):
            posterior = completed(posterior, likelihood, plan.rng)
        if not is_surveyed:
            return posterior
        from bayescorr.inference.maps.survey_stage import with_map

        return with_map(posterior, likelihood, inspection, plan.rng)


def _first_likelihood(model: Model, inspection: Inspection) -> Likelihood:
    """It samples all that the surveys will inform too, so that they can pick among its draws."""
    unknowns = [
        name
        for name in informed_variables(model, inspection)
        if model.variables[name].quantity.part not in ("error", "evidence")
    ]
    return Likelihood(model, first_stage(model, inspection), include=unknowns)


# The samplers are slow to import, so bad input is refused first.


def _by_pymc(model: Model, likelihood: Likelihood, plan: SamplingPlan) -> Posterior:
    from bayescorr.inference.pymc.sampling import sample_with_pymc

    return sample_with_pymc(model, likelihood, plan)


def _fast(model: Model, likelihood: Likelihood, plan: SamplingPlan) -> Posterior:
    try:
        from bayescorr.inference.fast.sampling import sample_fast

        return sample_fast(model, likelihood, plan)
    except (BayescorrError, MemoryError):
        raise
    except Exception as error:  # it leans on Numba's insides, and must never be why a run is lost
        reason = str(error).partition("\n")[0][:200] or type(error).__name__
    warning = f"The fast sampler cannot run this model ({reason}), so PyMC's slower one has sampled it."
    return replace(_by_pymc(model, likelihood, plan), warnings=(warning,))


_SAMPLERS = {"fast": _fast, "pymc": _by_pymc}
