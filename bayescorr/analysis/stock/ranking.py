"""A portfolio's rows, in order of remaining life."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from bayescorr._support.notebook import html_table
from bayescorr._support.wording import counted, filled, percent
from bayescorr.analysis.forecast.phrases import life_range, percent_range, years
from bayescorr.analysis.stock.outlook import Outlook
from bayescorr.reliability.curve import remaining_life
from bayescorr.reliability.limit_states.registry import limit_state

if TYPE_CHECKING:
    import pandas as pd

    from bayescorr.analysis.decisions.result import Decision

NO_READINGS = "no readings"


@dataclass(frozen=True, kw_only=True)
class Row:
    """One structure. `status` is "ok", "no readings", "imprecise", "not converged" or "error".

    The fields are the columns of `portfolio.csv`, so a new one goes at the end.
    """

    rank: int | None = None
    name: str
    model: str
    status: str
    service_life: float | None = None  # the shortest of its limit states
    remaining_life: float | None = None
    at_least: bool = False  # the life lies beyond the horizon, and both lives run to that
    limit_state: str | None = None
    age: float | None = None
    lives: Mapping[str, float | None] = field(default_factory=dict)
    warnings: int = 0
    folder: str | None = None
    message: str = ""
    zone: str | None = None  # the worst, for that limit state
    action: str | None = None  # the best option, if the model has costs
    action_age: int | None = None
    action_year: int | None = None
    action_cost: float | None = None
    life_q05: float | None = None  # the own life that ends first; None beyond the horizon
    life_q50: float | None = None
    life_q95: float | None = None
    life_state: str | None = None
    life_zone: str | None = None
    share: float | None = None  # of that zone, in the portfolio's year
    share_q05: float | None = None
    share_q95: float | None = None
    horizon: int | None = None
    id: str | None = None
    built: int | None = None
    size: float | None = None
    north: float | None = None
    east: float | None = None
    recommended: str | None = None  # the option that keeps the surface's targets too, if `action` does not

    @property
    def urgency(self) -> float:
        """Without an age, the whole service life is the most that can remain."""
        return next(each for each in (self.remaining_life, self.service_life, math.inf) if each is not None)

    @property
    def action_text(self) -> str:
        when = f" in {self.action_year}" if self.action_year else f" at {self.action_age} y"
        best = (self.action or "") + ("" if self.action_age is None else when)
        return f"{self.recommended}; if the surface's targets may be missed: {best}" if self.recommended else best

    @property
    def governed_by(self) -> str:
        return (self.limit_state or "") + (f" in {self.zone}" if self.zone else "")

    @property
    def own_life_text(self) -> str:
        if self.life_state is None or self.horizon is None:
            return ""
        return life_range(self.life_q05, self.life_q50, self.life_q95, self.horizon)

    @property
    def damage_text(self) -> str:
        if self.share is None or self.life_state is None:
            return ""
        band = percent_range(self.share_q05 or 0.0, self.share_q95 or 0.0)
        where = f" in {self.life_zone}" if self.life_zone else ""
        return f"{percent(self.share)} {limit_state(self.life_state).damage}{where}" + (f" ({band})" if band else "")

    @property
    def remaining_text(self) -> str:
        if self.service_life is None:
            return ""
        life = f"{'at least ' if self.at_least else ''}{years(self.urgency)} y"
        if self.remaining_life is None:
            return "BELOW TARGET from the start" if self.service_life == 0 else f"age unknown; life {life}"
        if self.remaining_life > 0 or self.at_least:
            return life
        return (
            "target NOT SHOWN to be met"
            if self.status == NO_READINGS
            else f"BELOW TARGET for {years(-self.remaining_life)} y"
        )


def summary(outlook: Outlook, age_now: int | None) -> dict[str, Any]:
    """The fields of a row that come from its forecast. Without readings, its life is counted from `age_now`."""
    age = outlook.age if outlook.has_readings else age_now
    worst: dict[str, tuple[float, str | None]] = {}  # each limit state's shortest life, and its zone
    for course in outlook.courses:
        own = course.service_life(age)
        own = math.inf if own is None else own
        if course.state not in worst or own < worst[course.state][0]:
            worst[course.state] = own, course.zone
    lives: dict[str, float | None] = {}
    for state, (life, _) in worst.items():
        ends = None if life == math.inf else life
        lives |= {f"{state}_service_life": ends, f"{state}_remaining_life": remaining_life(ends, age)}
    first = min(worst, key=lambda state: worst[state][0])
    at_least = worst[first][0] == math.inf
    life = outlook.horizon if at_least else worst[first][0]
    return {
        "status": NO_READINGS if not outlook.has_readings else "ok" if outlook.is_precise else "imprecise",
        "service_life": life,
        "remaining_life": remaining_life(life, age),
        "at_least": at_least,
        "limit_state": None if at_least else first,
        "zone": None if at_least else worst[first][1],
        "age": age,
        "lives": lives,
        "horizon": outlook.horizon,
        **outlook.action,
        **_first_damage(outlook, age_now),
    }


def _first_damage(outlook: Outlook, age_now: int | None) -> dict[str, Any]:
    if (course := outlook.first_damage) is None:
        return {}
    found: dict[str, Any] = {"life_state": course.state, "life_zone": course.zone}
    found |= {f"life_{key}": course.life[key] for key in ("q05", "q50", "q95") if course.life}
    if age_now is not None:
        found["share"] = course.share_at(age_now)
        found |= {f"share_{key}": course.share_at(age_now, key) for key in ("q05", "q95")}
    return found


def action_of(decision: Decision | None) -> dict[str, Any]:
    """The fields of a row that come from its decision."""
    if decision is None:
        return {}
    if (best := decision.best) is None:
        return {"action": "NO OPTION keeps the targets"}
    return {
        "action": best.name,
        "action_age": best.age,
        "action_year": decision.year_of(best),
        "action_cost": best.cost,
        "recommended": decision.label(advised) if (advised := decision.recommended) and advised is not best else None,
    }


@dataclass(frozen=True, repr=False)
class Portfolio:
    """The result of `portfolio`: the shortest remaining life first, and then the structures without a result."""

    rows: tuple[Row, ...]
    year: int | None = None  # of the damaged shares, and of the ages of structures without readings
    warnings: tuple[str, ...] = ()  # about the inventory as a whole

    @classmethod
    def ranked(cls, rows: Iterable[Row], year: int | None = None, warnings: Iterable[str] = ()) -> Portfolio:
        order = sorted(rows, key=lambda row: (row.urgency, row.model))
        ranked = (replace(row, rank=None if row.service_life is None else rank) for rank, row in enumerate(order, 1))
        return cls(tuple(ranked), year, tuple(warnings))

    @property
    def headline(self) -> str:
        """How many structures there are, and what is known of them."""
        unread = sum(row.status == NO_READINGS for row in self.rows)
        failed = sum(row.rank is None for row in self.rows)
        parts = {"with readings": len(self.rows) - unread - failed, "without": unread, "NOT assessed": failed}
        if not parts["with readings"]:
            parts = {"without readings": unread, "NOT assessed": failed}
        counts = ", ".join(f"{count:,} {what}" for what, count in parts.items() if count)
        return f"{counted(len(self.rows), 'structure')}: {counts}."

    def columns(self) -> dict[str, list[Any]]:
        """The columns of `portfolio.csv`."""
        columns: dict[str, list[Any]] = {}
        for each in fields(Row):
            if each.name == "lives":
                names = sorted({name for row in self.rows for name in row.lives})
                columns |= {name: [row.lives.get(name) for row in self.rows] for name in names}
            else:
                columns[each.name] = [getattr(row, each.name) for row in self.rows]
        return columns

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each structure."""
        import pandas as pd

        return pd.DataFrame(self.columns())

    def table(self, most: int | None = None) -> list[list[str]]:
        """The ranking in words, under a header; of the first so many, if `most` is given."""
        table = [
            [
                "Rank",
                "Structure",
                "Remaining life",
                "Governed by",
                "Status",
                "Best action",
                "Own life",
                f"In {self.year}",
            ]
        ]
        for row in self.rows[:most]:
            status = row.status + (f", {row.warnings} warning(s)" if row.warnings else "")
            table.append(
                [
                    str(row.rank or ""),
                    row.name,
                    row.remaining_text,
                    row.governed_by,
                    status,
                    row.action_text,
                    row.own_life_text,
                    row.damage_text,
                ]
            )
        later = filled([cells[5:] for cells in table]) or [[]] * len(table)
        return [[*cells[:5], *more] for cells, more in zip(table, later, strict=True)]

    def spending(self) -> dict[int | None, float]:
        """The prices of the best actions by calendar year, not discounted. None is for models without `built`."""
        found: dict[int | None, float] = {}
        for row in sorted((row for row in self.rows if row.action_cost), key=lambda row: row.action_year or math.inf):
            found[row.action_year] = found.get(row.action_year, 0.0) + (row.action_cost or 0.0)
        return found

    def spending_table(self) -> list[list[str]]:
        rows = [
            [str(year or "unknown, for want of `built`"), f"{amount:,.0f}"] for year, amount in self.spending().items()
        ]
        return [["Year", "Spending"], *rows] if rows else []

    def _repr_html_(self) -> str:
        return html_table("Structures by remaining life", self.table(), self.warnings)

    def __repr__(self) -> str:
        return f"Portfolio({len(self.rows)} structures)"
