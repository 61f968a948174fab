"""A checked model: the structure, its priors and its targets."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from bayescorr import limits
from bayescorr.errors import InputError
from bayescorr.model import schema
from bayescorr.model.catalogue import CATALOGUE, SWITCHES, names_of
from bayescorr.model.priors import parse_variable
from bayescorr.model.variables import Variable
from bayescorr.notebook import html_table

# Annual β for existing CC2 structures (TNO 2025 R10142, section 7.1), and fib's target for depassivation.
_TARGETS: dict[str, dict[str, Any]] = {
    "collapse": {"beta": 3.4, "period": 1},
    "depassivation": {"beta": 1.3, "period": "life"},
}


@dataclass(frozen=True, repr=False)
class Model:
    """The result of `load_model`."""

    name: str
    description: str
    built: date | None
    horizon: int
    concrete: schema.Concrete
    member: schema.Member | None
    errors: schema.Errors
    variables: Mapping[str, Variable]
    limit_states: Mapping[str, schema.LimitState]
    data: tuple[schema.DataEntry, ...]
    warnings: tuple[str, ...]
    _resolved: str = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The model file with `extends`, overrides and defaults worked in."""
        return json.loads(self._resolved)

    def has(self, mechanism: str) -> bool:
        """Whether "chloride" or "carbonation" is modelled."""
        return SWITCHES[mechanism] in self.variables

    @property
    def sections(self) -> np.ndarray:
        """Positions in m, no further apart than asked and always with one at midspan. Empty without a member."""
        if self.member is None:
            return np.zeros(0)
        span = self.variables["span"].median
        return np.linspace(0, span, _section_count(span, self.member.section_spacing))

    def _repr_html_(self) -> str:
        rows = [[name, each.quantity.unit, each, each.source] for name, each in self.variables.items()]
        return html_table(repr(self), [["Variable", "Unit", "Prior", "Source"], *rows], self.warnings)

    def __repr__(self) -> str:
        return f"Model({self.name!r}, limit states: {', '.join(self.limit_states)}, horizon: {self.horizon} years)"


def build_model(document: Mapping[str, Any]) -> Model:
    """Check a model file whose `extends` has been worked in."""
    document = _with_defaults(document)
    file = schema.validate(schema.ModelFile, _without_switched_off(document))
    variables = {name: parse_variable(name, entry) for name, entry in file.variables.items()}
    _check_complete(variables, file.member)
    limit_states = {name: state for name, state in file.limit_states if state}
    warnings = []
    if file.member:
        warnings += _check_member(variables, file.member)
    elif limit_states.pop("collapse", None):
        warnings.append("The model has no [member], so collapse is not assessed.")
    if not limit_states:
        raise InputError("no limit state is left to assess. Add [limit_states.depassivation], or a [member].")
    document.pop("data", None)  # a posterior keeps the readings, not where they lay
    resolved = json.dumps(document, default=str, ensure_ascii=False)
    return Model(
        file.name,
        file.description,
        file.built,
        file.horizon,
        file.concrete,
        file.member,
        file.errors,
        {name: variables[name] for name in CATALOGUE if name in variables},
        limit_states,
        tuple(file.data),
        tuple(warnings),
        resolved,
    )


def _with_defaults(document: Mapping[str, Any]) -> dict[str, Any]:
    variables, states = document.get("variables", {}), document.get("limit_states", {})
    if not isinstance(variables, dict) or not isinstance(states, dict):
        return dict(document)  # the schema names the fault
    off = [part for part, switch in SWITCHES.items() if variables.get(switch) is False]
    variables = {
        name: entry
        for name, entry in variables.items()
        if name not in CATALOGUE or (entry is not False and CATALOGUE[name].part not in off)
    }
    parts = ["error", *(part for part, switch in SWITCHES.items() if switch in variables)]
    for name, quantity in CATALOGUE.items():
        if quantity.part in parts and quantity.default is not None:
            variables.setdefault(name, {"value": quantity.default, "source": "Default (assumption)"})
    states = {"depassivation": {}, **({"collapse": {}} if document.get("member") else {}), **states}
    if document.get("member") is False:
        states.pop("collapse", None)
    states = {
        name: _TARGETS.get(name, {}) | state if isinstance(state, dict) else state for name, state in states.items()
    }
    return {**document, "format": document.get("format", schema.FORMAT), "variables": variables, "limit_states": states}


def _without_switched_off(document: dict[str, Any]) -> dict[str, Any]:
    kept = {key: value for key, value in document.items() if not (key == "member" and value is False)}
    if isinstance(states := kept.get("limit_states"), dict):
        kept["limit_states"] = {name: None if state is False else state for name, state in states.items()}
    return kept


def _check_complete(variables: Mapping[str, Variable], member: schema.Member | None) -> None:
    parts = [part for part in SWITCHES if any(name in variables for name in names_of(part))]
    if not parts:
        raise InputError('there is neither chloride nor carbonation. Add their variables, or extends = "coastal-site".')
    if member:
        parts += ["member", "pitting"] if "chloride" in parts else ["member"]
    for part in ["always", *parts]:
        missing = [name for name in names_of(part) if name not in variables and CATALOGUE[name].default is None]
        if missing:
            way_out = f", or leave out {part} with {SWITCHES[part]} = false" if part in SWITCHES else ""
            raise InputError(f"[variables] lacks {', '.join(missing)}. Add {'them' if missing[1:] else 'it'}{way_out}.")


def _section_count(span: float, spacing: float) -> int:
    return 2 * max(math.ceil(span / spacing / 2 - 1e-9), 1) + 1


def _check_member(variables: Mapping[str, Variable], member: schema.Member) -> list[str]:
    span, height, cover = (variables[name].median for name in ("span", "height", "cover"))
    if (count := _section_count(span, member.section_spacing)) > limits.SECTIONS:
        raise InputError(
            f"member.section_spacing gives {count:,} sections, over the limit of {limits.SECTIONS:,}. Widen it."
        )
    if cover >= height:
        raise InputError(
            f"variables.cover ({cover:g} mm) is not less than variables.height ({height:g} mm). Check both."
        )
    if 1000 * span <= 2 * height:
        raise InputError(f"variables.span ({span:g} m) is at most twice the height, which is no beam. Check both.")
    if member.section_spacing > span / 10:
        return [
            f"Sections {member.section_spacing:g} m apart can miss the weakest place, which is optimistic. "
            f"Set member.section_spacing to {span / 20:.2g} or less."
        ]
    return []
