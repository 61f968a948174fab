"""The checks of `[[repairs]]`, and the variables of their new concrete."""

from dataclasses import replace
from itertools import pairwise

from bayescorr.deterioration.ingress_laws.registry import INGRESS_LAWS
from bayescorr.errors import InputError, choices
from bayescorr.model.priors import parse_variable
from bayescorr.model.quantities import Quantity
from bayescorr.model.schema import ModelFile, Repair
from bayescorr.model.variables import Variable, Variables

_EXTRA_COVER = Quantity("repair", "mm", usual=(0, 500))
_OF_NEW_CONCRETE = (
    "reference_diffusion",
    "age_exponent",
    "environment_factor",
    "curing_factor",
    "initial_chloride",
    "surface_chloride",
    "convection_depth",
    "carbonation_rate",
    "carbonation_exponent",
    "inverse_resistance",
)
_NOT_WITH_REPAIRS = ("exposure_delay", *(law.switch for law in INGRESS_LAWS), "exposed_faces")


def variables_of_repairs(file: ModelFile, variables: Variables) -> dict[str, Variable]:
    """Named after their repair, as in `repair1.extra_cover`."""
    if not file.repairs:
        return {}
    _check_plan(file, variables)
    found = {}
    for number, repair in enumerate(file.repairs, 1):
        for variable in _own_variables(number, repair, variables, file.concrete.binder_content):
            name = f"repair{number}.{variable.name}"
            found[name] = replace(variable, name=name)
    return found


def _check_plan(file: ModelFile, variables: Variables) -> None:
    ages = [0, *(repair.age for repair in file.repairs), file.horizon]
    if any(later <= earlier for earlier, later in pairwise(ages)):
        raise InputError(f"the ages of [[repairs]] must rise, and lie within the horizon of {file.horizon} years.")
    if len({repair.beyond_bar for repair in file.repairs}) > 1:
        raise InputError("all [[repairs]] must have the same beyond_bar.")
    if clash := [name for name in _NOT_WITH_REPAIRS if name in variables] + ["[climate]"] * bool(file.climate):
        raise InputError(f"[[repairs]] cannot be combined with {clash[0]}. Remove one of them.")


def _own_variables(number: int, repair: Repair, original: Variables, binder_content: float | None) -> list[Variable]:
    valid = [name for name in _OF_NEW_CONCRETE if name in original]
    for name in (name for name in repair.variables if name not in valid):
        raise InputError(
            f'repairs[{number}].variables has "{name}", which new concrete cannot change here. {choices(name, valid)}'
        )
    try:
        return [
            parse_variable("extra_cover", _EXTRA_COVER, repair.extra_cover),
            *(
                parse_variable(name, original[name].quantity, entry, binder_content)
                for name, entry in repair.variables.items()
            ),
        ]
    except InputError as error:
        raise InputError(f"repairs[{number}]: {str(error).replace('variables.extra_cover', 'extra_cover')}") from None
