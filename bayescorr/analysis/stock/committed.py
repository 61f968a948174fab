"""Works that are already committed, and the budget of each year."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError, Problems, choices
from bayescorr.analysis.stock.alternatives import Alternatives, Period
from bayescorr.analysis.stock.stock import Structure
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.files.numbers import Numbers
from bayescorr.inputs.inventory.commitments import Commitment

Budget = float | str | Sequence[float | str] | Mapping[int, float]


def yearly_budgets(budget: Budget, period: Period) -> np.ndarray:
    """From one amount for every year, one for each year in turn, or texts as after `--budget`: "2028=250000"."""
    given: Iterable[Any] = [budget] if isinstance(budget, str | Real) else budget  # type: ignore[assignment]
    if isinstance(budget, Mapping):
        given = [f"{year}={amount:f}" for year, amount in budget.items()]
    pairs = [each.rpartition("=")[::2] if isinstance(each, str) else ("", each) for each in given]
    plain = [_amount(amount) for year, amount in pairs if not year]
    if len(plain) not in (0, 1, period.length):
        raise InputError(
            f"--budget has {len(plain)} amounts for {period.length} years. Give one for all years, one for each, "
            f"or one for all and others by year, as in --budget {period.first}=250000."
        )
    budgets = np.resize(plain or [np.nan], period.length).astype(float)
    for year, amount in ((year.strip(), amount) for year, amount in pairs if year):
        if not year.isdecimal() or int(year) not in period.years:
            raise InputError(f"--budget {year}={amount}: give a year from {period.first} to {period.years[-1]}.")
        budgets[int(year) - period.first] = _amount(amount)
    if np.isnan(budgets).any():
        lacking = period.first + int(np.isnan(budgets).argmax())
        raise InputError(f"There is no budget for {lacking}. Add one for all years, or --budget {lacking}=AMOUNT.")
    return budgets


def _amount(given: Any) -> float:
    try:
        text = given.strip().lower().replace("_", "") if isinstance(given, str) else None
        amount = float(given) if text is None else Numbers().number(text, thousands=True)
    except (TypeError, ValueError):
        amount = -1.0
    if not 0 <= amount < 1e15:
        raise InputError(f'The budget "{given}" is no amount. Write one from 0 up, in plain digits, such as 500000.')
    return amount


@dataclass(frozen=True)
class Committed:
    alternatives: dict[int, Alternatives]  # by structure: what is left of its own
    unpriced: list[tuple[int, Commitment]]  # those that only take money, with their structures
    warnings: list[str]


def committed(
    commitments: Sequence[Commitment],
    structures: Sequence[Structure],
    alternatives: Mapping[int, Alternatives],
    period: Period,
) -> Committed:
    numbers = _numbers(structures)
    found, problems = Committed({}, [], []), Problems()
    for each in commitments:
        with problems.noted():
            if (number := numbers.get(folded(each.structure))) is None:
                names = [one.name for one in structures]
                fix = choices(each.structure, names) if len(names) <= 30 else "Check its name."
                raise InputError(f'{each.place}: the stock has no one structure "{each.structure}". {fix}', each.place)
            if each.year not in period.years:
                fix = "Put past works under [[repairs]] in its model." if each.year < period.first else "Remove it."
                raise InputError(f"{each.place}: {each.year} is outside the programme's years. {fix}", each.place)
            _commit(found, each, number, alternatives.get(number), period)
    problems.raise_any()
    return found


def _numbers(structures: Sequence[Structure]) -> dict[str, int]:
    """By id, or else by a name that only one has."""
    counts = Counter(folded(each.name) for each in structures)
    by_name = {folded(each.name): at for at, each in enumerate(structures) if counts[folded(each.name)] == 1}
    return by_name | {folded(each.id): at for at, each in enumerate(structures) if each.id}


def _commit(found: Committed, each: Commitment, number: int, own: Alternatives | None, period: Period) -> None:
    year, names = each.year - period.first, own.option.tolist() if own else []
    same = [
        at
        for at, name in enumerate(names)
        if own and at and (folded(name), own.year[at]) == (folded(each.option), year)
    ]
    if own and same and number not in found.alternatives:
        kept = own.only(same[:1])
        if each.cost is not None:
            kept.expected_cost[0] += (each.cost - kept.spending[0, year]) * (1 + own.discount_rate) ** -year
            kept.spending[0, year] = each.cost
        found.alternatives[number] = replace(kept, coring=None)
        return
    why = "only its first can be followed" if same else "that is not one of its priced options in that year"
    if each.cost is None:
        known = choices(each.option, dict.fromkeys(names[1:])) if names[1:] and not same else ""
        raise InputError(f'{each.place}: "{each.option}" needs a cost, since {why}. {known}'.strip(), each.place)
    found.unpriced.append((number, each))
    found.warnings.append(f'{each.place}: "{each.option}" is paid for, but its effect is not counted, since {why}.')
