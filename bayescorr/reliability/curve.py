"""One limit state's β(t), and the service life that follows from it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayescorr._support.plain_json import plain


@dataclass(frozen=True)
class Breakdown:
    """The chance of failing first in each year, split up. `onset` is by the year in which corrosion began instead."""

    positions: np.ndarray
    modes: tuple[str, ...]
    causes: tuple[str, ...]
    place: np.ndarray  # [year, position, mode]
    cause: np.ndarray  # [year, cause]
    onset: np.ndarray | None
    reached: np.ndarray  # [year, position]: for a state at a point, its chance there by the end of the year
    names: tuple[str, ...] = ()  # of the positions

    def where(self, at: int) -> dict[str, Any]:
        """A section's name if it has one, and else its position."""
        if self.names:
            return {"section": self.names[at]}
        position = self.positions[at]
        across = {"y": round(float(position.imag), 6)} if np.iscomplexobj(position) else {}
        return {"section": round(float(position.real), 6) if len(self.positions) > 1 else None, **across}


@dataclass(frozen=True, repr=False, eq=False)
class Curve:
    """Arrays run over the years from 1. NaN stands where JSON has null; docs/output.md describes each key."""

    target: float
    period: int | str
    service_life: float | None  # None beyond the horizon
    service_life_se: float | None
    remaining_life: float | None
    beta: np.ndarray
    beta_se: np.ndarray
    beta_se_forward: np.ndarray
    beta_bound: list[str | None]
    pf_annual: np.ndarray
    pf_cumulative: np.ndarray
    precise: bool
    samples: int
    governing: Mapping[str, Any] | None = None
    importance: Mapping[str, np.ndarray] = field(default_factory=dict)
    prior_sensitivity: Mapping[str, float] = field(default_factory=dict)
    effective_draws: np.ndarray | None = None
    few_draws: list[int] = field(default_factory=list)
    method: str = "sampling"
    design_point: Mapping[str, np.ndarray] | None = None
    unconverged: list[int] = field(default_factory=list)
    worst: Mapping[str, Any] | None = None
    zone: str | None = None  # the zone that it is the curve of, where it stands for the worst of several
    governing_by_year: Mapping[str, list[Any]] | None = None
    life_after_repair: float | None = None  # the age at which β next falls short, from the next repair or else the last
    life: Mapping[str, float | None] | None = None  # the structure's own, for a state at a point
    share: Mapping[str, np.ndarray] | None = None  # of the surface that has reached that state
    _breakdown: Breakdown | None = None
    _variables: tuple[str, ...] = ()  # those that it depends on
    _searches: tuple[Any, ...] = ()  # the components that its search found, between each two repairs
    _repaired: bool = False
    _doubts: tuple[str, ...] = ()

    def reached_by(self, age: float) -> float:
        """The cumulative probability at an age between whole years."""
        return between_years(np.append(0, self.pf_cumulative), age)

    def to_dict(self) -> dict[str, Any]:
        return plain({name: value for name, value in vars(self).items() if not name.startswith("_")})

    def __repr__(self) -> str:
        life = f"at least {len(self.beta)}" if self.service_life is None else f"{self.service_life:.1f}"
        return f"Curve(target β {self.target:g}, service life {life} years)"


def between_years(cumulative: np.ndarray, age: float) -> float:
    """`cumulative` starts at age 0. A repair in that year resets it, but is taken to come after the inspection."""
    at_age, before = np.interp([age, int(age)], np.arange(len(cumulative)), cumulative)
    return float(max(at_age, before))


def governing_importance(curve: Curve) -> dict[str, float]:
    """Each variable's share in the year in which the life ends, or else in the last."""
    year = curve.governing["year"] if curve.governing else len(curve.beta)
    return {name: float(np.nan_to_num(shares[year - 1])) for name, shares in curve.importance.items()}


def urgency(curve: Curve) -> tuple[float, float]:
    """The shorter life comes first and, of equal lives, the lower β."""
    life = np.inf if curve.service_life is None else curve.service_life
    return life, float(np.nan_to_num(curve.beta, nan=-10.0).mean())


def service_life(beta: np.ndarray, target: float, inspected: float | None) -> float | None:
    """The age at which β falls below its target. Dips that ended before the latest inspection do not count."""
    below = ~(beta >= target)
    year = min(max(int(inspected or 0), 1), len(beta))  # the last one completed at the inspection
    if inspected is not None and below[year - 1] and year < len(beta) and not below[year]:
        recovered = year + (target - beta[year - 1]) / (beta[year] - beta[year - 1])
        year += not recovered > inspected
    if not below[year - 1 :].any():
        return None
    first = year - 1 + int(below[year - 1 :].argmax())
    while first > 0 and below[first - 1]:
        first -= 1
    if first == 0:
        return 0.0
    return first + float(np.nan_to_num((beta[first - 1] - target) / (beta[first - 1] - beta[first])))


def counted_from(age: float | None, repairs: Collection[int]) -> float | None:
    """The age before which dips do not count. A repair in the year of the inspection ends the dip that it found."""
    return int(age) + 1 if age and int(age) in repairs else age


def remaining_life(life: float | None, age: float | None) -> float | None:
    return None if life is None or age is None else life - age
