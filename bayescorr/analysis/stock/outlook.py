"""What a stock keeps of a forecast: enough to rank a structure at any age, and to add up damaged areas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bayescorr.reliability.curve import counted_from, service_life

if TYPE_CHECKING:
    from bayescorr.analysis.forecast.result import Forecast


@dataclass(frozen=True)
class Course:
    """One limit state in one zone. Lists run over the years from 1, with None where no member is left."""

    state: str
    zone: str | None
    target: float
    beta: Sequence[float | None]
    mended_at: Sequence[int]  # ages
    is_at_cracks: bool
    life: Mapping[str, float | None] | None  # the own life
    share: Mapping[str, Sequence[float]] | None  # the mean, q05 and q95 of a state at a point

    def service_life(self, age: float | None) -> float | None:
        return service_life(np.array(self.beta, dtype=float), self.target, counted_from(age, self.mended_at))

    def share_at(self, age: int, key: str = "mean") -> float:
        """Beyond the horizon it stays at its last value."""
        assert self.share is not None
        return self.share[key][min(age, len(self.beta)) - 1] if age > 0 else 0.0


@dataclass(frozen=True)
class Outlook:
    """Of each limit state, the zone whose life is shortest comes first."""

    courses: Sequence[Course]
    age: float | None  # at the latest inspection
    has_readings: bool
    is_precise: bool
    warnings: Sequence[str]
    action: Mapping[str, Any]  # the fields of a row that come from a decision

    @classmethod
    def of(cls, result: Forecast, action: Mapping[str, Any]) -> Outlook:
        courses = []
        for state in result.latest:
            for zone, curve in result.by_zone(state).items():
                bands = curve.share and {"mean": curve.pf_cumulative, **curve.share}
                share = {key: bands[key].round(4).tolist() for key in ("mean", "q05", "q95")} if bands else None
                beta = [None if np.isnan(each) else each for each in curve.beta.tolist()]
                part = result.in_zone(zone).model
                mended_at = [start for start, _ in part.periods[1:]] if share else []
                courses.append(
                    Course(
                        state=state,
                        zone=zone,
                        target=curve.target,
                        beta=beta,
                        mended_at=mended_at,
                        is_at_cracks=bool(part.crack_width),
                        life=curve.life,
                        share=share,
                    )
                )
        return cls(courses, result.age, bool(result.posterior), result.precise, result.warnings, action)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Outlook:
        return cls(**{**stored, "courses": [Course(**each) for each in stored["courses"]]})

    @property
    def horizon(self) -> int:
        return len(self.courses[0].beta)

    @property
    def first_damage(self) -> Course | None:
        """The sound concrete whose own life ends first."""

        def median_and_lowest(course: Course) -> list[float]:
            ages = ((course.life or {}).get(key) for key in ("q50", "q05"))
            return [np.inf if age is None else age for age in ages]

        surfaces = [each for each in self.courses if each.share and not each.is_at_cracks]
        return min(surfaces, key=median_and_lowest, default=None)
