"""`update --sampler pymc`: PyMC's own NUTS on the PyMC model."""

import pymc as pm

from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.pymc_model import build_pymc_model
from bayescorr.inference.sampling_plan import Effort, SamplingPlan
from bayescorr.inference.traces import posterior_of_trace
from bayescorr.model.structure import Model
from bayescorr.posterior.contents import Posterior
from bayescorr.threads import thread_count

_ACCEPTANCES = (0.95, 0.995)


def sample_with_pymc(model: Model, likelihood: Likelihood, plan: SamplingPlan) -> Posterior:
    graph = build_pymc_model(likelihood)

    def attempt(effort: Effort) -> Posterior:
        trace = pm.sample(
            plan.draws * effort.thinning,
            chains=plan.chains,
            cores=min(plan.chains, thread_count()),
            target_accept=effort.acceptance,
            nuts_sampler="pymc",
            random_seed=plan.rng,
            progressbar=plan.progress,
            compute_convergence_checks=False,
            model=graph,
        )
        if trace["sample_stats"]["energy"].shape != (plan.chains, plan.draws * effort.thinning):
            raise KeyboardInterrupt  # PyMC turns an interrupt into a shortened result
        return posterior_of_trace(trace, model, likelihood, plan.seed, effort)

    return plan.until_converged(attempt, _ACCEPTANCES)
