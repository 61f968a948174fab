"""The fast sampler's whole run: fit the coordinates, sample until converged, then add the tail chains."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from bayescorr._support import progress
from bayescorr.inference.assembly import bare_posterior, draws_group, statistics_group
from bayescorr.inference.checks.convergence import ESS, check_convergence, check_tail_chains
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
_DOUBLINGS = 3  # of chains that are only too short. That costs far less than a new start with smaller steps
_SLOW, _SLOW_WITH_MANY_SITES = ESS / 4, ESS / 2  # effective draws, under which other coordinates are tried
_CRAWLING = ESS / 10  # and under which doubling the chains would not be enough
_LONGEST_TAIL = 8  # times their first length
_WORTH_RETRYING = 200  # draws in a tail chain; with fewer, their number is the trouble


@dataclass(frozen=True)
class _Run:
    coordinates: Coordinates
    chains: Chains
    posterior: Posterior

    @cached_property
    def effective_draws(self) -> float:
        """Of the slowest parameter."""
        by_parameter = check_convergence(self.posterior)[1].values()
        return min((np.nan_to_num(each["ess_bulk"]) for each in by_parameter), default=np.inf)

    @property
    def is_only_short(self) -> bool:
        has_diverged = self.chains.statistics["diverging"].any()
        return bool(self.posterior.failures) and not has_diverged and self.effective_draws > _CRAWLING


class _Attempts:
    """Each goes on in the coordinates that have served best so far."""

    def __init__(self, model: Model, likelihood: Likelihood, plan: SamplingPlan) -> None:
        self._model, self._likelihood, self._plan = model, likelihood, plan
        self._coordinates = self._fitted(plain=False)
        self._has_fitted_again = False
        self.last: _Run | None = None

    def attempt(self, effort: Effort) -> Posterior:
        self.last = None  # frees its draws
        run = self._started(self._coordinates, effort)
        if run.posterior.failures and effort.thinning == 1 and self._plan.worth_retrying:
            run = self._lengthened(self._or_in_other_coordinates(run))
        self.last, self._coordinates = run, run.coordinates
        return run.posterior

    def _or_in_other_coordinates(self, run: _Run) -> _Run:
        """Plain ones suit cores with only one or two slices above the limit.

        With many sites those are no match. Slow chains then mostly come from an unlucky fit, so it is made again.
        """
        has_many_sites = run.coordinates.has_many_sites
        if self._has_fitted_again or run.effective_draws >= (_SLOW_WITH_MANY_SITES if has_many_sites else _SLOW):
            return run
        self._has_fitted_again = True
        other = self._started(self._fitted(plain=not has_many_sites), run.chains.effort)
        return max(run, other, key=lambda each: each.effective_draws)

    def _lengthened(self, run: _Run) -> _Run:
        for _ in range(_DOUBLINGS):
            if run.is_only_short:
                run = self._checked(run.coordinates, sampler.doubled(run.coordinates, run.chains, self._plan.rng))
        return run

    def _fitted(self, *, plain: bool) -> Coordinates:
        coordinates = Coordinates(self._likelihood, plain=plain)
        with progress.step("Preparing the sampler", share=1):
            fit_to_the_mode(coordinates, self._plan.rng)
        return coordinates

    def _started(self, coordinates: Coordinates, effort: Effort) -> _Run:
        plan = self._plan
        return self._checked(coordinates, sampler.run(coordinates, plan.draws, plan.chains, effort, plan.rng))

    def _checked(self, coordinates: Coordinates, chains: Chains) -> _Run:
        with progress.step("Checking the chains", share=1):
            draws, statistics = _draws(coordinates, chains), statistics_group(chains.statistics)
            posterior = bare_posterior(self._model, self._likelihood, draws, statistics, self._plan.seed)
        return _Run(coordinates, chains, posterior)


def sample_fast(model: Model, likelihood: Likelihood, plan: SamplingPlan) -> Posterior:
    attempts = _Attempts(model, likelihood, plan)
    posterior = plan.until_converged(attempts.attempt, _ACCEPTANCES)
    assert attempts.last is not None
    tail = _tail_groups(attempts.last.coordinates, attempts.last.chains, posterior, plan.rng)
    return replace(posterior, groups={**posterior.groups, **tail})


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
