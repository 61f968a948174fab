"""How much to sample, and how to try again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayescorr._support import limits
from bayescorr._support.errors import InputError
from bayescorr.inference.posterior.posterior import Posterior

TAIL_CHAINS = 4
_WORTH_RETRYING = 1000  # draws in all; with fewer, their number is the trouble
_ATTEMPTS = 4
_LONGER, _LONGEST = 3, 9
_HARDLY_MOVED, _TOO_OFTEN = 0.1, 0.03  # an acceptance rate, and a share of the draws


@dataclass(frozen=True)
class Effort:
    acceptance: float  # the sampler's target; a higher one means smaller steps
    thinning: int = 1  # draws made for each that is kept

    @property
    def kept(self) -> slice:
        return slice(self.thinning - 1, None, self.thinning)

    def kept_statistics(self, statistics: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Thinning must not flatter the checks, so divergences and the energy's steps are those of the whole run."""
        kept = {name: column[:, self.kept] for name, column in statistics.items()}
        if self.thinning > 1:
            by_kept_draw = statistics["diverging"].reshape(len(kept["diverging"]), -1, self.thinning)
            kept["diverging"] = by_kept_draw.max(axis=2)
            kept.setdefault("energy_step", np.diff(statistics["energy"], prepend=np.nan)[:, self.kept])
        return kept


@dataclass(frozen=True)
class SamplingPlan:
    draws: int  # in each chain
    chains: int
    seed: int
    rng: np.random.Generator
    unknowns: int

    def __post_init__(self) -> None:
        if not self._fits_in_memory(thinning=1):
            raise InputError(
                f"{self.draws:,} draws of {self.unknowns:,} unknowns would not fit in memory. Use fewer --draws."
            )

    def _fits_in_memory(self, thinning: int) -> bool:
        return self.draws * (self.chains * thinning + TAIL_CHAINS) * self.unknowns <= limits.STORED_VALUES

    @property
    def worth_retrying(self) -> bool:
        return self.chains > 1 and self.draws * self.chains >= _WORTH_RETRYING

    def until_converged(self, attempt: Callable[[Effort], Posterior], acceptances: Sequence[float]) -> Posterior:
        """Chains that diverge or stick call for smaller steps, and any failure but divergences for longer chains."""
        effort = Effort(acceptances[0])
        for _ in range(_ATTEMPTS):
            posterior = attempt(effort)
            if not posterior.failures or not self.worth_retrying:
                break
            diverged = bool(posterior.groups["sample_stats"]["diverging"].any())
            acceptance, thinning = effort.acceptance, effort.thinning
            if diverged or _has_stuck(posterior):
                acceptance = next((each for each in acceptances if each > acceptance), acceptance)
            failed_otherwise = len(posterior.failures) > (1 if diverged else 0)
            if failed_otherwise and thinning < _LONGEST and self._fits_in_memory(thinning * _LONGER):
                thinning *= _LONGER
            if (harder := Effort(acceptance, thinning)) == effort:
                break
            effort = harder
        return posterior


def _has_stuck(posterior: Posterior) -> bool:
    """In a narrow part of the posterior, steps that are too long may be refused without diverging."""
    return bool((posterior.groups["sample_stats"]["acceptance_rate"] < _HARDLY_MOVED).mean() > _TOO_OFTEN)
