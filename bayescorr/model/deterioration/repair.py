"""When corrosion starts between repairs, each of which replaces the cover."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from bayescorr.model.deterioration import carbonation, chloride
from bayescorr.model.deterioration.chloride_left import onsets_in_new_covers
from bayescorr.model.deterioration.corrosion import corrosion_variables
from bayescorr.model.draws import Draws
from bayescorr.model.member import Member
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values, Variables
from bayescorr.physics.arrays import Array
from bayescorr.physics.corrosion import bar_diameter

# What belongs to a concrete, and not to its exposure.
OF_THE_CONCRETE = (
    "reference_diffusion",
    "age_exponent",
    "environment_factor",
    "curing_factor",
    "site_factor",
    "initial_chloride",
    "profile_shoulder",
    "skin_depth",
    "skin_factor",
    "carbonation_rate",
    "carbonation_exponent",
    "inverse_resistance",
)
FIRST_ONSETS = "onsets"  # among the values, where several options share those of the original cover
_UNTESTED = "repair"  # before the names of the variables that new concrete draws from the priors
_Item = TypeVar("_Item")
Onsets = tuple[Array, Array]  # by chloride, and by carbonation


def repair_variables(model: Model) -> list[str]:
    """Those of all its works, and what those need of the original's."""
    own = [name for name in model.variables if re.match(r"repair\d*\.", name)]
    needs_corrosion = any(each.needs_corrosion for each in model.timeline)
    has_a_width = needs_corrosion and "crack_growth" in model.variables
    of_cracking = corrosion_variables(model, pitting=False) if needs_corrosion else []
    return [*of_cracking, *(["crack_growth"] if has_a_width else []), *own]


def bar_thickness(member: Member | None, variables: Variables) -> float | None:
    """The median diameter in mm, if the model has any that says so."""
    medians = {name: each.median for name, each in variables.items()}
    if member:
        return float(member.bar_diameter(medians))
    if "bar_diameter" not in medians and {"steel_area", "bar_count"} <= set(medians):
        return float(bar_diameter(medians["steel_area"], medians["bar_count"]))
    return medians.get("bar_diameter")


def with_untested_concrete(model: Model, draws: Draws | None) -> Model:
    """Readings of the old concrete are no test of the new, which so gets its own draw of whatever they taught."""
    if model.zones and draws:
        parts = {name: with_untested_concrete(each, draws.in_zone(each.zone)) for name, each in model.zones.items()}
        joint = {
            part.joint_name(name): replace(each, name=part.joint_name(name))
            for part in parts.values()
            for name, each in part.variables.items()
        }
        return replace(model, zones=parts, variables=joint)
    if draws is None or not model.repairs or model.repairs[0].concrete != "new":
        return model
    taught = {*draws.parameters, *draws.sites}
    originals = [model.variables[name] for name in OF_THE_CONCRETE if name in model.variables]
    originals = [each for each in originals if any(each.quantity.part not in repair.tested for repair in model.repairs)]
    copies = [
        replace(each, name=f"{_UNTESTED}.{each.name}") for each in originals if taught & {each.name, *each.learnt}
    ]
    return replace(model, variables={**model.variables, **{each.name: each for each in copies}})


def values_of(values: Mapping[str, _Item], owner: str) -> dict[str, _Item]:
    return {name.partition(".")[2]: value for name, value in values.items() if name.startswith(f"{owner}.")}


def in_period(values: Values, number: int) -> Values:
    """The values with the cover of a repair, counted from 1. Whatever it leaves unsaid is as in the original."""
    if number == 0:
        return values
    own = values_of(values, f"repair{number}")
    exposed_at_once = {name: value for name, value in values.items() if name != "exposure_delay"}
    return with_extra_cover(exposed_at_once | own)


def with_extra_cover(values: Values) -> Values:
    is_repaired = "cover" in values and "extra_cover" in values
    return {**values, "cover": values["cover"] + values["extra_cover"]} if is_repaired else values


def period_at(model: Model, age: float | None) -> int:
    """The number of repairs before a reading. One from the year of a repair is of the concrete that it removed."""
    return sum((age or 0) >= each.age + 1 for each in model.repairs)


def of_period(model: Model, number: int) -> Model:
    """The model of one cover on its own, in which a repair's variables stand in for the original ones."""
    if number == 0:
        return model
    start, own = model.repairs[number - 1].age, values_of(model.variables, f"repair{number}")
    variables = {name: each for name, each in model.variables.items() if name != "exposure_delay"}
    climate = model.climate.since(start) if model.climate else None
    return replace(model, variables=variables | own, climate=climate, repairs=(), works=(), placed=start)


def onsets(model: Model, values: Values) -> Iterator[Onsets]:
    """For each cover in turn: the years from its start until chloride, and until carbonation, reach the bar.

    Bad news about the old concrete may be due to its exposure, and so may hold for the new. Each sample therefore
    takes the earlier onset of new concrete that is as the old was found, and of untested concrete.
    """
    is_known = FIRST_ONSETS in values and chloride.COATED not in values
    yield cast(Onsets, values[FIRST_ONSETS]) if is_known else (chloride.onset(values), carbonation.onset(values))
    as_found, untested = _after_repairs(model, values, {}), values_of(values, _UNTESTED)
    if not untested:
        yield from as_found
        return
    for first, second in zip(as_found, _after_repairs(model, values, untested), strict=True):
        yield np.minimum(first[0], second[0]), np.minimum(first[1], second[1])


def _after_repairs(model: Model, old: Values, changes: Values) -> Iterator[Onsets]:
    if not model.repairs:
        return
    first, thickness = model.repairs[0], bar_thickness(model.member, model.variables)
    thickness = (thickness or 0.0) if first.bar == "whole" else 0.0
    covers = [in_period({**old, **changes}, number) for number in range(1, len(model.repairs) + 1)]
    solved = onsets_in_new_covers(model, old, covers, thickness) if model.has("chloride") else None
    deepest = 0.0
    for repair, new in zip(model.repairs, covers, strict=True):
        by_carbonation, deepest = carbonation.onset(new), max(deepest, repair.beyond_bar)
        if model.has("carbonation") and thickness > deepest:
            back_is_carbonated = carbonation.front(old, first.age) > old["cover"] + deepest
            by_carbonation = np.where(back_is_carbonated, 0.0, by_carbonation)
        yield next(solved) if solved else chloride.onset(new), by_carbonation
