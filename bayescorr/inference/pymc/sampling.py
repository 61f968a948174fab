"""`update --sampler pymc`: PyMC's own NUTS on the PyMC model."""

import pymc as pm

from bayescorr._support import progress
from bayescorr._support.threads import thread_count
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inference.pymc.model import build_pymc_model
from bayescorr.inference.pymc.traces import posterior_of_trace
from bayescorr.inference.sampling_plan import Effort, SamplingPlan
from bayescorr.model.structure import Model

_ACCEPTANCES = (0.95, 0.995)
_TUNE = 1000


def sample_with_pymc(model: Model, likelihood: Likelihood, plan: SamplingPlan) -> Posterior:
    graph = build_pymc_model(likelihood)

    def attempt(effort: Effort) -> Posterior:
        with progress.step(
            "Sampling with PyMC", plan.chains * (_TUNE + plan.draws * effort.thinning), share=9
        ) as advance:
            trace = pm.sample(
                plan.draws * effort.thinning,
                tune=_TUNE,
                chains=plan.chains,
                cores=min(plan.chains, thread_count()),
                target_accept=effort.acceptance,
                nuts_sampler="pymc",
                random_seed=plan.rng,
                progressbar=False,
                callback=lambda **_: advance(1),
                compute_convergence_checks=False,
                model=graph,
            )
        if trace["sample_stats"]["energy"].shape != (plan.chains, plan.draws * effort.thinning):
            raise KeyboardInterrupt  # PyMC turns an interrupt into a shortened result
        return posterior_of_trace(trace, model, likelihood, plan.seed, effort)

    return plan.until_converged(attempt, _ACCEPTANCES)
