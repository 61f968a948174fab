"""The result of `decide`, and its words."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr._support.wording import filled
from bayescorr.analysis.forecast.at_dates import is_of_the_surface
from bayescorr.model.decision_keys import NOTHING, Choices
from bayescorr.model.structure import Model
from bayescorr.model.words import in_words

if TYPE_CHECKING:
    import pandas as pd

_TOLD_APART = 2.0  # standard errors


@dataclass(frozen=True)
class CostedOption:
    """One option at one age, which is None for doing nothing. Costs are expected and discounted, but for `cost`."""

    name: str
    age: int | None
    cost: float
    expected_cost: float
    expected_cost_se: float
    works: float
    risk: float
    meets_targets: bool
    difference_se: float  # of its cost less that of the recommended one


@dataclass(frozen=True)
class ValuedInspection:
    """`life_sd` is the sd of the governing life that is expected to remain after it."""

    name: str
    value: float | None
    value_se: float | None
    cost: float | None
    net: float | None
    life_sd: float


@dataclass(frozen=True)
class Unknown:
    """What knowing one variable exactly would be worth."""

    name: str
    value: float | None
    value_se: float | None
    life_sd: float


@dataclass(frozen=True, repr=False, eq=False)
class Decision:
    """The result of `decide`. Inspections and unknowns come best first. Without costs, there are no options."""

    model: Model
    age: float
    options: tuple[CostedOption, ...]
    inspections: tuple[ValuedInspection, ...]
    unknowns: tuple[Unknown, ...]
    evpi: float | None
    evpi_se: float | None
    governing: str
    life_sd: float
    samples: int
    seed: int
    warnings: tuple[str, ...]
    _given: Choices = field(default_factory=Choices)

    @property
    def has_targets(self) -> bool:
        """Only those of the whole member bind an option."""
        return not all(is_of_the_surface(self.model, name) for name in self.model.limit_states)

    @property
    def cheapest(self) -> CostedOption | None:
        return min(self.options, key=lambda each: each.expected_cost, default=None)

    @property
    def best(self) -> CostedOption | None:
        """The cheapest that meets the targets of the whole-member limit states."""
        return min(
            (each for each in self.options if each.meets_targets), key=lambda each: each.expected_cost, default=None
        )

    @property
    def tied(self) -> list[CostedOption]:
        """The options that cannot be told apart from the recommended one."""
        if (chosen := self.best or self.cheapest) is None:
            return []
        rivals = (each for each in self.options if each is not chosen and each.meets_targets == chosen.meets_targets)
        return [
            each for each in rivals if each.expected_cost - chosen.expected_cost <= _TOLD_APART * each.difference_se
        ]

    def year_of(self, option: CostedOption) -> int | None:
        return None if option.age is None else self.model.year_at(option.age)

    def label(self, option: CostedOption) -> str:
        if option.age is None:
            return option.name
        when = "now" if option.age <= self.age else f"at {option.age} years"
        return f"{option.name} {when}" + (f" ({year})" if (year := self.year_of(option)) else "")

    @property
    def recommendation(self) -> str:
        """What to do, and what to measure first."""
        return f"{self._what_to_do()} {self._what_to_measure()}"

    def _what_to_do(self) -> str:
        best, cheapest = self.best, self.cheapest
        if cheapest is None:
            return f"Without costs, the inspections are ranked by how far they narrow the life to {self.governing}."
        if best is None:
            return f'No option keeps the targets; "{self.label(cheapest)}" is cheapest.'
        found = f'The best option is "{self.label(best)}", at an expected cost of {money(best.expected_cost)}'
        if best is not cheapest:
            return f'{found}; "{self.label(cheapest)}" costs {money(cheapest.expected_cost)}, but misses a target.'
        return found + (
            "." if best.name == NOTHING else f" against {money(self.options[0].expected_cost)} for doing nothing."
        )

    def _what_to_measure(self) -> str:
        if not self.inspections:
            return "There is no inspection to value."
        first = self.inspections[0]
        if first.value is None:
            if first.life_sd > 0.98 * self.life_sd or not self.life_sd:
                return "None of them would narrow it to speak of."
            narrower = f"from {self.life_sd:.0f} to {first.life_sd:.0f} years"
            return f'Start with "{first.name}", which should narrow its sd {narrower}.'
        gain, error = first.value if first.net is None else first.net, _TOLD_APART * (first.value_se or 0)
        if gain <= error:
            return (
                "No extra inspection before deciding is clearly worth its price."
                if first.cost is not None
                else "No inspection would clearly change that."
            )
        price = "" if first.cost is None else f" for a price of {money(first.cost)}"
        return f'Before settling on that, "{first.name}" is worth {money(first.value)}{price}.'

    def option_table(self) -> list[list[str]]:
        """Each option at its cheapest age, and at the cheapest that keeps the targets, under a header."""
        shown = set()
        for name in dict.fromkeys(each.name for each in self.options):
            own = sorted((each for each in self.options if each.name == name), key=lambda each: each.expected_cost)
            shown |= {own[0], next((each for each in own if each.meets_targets), own[0])}
        rows = [["Option", "expected cost", "works", "risk", "member's targets"]]
        for each in sorted(shown, key=lambda each: (each.expected_cost, each.name)):
            cost = f"{money(each.expected_cost)} (± {money(each.expected_cost_se)})"
            targets = ("kept" if each.meets_targets else "MISSED") * self.has_targets
            rows.append([self.label(each), cost, money(each.works), money(each.risk), targets])
        return filled(rows)

    def inspection_table(self) -> list[list[str]]:
        rows = [
            ["Inspection", "worth", "price", "net", f"sd of the life to {self.governing} (now {self.life_sd:.0f} y)"]
        ]
        for each in self.inspections:
            rows.append([each.name, _worth(each), money(each.cost), money(each.net), f"{each.life_sd:.0f} y"])
        return filled(rows)

    def unknown_table(self) -> list[list[str]]:
        rows = [["Knowing exactly", "worth", "sd of the life"]]
        rows += [["everything", f"{money(self.evpi)} (± {money(self.evpi_se)})", "0 y"]] if self.options else []
        return filled(
            rows + [[in_words(each.name), _worth(each), f"{each.life_sd:.0f} y"] for each in self.unknowns[:6]]
        )

    def to_dict(self) -> dict[str, Any]:
        """What `decide --json` prints."""
        lists = {
            name: list(map(asdict, getattr(self, name))) for name in ("options", "tied", "inspections", "unknowns")
        }
        chosen = {name: each and asdict(each) for name, each in (("cheapest", self.cheapest), ("best", self.best))}
        rest = ("age", "recommendation", "evpi", "evpi_se", "governing", "life_sd", "samples", "seed", "warnings")
        return plain(
            {"format": 1, "name": self.model.name, **{name: getattr(self, name) for name in rest}, **chosen, **lists}
        )

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each option and age."""
        import pandas as pd

        return pd.DataFrame(map(asdict, self.options))

    def _repr_html_(self) -> str:
        return html_table(self.recommendation, self.option_table() or self.inspection_table() or [[]], self.warnings)

    def __repr__(self) -> str:
        return f"Decision({self.model.name!r}: {self.recommendation})"


def money(amount: float | None) -> str:
    """To three figures, in the user's own currency."""
    if not amount:
        return "" if amount is None else "0"
    return f"{float(f'{amount:.3g}'):,.0f}" if abs(amount) >= 99.95 else f"{amount:.{1 if abs(amount) >= 1 else 2}f}"


def _worth(each: ValuedInspection | Unknown) -> str:
    if each.value is None:
        return ""
    is_clear = each.value > _TOLD_APART * (each.value_se or 0)
    limit = each.value + _TOLD_APART * (each.value_se or 0)
    return f"{money(each.value)} (± {money(each.value_se)})" if is_clear else f"under {money(limit)}" if limit else "0"
