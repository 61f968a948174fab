"""The spells between the dates on which works start and end. Those dates differ from spot to spot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bayescorr.model.clocks import Climate, from_clock, on_clock
from bayescorr.model.deterioration.chloride import NEVER
from bayescorr.model.works.work import Effect
from bayescorr.physics.arrays import Array

_YOUNG = (1.5, 6.0)  # years after which a layer gets a new spell, since young concrete ages fast
_LONGEST = 25.0  # years of the first spell, which the solver needs to be short


def layings(effect: Effect, until: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """When each laying starts and ends."""
    life = np.asarray(effect.life, dtype=np.float64)
    start = np.full(life.shape, float(effect.start))
    while (start < until).any():
        yield start, start + life
        start = start + (np.where(life > 0, life, until) if effect.renew else until)


def _in_force(effect: Effect, until: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Only a layer is any different for being laid again."""
    if effect.renew and not effect.layer:
        yield np.asarray(float(effect.start)), np.where(np.asarray(effect.life) > 0, until, effect.start)
    else:
        yield from layings(effect, until)


class Spells:
    """From the first of the effects to the age `until`. Tables are [edge or spell, *spots]."""

    def __init__(self, effects: Sequence[Effect], until: float, shape: tuple[int, ...]) -> None:
        self._laid = [(each, start, end) for each in effects for start, end in _in_force(each, until)]
        first = min(each.start for each in effects)
        dates: list[Array] = [first, first + _LONGEST, until]
        for effect, start, end in self._laid:
            is_the_first = effect.start == first and np.all(start == first)
            dates += [] if is_the_first or (effect.renew and np.any(start > effect.start)) else [start]
            dates += [end, *(np.minimum(start + years, end) for years in _YOUNG if effect.layer)]
        self.edges = np.sort([np.broadcast_to(np.minimum(each, until), shape) for each in dates], axis=0).astype(float)
        self.middles = (self.edges[1:] + self.edges[:-1]) / 2

    def in_force(self) -> Iterator[tuple[Effect, np.ndarray, np.ndarray]]:
        """Each laying of each effect, with its start, and whether it holds in each spell."""
        for effect, start, end in self._laid:
            yield effect, start, (start < self.middles) & (self.middles < end)

    def inflow(self, mechanism: str) -> np.ndarray:
        """The share of what would enter untreated concrete."""
        share = np.ones(self.middles.shape)
        for effect, _, holds in self.in_force():
            share *= 1 - holds * effect.keeps_out.get(mechanism, 0.0)
        return share

    def milled(self) -> np.ndarray:
        """In mm, so far."""
        depth = np.zeros(self.middles.shape)
        for effect, start, end in self._laid:
            if effect.layer:
                depth = np.maximum(depth, effect.layer.milled * ((start < self.middles) & (end > start)))
        return depth


@dataclass(frozen=True, eq=False)
class Protection:
    """Corrosion that is slowed in some spells. They run from age 0 on for ever."""

    edges: Sequence[Array]
    rates: Sequence[Array]  # as shares of the unprotected one

    @classmethod
    def of(cls, effects: Sequence[Effect], until: float) -> "Protection | None":
        if not (slowing := [each for each in effects if each.slows is not None]):
            return None
        shape = np.broadcast_shapes(*(np.asarray(value).shape for each in slowing for value in (each.life, each.slows)))
        spells = Spells(slowing, until, shape)
        rates = np.ones(spells.middles.shape)
        for effect, _, holds in spells.in_force():
            assert effect.slows is not None
            rates *= 1 - holds * effect.slows
        return cls([0.0, *spells.edges, 100 * NEVER], [1.0, *rates, 1.0])

    def after_corroding(self, climate: Climate | None, onset: Array, years: Array) -> Array:
        """The age at which as much steel is lost as in `years` without protection."""
        onset, *edges = (on_clock(climate.corrosion, each) if climate else each for each in (onset, *self.edges))
        ended, left = onset, years
        for start, end, rate in zip(edges[:-1], edges[1:], self.rates, strict=True):
            used = np.minimum(np.maximum(end - np.maximum(start, onset), 0), left / np.maximum(rate, 1e-12))
            ended, left = ended + used, np.where(used * rate > left - 1e-9, 0.0, left - used * rate)
        return from_clock(climate.corrosion, ended) if climate else ended
