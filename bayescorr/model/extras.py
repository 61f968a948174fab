"""Checks of the optional parts of a model: slabs, propagation, cracking and repairs."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise

from bayescorr import limits
from bayescorr.errors import InputError, choices
from bayescorr.model.priors import parse_variable
from bayescorr.model.schema import ModelFile, Slab
from bayescorr.model.variables import Variable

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
_NOT_WITH_REPAIRS = ("exposure_delay", "surface_exponent", "skin_depth", "exposed_faces")
_PIT_LENGTH = 0.1  # m of bar that a Gumbel pitting factor is given for


def slab_cells(slab: Slab) -> tuple[int, int]:
    return max(math.ceil(slab.length / slab.spacing - 1e-9), 1), max(math.ceil(slab.width / slab.spacing - 1e-9), 1)


def check_extras(file: ModelFile, variables: Mapping[str, Variable]) -> None:
    if file.slab and file.member:
        raise InputError(
            "a model has either a [member] or a [slab]. For a slab, write member = false above the first table."
        )
    if file.slab and (count := math.prod(slab_cells(file.slab))) > limits.SLAB_POINTS:
        raise InputError(f"slab.spacing gives {count:,} points, over the limit of {limits.SLAB_POINTS:,}. Widen it.")
    if file.extent and not (file.slab or file.member):
        raise InputError("[extent] needs a [member] or a [slab] to be a share of.")
    if file.member and "bar_diameter" in variables:
        raise InputError("a member's bar_diameter follows from steel_area and bar_count. Remove it.")
    if "resistivity_temperature_coefficient" in variables and "temperature" not in variables:
        raise InputError("variables.resistivity_temperature_coefficient needs variables.temperature. Add it.")
    cracking = file.limit_states.cracking
    if file.member or cracking:
        check_corrosion(variables, member=file.member is not None, needed_for="collapse" if file.member else "cracking")
    if cracking and cracking.width and "crack_growth" not in variables:
        raise InputError(
            "a crack width needs variables.crack_growth, in mm of width for each mm of radius lost. It has no default."
        )


def check_corrosion(names: Collection[str], *, member: bool, needed_for: str) -> None:
    if "corrosion_rate" not in names and "resistivity" not in names:
        raise InputError(f"[variables] lacks corrosion_rate (or resistivity), which {needed_for} needs. Add it.")
    if not member and "bar_diameter" not in names:
        raise InputError(f"[variables] lacks bar_diameter, which {needed_for} needs without a member. Add it.")


def pit_size_effect(file: ModelFile, variables: Mapping[str, Variable]) -> float | None:
    """What a section's deepest pit exceeds that of 100 mm of bar by, as a pitting factor. None without pits."""
    if file.propagation.pits != "hemispherical":
        return None
    factor = variables.get("pitting_factor")
    if factor is None or factor.is_constant or factor.distribution.family != "gumbel":
        return 0.0
    length = file.member.section_spacing if file.member else _PIT_LENGTH
    _, scale = factor.distribution.gumbel_location_scale(factor.distribution.typical)
    return scale * math.log(max(length / _PIT_LENGTH, 1.0))


def variables_of_repairs(file: ModelFile, variables: Mapping[str, Variable]) -> dict[str, Variable]:
    """Named after their repair, as in `repair1.extra_cover`."""
    ages = [0, *(repair.age for repair in file.repairs), file.horizon]
    if not file.repairs:
        return {}
    if any(later <= earlier for earlier, later in pairwise(ages)):
        raise InputError(f"the ages of [[repairs]] must rise, and lie within the horizon of {file.horizon} years.")
    if len({repair.beyond_bar for repair in file.repairs}) > 1:
        raise InputError("all [[repairs]] must have the same beyond_bar.")
    if clash := [name for name in _NOT_WITH_REPAIRS if name in variables] + ["[climate]"] * bool(file.climate):
        raise InputError(f"[[repairs]] cannot be combined with {clash[0]}. Remove one of them.")
    found, valid = {}, [name for name in _OF_NEW_CONCRETE if name in variables]
    for number, repair in enumerate(file.repairs, 1):
        for name, entry in {"extra_cover": repair.extra_cover, **repair.variables}.items():
            if name not in valid and name in repair.variables:
                raise InputError(
                    f'repairs[{number}].variables has "{name}", which new concrete cannot change here. '
                    f"{choices(name, valid)}"
                )
            try:
                variable = parse_variable(name, entry, file.concrete.binder_content)
            except InputError as error:
                raise InputError(
                    f"repairs[{number}]: {str(error).replace('variables.extra_cover', 'extra_cover')}"
                ) from None
            found[f"repair{number}.{name}"] = replace(variable, name=f"repair{number}.{name}")
    return found
