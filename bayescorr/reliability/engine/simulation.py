"""Adaptive importance sampling of one limit state, in batches on threads.

Every batch has its own random stream and batches are added in order, so threads do not change the result.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count as counter
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from bayescorr import progress
from bayescorr.model.schema import Target
from bayescorr.reliability.engine.estimates import Estimate, estimate
from bayescorr.reliability.engine.missed_ways import Year, widened
from bayescorr.reliability.engine.neighbours import smoother
from bayescorr.reliability.engine.outcomes import Limit, Outcome
from bayescorr.reliability.engine.proposal import GROUPS, Part, Proposal, Sample, joined, refit
from bayescorr.reliability.engine.tally import Tally
from bayescorr.threads import thread_count

T = TypeVar("T")

_PILOT = 4096
_FEWEST = 16_384
_WIDEN_AFTER, _TOO_MANY = 32_768, 400_000  # samples drawn, and needed at the default precision
_MOST_WIDENINGS = 3
_SHARE_AFTER = 65_536  # samples at the default precision, beyond which neighbouring years share theirs


class Sampler:
    def __init__(self, limit: Limit, seed: list[int], pool: ThreadPoolExecutor) -> None:
        self._limit, self._seed, self._pool, self._streams = limit, seed, pool, counter()
        widest = max(limit.horizon // 2, 10 * len(limit.realisations.positions))
        self._size = GROUPS * int(np.clip(260_000 // widest // GROUPS, 1, 8))

    def batches(self, proposal: Proposal, count: int, reduce: Callable[[Sample, Outcome], T]) -> Iterator[T]:
        def one(stream: int) -> T:
            space = self._limit.realisations
            sample = proposal.draw(rng := np.random.default_rng([*self._seed, stream]), self._size)
            values = space.values(sample.scalars, sample.local, sample.picked) | {"sample": sample, "rng": rng}
            return reduce(sample, self._limit.evaluate(values, self._size))

        streams = [next(self._streams) for _ in range(math.ceil(count / self._size))]
        for first in range(0, len(streams), 16):  # few enough in flight to bound the memory
            yield from self._pool.map(one, streams[first : first + 16])

    def search(self) -> Proposal:
        space = self._limit.realisations
        proposal = Proposal.exploring(space)
        for round_ in counter(1):
            batches = list(self.batches(proposal, _PILOT, lambda sample, outcome: (sample, list(outcome.goals()))))
            samples, by_batch = zip(*batches, strict=True)
            goals = [joined(parts) for parts in zip(*by_batch, strict=True)]
            proposal, done = refit(space, joined(samples), goals, round_)
            if done:
                break
        return proposal


def simulate(limit: Limit, state: Target, *, precision: float, seed: list[int]) -> "Run":
    """Sample until every year's β has a standard error of at most `precision`, or the budget is spent."""
    pool = ThreadPoolExecutor(thread_count())
    try:
        with threadpool_limits(1, "blas"):
            sampler = Sampler(limit, seed, pool)
            run = Run(limit, state, precision, sampler, sampler.search())
            for _ in range(_MOST_WIDENINGS):
                if run.sample(until_it_lags=True):
                    return run
                run = run.with_missed_ways()
            run.sample(until_it_lags=False)
            return run
    finally:
        pool.shutdown(cancel_futures=True)


class Run:
    """All samples from one set of components."""

    result: Estimate

    def __init__(self, limit: Limit, state: Target, precision: float, sampler: Sampler, proposal: Proposal) -> None:
        self._limit, self._state, self._precision = limit, state, precision
        self._sampler, self._proposal = sampler, proposal
        self._effort = max((0.01 / precision) ** 2, 1.0)
        cost = max(len(limit.realisations.positions) * limit.horizon / 20_000, 1.0)
        self._budget = max(3e6 / cost, 3e5) * self._effort
        self.tally = Tally(limit, state.period)

    @property
    def parts(self) -> Sequence[Part]:
        return self._proposal.parts

    def sample(self, *, until_it_lags: bool) -> bool:
        """Whether it has ended, precise or not."""
        tally, proposal = self.tally, self._proposal
        more, expected, plain_share = _FEWEST, 2.0 * _FEWEST, proposal.shares[0]  # that share never falls
        while True:
            self._draw(more, expected)
            result = self.result = self._estimate(tally.count * plain_share)
            if result.shortfall <= self._precision or tally.count >= self._budget:
                return True
            if result.to_reduce.any() and np.isfinite(result.shortfall):
                if until_it_lags and tally.count >= _WIDEN_AFTER and self._lags(result):
                    return False
                proposal.shift_shares_towards(tally.sources_of_error(result.to_reduce, len(proposal.shares)))
            expected = min(1.05 * self._needed(result), self._budget)
            wanted = np.clip(expected - tally.count, 0.1 * tally.count, tally.count)
            more = int(min(wanted, self._budget - tally.count)) + 1

    def with_missed_ways(self) -> "Run":
        """It starts afresh, since the huge weights so far would stay in the error."""
        year = Year(int(self.result.to_reduce.argmax()) + 1, self._state.period)
        proposal = widened(self._limit.realisations, self._proposal, year, self._sampler.batches, self.tally.count)
        return Run(self._limit, self._state, self._precision, self._sampler, proposal)

    def _draw(self, count: int, expected: float) -> None:
        with progress.step("samples", max(expected, self.tally.count + count)) as advance:
            advance(self.tally.count)
            for batch in self._sampler.batches(self._proposal, count, self.tally.summarise):
                self.tally.add(batch)
                advance(len(batch.picked))

    def _estimate(self, plain_samples: float) -> Estimate:
        if self.tally.smoother is None:
            result = estimate(self.tally, self._state, plain_samples)
            if self._state.period == "life" or self._needed(result) < _SHARE_AFTER * self._effort:
                return result
        self.tally.smoother = smoother(self.tally.sums["groups"])
        return estimate(self.tally, self._state, plain_samples)

    def _needed(self, result: Estimate) -> float:
        return self.tally.count * max(result.shortfall / self._precision, 1.0) ** 2

    def _lags(self, result: Estimate) -> bool:
        """Whether a new start would cost far less than going on."""
        return self._needed(result) > max(_TOO_MANY * self._effort, 4 * self.tally.count)
