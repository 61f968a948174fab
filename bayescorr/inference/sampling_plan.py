"""How much to sample, and when to try again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bayescorr import limits
from bayescorr.errors import InputError
from bayescorr.posterior.contents import Posterior

TAIL_CHAINS = 4
_WORTH_RETRYING = 1000  # draws in all; with fewer, their number is the trouble


@dataclass(frozen=True)
class SamplingPlan:
    draws: int  # in each chain
    chains: int
    seed: int
    progress: bool
    rng: np.random.Generator

    def check_memory(self, unknowns: int) -> None:
        if self.draws * (self.chains + TAIL_CHAINS) * unknowns > limits.STORED_VALUES:
            raise InputError(
                f"{self.draws:,} draws of {unknowns:,} unknowns would not fit in memory. Use fewer --draws."
            )

    def until_converged(self, attempt: Callable[[float], Posterior], acceptances: Sequence[float]) -> Posterior:
        """Sample at each target acceptance in turn. A higher one means smaller steps."""
        for number, acceptance in enumerate(acceptances):
            posterior = attempt(acceptance)
            if not posterior.failures or self.chains == 1 or self.draws * self.chains < _WORTH_RETRYING:
                break
            if number > 0 and not posterior.groups["sample_stats"]["diverging"].any():
                break  # still smaller steps cure divergences, and nothing else
        return posterior
