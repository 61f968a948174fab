"""A checked model: the structure, its priors and its targets."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from bayescorr import limits
from bayescorr.errors import InputError
from bayescorr.model import schema
from bayescorr.model.catalogue import BINDER, CATALOGUE, DAYS_PER_YEAR, SWITCHES
from bayescorr.model.climate import Climate, build_climate
from bayescorr.model.extras import check_extras, pit_size_effect, slab_cells, variables_of_repairs
from bayescorr.model.library import written_out
from bayescorr.model.parts import check_complete, with_default_variables
from bayescorr.model.priors import parse_variable
from bayescorr.model.variables import Variable
from bayescorr.notebook import html_table
from bayescorr.physics.carbonation import weather_exponent

# Annual β for existing CC2 structures (TNO 2025 R10142, section 7.1), and fib's target for depassivation.
_TARGETS: dict[str, dict[str, Any]] = {
    "collapse": {"beta": 3.4, "period": 1},
    "depassivation": {"beta": 1.3, "period": "life"},
    "cracking": {"period": "life"},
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
    climate: Climate | None
    slab: schema.Slab | None
    extent: schema.Extent | None
    repairs: tuple[schema.Repair, ...]
    pit_size_effect: float | None  # None unless pits are hemispherical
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
        return any(switch in self.variables for part, switch in SWITCHES.items() if part.endswith(mechanism))

    @property
    def settings(self) -> dict[str, Any]:
        """What the equations need besides the variables."""
        settings = {"climate": self.climate, "pit_size_effect": self.pit_size_effect}
        return {name: setting for name, setting in settings.items() if setting is not None}

    @property
    def points(self) -> np.ndarray:
        """The sections of a member, or the centres of a slab's cells as x + iy."""
        if self.slab is None:
            return self.sections
        sizes = zip((self.slab.length, self.slab.width), slab_cells(self.slab), strict=True)
        x, y = ((np.arange(count) + 0.5) * size / count for size, count in sizes)
        return (x[:, None] + 1j * y).ravel()

    @property
    def sections(self) -> np.ndarray:
        """Positions in m, no further apart than asked and always with one at midspan. Empty without a member."""
        if self.member is None:
            return np.zeros(0)
        span = self.variables["span"].median
        return np.linspace(0, span, _section_count(span, self.member.section_spacing))

    def _repr_html_(self) -> str:
        rows = [[name, each.unit, each, each.source] for name, each in self.variables.items()]
        return html_table(repr(self), [["Variable", "Unit", "Prior", "Source"], *rows], self.warnings)

    def __repr__(self) -> str:
        return f"Model({self.name!r}, limit states: {', '.join(self.limit_states)}, horizon: {self.horizon} years)"


def build_model(document: Mapping[str, Any]) -> Model:
    """Check a model file whose `extends` has been worked in."""
    document = _with_defaults(document)
    file = schema.validate(schema.ModelFile, document)
    variables = {
        name: parse_variable(name, entry, file.concrete.binder_content) for name, entry in file.variables.items()
    }
    check_complete(variables, member=file.member is not None)
    check_extras(file, variables)
    variables = {name: variables[name] for name in CATALOGUE if name in variables} | variables_of_repairs(
        file, variables
    )
    _check_one_chloride_unit(variables)
    built = file.built.year + (file.built.timetuple().tm_yday - 1) / DAYS_PER_YEAR if file.built else None
    climate = (
        build_climate(file.climate, built, file.horizon, _carbonation_exponent(variables)) if file.climate else None
    )
    limit_states = {name: state for name, state in file.limit_states if state}
    warnings = list(_doubts(variables, member=file.member is not None))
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
        climate,
        file.slab,
        file.extent,
        tuple(file.repairs),
        pit_size_effect(file, variables),
        variables,
        limit_states,
        tuple(file.data),
        tuple(warnings),
        resolved,
    )


def _with_defaults(document: Mapping[str, Any]) -> dict[str, Any]:
    variables, states = document.get("variables", {}), document.get("limit_states", {})
    if not isinstance(variables, dict) or not isinstance(states, dict):
        return dict(document)  # the schema names the fault
    variables = {name: written_out(name, entry) for name, entry in with_default_variables(variables).items()}
    states = {"depassivation": {}, **({"collapse": {}} if document.get("member") else {}), **states}
    if document.get("member") is False:
        states.pop("collapse", None)
    states = {
        name: _TARGETS.get(name, {}) | state if isinstance(state, dict) else state for name, state in states.items()
    }
    for repair in document["repairs"] if isinstance(document.get("repairs"), list) else ():
        if isinstance(repair, dict) and isinstance(repair.get("variables"), dict):
            repair["variables"] = {name: written_out(name, entry) for name, entry in repair["variables"].items()}
    return {**document, "format": document.get("format", schema.FORMAT), "variables": variables, "limit_states": states}


def _check_one_chloride_unit(variables: Mapping[str, Variable]) -> None:
    contents = [
        each for each in variables.values() if each.quantity.unit == BINDER and each.quantity.part == "chloride"
    ]
    if len({each.per_volume for each in contents if each.prior != 0}) > 1:
        raise InputError("some chloride contents are in kg/m³ and others in % of binder. Give concrete.binder_content.")


def _doubts(variables: Mapping[str, Variable], *, member: bool) -> Iterator[str]:
    """Values that are possible, but more often a slip that flatters the result."""
    for name in ("variable_load", "permanent_load", "yield_strength") if member else ():
        if variables[name].is_constant and variables[name].median > 0:
            yield (
                f"variables.{name} is a constant, without scatter, which makes β far too high. "
                f"To change its mean alone, set variables.{name}.mean."
            )
    if "corrosion_rate" in variables and (rate := variables["corrosion_rate"].median) < 0.05:
        yield (
            f"variables.corrosion_rate is {rate:g} µA/cm², which is next to none. "
            "If it is in mm/year, divide it by 0.0116."
        )
    if (cover := variables["cover"].median) < 8:
        yield f"variables.cover is {cover:g} mm. If it is in cm or inches, convert it."


def _carbonation_exponent(variables: Mapping[str, Variable]) -> float:
    if "inverse_resistance" in variables:
        return weather_exponent(
            *(variables[name].median for name in ("driving_rain", "time_of_wetness", "weather_exponent"))
        )
    return variables["carbonation_exponent"].median if "carbonation_exponent" in variables else 0.0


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
