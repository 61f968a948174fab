"""Every variable that a model file may hold. Each is defined beside the law, member or reading that uses it."""

from typing import Any

from bayescorr.deterioration import carbonation, chloride, corrosion, cracks, onset
from bayescorr.errors import InputError, choices
from bayescorr.evidence.registry import KINDS
from bayescorr.members.registry import MEMBERS
from bayescorr.model.priors import parse_variable
from bayescorr.model.variables import Variable
from bayescorr.reliability.limit_states.registry import LIMIT_STATES

_SOURCES = (
    onset.QUANTITIES,
    *(member.quantities for member in MEMBERS),
    *(state.quantities for state in LIMIT_STATES.values()),
    corrosion.QUANTITIES,
    chloride.QUANTITIES,
    cracks.QUANTITIES,
    carbonation.QUANTITIES,
    *(kind.quantities for kind in KINDS.values()),
)
CATALOGUE = {name: quantity for source in _SOURCES for name, quantity in source.items()}


def catalogued_variable(name: str, entry: Any, binder_content: float | None = None) -> Variable:
    if name not in CATALOGUE:
        raise InputError(f'unknown key "variables.{name}". {choices(name, CATALOGUE)}')
    return parse_variable(name, CATALOGUE[name], entry, binder_content)


def unit_of(parameter: str) -> str:
    """Of a variable, or of a learnt parameter such as `cover_sd`."""
    if (parameter := parameter.rpartition(".")[2]) in CATALOGUE:
        return CATALOGUE[parameter].unit
    variable, _, part = parameter.rpartition("_")
    return CATALOGUE[variable].unit if part in ("mean", "sd") or part.isdecimal() else ""
