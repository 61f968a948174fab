"""What knowing something is worth, by regression on it, without sampling a posterior for each thing it could be.

Each rule is fitted on some samples and valued on the others. It can then only fall short of the best rule.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

_FOLDS = 4
_SAMPLES_FOR_A_KNOT = 300
_KNOTS = (6, 24)


@dataclass(frozen=True)
class Estimate:
    value: float
    se: float


@dataclass(frozen=True)
class Weights:
    weight: np.ndarray  # sums to 1
    group: np.ndarray  # independent groups of samples; with a posterior, its blocks

    def mean(self, values: np.ndarray) -> Estimate:
        mean = self.weight @ values
        sums = np.bincount(self.group, self.weight * (values - mean))
        return Estimate(float(mean), float(np.sqrt(sums @ sums * len(sums) / max(len(sums) - 1, 1))))

    def folds(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for fold in range(_FOLDS):
            held = self.group % _FOLDS == fold
            yield ~held, held


def perfect(costs: np.ndarray, weights: Weights) -> Estimate:
    """`costs` is [sample, action]."""
    return weights.mean(costs[:, np.argmin(weights.weight @ costs)] - costs.min(axis=1))


class Learner:
    """Predicts `outcomes[sample, outcome]` from findings. Their number is first reduced to two by a linear fit."""

    def __init__(self, outcomes: np.ndarray, weights: Weights, guide: np.ndarray | None = None) -> None:
        """That fit is to the `guide`, if the outcomes are only the parts of what matters."""
        self.outcomes, self.weights = outcomes, weights
        guide = outcomes if guide is None else guide
        some = guide[:, np.unique(np.linspace(0, guide.shape[1] - 1, 12).astype(int))]
        self._targets = _normal_scores(np.hstack([some[:, :1], some[:, 1:] - some[:, :1]]))

    def expected(self, findings: np.ndarray) -> np.ndarray:
        """For each sample, from a fit that has not seen it."""
        scores, found = _normal_scores(findings), np.empty_like(self.outcomes)
        for seen, held in self.weights.folds():
            basis = _basis(self._indices(scores, seen), int(np.clip(seen.sum() // _SAMPLES_FOR_A_KNOT, *_KNOTS)))
            weighted = basis[seen] * self.weights.weight[seen, None]
            gram, usual = weighted.T @ basis[seen], np.average(self.outcomes[seen], 0, self.weights.weight[seen])
            gram += 1e-4 * np.diag(np.diag(gram)) + 1e-14 * np.eye(len(gram))
            found[held] = usual + basis[held] @ np.linalg.solve(gram, weighted.T @ (self.outcomes[seen] - usual))
        return found

    def _indices(self, scores: np.ndarray, seen: np.ndarray) -> np.ndarray:
        if scores.shape[1] == 1:
            return scores
        terms = np.hstack([scores, scores**2 - 1])
        terms -= terms[seen].mean(axis=0)
        gram = terms[seen].T @ terms[seen]
        slopes = np.linalg.solve(gram + np.eye(len(gram)), terms[seen].T @ self._targets[seen])
        strengths, directions = np.linalg.eigh(slopes.T @ gram @ slopes)
        has_a_second = len(strengths) > 1 and strengths[-2] > 0.02 * strengths[-1] + 5 * len(gram)
        return _normal_scores(terms @ slopes @ directions[:, ::-1][:, : 1 + has_a_second])

    def value(self, findings: np.ndarray, open_to_it: np.ndarray) -> Estimate:
        """The fall in the lowest expected cost, if only the actions `open_to_it` can wait for the findings."""
        costs, expected = self.outcomes, np.where(open_to_it, self.expected(findings), np.inf)
        chosen = np.take_along_axis(costs, expected.argmin(axis=1)[:, None], axis=1)[:, 0]
        gain = self.weights.mean(costs[:, np.argmin(self.weights.weight @ costs)] - chosen)
        return Estimate(max(gain.value, 0.0), gain.se)  # findings can always be ignored

    def value_within_targets(
        self, findings: np.ndarray, open_to_it: np.ndarray, strain: np.ndarray, usual: int
    ) -> Estimate:
        """As `value`, if the action must keep its targets given the findings. `usual` is the one that is taken without
        them, and `strain[sample, action]` is a probability over what its target allows."""
        costs, actions = self.outcomes, self.outcomes.shape[1]
        both = Learner(np.hstack([costs, strain]), self.weights)
        expected = both.expected(findings)
        allowed = open_to_it & (expected[:, actions:] <= 1)
        cheapest = np.where(allowed, expected[:, :actions], np.inf).argmin(axis=1)
        chosen = np.take_along_axis(costs, np.where(allowed.any(axis=1), cheapest, usual)[:, None], axis=1)[:, 0]
        gain = self.weights.mean(costs[:, usual] - chosen)
        return Estimate(max(gain.value, 0.0), gain.se)

    def sd_left(self, findings: np.ndarray) -> float:
        """Of the first outcome, once the findings are known."""
        left = self.weights.weight @ np.square(self.outcomes[:, 0] - self.expected(findings)[:, 0])
        return min(float(np.sqrt(left)), self.sd)

    @property
    def sd(self) -> float:
        first = self.outcomes[:, 0]
        return float(np.sqrt(self.weights.weight @ np.square(first - self.weights.weight @ first)))


def _normal_scores(table: np.ndarray) -> np.ndarray:
    """Equal values get equal scores."""
    scores = np.empty(table.shape)
    for column, values in enumerate(table.T):
        _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
        scores[:, column] = ndtri((np.cumsum(counts) - counts / 2) / len(values))[which]
    return scores


def _hats(values: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """For evenly spaced knots: each value's share in the two beside it."""
    position = np.interp(values, knots, np.arange(len(knots)))
    return np.maximum(1 - np.abs(position[:, None] - np.arange(len(knots))), 0)


def _basis(indices: np.ndarray, knots: int) -> np.ndarray:
    """Broken lines in the first index. The second moves them, by an amount that depends on the first."""
    first = _hats(indices[:, 0], np.linspace(-2.8, 2.8, knots))
    if indices.shape[1] == 1:
        return first
    second = np.clip(indices[:, 1:], -2.5, 2.5)
    return np.hstack([first, second * _hats(indices[:, 0], np.linspace(-2, 2, 4)), second**2 - 1])
