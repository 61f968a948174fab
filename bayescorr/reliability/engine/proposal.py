"""The importance sampling density: a mixture of shifted standard normals, fitted by cross-entropy.

A component shifts the member-wide variables, and the fields around one randomly chosen section.
It also favours some posterior draws. That keeps its few parameters easy to fit, however many sections there are.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from bayescorr.model.realisations import Realisations
from bayescorr.reliability.engine.first_failures import GROUPS
from bayescorr.reliability.engine.outcomes import Goal

UNSHIFTED = 0.15  # the share of plain samples, which bounds every weight
_ELITE = 40  # effective samples behind each fitted shift
_FARTHEST = 9.0
_ENOUGH_DRAWS = 4000  # to fit the factors that favour some of them
_BROAD = 0.25  # the share of each component that favours draws only half as strongly
_FEWEST_ROUNDS, _MOST_ROUNDS = 3, 12  # of the search
Part = tuple[float, np.ndarray, np.ndarray]  # a component's share, shift and section shares


@dataclass(frozen=True)
class Sample:
    scalars: np.ndarray
    local: np.ndarray
    picked: np.ndarray
    weight: np.ndarray

    def only(self, chosen: np.ndarray) -> Sample:
        return Sample(self.scalars[chosen], self.local[chosen], self.picked[chosen], self.weight[chosen])

    def fields_at(self, numbers: np.ndarray, sections: np.ndarray) -> np.ndarray:
        """[layer, ...]: of the samples with these `numbers`, at their own `sections`."""
        return self._by_layer.take(numbers * self.local.shape[2] + sections, axis=1)

    @cached_property
    def _by_layer(self) -> np.ndarray:
        count, layers, sections = self.local.shape
        return self.local.swapaxes(0, 1).reshape(layers, count * sections)


_Columns = TypeVar("_Columns", bound=Any)


def joined(batches: Sequence[_Columns]) -> _Columns:
    """The arrays of several records of one kind, end to end."""
    arrays = [each.name for each in fields(batches[0]) if isinstance(getattr(batches[0], each.name), np.ndarray)]
    columns: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in batches]) for name in arrays}
    return replace(batches[0], **columns)


class Proposal:
    """Component 0 is unshifted. A shift has an entry for each scalar, then each trait of the draws, then each field."""

    def __init__(self, space: Realisations, parts: Sequence[Part]) -> None:
        self.parts = parts
        self.space, total = space, sum(part[0] for part in parts)
        plain = (total * UNSHIFTED / (1 - UNSHIFTED) or 1.0, np.zeros(_width(space)), np.ones(len(space.positions)))
        shares, shifts, section_shares = (np.array(column) for column in zip(plain, *parts, strict=True))
        self.shares = shares / shares.sum()
        self._section_shares = section_shares / section_shares.sum(axis=1, keepdims=True)
        self._wide, traits, self._near = np.split(shifts, np.cumsum([len(space.fresh), space.traits.shape[1]]), axis=1)
        self._favour, favouring = np.ones((len(shifts), len(space.draw_weights))), traits.any(axis=1)
        self._favour[favouring] = _favour(space, traits[favouring])
        # Row k runs from k to k + 1, so that one search picks a draw for any component.
        self._cumulative = np.cumsum(self._favour * space.draw_weights)

    @classmethod
    def exploring(cls, space: Realisations) -> Proposal:
        """Each variable in turn far to either side, so that no way of failing stays out of sight."""
        axes = 3 * np.eye(_width(space))
        return cls(space, [(1.0, shift, np.ones(len(space.positions))) for shift in (*axes, *-axes)])

    def favour_plain_samples(self, share: float) -> None:
        """For results that depend on ordinary members as well as on failing ones."""
        if len(self.shares) > 1:
            self.shares = np.append(share, (1 - share) * self.shares[1:] / self.shares[1:].sum())

    def draw(self, rng: np.random.Generator, count: int) -> Sample:
        space = self.space
        # Mirrored samples must share a group, so that the groups stay independent.
        scalars, local = space.standard_normals(rng, count, mirrored=count % (2 * GROUPS) == 0)
        joint = np.cumsum(self.shares[:, None] * self._section_shares)
        chosen = np.minimum(np.searchsorted(joint, rng.random(count)), len(joint) - 1)
        component, section = np.divmod(chosen, len(space.positions))
        picked = _searched(self._cumulative, component + rng.random(count)) % len(space.draw_weights)
        scalars += self._wide[component]
        space.shift_fields(local, self._near[component], section)
        around = (self._near_ratios(local) @ self._section_shares[:, :, None].astype(np.float32))[:, :, 0]
        return Sample(scalars, local, picked, 1 / (self.shares @ (self._wide_ratios(scalars, picked) * around)))

    def origins(self, sample: Sample) -> np.ndarray:
        """[component, sample, section]: the chance that each sample would have come from there."""
        ratios = self._near_ratios(sample.local)
        ratios *= self._section_shares[:, None].astype(np.float32)
        around = ratios @ np.ones(ratios.shape[2], dtype=np.float32)
        by_component = self.shares[:, None] * self._wide_ratios(sample.scalars, sample.picked) * around
        ratios *= (by_component / by_component.sum(axis=0) / around).astype(np.float32)[:, :, None]
        return ratios

    def _wide_ratios(self, scalars: np.ndarray, picked: np.ndarray) -> np.ndarray:
        """[component, sample]: its density over the plain one, as far as the scalars and the draw go."""
        exponents = self._wide @ scalars.T - (self._wide**2).sum(axis=1, keepdims=True) / 2
        return np.exp(exponents) * self._favour.take(picked, axis=1)

    def _near_ratios(self, local: np.ndarray) -> np.ndarray:
        """[component, sample, section]: the same for the fields. Single precision is ample, and far faster."""
        count, layers, sections = local.shape
        with_ones = np.ones((layers + 1, count, sections), dtype=np.float32)
        with_ones[:-1] = local.swapaxes(0, 1)
        slopes = np.column_stack([self._near, -(self._near**2).sum(axis=1) / 2]).astype(np.float32)
        terms = slopes @ with_ones.reshape(layers + 1, -1)
        return np.exp(np.clip(terms, -60, 80, out=terms), out=terms).reshape(-1, count, sections)


def _searched(rising: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """In their order, which is twice as quick in a long table."""
    order, found = np.argsort(keys), np.empty(len(keys), dtype=np.int64)
    found[order] = np.searchsorted(rising, keys[order])
    return found


def _width(space: Realisations) -> int:
    return len(space.fresh) + space.traits.shape[1] + len(space.fields)


def _favour(space: Realisations, wanted: np.ndarray) -> np.ndarray:
    """[component, draw]: factors on the draws' weights that move the mean of their traits towards `wanted`."""
    traits, slopes = space.traits.T.astype(np.float32), wanted / 2
    some = slice(None, None, 1 + len(space.draw_weights) // _ENOUGH_DRAWS)
    few, weights = traits[:, some].copy(), space.draw_weights[some].astype(np.float32)
    powers = (np.vstack([np.ones_like(weights), few, few**2]) * weights).T

    def unscaled(traits: np.ndarray) -> np.ndarray:
        exponents = slopes.astype(np.float32) @ traits
        return np.exp(np.clip(exponents, -60, 60, out=exponents), out=exponents)

    for _ in range(7):
        sums = unscaled(few) @ powers
        mean, square = np.split(sums[:, 1:] / sums[:, :1], 2, axis=1)
        # Draws are not normal: where a skewed trait spreads out, the step must shrink.
        spread = np.maximum((square - mean**2).max(axis=1, initial=0, keepdims=True), 1.0)
        slopes += np.clip(0.7 * (wanted - mean) / spread, -0.5, 0.5)
    sharp = unscaled(traits).astype(np.float64)
    broad = np.sqrt(sharp)  # far out, the sharp factors single out one draw, though its neighbours matter as much
    sharp *= (1 - _BROAD) / (sharp @ space.draw_weights)[:, None]
    broad *= _BROAD / (broad @ space.draw_weights)[:, None]
    return sharp + broad


@dataclass(frozen=True)
class _Fit:
    year: int
    probability: float
    shift: np.ndarray
    section_shares: np.ndarray
    reached: bool  # enough samples fail, though a few of them may carry most of the weight
    settled: bool


def refit(space: Realisations, sample: Sample, goals: Sequence[Goal], round_: int) -> tuple[Proposal, bool]:
    """The next proposal, and whether the search is done, so that it is the one to estimate with."""
    fits = [fit for goal in goals if (fit := _fit(space, sample, goal))]
    totals = {fit.year: sum(other.probability for other in fits if other.year == fit.year) for fit in fits}
    searching, final, done = [], [], True
    for fit in fits:
        # A goal still being approached counts as important, since its probability is unknown.
        share = fit.probability / totals[fit.year] if fit.year and fit.probability else float(not fit.settled)
        done &= fit.settled or share < 0.02 or fit.reached
        searching.append((0.3 + np.sqrt(share), fit.shift, fit.section_shares))
        if share > 1e-4:
            final.append((np.sqrt(share), fit.shift, fit.section_shares))
    done = round_ >= _MOST_ROUNDS or (round_ >= _FEWEST_ROUNDS and done)
    return Proposal(space, merged(final if done else searching)), done


def coordinates(
    space: Realisations, sample: Sample, section: np.ndarray, chosen: np.ndarray | None = None
) -> np.ndarray:
    """[sample, entry of a shift], with the fields at each sample's own `section`."""
    at = np.arange(len(section)) if chosen is None else chosen
    wide = sample.scalars.take(at, axis=0), space.traits.take(sample.picked[at], axis=0)
    return np.concatenate([*wide, sample.fields_at(at, section[at]).T], axis=1)


def _fit(space: Realisations, sample: Sample, goal: Goal) -> _Fit | None:
    contribution = sample.weight * goal.probability
    members = np.flatnonzero(contribution > 0)
    climbing = len(members) < _ELITE and goal.severity is not None
    if goal.severity is not None and climbing:
        members = np.flatnonzero(goal.severity > np.partition(goal.severity, -3 * _ELITE)[-3 * _ELITE])
    if len(members) < 3:
        return None
    weight, tempered = _tempered((sample.weight if climbing else contribution)[members])
    section = goal.section[members]
    shift = weight @ coordinates(space, sample, goal.section, members)
    # Shifts within their own noise only add variance.
    shift *= np.maximum(1 - (weight @ weight) / np.maximum(shift**2, 1e-12), 0)
    distance = np.linalg.norm(shift)
    if distance > _FARTHEST:
        shift *= _FARTHEST / distance
    seen = spread_out(np.bincount(section, weight, sample.local.shape[2]))
    settled = distance > _FARTHEST - 1 or not (climbing or tempered)
    return _Fit(goal.year, contribution.sum(), shift, seen, not climbing, bool(settled))


def spread_out(seen: np.ndarray) -> np.ndarray:
    """The sections' shares from the failures `seen` there, with some for their neighbours and a little for all."""
    width = 1 + len(seen) // 20 * 2
    shares = np.convolve(seen, np.ones(width) / width, mode="same") + seen + 0.1 * seen.sum() / len(seen)
    return shares / shares.sum()


def _tempered(weight: np.ndarray) -> tuple[np.ndarray, bool]:
    """Weights flattened until enough samples count, and whether that was needed."""
    weight, rounds = weight / weight.max(), 0
    while weight.sum() ** 2 < min(_ELITE, len(weight) / 2) * (weight @ weight):
        weight, rounds = weight**0.7, rounds + 1
    return weight / weight.sum(), rounds > 0


def merged(parts: list[Part], *, within: float = 0.7, adding: bool = False) -> list[Part]:
    """Components that nearly coincide as one. It serves them all with the largest share, or by `adding` theirs."""
    groups: list[list[Part]] = []
    leaders = np.empty((len(parts), len(parts[0][1]) if parts else 0))  # the shift of each group's first
    for part in sorted(parts, key=lambda item: -item[0]):
        is_near = np.square(leaders[: len(groups)] - part[1]).sum(axis=1) < within**2
        if is_near.any():
            groups[is_near.argmax()].append(part)
        else:
            leaders[len(groups)] = part[1]
            groups.append([part])
    found = []
    for group in groups:
        shares, shifts, section_shares = (np.array(column) for column in zip(*group, strict=True))
        found.append((shares.sum() if adding else shares[0], shares @ shifts / shares.sum(), shares @ section_shares))
    return found


def sample_in(values: Mapping[str, Any]) -> Sample:
    """The one that the engine made these values from."""
    return values["sample"]


def rng_in(values: Mapping[str, Any]) -> np.random.Generator:
    """For any further noise that a limit state needs."""
    return values["rng"]
