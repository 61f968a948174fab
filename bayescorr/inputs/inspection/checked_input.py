"""What every update starts from: a model and readings that can inform it."""

from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike
from bayescorr.inputs.inspection.after_repairs import with_tested_repairs
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.learnt_from import without_its_own_lesson
from bayescorr.inputs.inspection.read_inspection import read_inspection
from bayescorr.inputs.inspection.requirements import check_learnable, with_implied_priors
from bayescorr.inputs.model_file.loading import load_model
from bayescorr.model.structure import Model


def checked_input(model: Model | PathLike, inspection: Inspection | None) -> tuple[Model, Inspection]:
    model = load_model(model)
    inspection = read_inspection(model) if inspection is None else inspection
    if not inspection.used():
        raise InputError(
            "There are no readings to update with. Give --chloride, --cover or --carbonation, or add [[data]]."
        )
    model, _ = without_its_own_lesson(model, inspection)
    model = with_tested_repairs(with_implied_priors(model, inspection), inspection)
    check_learnable(model, inspection)
    return model, inspection
