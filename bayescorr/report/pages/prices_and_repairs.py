"""The prices and the repairs that a result rests on, as they were given."""

from collections.abc import Mapping
from typing import Any

from bayescorr._support.wording import filled, in_a_sentence
from bayescorr.model.decision_keys import Choices, Option
from bayescorr.model.structure import Model


def price_rows(given: Choices) -> list[list[str]]:
    if not given.costs:
        return []
    rows = [["Given", "Price", "What it is"], ["Discount rate", f"{100 * given.costs.discount_rate:g} %", "A year"]]
    rows += [
        [f"Cost of {name}", f"{price:,.12g}", "Of the whole member or surface"]
        for name, price in given.costs.failure.items()
    ]
    return filled(rows + [[each.name, f"{each.cost:,.12g}", _effect(each)] for each in given.options])


def _effect(option: Option) -> str:
    if option.close:
        return "Closure"
    where = f" in {in_a_sentence(option.zones)}" if option.zones else ""
    what, keys = ("New values", option.set) if option.set else ("New cover", option.repair)
    return what + where + (f": {settings_text(keys)}" if keys else "")


def settings_text(keys: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key} = {f'({settings_text(value)})' if isinstance(value, Mapping) else value}" for key, value in keys.items()
    )


def repair_rows(model: Model) -> list[list[str]]:
    rows = [["Repair at", "As given"]]
    for repair in model.to_dict().get("repairs", []):
        given = {key: value for key, value in repair.items() if key not in ("age", "tested") and value != {}}
        rows.append([f"{repair['age']} years", settings_text(given)])
    return filled(rows)
