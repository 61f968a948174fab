"""What a programme can do with one structure: nothing for now, an option in some year, or an inspection first."""

from __future__ import annotations

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from bayescorr.analysis.stock.outlook import Course, Outlook
from bayescorr.model.decision_keys import NOTHING

YEARS_AFTER = 20  # for which the damage is followed beyond a programme, since works pay off slowly
_LOWEST_BETA = -3.0


@dataclass(frozen=True)
class Period:
    first: int  # calendar year
    length: int

    @property
    def years(self) -> range:
        return range(self.first, self.first + self.length)

    @property
    def followed(self) -> range:
        return range(self.first, self.first + self.length + YEARS_AFTER)


@dataclass(frozen=True)
class Coring:
    """The inspection that is worth most, if the money for the works that it calls for is there."""

    name: str
    value: float
    price: float | None


@dataclass(frozen=True)
class Alternatives:
    """Arrays are by alternative. The first is to do nothing within the period. Years count from its start."""

    option: np.ndarray  # the name of the option or the inspection
    year: np.ndarray
    is_inspection: np.ndarray
    expected_cost: np.ndarray  # up to the horizon, discounted to the period's start
    spending: np.ndarray  # [alternative, year]
    safety: (
        np.ndarray
    )  # [alternative, followed year]: the shortfall in β of the whole member; 0 if it keeps its targets
    surface: np.ndarray  # the same for the surface's targets, summed over the period
    damage: np.ndarray  # [alternative, state, followed year]: the share of the surface
    states: Sequence[str] = ()
    discount_rate: float = 0.0
    coring: Coring | None = None

    def only(self, kept: Sequence[int]) -> Alternatives:
        arrays: dict[str, Any] = {name: getattr(self, name)[kept].copy() for name in _ARRAYS}
        return replace(self, **arrays)


_ARRAYS = [each.name for each in fields(Alternatives) if each.type == "np.ndarray"]


def year_indices(outlook: Outlook, age: int, period: Period) -> np.ndarray:
    """Into a forecast's years, for the year that follows each age of the period and after it."""
    return np.clip(age + np.arange(len(period.followed)), 0, outlook.horizon - 1)


def shortfall(course: Course, at: np.ndarray, gain: np.ndarray | float = 0.0) -> np.ndarray:
    """By how much β, raised by a `gain`, is below its target in those years."""
    beta = np.nan_to_num(np.array(course.beta, dtype=float)[at], nan=_LOWEST_BETA) + gain
    return np.clip(course.target - beta, 0, course.target - _LOWEST_BETA)


def weighed(shortfalls: np.ndarray) -> np.ndarray:
    """Over the last axis. Each year below a target counts 1, and 1 more for each half of β that it is short."""
    return np.ceil(2 * shortfalls).sum(axis=-1)


def untouched(outlook: Outlook, age: int, period: Period, zone_shares: dict[str | None, float]) -> Alternatives:
    """Doing nothing, as the structure's forecast has it. Its cost is left at 0."""
    at, states = year_indices(outlook, age, period), surface_states(outlook)
    safety, surface, damage = np.zeros(len(at)), np.zeros(len(at)), np.zeros((len(states), len(at)))
    for course in (each for each in outlook.courses if not each.is_at_cracks):
        if course.share is None:
            safety = np.maximum(safety, shortfall(course, at))
        else:
            surface = np.maximum(surface, shortfall(course, at))
            damage[states.index(course.state)] += zone_shares[course.zone] * np.array(course.share["mean"])[at]
    return Alternatives(
        option=np.array([NOTHING]),
        year=np.zeros(1, dtype=np.int64),
        is_inspection=np.zeros(1, dtype=bool),
        expected_cost=np.zeros(1),
        spending=np.zeros((1, period.length)),
        safety=safety[None],
        surface=weighed(surface[None, : period.length]),
        damage=damage[None],
        states=states,
    )


def surface_states(outlook: Outlook) -> list[str]:
    return list(dict.fromkeys(each.state for each in outlook.courses if each.share))


def to_bytes(found: Sequence[Alternatives], warnings: Sequence[str]) -> bytes:
    """Of structures that have the same limit states."""
    rest = [[len(each.year), each.states, each.discount_rate, each.coring and vars(each.coring)] for each in found]
    arrays: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in found]) for name in _ARRAYS}
    np.savez_compressed(stream := io.BytesIO(), rest=json.dumps([rest, list(warnings)]), **arrays)
    return stream.getvalue()


def from_bytes(content: bytes) -> tuple[list[Alternatives], list[str]]:
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        rest, warnings = json.loads(str(stored["rest"]))
        ends = np.cumsum([count for count, *_ in rest])[:-1]
        arrays = {name: np.split(stored[name], ends) for name in _ARRAYS}
    found = [
        Alternatives(
            **{name: arrays[name][at] for name in _ARRAYS},
            states=states,
            discount_rate=rate,
            coring=coring and Coring(**coring),
        )
        for at, (_, states, rate, coring) in enumerate(rest)
    ]
    return found, warnings
