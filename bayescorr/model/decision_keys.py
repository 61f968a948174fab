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
    failure: dict[str, Price] = Field(min_length=1)


class Option(Table):
    name: str
    cost: Price
    zones: Annotated[list[str], Field(min_length=1)] | None = None
    ages: Annotated[list[Annotated[int, Field(ge=0)]], Field(min_length=1)] | None = None
    repair: dict[str, Any] | None = None
    set: Annotated[dict[str, Any], Field(min_length=1)] | None = None
    close: bool = False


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


def choices_in(document: Mapping[str, Any]) -> Choices:
    found = validate(Choices, {key: document[key] for key in TABLES if key in document})
    if found.costs and not 0 <= (rate := found.costs.discount_rate) <= 0.25:
        raise InputError(
            f"costs.discount_rate is {rate:g}. Write a fraction from 0 to 0.25: 0.02 for 2 % a year.",
            Place(key="costs.discount_rate"),
        )
    if found.options and not found.costs:
        raise InputError("[[options]] need [costs], with a discount_rate and the cost of failure. Add that.")
    for number, each in enumerate(found.options, 1):
        if (each.repair is not None) + (each.set is not None) + each.close != 1:
            raise InputError(
                f"options[{number}] needs just one of repair, set and close = true.", Place(key=f"options[{number}]")
            )
        if each.close and each.zones:
            raise InputError(
                f"options[{number}] closes the whole structure, so it takes no zones. Remove them.",
                Place(key=f"options[{number}].zones"),
            )
    for names in ([NOTHING, *(each.name for each in found.options)], [each.name for each in found.inspections]):
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f'The name "{twice[0][:60]}" is used twice. Give each option and inspection its own.')
    return found
