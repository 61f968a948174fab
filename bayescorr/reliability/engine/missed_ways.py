"""Further components for the ways of failing that the search missed.

One shift for each goal falls between two ways, such as a very thin cover and a very fast front. The few samples that
take the lesser way then carry huge weights. Each starts a component, which is fitted to the failures nearest to it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayescorr.model.realisations import Realisations
from bayescorr.reliability.engine.outcomes import Goal, Outcome
from bayescorr.reliability.engine.proposal import Part, Proposal, Sample, coordinates, fitted_part, joined, merged
from bayescorr.reliability.engine.tally import window_starts

_SEEDS, _MOST_SCOUTS = 6, 200_000
_NOISE = 1.5  # a seed's coordinates within this are taken for chance
_ROUNDS, _PILOT = 2, 8192

Batches = Callable[[Proposal, int, Callable[[Sample, Outcome], Any]], Iterator[Any]]


@dataclass(frozen=True)
class Year:
    """The one whose β is least precise."""

    year: int
    period: int | str

    def goal(self, outcome: Outcome) -> Goal:
        start = window_starts(np.array(self.year), self.period)
        failing = outcome.failing[:, start : self.year].sum(axis=1)
        return Goal(self.year, failing, outcome.sections(np.array([self.year]))[:, 0])


def widened(space: Realisations, proposal: Proposal, year: Year, batches: Batches, scouts: int) -> Proposal:
    new = _seeds(space, proposal, year, batches, scouts)
    for _ in range(_ROUNDS):
        trial = _with_parts(space, proposal, new)
        samples, goals = zip(*batches(trial, _PILOT, lambda sample, outcome: (sample, year.goal(outcome))), strict=True)
        sample, goal = joined(samples), joined(goals)
        points, shifts = coordinates(space, sample, goal.section), np.array([part[1] for part in trial.parts])
        nearest = (points @ shifts.T - (shifts**2).sum(axis=1) / 2).argmax(axis=1) - len(proposal.parts)
        own_goals = (Goal(goal.year, goal.probability * (nearest == at), goal.section) for at in range(len(new)))
        new = merged([part for each in own_goals if (part := fitted_part(space, sample, each))])
    return _with_parts(space, proposal, new)


def _seeds(space: Realisations, proposal: Proposal, year: Year, batches: Batches, scouts: int) -> list[Part]:
    def heaviest(sample: Sample, outcome: Outcome) -> tuple[float, np.ndarray, int]:
        goal = year.goal(outcome)
        at = np.argmax(contribution := sample.weight * goal.probability)
        return contribution[at], coordinates(space, sample, goal.section)[at], goal.section[at]

    found = sorted(batches(proposal, min(scouts, _MOST_SCOUTS), heaviest), key=lambda each: -each[0])[:_SEEDS]
    sections = np.arange(len(space.positions))
    return [
        (1.0, point * (np.abs(point) > _NOISE), (sections == section) + 1 / len(sections))
        for contribution, point, section in found
        if contribution > 0
    ]


def _with_parts(space: Realisations, proposal: Proposal, new: list[Part]) -> Proposal:
    """The new components together get half as many samples as the old."""
    share = sum(part[0] for part in proposal.parts) / 2 / max(len(new), 1) or 1.0
    return Proposal(space, [*proposal.parts, *((share, shift, sections) for _, shift, sections in new)])
