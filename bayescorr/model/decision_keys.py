"""The keys of `[costs]`, `[[options]]` and `[[inspections]]`. Prices are in any one currency."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from bayescorr._support import limits
from bayescorr._support.errors import InputError, Place
from bayescorr.model.schema import Number, Positive, Table, validate

TABLES = ("costs", "options", "inspections")
NOTHING = "Do nothing"

Price = Annotated[float, Field(ge=0, le=1e15)]


class Costs(Table):
    discount_rate: Number
    failure: dict[str, Price] = Field(default_factory=dict)
    failure_per_m2: dict[str, Price] = Field(default_factory=dict)

    def for_area(self, area: float | None) -> "Costs":
        """With all of it under `failure`."""
        if self.failure_per_m2 and not area:
            raise InputError(
                "costs.failure_per_m2 needs the area. Give size, in m², above the first table.", Place(key="size")
            )
        names = {**self.failure, **self.failure_per_m2}
        whole = {name: self.failure.get(name, 0.0) + self.failure_per_m2.get(name, 0.0) * (area or 0) for name in names}
        return Costs(discount_rate=self.discount_rate, failure=whole)


class Prices(Table):
    cost: Price | None = None  # each time that it is done
    cost_per_m2: Price | None = None
    yearly_cost: Price | None = None  # while it lasts

    @property
    def are_given(self) -> bool:
        return any(each is not None for each in (self.cost, self.cost_per_m2, self.yearly_cost))


class Step(Prices):
    repair: dict[str, Any]
    after: Annotated[int, Field(ge=0, le=limits.HORIZON)] = 0  # years since the step before it


class Option(Prices):
    name: str
    zones: Annotated[list[str], Field(min_length=1)] | None = None
    ages: Annotated[list[Annotated[int, Field(ge=0)]], Field(min_length=1)] | None = None
    repair: dict[str, Any] | None = None
    steps: Annotated[list[Step], Field(min_length=1, max_length=10)] | None = None
    set: Annotated[dict[str, Any], Field(min_length=1)] | None = None
    close: bool = False

    @property
    def works(self) -> list[Step]:
        """A lone repair is one step, which has the option's prices."""
        if self.repair is None:
            return self.steps or []
        return [Step(repair=self.repair, **self.model_dump(include=set(Prices.model_fields)))]


class PlannedInspection(Table):
    name: str
    cost: Price | None = None
    kind: str
    count: Annotated[int, Field(ge=1, le=1000)] = 1
    zone: str | None = None
    x: Number | None = None
    y: Number | None = None
    section: str | None = None
    bar: str | None = None
    age: Annotated[float, Field(gt=0, le=limits.HORIZON)] | None = None
    depths: Annotated[list[Any], Field(min_length=1, max_length=30)] | None = None
    variable: str | None = None
    error: Positive | None = None
    miss: Annotated[float, Field(ge=0.001, le=0.95)] | None = None
    false_call: Annotated[float, Field(ge=0.001, lt=0.5)] | None = None
    electrode: str | None = None


class Choices(Table):
    costs: Costs | None = None
    options: list[Option] = Field(default_factory=list, max_length=50)
    inspections: list[PlannedInspection] = Field(default_factory=list, max_length=50)

    def for_area(self, area: float | None) -> "Choices":
        return self.model_copy(update={"costs": self.costs and self.costs.for_area(area)})


def choices_in(document: Mapping[str, Any]) -> Choices:
    found = validate(Choices, {key: document[key] for key in TABLES if key in document})
    if found.costs and not 0 <= (rate := found.costs.discount_rate) <= 0.25:
        raise InputError(
            f"costs.discount_rate is {rate:g}. Write a fraction from 0 to 0.25: 0.02 for 2 % a year.",
            Place(key="costs.discount_rate"),
        )
    if found.costs and not (found.costs.failure or found.costs.failure_per_m2):
        raise InputError("costs.failure is missing. Add it, or failure_per_m2.", Place(key="costs.failure"))
    if found.options and not found.costs:
        raise InputError("[[options]] need [costs], with a discount_rate and the cost of failure. Add that.")
    for number, each in enumerate(found.options, 1):
        key = f"options[{number}]"
        for at, priced in enumerate(each.steps or [each], 1):
            if not (priced.are_given or each.are_given):
                place = f"{key}.steps[{at}].cost" if each.steps else f"{key}.cost"
                raise InputError(f"{place} is missing. Add it, or cost_per_m2.", Place(key=place))
        if sum(what is not None for what in (each.repair, each.steps, each.set)) + each.close != 1:
            raise InputError(f"{key} needs just one of repair, steps, set and close = true.", Place(key=key))
        if each.close and each.zones:
            raise InputError(
                f"options[{number}] closes the whole structure, so it takes no zones. Remove them.",
                Place(key=f"options[{number}].zones"),
            )
    for names in ([NOTHING, *(each.name for each in found.options)], [each.name for each in found.inspections]):
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f'The name "{twice[0][:60]}" is used twice. Give each option and inspection its own.')
    return found
