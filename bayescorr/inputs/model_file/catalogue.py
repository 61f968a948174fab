"""Every variable that a model file may hold. Each is defined beside the law, member or reading that uses it."""

import keyword
import math
import re
from typing import Annotated, Any, Literal

from pydantic import Field

from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.kinds import registry as kinds
from bayescorr.model import zones
from bayescorr.model.deterioration import at_the_bar, carbonation, chloride, corrosion, cracks, height, onset
from bayescorr.model.draws import LOCAL_RATE
from bayescorr.model.formula import FUNCTIONS
from bayescorr.model.member import Member
from bayescorr.model.members.registry import MEMBERS
from bayescorr.model.priors import parse_variable
from bayescorr.model.quantities import Quantity
from bayescorr.model.schema import Table, validate
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable
from bayescorr.reliability.limit_states.registry import LIMIT_STATES

_SOURCES = (
    onset.QUANTITIES,
    *(member.quantities for member in MEMBERS),
    *(state.quantities for state in LIMIT_STATES.values()),
    corrosion.QUANTITIES,
    chloride.QUANTITIES,
    height.QUANTITIES,
    cracks.QUANTITIES,
    carbonation.QUANTITIES,
    zones.QUANTITIES,
    kinds.QUANTITIES,
)
CATALOGUE = {name: quantity for source in _SOURCES for name, quantity in source.items()} | dict(MEMBERS[0].quantities)
OWN = "own"

_OWN_NAME = re.compile(r"(?!.*_(?:mean|sd|cov|alpha|beta|nugget|field|shared|site|place)$)[A-Za-z]\w{0,39}", re.ASCII)
_RESERVED = (
    *(
        "t",
        *FUNCTIONS,
        *at_the_bar.NAMES,
        *(name for name in kinds.KINDS if name != "delamination"),
        "chain",
        "draw",
        "measured",
        "sample",
        "rng",
    ),
    *("member", "climate", "pit_size_effect", "crack_width", "expected_age_exponent"),
    *(chloride.COATED, chloride.COATED_AT, height.AT, "onsets", "stretches", LOCAL_RATE),
)


def catalogued_variable(
    name: str, entry: Any, binder_content: float | None = None, member: Member | None = None
) -> Variable:
    """A member has the last word on its own variables, whose unit may differ between the types."""
    if isinstance(entry, dict) and "own" in entry:
        return _own_variable(name, entry)
    if name not in CATALOGUE:
        raise InputError(
            f'unknown key "variables.{name}". For a variable of your own, add own = true. {choices(name, CATALOGUE)}'
        )
    return parse_variable(name, {**CATALOGUE, **(member.quantities if member else {})}[name], entry, binder_content)


class _OwnKeys(Table):
    own: Literal[True]
    annual: bool = False
    unit: Annotated[str, Field(max_length=40)] = ""


def _own_variable(name: str, entry: dict[str, Any]) -> Variable:
    keys = validate(_OwnKeys, {key: entry[key] for key in _OwnKeys.model_fields if key in entry}, f"variables.{name}")
    if name in (*CATALOGUE, *_RESERVED) or keyword.iskeyword(name) or not _OWN_NAME.fullmatch(name):
        raise InputError(
            f"variables.{name[:60]} cannot be your own, since that name is taken or cannot stand in a margin. "
            "Choose one of letters, digits and _, that does not end as a learnt parameter does (_mean, _sd)."
        )
    quantity = Quantity(OWN, keys.unit, -math.inf, form="random" if keys.annual else "field", per_reading=keys.annual)
    return parse_variable(
        name, quantity, {key: each for key, each in entry.items() if key not in _OwnKeys.model_fields}
    )


def unit_of(model: Model, parameter: str) -> str:
    """Of a variable, or of a learnt parameter such as `cover_sd`."""
    variables, name = model.any_zone.variables, parameter.rpartition(".")[2]
    if name in variables:
        return variables[name].unit
    variable, _, part = name.rpartition("_")
    return variables[variable].unit if part in ("mean", "sd") or part.isdecimal() else ""
