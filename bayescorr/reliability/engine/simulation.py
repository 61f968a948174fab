"""Adaptive importance sampling of one limit state, in batches on threads.

Every batch has its own random stream and batches are added in order, so threads do not change the result.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count as counter
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from bayescorr.model.schema import Target
from bayescorr.reliability.engine.estimates import Estimate, estimate
from bayescorr.reliability.engine.neighbours import smoother
from bayescorr.reliability.engine.outcomes import Goal, Limit, Outcome
from bayescorr.reliability.engine.proposal import Proposal, Sample, refit
from bayescorr.reliability.engine.tally import GROUPS, Tally
from bayescorr.threads import thread_count

T = TypeVar("T")

_PILOT = 4096
_SEARCH_ROUNDS = (3, 12)
_FEWEST = 16_384
_SHARE_AFTER = 65_536  # samples at the default precision, before neighbouring years may share theirs


class Sampler:
    def __init__(self, limit: Limit, seed: list[int], pool: ThreadPoolExecutor) -> None:
        self._limit, self._seed, self._pool, self._streams = limit, seed, pool, counter()
        widest = max(limit.horizon, 10 * len(limit.realisations.positions))
        self._size = GROUPS * int(np.clip(220_000 // widest // GROUPS, 1, 8))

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
        for round_ in range(1, _SEARCH_ROUNDS[1] + 1):
            batches = list(self.batches(proposal, _PILOT, lambda sample, outcome: (sample, list(outcome.goals()))))
            samples, goals = zip(*batches, strict=True)
            sample = Sample(*(np.concatenate([getattr(part, name) for part in samples]) for name in vars(samples[0])))
            joined = [_joined(parts) for parts in zip(*goals, strict=True)]
            proposal, done = refit(
                space, sample, joined, may_stop=round_ >= _SEARCH_ROUNDS[0], must_stop=round_ == _SEARCH_ROUNDS[1]
            )
            if done:
                break
        return proposal


def _joined(parts: tuple[Goal, ...]) -> Goal:
    def column(name: str) -> np.ndarray:
        return np.concatenate([getattr(part, name) for part in parts])

    severity = None if parts[0].severity is None else column("severity")
    return Goal(parts[0].year, column("probability"), column("section"), severity)


def simulate(limit: Limit, state: Target, *, precision: float, seed: list[int]) -> tuple[Tally, Estimate]:
    """Sample until every year's β has a standard error of at most `precision`, or the budget is spent."""
    cost = max(len(limit.realisations.positions) * limit.horizon / 20_000, 1.0)
    effort = max((0.01 / precision) ** 2, 1.0)
    budget = max(3e6 / cost, 3e5) * effort
    tally = Tally(limit, state.period)
    pool = ThreadPoolExecutor(thread_count())
    try:
        with threadpool_limits(1, "blas"):
            sampler = Sampler(limit, seed, pool)
            proposal, more = sampler.search(), _FEWEST
            while True:
                for batch in sampler.batches(proposal, more, tally.summarise):
                    tally.add(batch)
                if state.period != "life" and tally.count >= _SHARE_AFTER * effort:
                    tally.smoother = smoother(tally.sums["groups"])
                result = estimate(tally, state, tally.count * proposal.shares[0])
                if result.shortfall <= precision or tally.count >= budget:
                    return tally, result
                growth = np.clip(1.05 * (result.shortfall / precision) ** 2 - 1, 0.1, 1.0)
                more = int(min(tally.count * growth, budget - tally.count)) + 1
    finally:
        pool.shutdown(cancel_futures=True)
