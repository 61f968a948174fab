"""How the choice changes with the discount rate, the cost of damage and the works' lives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from bayescorr.analysis.decisions.compared_options import ComparedOptions
from bayescorr.analysis.decisions.options import Action
from bayescorr.analysis.decisions.result import OtherChoice

_LIFE_FACTORS = (2 / 3, 1.5)
_LOW_RATE = 0.02  # that is tried in place of none


def other_choices(
    compared: ComparedOptions, rate: float, compare: Callable[[Sequence[Action]], ComparedOptions]
) -> Iterator[OtherChoice]:
    """Other lives are tried on each option's first age and its best one, which `compare` samples anew."""

    def choice(assumption: str, value: float, among: ComparedOptions, at: int, cost: float) -> OtherChoice:
        action = among.tried[at]
        return OtherChoice(assumption, value, action.name, action.age, float(cost), bool(among.advice.are_enough[at]))

    for other in (rate / 2, rate * 2) if rate else (_LOW_RATE,):
        costs = compared.costs_with(discount_rate=other)
        yield choice("discount_rate", other, compared, at := compared.choice(costs), costs[at])
    for factor in (0.5, 2.0):
        costs = compared.costs_with(discount_rate=rate, damage_factor=factor)
        yield choice("failure_cost_factor", factor, compared, at := compared.choice(costs), costs[at])
    shortlist = _shortlist(compared)
    if any(name.endswith(".life") for each in shortlist[1:] if each.model for name in each.model.variables):
        for factor in _LIFE_FACTORS:
            again = compare([replace(each, life_factor=factor) for each in shortlist])
            yield choice("life_factor", factor, again, at := again.choice(), again.costs[at])


def _shortlist(compared: ComparedOptions) -> list[Action]:
    kept = set()
    for name in {each.name for each in compared.tried}:
        own = [at for at, each in enumerate(compared.tried) if each.name == name]
        kept |= {own[0], min(own, key=lambda at: (not compared.advice.are_enough[at], compared.costs[at]))}
    return [compared.tried[at] for at in sorted(kept)]
