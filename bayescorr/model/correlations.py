"""Correlated priors: each keeps its own distribution, and their standard normal scores are jointly normal."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from bayescorr._support.errors import InputError
from bayescorr.model.distributions import Distribution

STRONGEST = 0.99  # of the scores; beyond it, two priors are one
_ROUNDS = 500


@dataclass(frozen=True)
class Group:
    """Priors whose scores have this correlation matrix."""

    names: tuple[str, ...]
    matrix: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, names: Sequence[str], matrix: np.ndarray) -> "Group":
        return cls(tuple(names), tuple(map(tuple, matrix.round(9).tolist())))


def correlation_of_values(first: Distribution, second: Distribution, of_scores: float) -> float:
    nodes, weights = hermegauss(48)
    weight = np.outer(weights, weights) / weights.sum() ** 2
    one = first.from_normal(nodes)[:, None]
    other = second.from_normal(of_scores * nodes[:, None] + np.sqrt(1 - of_scores**2) * nodes)
    one, other = (each - np.sum(weight * each) for each in (one, other))
    return float(np.sum(weight * one * other) / np.sqrt(np.sum(weight * one**2) * np.sum(weight * other**2)))


def correlation_of_scores(first: Distribution, second: Distribution, of_values: float) -> float:
    """Nataf's, which gives the values this correlation."""
    from scipy.optimize import brentq  # slow to import

    lowest, highest = (correlation_of_values(first, second, side * STRONGEST) for side in (-1, 1))
    if not lowest <= of_values <= highest:
        raise InputError(f"{of_values:g} is out of reach for these two priors. Give {lowest:.2f} to {highest:.2f}.")
    return float(brentq(lambda each: correlation_of_values(first, second, each) - of_values, -STRONGEST, STRONGEST))


def linked(groups: Sequence[Group], names: Collection[str]) -> list[Group]:
    """Those that have one of these names, or share one with such a group."""
    reached, found = set(names), list[Group]()
    while more := [each for each in groups if each not in found and not reached.isdisjoint(each.names)]:
        found += more
        reached.update(chain.from_iterable(each.names for each in more))
    return found


def correlation_matrix(groups: Sequence[Group], names: Sequence[str]) -> np.ndarray:
    """Groups that overlap, as those of two zones do, are tied through what they share and in no other way."""
    groups = linked(groups, names)
    every = list(dict.fromkeys(chain(names, *(each.names for each in groups))))
    blocks = [(np.ix_(at := [every.index(name) for name in each.names], at), np.array(each.matrix)) for each in groups]
    matrix: np.ndarray = np.eye(len(every))
    precision = np.eye(len(every))
    for _ in range(_ROUNDS):  # iterative proportional scaling
        if all(np.allclose(matrix[block], wanted, atol=1e-9, rtol=0) for block, wanted in blocks):
            return matrix[: len(names), : len(names)]
        for block, wanted in blocks:
            precision[block] += np.linalg.inv(wanted) - np.linalg.inv(matrix[block])
            matrix = np.linalg.inv(precision)
    raise InputError("[[correlations]] and zone_likeness contradict each other. Weaken one of them.")


def mixing(groups: Sequence[Group], names: Sequence[str]) -> np.ndarray | None:
    """What turns independent scores into correlated ones; None if they stay as they are.

    It is Rosenblatt's transformation, turned so that the order of the names does not matter.
    """
    if not linked(groups, names):
        return None
    values, vectors = np.linalg.eigh(correlation_matrix(groups, names))
    return np.round((vectors * np.sqrt(values)) @ vectors.T, 12)
