"""The importance sampling density: a mixture of shifted standard normals, fitted by cross-entropy.

A component shifts the member-wide variables, and the fields around one randomly chosen section.
That keeps its few parameters easy to fit, however many sections there are.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayescorr.posterior.realisations import Realisations
from bayescorr.reliability.outcomes import Goal

UNSHIFTED = 0.15  # the share of plain samples, which bounds every weight
_ELITE = 40  # effective samples behind each fitted shift
_FARTHEST = 9.0


@dataclass(frozen=True)
class Sample:
    scalars: np.ndarray
    local: np.ndarray
    weight: np.ndarray


@dataclass(frozen=True)
class Proposal:
    """Row 0 is the unshifted component. A row of `shifts` has the scalars' columns, then one for each field."""

    shares: np.ndarray
    shifts: np.ndarray
    section_shares: np.ndarray

    @classmethod
    def of(cls, space: Realisations, parts: Sequence[tuple[float, np.ndarray, np.ndarray]]) -> Proposal:
        sections, total = len(space.positions), sum(part[0] for part in parts)
        plain = (total * UNSHIFTED / (1 - UNSHIFTED) or 1.0, np.zeros(space.columns + len(space.fields)), np.ones(sections))
        shares, shifts, section_shares = (np.array(column) for column in zip(plain, *parts, strict=True))
        return cls(shares / shares.sum(), shifts, section_shares / section_shares.sum(axis=1, keepdims=True))

    @classmethod
    def exploring(cls, space: Realisations) -> Proposal:
        """Each variable in turn far to either side, so that no way of failing stays out of sight."""
        axes = 3 * np.eye(space.columns + len(space.fields))
        return cls.of(space, [(1.0, shift, np.ones(len(space.positions))) for shift in (*axes, *-axes)])

    def draw(self, space: Realisations, rng: np.random.Generator, count: int) -> Sample:
        scalars, local = space.standard_normals(rng, count)
        joint = np.cumsum(self.shares[:, None] * self.section_shares)
        chosen = np.minimum(np.searchsorted(joint, rng.random(count)), len(joint) - 1)
        component, section = np.divmod(chosen, len(space.positions))
        wide, near = self.shifts[:, : space.columns], self.shifts[:, space.columns :]
        scalars += wide[component]
        for index, correlation in enumerate(space.correlations):
            local[:, index] += near[component, index, None] * correlation[section]
        # Single precision is ample for a weight, and its exponential is several times faster.
        terms = near.astype(np.float32) @ local.astype(np.float32)
        terms -= (near**2).sum(axis=1, keepdims=True).astype(np.float32) / 2
        np.exp(np.clip(terms, -80, 80, out=terms), out=terms)
        around = np.einsum("nks,ks->nk", terms, self.section_shares.astype(np.float32))
        density = (np.exp(scalars @ wide.T - (wide**2).sum(axis=1) / 2) * around) @ self.shares
        return Sample(scalars, local, 1 / density)


@dataclass(frozen=True)
class _Fit:
    year: int
    probability: float
    shift: np.ndarray
    section_shares: np.ndarray
    settled: bool


def refit(space: Realisations, sample: Sample, goals: Sequence[Goal]) -> tuple[Proposal, Proposal, bool]:
    """The next proposal to search with, the one to estimate with, and whether the search is done."""
    fits = [fit for goal in goals if (fit := _fit(sample, goal))]
    totals = {fit.year: sum(other.probability for other in fits if other.year == fit.year) for fit in fits}
    searching, final, done = [], [], True
    for fit in fits:
        # A goal still being approached counts as important, since its probability is unknown.
        share = fit.probability / totals[fit.year] if fit.year and fit.probability else float(not fit.settled)
        done &= fit.settled or share < 0.02
        searching.append((0.3 + np.sqrt(share), fit.shift, fit.section_shares))
        if share > 1e-4:
            final.append((np.sqrt(share), fit.shift, fit.section_shares))
    return Proposal.of(space, _merged(searching)), Proposal.of(space, _merged(final)), done


def _fit(sample: Sample, goal: Goal) -> _Fit | None:
    contribution = sample.weight * goal.probability
    members = np.flatnonzero(contribution > 0)
    climbing = len(members) < _ELITE and goal.severity is not None
    if goal.severity is not None and climbing:
        members = np.flatnonzero(goal.severity > np.partition(goal.severity, -3 * _ELITE)[-3 * _ELITE])
    if len(members) < 3:
        return None
    weight, tempered = _tempered((sample.weight if climbing else contribution)[members])
    section = goal.section[members]
    shift = weight @ np.concatenate([sample.scalars[members], sample.local[members, :, section]], axis=1)
    # Shifts within their own noise only add variance.
    shift *= np.maximum(1 - (weight @ weight) / np.maximum(shift**2, 1e-12), 0)
    distance = np.linalg.norm(shift)
    if distance > _FARTHEST:
        shift *= _FARTHEST / distance
    seen = np.bincount(section, weight, sample.local.shape[2])
    width = 1 + len(seen) // 20 * 2
    seen = np.convolve(seen, np.ones(width) / width, mode="same") + seen + 0.1 / len(seen)
    settled = distance > _FARTHEST - 1 or not (climbing or tempered)
    return _Fit(goal.year, contribution.sum(), shift, seen / seen.sum(), bool(settled))


def _tempered(weight: np.ndarray) -> tuple[np.ndarray, bool]:
    """Weights flattened until enough samples count, and whether that was needed."""
    weight, rounds = weight / weight.max(), 0
    while weight.sum() ** 2 < min(_ELITE, len(weight) / 2) * (weight @ weight):
        weight, rounds = weight**0.7, rounds + 1
    return weight / weight.sum(), rounds > 0


def _merged(parts: list[tuple[float, np.ndarray, np.ndarray]]) -> list[tuple[float, np.ndarray, np.ndarray]]:
    """Components that nearly coincide as one, which then serves them all without more samples."""
    groups: list[list[tuple[float, np.ndarray, np.ndarray]]] = []
    for part in sorted(parts, key=lambda item: -item[0]):
        near = (group for group in groups if np.square(group[0][1] - part[1]).sum() < 0.5)
        if (group := next(near, None)) is None:
            groups.append([part])
        else:
            group.append(part)
    merged = []
    for group in groups:
        shares, shifts, section_shares = (np.array(column) for column in zip(*group, strict=True))
        merged.append((shares[0], shares @ shifts / shares.sum(), shares @ section_shares))
    return merged
