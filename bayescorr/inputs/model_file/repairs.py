"""`[[repairs]]`: the timeline of works, its checks, and their variables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

from bayescorr._support.errors import InputError, Place, at_key, choices
from bayescorr.model import schema
from bayescorr.model.deterioration.corrosion import require_corrosion
from bayescorr.model.deterioration.repair import OF_THE_CONCRETE, bar_thickness
from bayescorr.model.deterioration.timeline import SPOT
from bayescorr.model.outlines import polygon, within
from bayescorr.model.priors import parse_variable
from bayescorr.model.quantities import Quantity
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable, Variables
from bayescorr.model.works.cover import Cover
from bayescorr.model.works.new_concrete import environment_of
from bayescorr.model.works.registry import WORKS
from bayescorr.model.works.work import PART, Entry, Work

_OF_NEW_CONCRETE = (*OF_THE_CONCRETE, "zone_factor", "surface_chloride", "convection_depth")
_ANYWHERE = {"dist": "uniform", "lower": 0, "upper": 1, "field": {"kernel": "exponential", "length": 1, "nugget": 1}}
_MOST_PERIODS = 200


def with_works_written_out(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """By age, with their defaults and named priors, so that a stored posterior does not depend on the library."""
    entries, variables = document.get("repairs"), document.get("variables", {})
    if not (entries and entries == schema.tables_under(document, "repairs") and isinstance(variables, dict)):
        return document  # the schema names any fault
    stated = next(({"concrete": each["concrete"]} for each in entries if "concrete" in each), {})
    written = []
    for number, entry in enumerate(entries, 1):
        key, kind = f"repairs[{number}]", _type_of(entry, number)
        with at_key(key, key):
            written.append(kind.written_out(stated | entry if kind is Cover else entry, variables))
            if "specification" in written[-1] and "specification" not in entry:
                written[-1]["specification"] |= environment_of(entry, _exposures(document, entry))
        schema.validate(kind, written[-1], key)
    return {**document, "repairs": sorted(written, key=lambda each: each["age"])}


def _exposures(document: Mapping[str, Any], entry: Entry) -> list[Any]:
    """Of each zone that the works are in, as far as the document is sound."""
    zones = document["zones"] if isinstance(document.get("zones"), dict) else {}
    named = entry["zones"] if isinstance(entry.get("zones"), list) else list(zones)
    tables = [
        each for name, each in zones.items() if name in named and isinstance(each, dict) and not each.get("cracked")
    ]
    return [each.get("exposure", document.get("exposure")) for each in tables or [{}]]


def _type_of(entry: Entry, number: int) -> type[Work]:
    if not isinstance(name := entry.get("type", Cover.name), str) or name not in WORKS:
        key = f"repairs[{number}].type"
        raise InputError(f"{key} is {schema.shown(name)}. {choices(name, WORKS)}", Place(key=key))
    return WORKS[name]


def works_in(file: schema.ModelFile) -> tuple[tuple[Cover, ...], tuple[Work, ...]]:
    """The new covers, and the rest."""
    found = [schema.validate(_type_of(each, n), each, f"repairs[{n}]") for n, each in enumerate(file.repairs, 1)]
    return tuple(each for each in found if isinstance(each, Cover)), tuple(
        each for each in found if not isinstance(each, Cover)
    )


def variables_of_repairs(file: schema.ModelFile, variables: Variables) -> dict[str, Variable]:
    """Named after their works, as in `repair1.extra_cover`."""
    covers, others = works_in(file)
    _check_plan(covers, [*covers, *others], file.horizon)
    found = {}
    for number, work in enumerate((*covers, *others), 1):
        with at_key("repairs", _place(work)):
            for variable in _own_variables(work, variables, file.concrete.binder_content):
                name = f"repair{number}.{variable.name}"
                found[name] = replace(variable, name=name)
    return found


def _place(work: Work) -> str:
    return f"[[repairs]], {work.words} at {work.age} years"


def _check_plan(covers: Sequence[Cover], works: Sequence[Work], horizon: int) -> None:
    if any(each.zones for each in works):
        raise InputError("[[repairs]] names zones, but the model has none. Add [zones], or remove that key.")
    if any(each.age >= horizon for each in works):
        raise InputError(
            f"the ages of [[repairs]] must lie within the horizon of {horizon} years. Give ages, not calendar years."
        )
    if len({each.age for each in covers}) < len(covers):
        raise InputError("two new covers under [[repairs]] have the same age. Remove one, or give each its zones.")
    if any(each.outline for each in covers[:-1]):
        raise InputError('only the last new cover can have an outline. Make the earlier ones type = "patch".')
    for key in ("bar", "concrete"):
        if len({getattr(each, key) for each in covers}) > 1:
            raise InputError(f"all [[repairs]] must have the same {key}.")


def _own_variables(work: Work, original: Variables, binder_content: float | None) -> Iterator[Variable]:
    entries, valid = work.concrete_entries(original), [name for name in _OF_NEW_CONCRETE if name in original]
    for name in (name for name in entries if name not in valid):
        raise InputError(f'variables has "{name}", which new concrete cannot change here. {choices(name, valid)}')
    for name, quantity in work.quantities.items():
        try:
            yield parse_variable(name, quantity, getattr(work, name))
        except InputError as error:
            raise InputError(str(error).replace(f"variables.{name}", name)) from None
    if isinstance(work, Cover):
        inherited = (original[name] for name in OF_THE_CONCRETE if name in original and name not in entries)
        yield from (each for each in inherited if each.quantity.part in work.tested and not each.is_constant)
    for name, entry in entries.items():
        yield parse_variable(name, original[name].quantity, entry, binder_content)
    if work.outline:
        yield parse_variable(SPOT, Quantity(PART), _ANYWHERE)


def check_works(model: Model) -> Iterator[str]:
    """Of one zone, or of a structure without zones. Gives the warnings."""
    for work in model.timeline:
        with at_key("repairs", _place(work)):
            if "cover" not in model.variables:
                raise InputError("the model has no concrete to work on. Add chloride or carbonation.")
            if work.needs_corrosion:
                require_corrosion(model, needed_for="finding the cracks")
            if work.outline and not (model.slab and within(polygon(work.outline), model.points).any()):
                raise InputError("its outline holds no cell of a [slab]. Check its corners, in m.")
            yield from work.check(model.variables)
    if len(model.periods) > _MOST_PERIODS:
        raise InputError(f"[[repairs]] patch over {_MOST_PERIODS} times. Raise every, or shorten the horizon.")
    yield from _of_the_bars_back(model.repairs, bar_thickness(model.member, model.variables))


def _of_the_bars_back(covers: Sequence[Cover], thickness: float | None) -> Iterator[str]:
    if not covers:
        return
    repair = min(covers, key=attrgetter("beyond_bar"))
    if repair.bar == "whole" and thickness is None:
        yield (
            "The model has no bar_diameter, so the repair takes the bar as a point at its face. That is optimistic "
            'where its back stays in old concrete. Give variables.bar_diameter, or bar = "point" to confirm it.'
        )
    elif thickness and repair.beyond_bar < thickness:
        finding = f"The repair goes {repair.beyond_bar:g} mm beyond the face of a {thickness:.0f} mm bar"
        if repair.bar == "whole":
            yield f"{finding}, so its back stays in old concrete, where corrosion can go on. Check beyond_bar."
        else:
            yield f'{finding}, whose back is ignored. That is optimistic; repairs with bar = "whole" allow for it.'
