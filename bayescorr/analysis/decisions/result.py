"""The result of `decide`, and its words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr._support.wording import filled, in_a_sentence
from bayescorr.analysis.forecast.at_dates import is_of_the_surface
from bayescorr.model.decision_keys import NOTHING, Choices
from bayescorr.model.structure import Model
from bayescorr.model.words import in_words

if TYPE_CHECKING:
    import pandas as pd

_TOLD_APART = 2.0  # standard errors
Record = Mapping[str, Any]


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
    keeps_all_targets: bool = False  # those at a point too, from the earliest age at which any option can
    targets_kept_from: int | None = None  # the age after which it keeps them all
    quantities: Sequence[Record] = field(default=(), compare=False)
    cash_flow: Sequence[Record] = field(default=(), compare=False)
    damage: Sequence[Record] = field(default=(), compare=False)


@dataclass(frozen=True)
class OtherChoice:
    """The option that would be chosen if one assumption had another value."""

    assumption: str
    value: float
    name: str
    age: int | None
    expected_cost: float
    keeps_all_targets: bool


@dataclass(frozen=True)
class ValuedInspection:
    """`life_sd` is the sd of the governing life that is expected to remain after it."""

    name: str
    value: float | None
    value_se: float | None
    cost: float | None
    net: float | None
    life_sd: float
    value_within_targets: float | None = None
    value_within_targets_se: float | None = None

    @property
    def net_within_targets(self) -> float | None:
        """Less its price, if it has one."""
        if self.value_within_targets is None or self.value is None or self.net is None:
            return self.value_within_targets
        return self.value_within_targets - (self.value - self.net)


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
    zone: str | None = None
    other_choices: tuple[OtherChoice, ...] = ()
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
    def recommended(self) -> CostedOption | None:
        """The cheapest that keeps every target, from the earliest age at which any option can."""
        enough = (each for each in self.options if each.keeps_all_targets)
        return min(enough, key=lambda each: (not each.meets_targets, each.expected_cost), default=None)

    @property
    def chosen(self) -> CostedOption | None:
        """The one that the others are compared with."""
        return self.recommended or self.best or self.cheapest

    @property
    def tied(self) -> list[CostedOption]:
        """The options that cannot be told apart from the recommended one."""
        if (chosen := self.chosen) is None:
            return []
        alike = (chosen.meets_targets, chosen.keeps_all_targets)
        rivals = (
            each
            for each in self.options
            if each is not chosen and (each.meets_targets, each.keeps_all_targets) == alike
        )
        return [
            each for each in rivals if each.expected_cost - chosen.expected_cost <= _TOLD_APART * each.difference_se
        ]

    def year_of(self, option: CostedOption | OtherChoice) -> int | None:
        return None if option.age is None else self.model.year_at(option.age)

    def label(self, option: CostedOption | OtherChoice) -> str:
        if option.age is None:
            return option.name
        when = "now" if option.age <= self.age else f"at {option.age} years"
        return f"{option.name} {when}" + (f" ({year})" if (year := self.year_of(option)) else "")

    @property
    def recommendation(self) -> str:
        """What to do, and what to measure first."""
        return f"{self._what_to_do()} {self._what_to_measure()}"

    def _what_to_do(self) -> str:
        advised, cheapest = self.recommended, self.cheapest
        if cheapest is None:
            return f"Without costs, the inspections are ranked by how far they narrow the life to {self.governing}."
        if advised is None:
            return self._none_is_enough(self.best or cheapest)
        found = (
            f'The recommended option is "{self.label(advised)}", at an expected cost of {money(advised.expected_cost)}'
        )
        if advised is not cheapest:
            found += f'; "{self.label(cheapest)}" costs {money(cheapest.expected_cost)}, but misses a target'
        elif advised.name != NOTHING:
            found += f" against {money(self.options[0].expected_cost)} for doing nothing"
        if (since := advised.targets_kept_from or 0) > self.age:
            return f"{found}. No option keeps every target before {self.model.year_at(since) or f'{since} years'}."
        return f"{found}."

    def _none_is_enough(self, least: CostedOption) -> str:
        if not least.meets_targets:
            return f'No option keeps the targets, so no priced option is enough; "{self.label(least)}" is cheapest.'
        missed = [{own["zone"] for own in each.damage if not own["keeps_target"]} for each in self.options]
        zones = sorted(filter(None, set.intersection(*missed) or missed[0]))
        finding = f"None of the priced options stops the damage{f' in {in_a_sentence(zones)}' if zones else ''}"
        if least.name == NOTHING:
            return f"{finding}, so no priced option is enough, and none pays for itself. Price more thorough works."
        cost = f"{money(least.expected_cost)} against {money(self.options[0].expected_cost)} for doing nothing"
        return f'{finding}, so no priced option is enough. "{self.label(least)}" costs least: {cost}.'

    def _what_to_measure(self) -> str:
        if not self.inspections:
            return "There is no inspection to value."
        first = self.inspections[0]
        if first.value is None:
            if first.life_sd > 0.98 * self.life_sd or not self.life_sd:
                return "None of them would narrow it to speak of."
            narrower = f"from {self.life_sd:.0f} to {first.life_sd:.0f} years"
            return f'Start with "{first.name}", which should narrow its sd {narrower}.'
        if (first.net_within_targets or 0) <= _TOLD_APART * (first.value_within_targets_se or 0):
            return (
                "No extra inspection before deciding is clearly worth its price."
                if first.cost is not None
                else "No inspection would clearly change that."
            )
        price = "" if first.cost is None else f" for a price of {money(first.cost)}"
        return f'Before settling on that, "{first.name}" is worth {money(first.value_within_targets)}{price}.'

    @property
    def shortlist(self) -> list[CostedOption]:
        """Each option at its cheapest age, and at the cheapest that keeps the targets or, if none does, its first."""
        shown = set()
        for name in dict.fromkeys(each.name for each in self.options):
            own = sorted((each for each in self.options if each.name == name), key=lambda each: each.expected_cost)
            of_the_member = (each for each in own if each.meets_targets and self.has_targets)
            enough = next((each for each in own if each.keeps_all_targets), next(of_the_member, None))
            shown |= {own[0], enough or min(own, key=lambda each: each.age or 0)}
        return sorted(shown, key=lambda each: (each.expected_cost, each.name))

    def option_table(self) -> list[list[str]]:
        rows = [["Option", "expected cost", "works", "risk", "member's targets", "surface's targets"]]
        for each in self.shortlist:
            cost = f"{money(each.expected_cost)} (± {money(each.expected_cost_se)})"
            targets = ("kept" if each.meets_targets else "MISSED") * self.has_targets
            rows.append([self.label(each), cost, money(each.works), money(each.risk), targets, surface_targets(each)])
        return filled(rows)

    def quantity_table(self) -> list[list[str]]:
        rows = [["Option", "works", "the first time (m²)", "up to the horizon (m²)"]]
        for option in self.shortlist:
            for number, each in enumerate(option.quantities):
                low, middle, high, in_all = (f"{each[key]:,.0f}" for key in ("q05", "q50", "q95", "total"))
                first = middle if low == high else f"{middle} ({low} to {high})"
                rows.append(["" if number else self.label(option), each["type"].replace("-", " "), first, in_all])
        return filled(rows)

    def other_choice_table(self) -> list[list[str]]:
        rows = [["If instead", "the choice is", "expected cost"]]
        for each in self.other_choices:
            case = {
                "discount_rate": f"the discount rate is {100 * each.value:g} %",
                "failure_cost_factor": f"damage costs {each.value:g} times as much",
                "life_factor": f"the works last {each.value:.2g} times as long",
            }[each.assumption]
            is_short = self.recommended and not each.keeps_all_targets
            rows.append(
                [case, self.label(each) + (", which is not enough" if is_short else ""), money(each.expected_cost)]
            )
        return filled(rows)

    def inspection_table(self) -> list[list[str]]:
        rows = [
            ["Inspection", "worth", "price", "net", f"sd of the life to {self.governing} (now {self.life_sd:.0f} y)"]
        ]
        for each in self.inspections:
            worth, net = _worth(each.value_within_targets, each.value_within_targets_se), each.net_within_targets
            rows.append([each.name, worth, money(each.cost), money(each.cost and net), f"{each.life_sd:.0f} y"])
        return filled(rows)

    def unknown_table(self) -> list[list[str]]:
        rows = [["Knowing exactly", "worth, targets aside", "sd of the life"]]
        rows += [["everything", f"{money(self.evpi)} (± {money(self.evpi_se)})", "0 y"]] if self.options else []
        return filled(
            rows
            + [
                [in_words(each.name), _worth(each.value, each.value_se), f"{each.life_sd:.0f} y"]
                for each in self.unknowns[:6]
            ]
        )

    def to_dict(self) -> dict[str, Any]:
        """What `decide --json` prints."""
        lists = {
            name: list(map(asdict, getattr(self, name)))
            for name in ("options", "tied", "inspections", "unknowns", "other_choices")
        }
        chosen = {name: (each := getattr(self, name)) and asdict(each) for name in ("cheapest", "best", "recommended")}
        rest = (
            "age",
            "zone",
            "recommendation",
            "evpi",
            "evpi_se",
            "governing",
            "life_sd",
            "samples",
            "seed",
            "warnings",
        )
        return plain(
            {"format": 1, "name": self.model.name, **{name: getattr(self, name) for name in rest}, **chosen, **lists}
        )

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each option and age."""
        import pandas as pd

        table = pd.DataFrame(map(asdict, self.options))
        return table.drop(columns=["quantities", "cash_flow", "damage"], errors="ignore")

    def _repr_html_(self) -> str:
        return html_table(self.recommendation, self.option_table() or self.inspection_table() or [[]], self.warnings)

    def __repr__(self) -> str:
        return f"Decision({self.model.name!r}: {self.recommendation})"


def one_of_each(decision: Decision) -> dict[str, CostedOption]:
    """For a picture: each option at its earliest listed age that keeps the targets or, if none does, at its first."""
    ranked = sorted(decision.shortlist, key=lambda each: (each.keeps_all_targets, -(each.age or 0)))
    return {each.name: each for each in ranked}


def money(amount: float | None) -> str:
    """To three figures, in the user's own currency."""
    if not amount:
        return "" if amount is None else "0"
    return f"{float(f'{amount:.3g}'):,.0f}" if abs(amount) >= 99.95 else f"{amount:.{1 if abs(amount) >= 1 else 2}f}"


def surface_targets(option: CostedOption) -> str:
    missed = dict.fromkeys(each["limit_state"] for each in option.damage if not each["keeps_target"])
    return f"MISSED: {', '.join(missed)}" if missed else "kept" if option.damage else ""


def _worth(value: float | None, error: float | None) -> str:
    if value is None:
        return ""
    limit = value + _TOLD_APART * (error or 0)
    if value > _TOLD_APART * (error or 0):
        return f"{money(value)} (± {money(error)})"
    return f"under {money(limit)}" if limit else "0"
