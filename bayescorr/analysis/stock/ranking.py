"""A portfolio's rows, in order of remaining life."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from bayescorr._support.notebook import html_table
from bayescorr.analysis.forecast.phrases import years

if TYPE_CHECKING:
    import pandas as pd

    from bayescorr.analysis.decisions.result import Decision
    from bayescorr.analysis.forecast.result import Forecast


@dataclass(frozen=True, kw_only=True)
class Row:
    """One structure. `status` is "ok", "imprecise", "not converged" or "error".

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

    @property
    def urgency(self) -> float:
        """Without an age, the whole service life is the most that can remain."""
        return next(each for each in (self.remaining_life, self.service_life, math.inf) if each is not None)

    @property
    def action_text(self) -> str:
        if self.action_age is None:
            return self.action or ""
        return f"{self.action} in {self.action_year}" if self.action_year else f"{self.action} at {self.action_age} y"

    @property
    def governed_by(self) -> str:
        return (self.limit_state or "") + (f" in {self.zone}" if self.zone else "")

    @property
    def remaining_text(self) -> str:
        if self.service_life is None:
            return ""
        life = f"{'at least ' if self.at_least else ''}{years(self.urgency)} y"
        if self.remaining_life is None:
            return "BELOW TARGET from the start" if self.service_life == 0 else f"age unknown; life {life}"
        return life if self.remaining_life > 0 or self.at_least else f"BELOW TARGET for {years(-self.remaining_life)} y"


def summary(result: Forecast) -> dict[str, Any]:
    """The fields of a row that come from its forecast."""
    horizon = result.model.horizon
    lives: dict[str, float | None] = {}
    for name, curve in result.latest.items():
        lives |= {f"{name}_service_life": curve.service_life, f"{name}_remaining_life": curve.remaining_life}
    ends = {name: curve.service_life for name, curve in result.latest.items() if curve.service_life is not None}
    first = min(ends, key=lambda name: ends[name], default=None)
    life = horizon if first is None else ends[first]
    return {
        "status": "ok" if result.precise else "imprecise",
        "service_life": life,
        "remaining_life": None if result.age is None else life - result.age,
        "at_least": first is None,
        "limit_state": first,
        "zone": result.latest[first].zone if first else None,
        "age": result.age,
        "lives": lives,
        "warnings": len(result.warnings),
        "message": " ".join(result.warnings),
    }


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
    }


@dataclass(frozen=True, repr=False)
class Portfolio:
    """The result of `portfolio`: the shortest remaining life first, and then the structures without a result."""

    rows: tuple[Row, ...]

    @classmethod
    def ranked(cls, rows: Iterable[Row]) -> Portfolio:
        order = sorted(rows, key=lambda row: (row.urgency, row.model))
        return cls(
            tuple(replace(row, rank=None if row.service_life is None else rank) for rank, row in enumerate(order, 1))
        )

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

    def table(self) -> list[list[str]]:
        """The ranking in words, under a header."""
        table = [["Rank", "Structure", "Remaining life", "Governed by", "Status", "Best action"]]
        for row in self.rows:
            status = row.status + (f", {row.warnings} warning(s)" if row.warnings else "")
            table.append([str(row.rank or ""), row.name, row.remaining_text, row.governed_by, status, row.action_text])
        return table if any(row.action for row in self.rows) else [cells[:-1] for cells in table]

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
        return html_table("Structures by remaining life", self.table())

    def __repr__(self) -> str:
        return f"Portfolio({len(self.rows)} structures)"
