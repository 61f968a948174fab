"""What a limit state tells the engine about a batch of sampled members."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bayescorr.model.realisations import Realisations
from bayescorr.model.variables import Values
from bayescorr.reliability.engine.first_failures import FirstFailures


@dataclass(frozen=True)
class Goal:
    """One way of failing, for the importance sampler to aim at."""

    year: int  # goals of one year compete for its samples; 0 marks a scout, which only leads the way
    probability: np.ndarray  # of each sample
    section: np.ndarray
    severity: np.ndarray | None = None  # ranks the samples while too few of them fail


class Outcome(Protocol):
    @property
    def failing(self) -> np.ndarray:
        """[sample, year]: the chance of failing first in that year. The last column is survival."""

    @property
    def first_failures(self) -> FirstFailures:
        """The same, for summing."""

    def sections(self, years: np.ndarray) -> np.ndarray:
        """The governing section [sample, year]."""

    def goals(self) -> Iterator[Goal]:
        """The same goals in the same order for every batch."""

    def breakdown(self, weight: np.ndarray) -> dict[str, np.ndarray]:
        """Weighted sums by year: `cause[year, cause]`, `place[year, section, mode]` and any others."""


class Limit(Protocol):
    realisations: Realisations
    horizon: int
    causes: tuple[str, ...]
    modes: tuple[str, ...]  # none where there is one way to fail
    places: tuple[str, ...]  # the names of the positions, if they have any
    doubts: list[str]  # for the user, complete once it has been sampled

    def evaluate(self, values: Values, count: int) -> Outcome:
        """`values` also has the engine's "sample" that they came from, and an "rng" for any further noise."""


def evenly_spread(count: int) -> np.ndarray:
    """Numbers from 0 to 1, one for each sample: the multiples of the golden ratio, less their whole part."""
    return np.arange(1, count + 1) * ((1 + 5**0.5) / 2) % 1


def spread_years(horizon: int, *, geometric: int, even: int) -> np.ndarray:
    """A few years from the first to the last: close together at the start, where β moves fastest."""
    years = np.concatenate([np.geomspace(1, horizon, geometric), np.linspace(0, horizon, even + 1)])
    return np.unique(np.maximum(np.round(years), 1).astype(np.int64))
