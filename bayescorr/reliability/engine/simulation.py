"""Adaptive importance sampling of one limit state, in batches on threads.

Every batch has its own random stream and batches are added in order, so threads do not change the result.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from itertools import count as counter
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from bayescorr._support import progress
from bayescorr._support.threads import thread_pool
from bayescorr.model.schema import Target
from bayescorr.model.variables import Values
from bayescorr.reliability.engine.estimates import Estimate, estimate
from bayescorr.reliability.engine.first_failures import GROUPS
from bayescorr.reliability.engine.neighbours import smoother
from bayescorr.reliability.engine.outcomes import Limit, Outcome
from bayescorr.reliability.engine.proposal import UNSHIFTED, Proposal, Sample, joined, refit
from bayescorr.reliability.engine.refining import Refiner, Telling, telling
from bayescorr.reliability.engine.tally import Batch, Tally

T = TypeVar("T")

_PILOT = 4096
_FEWEST = 16_384
_CELLS = 440_000  # of a batch. Threads wait for each other less on a few large arrays than on many small ones
_SHORT_STAGE = 8192  # samples. The first proposals are the poorest, so they are soon replaced
_STAGE = 14  # batches
_WORTH_REFINING = 16_384  # samples still to draw
_NEW_START, _MOST_STARTS = 80_000, 6  # the samples that a new start is taken to need, at the default precision
_SHARE_AFTER = 65_536  # samples at the default precision, beyond which neighbouring years share theirs


def outcome_of(limit: Limit, sample: Sample, rng: np.random.Generator, values: Values | None = None) -> Outcome:
    """The `values` are the sample's own by default."""
    values = values or limit.realisations.values(sample.scalars, sample.local, sample.picked)
    return limit.evaluate({**values, "sample": sample, "rng": rng}, len(sample.weight))


class Sampler:
    def __init__(self, limit: Limit, seed: list[int], pool: Executor) -> None:
        self._limit, self._seed, self._pool, self._streams = limit, seed, pool, counter()
        widest = max(limit.horizon // 2, 10 * len(limit.realisations.positions))
        self.size = GROUPS * int(np.clip(_CELLS // widest // GROUPS, 1, 32))

    def batches(self, proposal: Proposal, count: int, reduce: Callable[[Sample, Outcome], T]) -> Iterator[T]:
        return self.drawn(proposal, count, lambda sample, rng: reduce(sample, outcome_of(self._limit, sample, rng)))

    def drawn(self, proposal: Proposal, count: int, use: Callable[[Sample, np.random.Generator], T]) -> Iterator[T]:
        def one(stream: int) -> T:
            rng = np.random.Generator(np.random.SFC64([*self._seed, stream]))  # NumPy's fastest
            return use(proposal.draw(rng, self.size), rng)

        streams = [next(self._streams) for _ in range(math.ceil(count / self.size))]
        for first in range(0, len(streams), 16):  # few enough in flight to bound the memory
            progress.stop_if_cancelled()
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
    pool = thread_pool()
    try:
        with threadpool_limits(1, "blas"):
            sampler = Sampler(limit, seed, pool)
            run = Run(limit, state, precision, sampler, sampler.search())
            run.sample()
            return run
    finally:
        pool.shutdown(cancel_futures=True)


class Run:
    """The samples that count. Each stage of them is drawn from a proposal that is fitted to those before."""

    result: Estimate

    def __init__(self, limit: Limit, state: Target, precision: float, sampler: Sampler, searched: Proposal) -> None:
        self._limit, self._state, self._precision, self._sampler = limit, state, precision, sampler
        self._effort = max((0.01 / precision) ** 2, 1.0)
        cost = max(len(limit.realisations.positions) * limit.horizon / 20_000, 1.0)
        self._budget = int(max(3e6 / cost, 3e5) * self._effort)
        self.searched = self._proposal = searched
        self.tally = Tally(limit, state.period)
        self._remembered = max(_STAGE * sampler.size, _FEWEST)  # samples
        self._refiner = Refiner(searched, limit.horizon, math.ceil(self._remembered / sampler.size))

    def sample(self) -> None:
        more, expected, starts = _SHORT_STAGE, 2.0 * _FEWEST, 1
        while True:
            self._draw(more, expected)
            result = self.result = self._estimate(self.tally.count * UNSHIFTED)
            is_precise = result.shortfall <= self._precision and self.tally.count >= _FEWEST
            if is_precise or self.tally.count >= self._budget:
                return
            expected = min(1.05 * self._needed(result), self._budget)
            if result.to_reduce.any() and expected - self.tally.count > _WORTH_REFINING:
                self._proposal = self._refiner.refined(self.tally, result, self._state.period)
                # A heavy sample may only be forgotten once the proposal has learnt from it.
                if more <= self._remembered and starts < _MOST_STARTS and self._is_spoilt(result):
                    self.tally, starts = Tally(self._limit, self._state.period), starts + 1
            more = self._next_stage(expected)

    def _next_stage(self, expected: float) -> int:
        """Short of what seems needed, since a better proposal needs fewer."""
        count = self.tally.count
        longest = max(min(count // 2, self._remembered), count // 4, _SHORT_STAGE)
        wanted = max(np.clip(0.7 * (expected - count), 0.1 * count, longest), _FEWEST - count)
        return int(min(wanted, self._budget - count))

    def _draw(self, count: int, expected: float) -> None:
        def reduce(sample: Sample, outcome: Outcome) -> tuple[Batch, Telling]:
            batch = self.tally.summarise(sample, outcome)
            return batch, telling(sample, outcome.first_failures, batch, self.tally.checkpoints)

        with progress.step("samples", max(expected, self.tally.count + count)) as advance:
            advance(self.tally.count)
            for batch, kept in self._sampler.batches(self._proposal, count, reduce):
                self.tally.add(batch)
                self._refiner.recent.append(kept)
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

    def _is_spoilt(self, result: Estimate) -> bool:
        """Whether outweighing the errors so far would take more samples than a new start, even with perfect ones."""
        outweighing = self.tally.count * (result.shortfall / self._precision - 1)
        return bool(np.isfinite(outweighing) and outweighing > _NEW_START * self._effort)
