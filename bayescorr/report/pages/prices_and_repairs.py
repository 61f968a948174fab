"""The prices and the repairs that a result rests on, as they were given."""

from collections.abc import Mapping
from typing import Any

from bayescorr._support.wording import capital, filled, in_a_sentence
from bayescorr.model.decision_keys import Choices, Option, Prices, Step
from bayescorr.model.structure import Model
from bayescorr.model.works.cover import Cover
from bayescorr.model.works.registry import WORKS


def price_rows(given: Choices) -> list[list[str]]:
    if not given.costs:
        return []
    rows = [["Given", "Price", "What it is"], ["Discount rate", f"{100 * given.costs.discount_rate:g} %", "A year"]]
    rows += [
        [f"Cost of {name}", f"{price:,.12g}", "Of the whole member or surface"]
        for name, price in given.costs.failure.items()
    ]
    for option in given.options:
        rows += [[option.name, _price(option), _effect(option)]] if option.repair is None else []
        rows += [["" if option.steps else option.name, _price(step), _works(step, option)] for step in option.works]
    return filled(rows)


def _price(prices: Prices) -> str:
    parts = {"": prices.cost, " a m²": prices.cost_per_m2, " a year": prices.yearly_cost}
    return " + ".join(f"{price:,.12g}{unit}" for unit, price in parts.items() if price is not None)


def _where(option: Option) -> str:
    return f" in {in_a_sentence(option.zones)}" if option.zones else ""


def _effect(option: Option) -> str:
    if option.set:
        return f"New values{_where(option)}: {settings_text(option.set)}"
    return "Closure" if option.close else ""


def _works(step: Step, option: Option) -> str:
    keys = {key: value for key, value in step.repair.items() if key != "type"}
    what = capital(WORKS[step.repair.get("type", Cover.name)].words) + _where(option)
    return what + (f", {step.after} years later" if step.after else "") + (f": {settings_text(keys)}" if keys else "")


def settings_text(keys: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key} = {f'({settings_text(value)})' if isinstance(value, Mapping) else value}" for key, value in keys.items()
    )


def repair_rows(model: Model) -> list[list[str]]:
    rows = [["Repair at", "As given"]]
    for repair in model.to_dict().get("repairs", []):
        given = {
            key: value for key, value in repair.items() if key not in ("age", "tested", "specification") and value != {}
        }
        rows.append([f"{repair['age']} years", settings_text(given)])
    return filled(rows)
