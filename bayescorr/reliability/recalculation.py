"""One limit state's life under other priors.

All cases use the same random numbers, so their differences are far more precise than the lives themselves.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from copy import deepcopy
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from threadpoolctl import threadpool_limits

from bayescorr._support import progress
from bayescorr._support.threads import thread_pool
from bayescorr.model.distributions import Distribution
from bayescorr.model.realisations import Realisations
from bayescorr.model.variables import Values, Variable
from bayescorr.reliability.curve import Curve, counted_from, service_life
from bayescorr.reliability.engine.estimates import LARGEST_BETA, beta_of
from bayescorr.reliability.engine.outcomes import Limit, Outcome
from bayescorr.reliability.engine.proposal import Part, Proposal, Sample
from bayescorr.reliability.engine.simulation import Sampler, outcome_of
from bayescorr.reliability.limit_states.limit_state import Surface
from bayescorr.reliability.plain_sample import PlainSample, samples_for

_SAMPLES = 8192
_SAMPLES_TO_REWEIGHT = 24_576  # weights are noisier, but one sample serves all their cases
_PLAIN_SAMPLES, _PLAIN_PRECISION = 2**15, 0.015  # they serve where they give β this precision
_SMOOTHED_OVER = 0.1  # of the age, to either side
_SCORES = np.linspace(-7, 7, 281)


@dataclass(frozen=True)
class Reweighting:
    """Another prior of one value for the member. It holds for a learnt one too, since the readings stay the same."""

    name: str
    old: Distribution
    new: Distribution

    def log_ratios(self) -> np.ndarray:
        """The new density over the old, at each of `_SCORES` of the old."""
        scores = self.new.to_normal(self.old.from_normal(_SCORES))
        return (_SCORES**2 - scores**2) / 2 + np.log(np.maximum(np.gradient(scores, _SCORES), 1e-300))


Adjustment = Callable[[Values, int], Values]  # from the values of so many samples, those to put in their place
Change = Reweighting | Variable | Adjustment  # a variable replaces its namesake, which no reading may depend on
_ByPeriod = Sequence[np.ndarray]  # first failures [case, year]: as it stands, and then under each change


def recalculated_lives(
    limits: Sequence[Limit],
    surface: Surface | None,
    curve: Curve,
    changes: Sequence[Change],
    *,
    age: float | None,
    seed: int,
) -> list[float | None]:
    """The life under each change. `curve` is the precise result of `limits`, which run from repair to repair.

    A state at a point has a `surface` too.
    """
    reweighted = [each for each in changes if isinstance(each, Reweighting)]
    replaced = [each for each in changes if not isinstance(each, Reweighting)]
    starts = np.cumsum([0, *(limit.horizon for limit in limits[:-1])]).tolist()

    def lives(failing: _ByPeriod) -> Iterator[float | None]:
        betas = np.hstack([_steady_betas(each, curve.period) for each in failing])
        unchanged, *others = (service_life(beta, curve.target, counted_from(age, starts[1:])) for beta in betas)
        return (_anchored(life, unchanged, curve) for life in others)

    with thread_pool() as pool, threadpool_limits(1, "blas"):
        if surface and _needs_no_search(curve):
            found = _of_a_plain_sample(surface, reweighted, replaced, seed, pool)
        else:
            periods = [
                _Period(limit, parts, [seed, 97, start], pool)
                for limit, parts, start in zip_longest(limits, curve._searches, starts)
            ]
            found = [each.reweighted(reweighted) for each in periods], [each.replaced(replaced) for each in periods]
    by_weights, by_replacing = map(lives, found)
    return [next(by_weights if isinstance(each, Reweighting) else by_replacing) for each in changes]


def _needs_no_search(curve: Curve) -> bool:
    return curve.period == "life" and samples_for(curve.target, _PLAIN_PRECISION) <= _PLAIN_SAMPLES


def _of_a_plain_sample(
    surface: Surface,
    reweighted: Sequence[Reweighting],
    replaced: Sequence[Variable | Adjustment],
    seed: int,
    pool: Executor,
) -> tuple[_ByPeriod, _ByPeriod]:
    space, sample = surface.realisations, PlainSample(surface, _PLAIN_SAMPLES, seed)
    values = sample.values(space)

    def under(change: Variable | Adjustment) -> list[np.ndarray]:
        return sample.first_failures(sample.years_reached(_changed(values, change, space, sample.values, sample.count)))

    changed, years = pool.map(under, replaced), sample.years_reached(values)
    weights = _Weights(space, reweighted).of(sample.scalars, sample.picked)
    by_weights = [sample.first_failures(years, each) for each in weights]
    by_replacing = [by_weights[0], *changed]
    return list(map(np.array, zip(*by_weights, strict=True))), list(map(np.array, zip(*by_replacing, strict=True)))


def _anchored(life: float | None, unchanged: float | None, curve: Curve) -> float | None:
    """The error that all cases share is divided out."""
    if life and unchanged and curve.service_life:
        scaled = life * curve.service_life / unchanged
        return scaled if scaled <= len(curve.beta) else None
    return curve.service_life if life == unchanged else life


class _Period:
    """First failures [case, year] from one repair to the next: as it stands, and then under each change."""

    def __init__(self, limit: Limit, parts: Sequence[Part] | None, seed: list[int], pool: Executor) -> None:
        self._limit, self._sampler = limit, Sampler(limit, seed, pool)
        self._proposal = self._sampler.search() if parts is None else Proposal(limit.realisations, parts)

    def reweighted(self, changes: Sequence[Reweighting]) -> np.ndarray:
        weights = _Weights(self._limit.realisations, changes)
        return np.sum(list(self._sampler.batches(self._proposal, _SAMPLES_TO_REWEIGHT, weights.first_failures)), axis=0)

    def replaced(self, changes: Sequence[Variable | Adjustment]) -> np.ndarray:
        limit, space = self._limit, self._limit.realisations

        def first_failures(sample: Sample, rng: np.random.Generator) -> np.ndarray:
            def values_of(variables: Realisations) -> Values:
                return variables.values(sample.scalars, sample.local, sample.picked)

            values, count = values_of(space), len(sample.weight)
            cases = [values, *(_changed(values, each, space, values_of, count) for each in changes)]
            return np.array([sample.weight @ outcome_of(limit, sample, deepcopy(rng), each).failing for each in cases])

        failing = np.zeros((1 + len(changes), limit.horizon + 1))
        with progress.step("samples", _SAMPLES) as advance:
            for batch in self._sampler.drawn(self._proposal, _SAMPLES, first_failures):
                failing += batch
                advance(self._sampler.size)
        return failing


class _Weights:
    def __init__(self, space: Realisations, changes: Sequence[Reweighting]) -> None:
        self._space, self._changes = space, changes
        self._log_ratios = [each.log_ratios() for each in changes]
        learnt = space.draws.parameters if space.draws else {}
        self._of_the_draws = {
            number: np.interp(each.old.to_normal(learnt[each.name]), _SCORES, self._log_ratios[number])
            for number, each in enumerate(changes)
            if each.name in learnt
        }

    def of(self, scalars: np.ndarray, picked: np.ndarray) -> np.ndarray:
        """[case, sample]. The first case is as it stands."""
        ratios, fresh = [np.zeros(len(picked))], self._space.fresh_scores(scalars)
        for number, (change, log_ratios) in enumerate(zip(self._changes, self._log_ratios, strict=True)):
            if number in self._of_the_draws:
                ratios.append(self._of_the_draws[number][picked])
            else:
                ratios.append(np.interp(fresh[:, self._space.fresh.index(change.name)], _SCORES, log_ratios))
        return np.exp(ratios)

    def first_failures(self, sample: Sample, outcome: Outcome) -> np.ndarray:
        return (self.of(sample.scalars, sample.picked) * sample.weight) @ outcome.failing


def _changed(
    values: Values,
    change: Variable | Adjustment,
    space: Realisations,
    values_of: Callable[[Realisations], Values],
    count: int,
) -> Values:
    """Only what the change touches is calculated again."""
    if not isinstance(change, Variable):
        return {**values, **change(values, count)}
    return {**values, **values_of(space.with_prior(change)), **_annual_parameters(change)}


def _annual_parameters(variable: Variable) -> Values:
    """What is drawn anew each year is never sampled: the limit reads its parameters from the values."""
    parameters = variable.distribution.parameters if variable.quantity.per_reading else {}
    return {f"{variable.name}_{key}": value for key, value in parameters.items()}


def _steady_betas(failing: np.ndarray, period: int | str) -> np.ndarray:
    """[case, year]. A single year has few samples of its own, so it takes the mean β of its neighbours."""
    betas = np.clip(np.nan_to_num(beta_of(failing, period), nan=-LARGEST_BETA), -LARGEST_BETA, LARGEST_BETA)
    if period == "life":
        return betas
    years = np.arange(betas.shape[1])
    reach = np.minimum((_SMOOTHED_OVER * years).astype(np.int64), years[::-1])
    totals = np.pad(np.cumsum(betas, axis=1), ((0, 0), (1, 0)))
    return (totals[:, years + reach + 1] - totals[:, years - reach]) / (2 * reach + 1)
