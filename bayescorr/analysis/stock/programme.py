"""The result of `programme`, and its words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr._support.wording import counted, filled, listed, ranges
from bayescorr.analysis.decisions.result import money

if TYPE_CHECKING:
    import pandas as pd

    from bayescorr.analysis.stock.ranking import Portfolio


@dataclass(frozen=True, kw_only=True)
class Work:
    """Works or an inspection. `cost` is paid in its `year`, and `later_costs` are expected in those that follow."""

    name: str
    option: str
    year: int
    cost: float
    kind: str  # "works" or "inspection"
    later_costs: Mapping[int, float] = field(default_factory=dict)  # of an inspection: the works that it may call for
    saving: float | None = None  # in expected cost, against putting it off
    for_a_target: bool = False
    committed: bool = False


@dataclass(frozen=True)
class BelowTarget:
    name: str
    years: Sequence[int]  # that it starts or ends below a target
    money_would_help: bool
    has_readings: bool


@dataclass(frozen=True)
class OtherBudget:
    factor: float
    expected_cost: float
    spending: float
    works: int
    unfunded: int
    added: Sequence[str]  # the structures that then get something
    dropped: Sequence[str]


@dataclass(frozen=True)
class CoreFirst:
    name: str
    inspection: str
    value: float
    cost: float | None
    year: int | None  # if it is in the programme
    is_below_target: bool


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Programme:
    """The result of `programme`. Expected costs run to each structure's horizon, discounted to the first year."""

    budget: Mapping[int, float]
    works: Sequence[Work]
    spending: Mapping[int, float]
    expected_cost: float
    expected_cost_without: float  # if nothing is done within these years
    expected_cost_worst_first: float | None  # None if that leaves more below target
    gap: float
    below_target: Sequence[BelowTarget]
    budget_needed: Mapping[int, float] | None  # to keep the targets as far as the options can
    due_next: Mapping[str, int]  # those that fall below a safety target soon after, with the year
    other_budgets: Sequence[OtherBudget]
    core_first: Sequence[CoreFirst]
    damaged_area: Mapping[str, Any]  # `years`, and by limit state the m² `with` and `without`
    targets: str
    warnings: tuple[str, ...]
    portfolio: Portfolio

    @property
    def unfunded(self) -> list[str]:
        """The structures that are left below a target in some year."""
        return [each.name for each in self.below_target]

    @property
    def title(self) -> str:
        return f"Programme for {ranges(self.budget).replace('–', ' to ')}"

    def summary(self) -> list[str]:
        """What an owner should read first."""
        works = sum(each.kind == "works" for each in self.works)
        plan = f"Works on {counted(works, 'structure')}, and {counted(len(self.works) - works, 'inspection')}"
        sentences = [
            f"{plan}, take {money(sum(self.spending.values()))} of the {money(sum(self.budget.values()))} budgeted."
        ]
        saving = self.expected_cost_without - self.expected_cost
        if not self.works:
            sentences = ["Nothing that has a price both fits the budget and pays for itself in these years."]
        elif saving >= 0:
            sentences.append(f"That is expected to save {money(saving)} against putting everything off.")
        else:
            sentences.append(f"For the targets and what is committed, it costs {money(-saving)} more than waiting.")
        if (usual := self.expected_cost_worst_first) and usual > self.expected_cost * (1 + 1e-9):
            sentences.append(f"Taking the worst structures first would cost {money(usual - self.expected_cost)} more.")
        return sentences

    def target_sentences(self) -> list[str]:
        what = "a safety target" if self.targets == "safety" else "a target"
        short = [each.name for each in self.below_target if each.money_would_help]
        beyond = [each.name for each in self.below_target if not each.money_would_help]
        sentences = []
        if short and self.budget_needed:
            more = [
                f"{_rounded_up(need)} in {year}"
                for year, need in self.budget_needed.items()
                if need > self.budget[year]
            ]
            cure = f" It would take a budget of {listed(more, 10)}." if more else ""
            sentences.append(
                f"The budget leaves {counted(len(short), 'structure')} below {what}: {listed(short, 8)}.{cure}"
            )
        if beyond:
            sentences.append(
                f"No priced option keeps {listed(beyond, 8)} from falling below {what}. Price other measures."
            )
        if unread := [each.name for each in self.below_target if not each.has_readings]:
            sentences.append(f"For {listed(unread)}, that rests on no readings, so inspect before you act.")
        if self.due_next:
            due = listed([f"{name} ({year})" for name, year in self.due_next.items()])
            sentences.append(f"Due to fall below a safety target after these years: {due}.")
        return sentences

    def spending_table(self) -> list[list[str]]:
        rows = [["Year", "Budget", "Spending", "Of which follows from earlier years", "Works", "Inspections"]]
        for year, amount in self.spending.items():
            kinds = [each.kind for each in self.works if each.year == year]
            following = sum(each.later_costs.get(year, 0.0) for each in self.works)
            counts = (str(kinds.count(kind) or "") for kind in ("works", "inspection"))
            rows.append([str(year), f"{self.budget[year]:,.0f}", f"{amount:,.0f}", money(following or None), *counts])
        return filled(rows)

    def works_table(self, most: int | None = None) -> list[list[str]]:
        rows = [["Year", "Structure", "What", "Cost", "In later years", "Why"]]
        for each in self.works[:most]:
            why = (
                "committed"
                if each.committed
                else "for a target"
                if each.for_a_target
                else f"saves {money(each.saving)}"
            )
            later = money(sum(each.later_costs.values()) or None)
            rows.append([str(each.year), each.name, each.option, money(each.cost), later, why])
        return filled(rows)

    def budget_table(self) -> list[list[str]]:
        rows = [["With", "Spending", "Expected cost", "Below target", "What changes"]]
        for each in self.other_budgets:
            change = each.expected_cost - self.expected_cost
            changes = {"adds": each.added, "drops": each.dropped}
            what = "; ".join(f"{verb} {listed(names, 3)}" for verb, names in changes.items() if names)
            rows.append(
                [
                    f"{100 * abs(each.factor - 1):.0f} % {'more' if each.factor > 1 else 'less'} money",
                    money(each.spending),
                    f"{money(abs(change))} {'more' if change > 0 else 'less'}" if round(change, 2) else "the same",
                    str(each.unfunded) if each.unfunded or self.below_target else "",
                    what or ("other years or options" if round(change, 2) else "nothing"),
                ]
            )
        return filled(rows)

    def coring_table(self, most: int | None = None) -> list[list[str]]:
        rows = [["Worth coring first", "Inspection", "Worth", "Price", "Planned in", "Note"]]
        for each in self.core_first[:most]:
            note = "NOT SHOWN to be safe" if each.is_below_target else ""
            rows.append(
                [each.name, each.inspection, money(each.value or None), money(each.cost), str(each.year or ""), note]
            )
        return filled(rows)

    def to_dict(self) -> dict[str, Any]:
        """What `programme --json` prints."""
        found = {name: each for name, each in vars(self).items() if name != "portfolio"}
        found |= {
            name: list(map(asdict, found[name])) for name in ("works", "below_target", "other_budgets", "core_first")
        }
        for work in found["works"]:
            work["later_costs"] = _by_year(work["later_costs"])
        found |= {name: found[name] and _by_year(found[name]) for name in ("budget", "spending", "budget_needed")}
        return plain({"format": 1, **found, "unfunded": self.unfunded})

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each of the works and inspections."""
        import pandas as pd

        return pd.DataFrame([asdict(each) | {"later_costs": sum(each.later_costs.values())} for each in self.works])

    def _repr_html_(self) -> str:
        return html_table(self.title, self.works_table() or [[]], [*self.target_sentences(), *self.warnings])

    def __repr__(self) -> str:
        return f"Programme({len(self.works)} works and inspections, {len(self.below_target)} unfunded)"


def _by_year(amounts: Mapping[int, float]) -> dict[str, float]:
    return {str(year): amount for year, amount in amounts.items()}


def _rounded_up(amount: float) -> str:
    """To three figures, so that following the advice is enough."""
    unit = 10.0 ** (len(f"{amount:.0f}") - 3)
    return money(-(-amount // unit) * unit)
