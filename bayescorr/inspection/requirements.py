"""What a model needs in order to learn from readings. No reading is ever ignored for want of it."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bayescorr.errors import InputError
from bayescorr.inspection.records import Inspection, Reading
from bayescorr.model import damage, deterioration
from bayescorr.model.catalogue import POTENTIALS, SWITCHES, names_of
from bayescorr.model.distributions import NO_CLOSED_FORM
from bayescorr.model.extras import check_corrosion
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable

_OF_DAMAGE = ("half-cell", "visual", "section-loss")
_PARTS_OF_A_PROFILE = {
    "surface_chloride": ("surface_chloride",),
    "the diffusion": ("reference_diffusion", "environment_factor", "curing_factor", "age_exponent"),
}


def subject_variables(model: Model, kind: str, variable: str | None) -> list[str]:
    """The variables that such a reading depends on, apart from its error."""
    if kind == "measurement":
        return [str(variable)]
    if kind == "section-loss" or variable == "cracking":
        return damage.corrosion_variables(model, pitting=kind == "section-loss")
    return deterioration.onset_variables(model) if kind in _OF_DAMAGE else deterioration.profile_variables(model, kind)


def informed_variables(model: Model, inspection: Inspection) -> list[str]:
    """Every variable in the likelihood, measurement errors and constants included."""
    names = []
    for kind, variable in inspection.by_subject():
        names += subject_variables(model, kind, variable) + [
            name for name in names_of("error") if name.startswith(kind)
        ]
        names += POTENTIALS if kind == "half-cell" else ()
    return list(dict.fromkeys(names))


def is_sampled_population(variable: Variable) -> bool:
    return bool(variable.learnt) and not variable.field


def likelihood_inputs(model: Model, inspection: Inspection) -> dict[str, Any]:
    """Everything in the model that a posterior depends on, by its key in the model file."""
    variables = (model.variables.get(name) for name in informed_variables(model, inspection))
    inputs: dict[str, Any] = {f"variables.{each.name}": (each.prior, each.field) for each in variables if each}
    if model.climate and inspection.ages:
        past = math.ceil(inspection.ages[-1]) + 1
        clocks = [model.climate.warmth[:past], model.climate.carbonation[:past]]
        inputs["climate up to the inspection"] = np.round(clocks, 6).tolist()
    if any(reading.x is not None for reading in inspection.used()):
        inputs["member or span"] = model.sections[-1:].tolist()  # the readings' positions are on this one
    if any(inspection.used(kind) for kind in _OF_DAMAGE):
        inputs |= {"geometry": model.points.tolist(), "propagation": model.pit_size_effect}
    return inputs | {"errors": model.errors, "built": model.built, "concrete": model.concrete, "slab": bool(model.slab)}


def check_learnable(model: Model, inspection: Inspection) -> None:
    subjects = inspection.by_subject()
    for (kind, variable), readings in subjects.items():
        _check_present(model, kind, variable, readings[0].file)
        _check_subject(model, kind, variable, readings)
        others = (subject_variables(model, *subject) for subject in subjects if subject != (kind, variable))
        if (
            kind == "measurement"
            and is_sampled_population(model.variables[str(variable)])
            and any(variable in names for names in others)
        ):
            raise InputError(
                f"{model.name}: {variable} is measured, and other readings depend on it too. Give it a field."
            )
    if len(electrodes := {variable for kind, variable in subjects if kind == "half-cell"}) > 1:
        raise InputError(
            f"The potentials are against {' and '.join(sorted(map(str, electrodes)))}. Convert them to one electrode."
        )
    for each in (model.variables[name] for name in informed_variables(model, inspection)):
        if each.learnt and each.distribution.family in NO_CLOSED_FORM:
            raise InputError(
                f"{model.name}: the parameters of a {each.distribution.family} distribution cannot be learnt. "
                f"Fix those of variables.{each.name}, or make it lognormal or a truncated normal."
            )
    check_places_and_ages(model, inspection.used())


def check_places_and_ages(model: Model, readings: Sequence[Reading]) -> None:
    extents = {"x": model.slab.length, "y": model.slab.width} if model.slab else {}
    extents |= {"x": model.variables["span"].median} if model.member else {}
    for reading in readings:
        for axis, extent in extents.items():
            if (at := getattr(reading, axis)) is not None and not -1e-6 <= at <= extent + 1e-6:
                raise InputError(
                    f"{reading.place}: {axis} = {at:g} m is not on the {'slab' if model.slab else 'member'}, "
                    "which runs from 0 to "
                    f"{extent:g} m. Give {axis} in metres from its end, correct its size in the model, or "
                    f"leave {axis} empty for a reading from elsewhere."
                )
        if model.slab and (reading.x is None) != (reading.y is None):
            raise InputError(f"{reading.place}: a reading on a slab needs both x and y, or neither.")
        if model.repairs and (reading.age or 0) >= model.repairs[0].age + 1:
            raise InputError(
                f"{reading.place} is from after the repair at {model.repairs[0].age} years, and bayescorr "
                "learns from the original "
                "concrete only. Move the repair, or leave out the later readings."
            )


def uniformity_warnings(model: Model, inspection: Inspection) -> Iterator[str]:
    for kind, variable in inspection.by_subject():
        names = subject_variables(model, kind, variable)
        variables = [model.variables[name] for name in names]
        varying = {each.name for each in variables if each.field or (kind == "measurement" and each.learnt)}
        uniform = [] if varying else [str(variable) if kind == "measurement" else kind]
        if varying and kind == "chloride":
            uniform = [part for part, members in _PARTS_OF_A_PROFILE.items() if not varying & set(members)]
        if uniform:
            yield (
                f"The model gives {' and '.join(uniform)} no field, so it takes the whole structure to be like the "
                "readings, and they remove scatter that is real. That is optimistic. "
                "Give it a field with a learnt mean and scatter, as in coastal-site."
            )


def _check_present(model: Model, kind: str, variable: str | None, file: str) -> None:
    lacking = [str(variable)] if kind == "measurement" and variable not in model.variables else []
    lacking += [SWITCHES[kind]] if kind in SWITCHES and not model.has(kind) else []
    if lacking:
        raise InputError(
            f"{file} holds {kind} readings, but the model {model.name} has no {variable or kind}. "
            f"Add variables.{lacking[0]} with a distribution; coastal-site shows how."
        )
    if kind in _OF_DAMAGE and not deterioration.has_closed_form({**model.variables, **model.settings}):
        raise InputError(
            f"{file}: {kind} readings cannot be combined with a climate, a delay, a skin or a growing surface content."
        )
    if kind == "section-loss" or variable == "cracking":
        check_corrosion(model.variables, member=model.member is not None, needed_for=file)
    if kind == "section-loss" and model.has("chloride") and "pitting_factor" not in model.variables:
        raise InputError(f"[variables] lacks pitting_factor, which {file} needs. Add it.")
    if kind == "half-cell":
        states = [model.variables.get(name) for name in POTENTIALS]
        normal = [
            each
            for each in states
            if each
            and not each.is_constant
            and each.distribution.family == "normal"
            and not each.distribution.truncated
        ]
        if len(normal) < 2 or normal[0].median >= normal[1].median:
            raise InputError(
                f"{file}: potentials need variables.active_potential and a higher passive_potential, each a "
                "normal distribution in mV against "
                f"{variable}, with a given or a learnt mean and sd. ASTM C876's bands are no such distributions."
            )


def _check_subject(model: Model, kind: str, variable: str | None, readings: Sequence[Reading]) -> None:
    file = readings[0].file
    variables = [model.variables[name] for name in subject_variables(model, kind, variable)]
    if all(each.is_constant or (each.quantity.per_reading and not each.learnt) for each in variables):
        raise InputError(
            f"{file} holds {kind} readings, but the model {model.name} keeps "
            f"variables.{SWITCHES.get(kind, variables[0].name)} "
            "constant, so they could change nothing. "
            "Give it a distribution as in coastal-site, or start from that model."
        )
    placed = len(model.points) and any(reading.x is not None for reading in readings)
    if not placed and all(each.is_constant or (each.field and not each.learnt) for each in variables):
        name = next(each.name for each in variables if each.field)
        raise InputError(
            f"{file}: the model {model.name} fixes the mean and scatter of variables.{name}, so readings that "
            "are not at a known x on "
            "a member or slab could change nothing. Give its mean a distribution, as coastal-site does for the cover."
        )
    if kind not in _OF_DAMAGE and any(each.per_volume for each in variables):
        raise InputError(
            f"{file}: the model {model.name} is in kg/m³, and readings are held in % of binder. "
            "Give binder_content under [concrete], or with --set concrete.binder_content=..."
        )
    absolute = model.variables["chloride_error_absolute"]
    if kind == "chloride" and absolute.is_constant and absolute.median == 0:
        raise InputError(
            f"{model.name}: variables.chloride_error_absolute is 0, which makes readings beyond the front impossible. "
            "Set it to the laboratory's precision, such as 0.02."
        )
