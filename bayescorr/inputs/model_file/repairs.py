"""The checks of `[[repairs]]`, and the variables of their new concrete."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter

from bayescorr._support.errors import InputError, choices
from bayescorr.model.deterioration.repair import OF_THE_CONCRETE
from bayescorr.model.priors import parse_variable
from bayescorr.model.quantities import Quantity
from bayescorr.model.schema import ModelFile, Repair
from bayescorr.model.variables import Variable, Variables

_EXTRA_COVER = Quantity("repair", "mm", usual=(0, 500))
_OF_NEW_CONCRETE = (*OF_THE_CONCRETE, "surface_chloride", "convection_depth")


def variables_of_repairs(file: ModelFile, variables: Variables) -> dict[str, Variable]:
    """Named after their repair, as in `repair1.extra_cover`."""
    if not file.repairs:
        return {}
    _check_plan(file)
    found = {}
    for number, repair in enumerate(file.repairs, 1):
        for variable in _own_variables(number, repair, variables, file.concrete.binder_content):
            name = f"repair{number}.{variable.name}"
            found[name] = replace(variable, name=name)
    return found


def repair_warnings(file: ModelFile, bar_thickness: float | None) -> Iterator[str]:
    if not file.repairs:
        return
    repair, known = min(file.repairs, key=attrgetter("beyond_bar")), bar_thickness is not None
    if repair.bar == "whole" and not known:
        yield (
            "The model has no bar_diameter, so the repair takes the bar as a point at its face. That is optimistic "
            'where its back stays in old concrete. Give variables.bar_diameter, or bar = "point" to confirm it.'
        )
    elif bar_thickness and repair.beyond_bar < bar_thickness:
        finding = f"The repair goes {repair.beyond_bar:g} mm beyond the face of a {bar_thickness:.0f} mm bar"
        if repair.bar == "whole":
            yield f"{finding}, so its back stays in old concrete, where corrosion can go on. Check beyond_bar."
        else:
            yield f'{finding}, whose back is ignored. That is optimistic; repairs with bar = "whole" allow for it.'


def _check_plan(file: ModelFile) -> None:
    if any(repair.zones for repair in file.repairs):
        raise InputError("[[repairs]] names zones, but the model has none. Add [zones], or remove that key.")
    ages = [0, *(repair.age for repair in file.repairs), file.horizon]
    if any(later <= earlier for earlier, later in pairwise(ages)):
        raise InputError(f"the ages of [[repairs]] must rise, and lie within the horizon of {file.horizon} years.")
    for key in ("bar", "concrete"):
        if len({getattr(repair, key) for repair in file.repairs}) > 1:
            raise InputError(f"all [[repairs]] must have the same {key}.")


def _own_variables(number: int, repair: Repair, original: Variables, binder_content: float | None) -> list[Variable]:
    valid = [name for name in _OF_NEW_CONCRETE if name in original]
    for name in (name for name in repair.variables if name not in valid):
        raise InputError(
            f'repairs[{number}].variables has "{name}", which new concrete cannot change here. {choices(name, valid)}'
        )
    tested = [original[name] for name in OF_THE_CONCRETE if name in original and name not in repair.variables]
    try:
        return [
            parse_variable("extra_cover", _EXTRA_COVER, repair.extra_cover),
            *(each for each in tested if each.quantity.part in repair.tested and not each.is_constant),
            *(
                parse_variable(name, original[name].quantity, entry, binder_content)
                for name, entry in repair.variables.items()
            ),
        ]
    except InputError as error:
        raise InputError(f"repairs[{number}]: {str(error).replace('variables.extra_cover', 'extra_cover')}") from None
