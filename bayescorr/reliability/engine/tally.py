"""Running sums over the samples. Their size does not grow with the number of samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bayescorr.reliability.engine.outcomes import Limit, Outcome, spread_years
from bayescorr.reliability.engine.proposal import Sample


def window_starts(years: np.ndarray, period: int | str) -> np.ndarray:
    """The age at which the reference period that ends in each year begins."""
    return np.zeros_like(years) if isinstance(period, str) else np.maximum(years - period, 0)


@dataclass(frozen=True)
class Batch:
    sums: dict[str, np.ndarray]
    picked: np.ndarray
    at_checkpoints: np.ndarray
    sections: np.ndarray  # that govern, [sample, checkpoint]


class Tally:
    """First failures are summed by year, for independent groups of samples and for the posterior's blocks.

    Costlier sums are kept at the `checkpoints` alone.
    """

    def __init__(self, limit: Limit, period: int | str) -> None:
        space = self.space = limit.realisations
        self.causes, self.modes, self.places = limit.causes, limit.modes, limit.places
        self.checkpoints = spread_years(limit.horizon, geometric=10, even=16)
        self._starts = window_starts(self.checkpoints, period)
        self.names = [*space.learnt, *space.fresh, *space.fields]
        self.posterior_sd = np.ones(len(self.names))  # of each name, in standard deviations of its prior
        self.posterior_sd[: len(space.learnt)] = np.sqrt(space.draw_weights @ space.scores**2 + 1e-18)
        self._by_draw = np.zeros((len(space.draw_weights), len(self.checkpoints)))
        self.sums: dict[str, np.ndarray] = {}
        self.count = 0
        self.smoother: np.ndarray | None = None

    def failing(self, parts: str) -> np.ndarray:
        """First failures [part, year] of the "groups" or the "blocks"."""
        return self.sums[parts] if self.smoother is None else self.sums[parts] @ self.smoother

    def summarise(self, sample: Sample, outcome: Outcome) -> Batch:
        """One batch's sums. Threads call this side by side."""
        space, picked, failures, weight = self.space, sample.picked, outcome.first_failures, sample.weight
        at_checkpoints = weight[:, None] * failures.within(self._starts, self.checkpoints)
        wide = np.concatenate([space.scores.take(picked, axis=0), sample.scalars[:, : len(space.fresh)]], axis=1)
        sections = outcome.sections(self.checkpoints)
        if len(space.positions) == 1:
            near = at_checkpoints.T @ sample.local[:, :, 0]
        else:
            near = np.einsum("ny,fny->yf", at_checkpoints, sample.fields_at(np.arange(len(picked))[:, None], sections))
        sums = outcome.breakdown(sample.weight) | {
            "groups": failures.by_group(weight),
            "checkpoints": at_checkpoints.sum(axis=0),
            "squares": np.square(at_checkpoints).sum(axis=0),
            "shifts": np.concatenate([at_checkpoints.T @ wide, near], axis=1),
        }
        if space.draws:
            sums["blocks"] = failures.by_part(weight, space.draws.block[picked], space.draws.block.max() + 1)
        return Batch(sums, picked, at_checkpoints, sections)

    def add(self, batch: Batch) -> None:
        for name, total in batch.sums.items():
            self.sums[name] = np.add(self.sums[name], total, out=total) if name in self.sums else total
        self.count += len(batch.picked)
        if self.space.draws:
            cells = batch.picked[:, None] * len(self.checkpoints) + np.arange(len(self.checkpoints))
            np.add.at(self._by_draw.ravel(), cells.ravel(), batch.at_checkpoints.ravel())

    def effective_draws(self) -> np.ndarray:
        """How many equally important posterior draws would carry each checkpoint's probability."""
        total = np.maximum(self.sums["checkpoints"], 1e-100)
        # Taking away each sample's own square leaves what more forward samples could not remove.
        shared = (np.square(self._by_draw).sum(axis=0) - self.sums["squares"]) / total**2
        return 1 / np.maximum(shared, 1 / len(self._by_draw))

    def mean_shifts(self) -> np.ndarray:
        """[checkpoint, name]: how far failing members lie from the average, in standard deviations of the prior."""
        return self.sums["shifts"] / np.maximum(self.sums["checkpoints"], 1e-300)[:, None]
