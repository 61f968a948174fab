"""What a model needs in order to learn from readings. A model that lacks it is refused."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr.inputs.inspection.heights import check_heights
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.on_a_slab import check_on_the_slab, has_a_survey
from bayescorr.inputs.inspection.zoning import by_part
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.model_file.loading import load_model
from bayescorr.inputs.values.records import Reading, Slice
from bayescorr.model.distributions import NO_CLOSED_FORM
from bayescorr.model.structure import Model
from bayescorr.model.zones import LIKENESS


def informed_variables(model: Model, inspection: Inspection) -> list[str]:
    """Every variable in the likelihood under its joint name, measurement errors and constants included."""
    names: list[str] = []
    for part, own in by_part(model, inspection):
        for kind, variable in own.by_subject():
            errors = [name for name in KINDS[kind].quantities if name in part.variables]
            names += (
                part.joint_name(name)
                for name in [*KINDS[kind].subject(part, variable), *errors]
                if name in part.variables
            )
    return list(dict.fromkeys(names))


def sampled_populations(model: Model, inspection: Inspection) -> list[str]:
    """Measured variables with a learnt scatter but no field. Their readings are independent draws."""
    measured = [
        part.joint_name(str(variable))
        for part, own in by_part(model, inspection)
        for kind, variable in own.by_subject()
        if KINDS[kind].measures_its_variable
    ]
    return [name for name in measured if model.variables[name].learnt and not model.variables[name].field]


def likelihood_inputs(model: Model, inspection: Inspection) -> dict[str, Any]:
    """Everything in the model that a posterior depends on, by its key in the model file."""
    variables = (model.variables.get(name) for name in (*informed_variables(model, inspection), LIKENESS))
    inputs: dict[str, Any] = {f"variables.{each.name}": (each.prior, each.field) for each in variables if each}
    if model.climate and inspection.ages:
        past = math.ceil(inspection.ages[-1]) + 1
        inputs["climate up to the inspection"] = np.round(model.climate.clocks[:, :past], 6).tolist()
    if any(reading.x is not None for reading in inspection.used()):
        is_a_span = model.member and not model.member.section_names
        inputs["member or span"] = (
            model.sections[-1:].tolist() if is_a_span else []
        )  # the readings' positions are on this one
    if any(KINDS[kind].shows_damage for kind, _ in inspection.by_subject()):
        inputs |= {"geometry": [model.points.tolist(), model.sections.tolist()], "propagation": model.pit_size_effect}
    if has_a_survey(model, inspection):
        inputs["slab, or outline of a zone"] = (
            model.slab,
            [part.zone and part.zone.keys.outline for part in model.parts],
        )
    widths = [part.crack_width for part, own in by_part(model, inspection) if any(map(_lacks_a_width, own.readings))]
    concrete = model.concrete.binder_content, model.concrete.density
    settings = {"errors": model.errors, "built": model.built, "concrete": concrete, "slab": bool(model.slab)}
    by_height = [part.height is not None for part, own in by_part(model, inspection) if any(map(_varies, own.readings))]
    return inputs | settings | {"crack_width": widths, "height": by_height}


def _varies(reading: Reading) -> bool:
    return KINDS[reading.kind].varies_with_height


def _lacks_a_width(reading: Reading) -> bool:
    return isinstance(reading, Slice) and reading.is_at_a_crack and reading.crack_width is None


def check_learnable(model: Model, inspection: Inspection) -> None:
    users: list[str] = []
    for part, own in by_part(model, inspection):
        with _naming_the_zone(part):
            for (kind, variable), readings in own.by_subject().items():
                KINDS[kind].check_model(part, readings)
                _check_subject(part, readings)
                check_heights(part, readings)
                if not KINDS[kind].measures_its_variable:
                    users += map(part.joint_name, KINDS[kind].subject(part, variable))
    for name in (name for name in sampled_populations(model, inspection) if name in users):
        raise InputError(f"{model.name}: {name} is measured, and other readings depend on it too. Give it a field.")
    for each in (model.variables[name] for name in informed_variables(model, inspection)):
        if not each.is_constant and each.distribution.learnt and each.distribution.family in NO_CLOSED_FORM:
            raise InputError(
                f"{model.name}: the parameters of a {each.distribution.family} distribution cannot be learnt. "
                f"Fix those of variables.{each.name}, or make it lognormal or a truncated normal."
            )
    check_places(model, inspection.used())


@contextmanager
def _naming_the_zone(part: Model) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(f"Zone {part.zone.name}" if part.zone else "") from None


def check_places(model: Model, readings: Sequence[Reading]) -> None:
    if model.slab:
        check_on_the_slab(model, readings)
    if not model.member or model.member.section_names:
        return
    span = model.sections[-1]
    for reading in (each for each in readings if each.x is not None and not -1e-6 <= each.x <= span + 1e-6):
        raise InputError(
            f"{reading.place}: x = {reading.x:g} m is not on the member, which runs from 0 to {span:g} m. Give x in "
            "metres from its end, correct its size in the model, or leave x empty for a reading from elsewhere.",
            reading.place,
        )


def with_implied_priors(model: Model, inspection: Inspection) -> Model:
    """With those that its kinds of reading bring with them."""
    implied: dict[str, Any] = {}
    for (kind, _), readings in inspection.by_subject().items():
        implied |= KINDS[kind].implied_priors(model, readings)
    lacking = {f"variables.{name}": entry for name, entry in implied.items() if name not in model.any_zone.variables}
    return replace(load_model(model, overrides=lacking), warnings=model.warnings) if lacking else model


def uniformity_warnings(model: Model, inspection: Inspection) -> Iterator[str]:
    found = (
        tuple(KINDS[kind].taken_as_uniform(part, variable))
        for part, own in by_part(model, inspection)
        for kind, variable in own.by_subject()
    )
    for uniform in dict.fromkeys(found):
        if uniform:
            yield (
                f"The model gives {' and '.join(uniform)} no field, so it takes the whole structure to be like the "
                "readings, and they remove scatter that is real. That is optimistic. "
                "Give it a field with a learnt mean and scatter, as in coastal-site."
            )


def _check_subject(model: Model, readings: Sequence[Reading]) -> None:
    file, kind = readings[0].file, KINDS[readings[0].kind]
    variables = [model.variables[name] for name in kind.subject(model, readings[0].variable)]
    if all(each.is_constant or (each.quantity.per_reading and not each.learnt) for each in variables):
        raise InputError(
            f"{file} holds {kind.name} readings, but the model {model.name} keeps variables.{variables[0].name} "
            "constant, so they could change nothing. "
            "Give it a distribution as in coastal-site, or start from that model."
        )
    has_points = len(model.points) > 0
    placed = any(reading.section or (has_points and reading.x is not None) for reading in readings)
    if not placed and all(each.is_constant or (each.field and not each.learnt) for each in variables):
        name = next(each.name for each in variables if each.field)
        raise InputError(
            f"{file}: the model {model.name} fixes the mean and scatter of variables.{name}, so readings that are not "
            "at a known x on a member or slab could change nothing. "
            "Give its mean a distribution, as coastal-site does for the cover."
        )
    if not kind.shows_damage and any(each.per_volume for each in variables):
        raise InputError(
            f"{file}: the model {model.name} is in kg/m³, and readings are held in % of binder. "
            "Give binder_content under [concrete], or with --set concrete.binder_content=..."
        )
