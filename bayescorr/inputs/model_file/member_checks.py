"""Whether a member suits the rest of its model."""

from collections.abc import Iterator

from bayescorr._support.errors import InputError
from bayescorr.model import schema
from bayescorr.model.member import EXAMPLE_MEMBER, Member
from bayescorr.model.members.common import MODEL_FACTORS
from bayescorr.model.members.registry import MEMBERS
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variables

_EXAMPLE_SOURCE = "TNO 2025 R10142"
_OF_THE_EXAMPLE = (
    *("span", "width", "height", "steel_area", "bar_count", "yield_strength", "concrete_strength"),
    *("permanent_load", "variable_load"),
)


def of_other_members(member: Member | None, variables: Variables) -> list[str]:
    """Variables that only another type of member uses."""
    others = {name for each in MEMBERS for name in each.quantities} - set(member.quantities) if member else set()
    return [name for name in variables if name in others]


def member_warnings(file: schema.ModelFile, member: Member, variables: Variables) -> Iterator[str]:
    unused = of_other_members(member, variables)
    # Typing a value again, or setting it, drops the example's source and so confirms it.
    inherited = [name for name in variables if _EXAMPLE_SOURCE in variables[name].source]
    borrowed = [name for name in _OF_THE_EXAMPLE if name in inherited and name not in unused]
    factors = [f"{mode}_model_factor" for mode in (*member.checked_modes, "load")]
    lacking = [name for name in factors if name in member.quantities and name not in variables]
    if file.limit_states.get("collapse") is not False and file.name != "tno-beam":
        if any(name.startswith("EXAMPLE") for name in member.section_names):
            yield f"{EXAMPLE_MEMBER} section, so that result says nothing about your structure. Give your own sections."
        if borrowed:
            words = ", ".join(name.replace("_", " ") for name in borrowed)  # an owner reads this too
            yield (
                f"{EXAMPLE_MEMBER} beam of the TNO report: its {words} are not your structure's, so "
                "that result says nothing about it. Give your own, or write member = false to assess durability alone."
            )
        elif lacking:
            yield (
                f"The member has no {' or '.join(lacking)}, so its formulas count as exact, which makes β too high. "
                f"`bayescorr models {next(name for name in lacking if name in MODEL_FACTORS)}` lists priors."
            )
    yield from member.check(variables)
    for name in ("variable_load", "permanent_load", "yield_strength"):
        if name in variables and variables[name].is_constant and variables[name].median > 0:
            yield (
                f"variables.{name} is a constant, without scatter, which makes β far too high. "
                f"To change its mean alone, set variables.{name}.mean."
            )
    if given := [name for name in unused if name not in inherited]:
        yield f"A member of type {member.name} does not use variables.{', '.join(given)}."


def check_whole_member(model: Model) -> None:
    """What can only be judged with all zones at hand."""
    if model.survived and "collapse" not in model.limit_states:
        raise InputError(
            "[[survived]] bears on collapse, which this model does not assess. Add a [member], or remove it."
        )
    if any(each.age > model.horizon for each in model.survived):
        raise InputError(
            f"an age under [[survived]] lies beyond the horizon of {model.horizon} years. Give it in years."
        )
    if model.member:
        covers = {part.zone.name if part.zone else None: part.variables["cover"].median for part in model.parts}
        model.member.check_zones(list(model.zones), covers)
