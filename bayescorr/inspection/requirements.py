"""What a model needs in order to learn from readings. No reading is ever ignored for want of it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from bayescorr.errors import InputError
from bayescorr.inspection.records import Inspection
from bayescorr.model.catalogue import SWITCHES, names_of
from bayescorr.model.deterioration import profile_variables
from bayescorr.model.distributions import NO_CLOSED_FORM
from bayescorr.model.schema import KINDS
from bayescorr.model.structure import Model


def informed_variables(model: Model, inspection: Inspection) -> list[str]:
    """Every variable in the likelihood, measurement errors and constants included."""
    names = []
    for kind in KINDS:
        if inspection.used(kind):
            names += profile_variables(model, kind) + [name for name in names_of("error") if name.startswith(kind)]
    return list(dict.fromkeys(names))


def likelihood_inputs(model: Model, inspection: Inspection) -> dict[str, Any]:
    """Everything in the model that a posterior depends on, by its key in the model file."""
    variables = (model.variables[name] for name in informed_variables(model, inspection))
    inputs: dict[str, Any] = {f"variables.{variable.name}": (variable.prior, variable.field) for variable in variables}
    if model.climate and inspection.ages:
        past = math.ceil(inspection.ages[-1]) + 1
        inputs["climate up to the inspection"] = np.round(
            [model.climate.warmth[:past], model.climate.carbonation[:past]], 6
        ).tolist()
    return inputs | {"errors": model.errors, "built": model.built, "concrete": model.concrete}


def check_learnable(model: Model, inspection: Inspection) -> None:
    for kind in KINDS:
        if readings := inspection.used(kind):
            _check_kind(model, kind, readings[0].file)
    for variable in (model.variables[name] for name in informed_variables(model, inspection)):
        if variable.learnt and variable.distribution.family in NO_CLOSED_FORM:
            raise InputError(
                f"{model.name}: the parameters of a {variable.distribution.family} distribution cannot be learnt. "
                f"Fix those of variables.{variable.name}, or make it lognormal or a truncated normal."
            )
    span = model.variables["span"].median if model.member else None
    for reading in inspection.used():
        if span is not None and reading.x is not None and not -1e-6 <= reading.x <= span + 1e-6:
            raise InputError(
                f"{reading.place}: x = {reading.x:g} m is not on the member, which runs from 0 to {span:g} m. "
                "Give x in metres from a support, correct variables.span, or leave x empty for a reading "
                "from elsewhere."
            )


def uniformity_warnings(model: Model, inspection: Inspection) -> Iterator[str]:
    for kind in ("chloride", "cover", "carbonation"):
        readings = inspection.used(kind)
        spots = len({each.core_key for each in readings}) if kind == "chloride" else sum(each.n for each in readings)
        if spots > 1 and not any(model.variables[name].field for name in profile_variables(model, kind)):
            yield (
                f"The model gives {kind} no field, so it takes all {spots} places to be alike, and the "
                "readings remove scatter that is "
                "real. That is optimistic. Give it a field with a learnt mean and scatter, as in coastal-site."
            )


def _check_kind(model: Model, kind: str, file: str) -> None:
    if kind in SWITCHES and not model.has(kind):
        raise InputError(
            f"{file} holds {kind} readings, but the model {model.name} has no {kind}. "
            f"Add variables.{SWITCHES[kind]} as in coastal-site, or start from that model."
        )
    names = profile_variables(model, kind)
    if all(model.variables[name].is_constant for name in names):
        raise InputError(
            f"{file} holds {kind} readings, but the model {model.name} keeps variables.{SWITCHES.get(kind, kind)} "
            "constant, so they could change nothing. "
            "Give it a distribution as in coastal-site, or start from that model."
        )
    if any(model.variables[name].per_volume for name in names):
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
