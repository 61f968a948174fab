"""The fast sampler's whole run: fit the coordinates, sample until converged, then add the tail chains."""

from dataclasses import replace

import numpy as np
import xarray as xr

from bayescorr import compat
from bayescorr.inference.assembly import bare_posterior, draws_group, statistics_group
from bayescorr.inference.convergence import TAIL_DIVERGING, TAIL_R_HAT
from bayescorr.inference.fast import tilt
from bayescorr.inference.fast.coordinates import Coordinates
from bayescorr.inference.fast.sampler import Chains, Sampler
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.sampling_plan import TAIL_CHAINS, Effort, SamplingPlan
from bayescorr.model.structure import Model
from bayescorr.posterior.contents import Posterior

_ACCEPTANCES = (0.9, 0.98, 0.997)
_WORTH_RETRYING = 200  # draws in a tail chain; with fewer, their number is the trouble


def sample_fast(model: Model, likelihood: Likelihood, plan: SamplingPlan) -> Posterior:
    sampler = Sampler(Coordinates(likelihood), plan.rng, progress=plan.progress)
    sampler.fit_coordinates()
    runs: list[Chains] = []

    def attempt(effort: Effort) -> Posterior:
        if runs:
            sampler.refit_coordinates(runs.pop())
        runs.append(chains := sampler.run(plan.draws, plan.chains, effort))
        draws = _draws(sampler.coordinates, chains)
        return bare_posterior(model, likelihood, draws, statistics_group(chains.statistics), plan.seed)

    posterior = plan.until_converged(attempt, _ACCEPTANCES)
    return replace(posterior, groups={**posterior.groups, **_tail_groups(sampler, runs[0], posterior, plan.rng)})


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
    sampler: Sampler, main: Chains, posterior: Posterior, rng: np.random.Generator
) -> dict[str, xr.Dataset]:
    """The tilted chains, and the main chains' statistics with what is needed to pool them all."""
    coordinates = sampler.coordinates
    towards = tilt.towards_damage(coordinates.likelihood, main.q.reshape(-1, coordinates.size), posterior.draws(), rng)
    length, count = max(main.q.shape[1] * 3 // 5, 4), TAIL_CHAINS // len(tilt.LEVELS[1:])
    runs = [_tail_run(sampler, length, count, main.effort, replace(towards, level=level)) for level in tilt.LEVELS[1:]]
    statistics = [_with_tilt(chains, towards, number) for number, chains in enumerate([main, *runs])]
    return {
        "sample_stats": statistics[0],
        "tail": _one_after_another([_draws(coordinates, chains) for chains in runs]),
        "tail_stats": _one_after_another(statistics[1:]),
    }


def _tail_run(sampler: Sampler, length: int, count: int, main: Effort, towards: tilt.Tilt) -> Chains:
    """Once more with longer chains and smaller steps, if the first ones mix poorly."""
    chains = sampler.run(length, count, Effort(main.acceptance), towards)
    r_hat, diverging = compat.mixing(towards.damage(chains.q))["r_hat"], chains.statistics["diverging"].mean()
    if length < _WORTH_RETRYING or (r_hat <= TAIL_R_HAT and diverging <= TAIL_DIVERGING):
        return chains
    return sampler.run(length, count, Effort(max(main.acceptance, _ACCEPTANCES[1]), thinning=3), towards)


def _with_tilt(chains: Chains, towards: tilt.Tilt, level: int) -> xr.Dataset:
    damage, by_draw = towards.damage(chains.q), ("chain", "draw")
    untilted = statistics_group(chains.statistics).drop_vars("log_tilt")
    return untilted.assign(
        damage=(by_draw, damage),
        tilt_level=(by_draw, np.full(damage.shape, level)),
        log_tilt=((*by_draw, "level"), tilt.log_tilt(damage[..., None], np.array(tilt.LEVELS))),
    )


def _one_after_another(parts: list[xr.Dataset]) -> xr.Dataset:
    return xr.concat(parts, "chain").assign_coords(chain=np.arange(TAIL_CHAINS))
