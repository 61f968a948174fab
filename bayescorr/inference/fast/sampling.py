"""The fast sampler's whole run: fit the coordinates, sample until converged, then add the tail chains."""

from dataclasses import replace

import numpy as np
import xarray as xr

from bayescorr._support import progress
from bayescorr.inference.assembly import bare_posterior, draws_group, statistics_group
from bayescorr.inference.checks.convergence import check_tail_chains
from bayescorr.inference.fast import sampler, tilt
from bayescorr.inference.fast.coordinates import Coordinates
from bayescorr.inference.fast.fitting import fit_to_the_mode
from bayescorr.inference.fast.sampler import Chains
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inference.sampling_plan import TAIL_CHAINS, Effort, SamplingPlan
from bayescorr.model.structure import Model

_ACCEPTANCES = (0.8, 0.98, 0.997)  # 0.75 is quicker, but its means scatter more than their ESS says
_TAIL_ACCEPTANCE = 0.95  # of the tail chains' last attempt
_DOUBLINGS = 2  # of chains that are only too short. That costs far less than a new start with smaller steps
_LONGEST_TAIL = 8  # times their first length
_WORTH_RETRYING = 200  # draws in a tail chain; with fewer, their number is the trouble


def sample_fast(model: Model, likelihood: Likelihood, plan: SamplingPlan) -> Posterior:
    coordinates = Coordinates(likelihood)
    with progress.step("Preparing the sampler", share=1):
        fit_to_the_mode(coordinates, plan.rng)
    runs: list[Chains] = []

    def checked(chains: Chains) -> Posterior:
        runs[:] = [chains]
        with progress.step("Checking the chains", share=1):
            draws = _draws(coordinates, chains)
            return bare_posterior(model, likelihood, draws, statistics_group(chains.statistics), plan.seed)

    def attempt(effort: Effort) -> Posterior:
        runs.clear()
        posterior = checked(sampler.run(coordinates, plan.draws, plan.chains, effort, plan.rng))
        may_go_on = effort.thinning == 1 and plan.worth_retrying
        for _ in range(_DOUBLINGS):
            only_short = posterior.failures and not runs[0].statistics["diverging"].any()
            if not (may_go_on and only_short):
                break
            posterior = checked(sampler.doubled(coordinates, runs[0], plan.rng))
        return posterior

    posterior = plan.until_converged(attempt, _ACCEPTANCES)
    return replace(posterior, groups={**posterior.groups, **_tail_groups(coordinates, runs[0], posterior, plan.rng)})


def _draws(coordinates: Coordinates, chains: Chains) -> xr.Dataset:
    points = [coordinates.point(chain) for chain in chains.q]
    parameters = {name: np.stack([point.values[name][:, 0] for point in points]) for name in coordinates.names}
    fields, shared = {}, {}
    for name, layout in coordinates.likelihood.fields.items():
        by_chain = [point.fields[name] for point in points]
        fields[name] = np.stack(
            [np.broadcast_to(each.z, (chains.q.shape[1], layout.size))[:, :-1] for each in by_chain]
        )
        if layout.keeps_shared:
            shared[name] = np.stack([each.located for each in by_chain])
    return draws_group(parameters, fields, shared)


def _tail_groups(
    coordinates: Coordinates, main: Chains, posterior: Posterior, rng: np.random.Generator
) -> dict[str, xr.Dataset]:
    """The tilted chains, and the main chains' statistics with what is needed to pool them all."""
    towards = tilt.towards_damage(coordinates.likelihood, main.q.reshape(-1, coordinates.size), posterior.draws(), rng)
    levels = np.repeat(np.arange(1, len(tilt.LEVELS)), TAIL_CHAINS // len(tilt.LEVELS[1:]))
    tail = _tail_run(coordinates, main, towards, levels, rng)
    return {
        "sample_stats": _with_tilt(main, towards, np.zeros(len(main.q), dtype=np.int64)),
        "tail": _draws(coordinates, tail),
        "tail_stats": _with_tilt(tail, towards, levels),
    }


def _tail_run(
    coordinates: Coordinates, main: Chains, towards: tilt.Tilt, levels: np.ndarray, rng: np.random.Generator
) -> Chains:
    """While they mix poorly they go on for as long again. As a last resort, they start anew with smaller steps."""
    length, tilts = max(main.q.shape[1] * 3 // 5, 4), [replace(towards, level=tilt.LEVELS[each]) for each in levels]

    def will_do(chains: Chains) -> bool:
        found = check_tail_chains(towards.damage(chains.q), levels, chains.statistics["diverging"])
        return found.status == "pass" or length < _WORTH_RETRYING

    chains = sampler.run_tilted(coordinates, length, tilts, Effort(main.effort.acceptance), main, rng)
    while not will_do(chains):
        if chains.effort.thinning == _LONGEST_TAIL or chains.statistics["diverging"].any():
            harder = Effort(max(main.effort.acceptance, _TAIL_ACCEPTANCE), thinning=3)
            return sampler.run_tilted(coordinates, length, tilts, harder, main, rng)
        chains = sampler.doubled(coordinates, chains, rng, tilts)
    return chains


def _with_tilt(chains: Chains, towards: tilt.Tilt, levels: np.ndarray) -> xr.Dataset:
    """`levels` numbers the tilt of each chain."""
    damage, by_draw = towards.damage(chains.q), ("chain", "draw")
    untilted = statistics_group(chains.statistics).drop_vars("log_tilt")
    return untilted.assign(
        damage=(by_draw, damage),
        tilt_level=(by_draw, np.repeat(levels[:, None], damage.shape[1], axis=1)),
        log_tilt=((*by_draw, "level"), tilt.log_tilt(damage[..., None], np.array(tilt.LEVELS))),
    )
