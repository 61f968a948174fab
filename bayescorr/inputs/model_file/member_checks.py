"""Whether a member suits the rest of its model."""

from collections.abc import Iterator, Sequence

from bayescorr._support.errors import InputError, Place, choices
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


def check_whole_member(model: Model) -> list[str]:
    """What can only be judged with all zones at hand. Gives the warnings."""
    if model.survived and "collapse" not in model.limit_states:
        raise InputError(
            "[[survived]] bears on collapse, which this model does not assess. Add a [member], or remove it."
        )
    if any(each.age > model.horizon for each in model.survived):
        raise InputError(
            f"an age under [[survived]] lies beyond the horizon of {model.horizon} years. Give it in years."
        )
    if not model.member:
        return []
    by_zone = {part.zone.name if part.zone else None: part.variables for part in model.parts}
    return [*model.member.check_zones(by_zone), *_survived_sections(model, model.member.section_names)]


def _survived_sections(model: Model, names: Sequence[str]) -> Iterator[str]:
    for number, each in enumerate(model.survived, 1):
        key = f"survived[{number}].sections"
        if unknown := [name for name in each.sections or () if name not in names]:
            fix = choices(unknown[0], names) if names else "This member has no named sections, so remove the key."
            raise InputError(f'{key} has "{unknown[0][:60]}", which is no section. {fix}', Place(key=key))
        if each.sections is None and len(names) > 1:
            yield (
                f"The load that was survived at {each.age:g} years is taken to have loaded every section in full. "
                f'A proof load seldom does, so that is optimistic. Name those it loaded: sections = ["{names[0]}"].'
            )
