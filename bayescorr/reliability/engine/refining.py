"""Fitting the proposal to the years that are least precise, while the sampling goes on.

The search gives each goal one shift, from a few samples. That may fall between two ways of failing, such as a very thin
cover and a very fast front, and the few samples that take the lesser way then carry huge weights. Here the whole
mixture is fitted, by expectation-maximisation, to where the error of β comes from.
"""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from bayescorr.reliability.engine.estimates import Estimate, influence
from bayescorr.reliability.engine.first_failures import FirstFailures
from bayescorr.reliability.engine.outcomes import evenly_spread, spread_years
from bayescorr.reliability.engine.proposal import (
    Part,
    Proposal,
    Sample,
    coordinates,
    joined,
    merged,
    spread_out,
)
from bayescorr.reliability.engine.tally import Batch, Tally

_TELLING = 1 / 8  # of each batch
_SEARCH_SHARE = 0.15  # stays with the search's components, which may know failures that were not seen since
_SEARCH_SPACING = 2.0  # standard deviations, within which one of those components serves for the others
_STEPS = 2
_POWER = 1.5  # of a sample's error. 1, as in cross-entropy, overlooks heavy tails; 2, the variance, is too noisy
_HEAVIEST = 0.01  # the most that one sample may count in a fit
_SMALLEST_SHARE = 0.004
_INERTIA, _SECTION_INERTIA = 5, 20  # the samples that a component's former shift and sections count for
_LONE, _MOST_SEEDS = 0.15, 4  # a sample that carries more than this share of a year's error starts a component
_SEED_SHARE = 0.1
_NOISE = 1.5  # its coordinates within this are taken for chance


@dataclass(frozen=True)
class Telling:
    """The samples that tell most about some year."""

    sample: Sample
    chance: np.ndarray  # that each had of being kept
    failing: np.ndarray
    sections: np.ndarray  # that govern, [sample, checkpoint]


def telling(sample: Sample, failures: FirstFailures, batch: Batch, checkpoints: np.ndarray) -> Telling:
    """A sample is kept the more surely, the more it carries of the failures between two checkpoints, or of survival."""
    between = failures.within(np.append(0, checkpoints), np.append(checkpoints, failures.columns))
    lasting = (sample.weight[:, None] - batch.at_checkpoints).clip(min=0.0)
    priority = np.maximum(sample.weight * _largest_share(between, sample.weight), _largest_share(lasting, 1.0))
    chance = np.minimum(priority * (_TELLING * len(priority) / priority.sum()), 1.0)
    kept = np.flatnonzero(evenly_spread(len(chance)) < chance)
    return Telling(sample.only(kept), chance[kept], failures.of(kept), batch.sections[kept])


def _largest_share(table: np.ndarray, weight: np.ndarray | float) -> np.ndarray:
    """Of each row, over the weighted sum of any column."""
    sums = np.broadcast_to(weight, len(table)) @ table
    return np.multiply(table.T, 1 / np.maximum(sums, 1e-300)[:, None], order="C").max(axis=0)


class Refiner:
    def __init__(self, searched: Proposal, horizon: int, batches: int) -> None:
        """It remembers that many `batches`."""
        self._space, self._fitted = searched.space, list(searched.parts)
        self._searched = _scaled(merged(self._fitted, within=_SEARCH_SPACING, adding=True), _SEARCH_SHARE)
        self._urgency = np.ones(horizon)
        self.recent: deque[Telling] = deque(maxlen=batches)

    def refined(self, tally: Tally, result: Estimate, period: int | str) -> Proposal:
        kept = replace(joined(list(self.recent)), sample=joined([each.sample for each in self.recent]))
        years = _watched(result.to_reduce)
        errors = kept.sample.weight[:, None] * (kept.failing @ influence(tally, period, years))
        sections = kept.sections[:, np.searchsorted(tally.checkpoints, years)]
        sizes = np.sqrt(np.square(errors) @ self._urgency_of(years, result.to_reduce))
        blame = sizes**_POWER / kept.chance
        if 0 < blame.sum() < np.inf:
            self._fitted = [*_scaled(self._fitted, 1.0), *self._seeds(kept, errors, sections)]
            blame = np.minimum(blame, _HEAVIEST * blame.sum())
            for _ in range(_STEPS):
                self._step(kept.sample, blame / blame.sum())
        return self._proposal()

    def _proposal(self) -> Proposal:
        return Proposal(self._space, [*self._searched, *_scaled(self._fitted, 1 - _SEARCH_SHARE)])

    def _urgency_of(self, years: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """Years that lag behind count for more and more, until all are about equally precise."""
        variances = np.square(errors[years - 1])
        urgency = self._urgency[years - 1] * np.sqrt(np.clip(variances / variances.mean(), 0.25, 4.0))
        self._urgency[years - 1] = np.maximum(urgency / urgency.max(), 0.02)
        return self._urgency[years - 1]

    def _seeds(self, kept: Telling, errors: np.ndarray, sections: np.ndarray) -> list[Part]:
        """New components, for ways of failing that none is near. `errors` and `sections` are [sample, year]."""
        sizes = np.abs(errors) / kept.chance[:, None]
        shares = sizes / np.maximum(sizes.sum(axis=0), 1e-300)
        heaviest = np.argsort(-shares.max(axis=1))[:_MOST_SEEDS]
        lone = heaviest[shares[heaviest].max(axis=1) > _LONE]
        governing = sections[np.arange(len(shares)), shares.argmax(axis=1)]
        points, every = coordinates(self._space, kept.sample, governing, lone), np.arange(len(self._space.positions))
        return [
            (_SEED_SHARE, point * (np.abs(point) > _NOISE), (every == section) + 1 / len(every))
            for point, section in zip(points, governing[lone], strict=True)
        ]

    def _step(self, sample: Sample, blame: np.ndarray) -> None:
        """Each component moves to the mean of the samples that it would have drawn, weighted by their `blame`."""
        origins = self._proposal().origins(sample)[1 + len(self._searched) :]
        origins *= blame[:, None].astype(np.float32)
        by_sample, at_sections = np.einsum("kns->kn", origins).astype(np.float64), np.einsum("kns->ks", origins)
        wide = by_sample @ np.hstack([sample.scalars, self._space.traits[sample.picked]])
        near = np.tensordot(origins, sample.local.astype(np.float32), axes=([1, 2], [0, 2]))
        totals, shares = np.hstack([wide, near]), by_sample.sum(axis=1)
        fitted = []
        for at in np.flatnonzero(shares > _SMALLEST_SHARE):
            _, shift, sections = self._fitted[at]
            count = shares[at] ** 2 / np.square(by_sample[at]).sum()
            shift = (count * totals[at] / shares[at] + _INERTIA * shift) / (count + _INERTIA)
            # Shifts within their own noise only add variance.
            shift *= np.maximum(1 - 1.5 / (count + _INERTIA) / np.maximum(shift**2, 1e-12), 0)
            seen = count * spread_out(at_sections[at]) + _SECTION_INERTIA * sections / sections.sum()
            fitted.append((shares[at], shift, seen / seen.sum()))
        self._fitted = merged(fitted, adding=True)


def _scaled(parts: list[Part], total: float) -> list[Part]:
    before = sum(part[0] for part in parts)
    return [(share * total / before, shift, sections) for share, shift, sections in parts]


def _watched(errors: np.ndarray) -> np.ndarray:
    """Of the years that must be precise: all the first, fewer of the later, and the worst."""
    years = np.union1d(spread_years(len(errors), geometric=48, even=16), [errors.argmax() + 1])
    return years[errors[years - 1] > 0]
