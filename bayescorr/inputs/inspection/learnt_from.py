"""A structure's own readings must not reach it a second time, through the priors that its stock taught."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.model_file.learnt_priors import KEY
from bayescorr.inputs.model_file.loading import load_model
from bayescorr.model.structure import Model

_MOST = 16  # digests of one structure that are kept
_TELLING = 4  # different values, without which two structures' readings could be the same by chance


def marks_of(model: Model, inspection: Inspection) -> list[str]:
    """Digests that outlast a new file name, another unit and further readings. The first are of its name and ages."""
    named = [(model.name, round(age)) for age in inspection.ages]
    return [hashlib.sha256(repr(each).encode()).hexdigest()[:10] for each in (*named, *sorted(_shapes(inspection)))]


def kept_marks(model: Model, inspection: Inspection) -> str:
    return " ".join(marks_of(model, inspection)[:_MOST])


def _shapes(inspection: Inspection) -> Iterator[list[float]]:
    """The values of each core, and of each other kind in a test area, as shares of their highest."""
    groups: dict[tuple[object, ...], list[float]] = {}
    for each in inspection.readings:
        key = each.core_key if each.is_slice else (each.kind, each.variable, each.area, each.age)
        groups.setdefault(key, []).append(abs(each.value))
    for values in (each for each in groups.values() if len(set(each)) >= _TELLING):
        yield [round(each / max(values), 4) for each in sorted(values)]


def without_its_own_lesson(model: Model, inspection: Inspection) -> tuple[Model, list[str]]:
    """With the published priors and a warning, if these readings helped to teach the learnt ones."""
    stock = (model.to_dict().get(KEY) or {}).get("readings", {})
    marks = set(marks_of(model, inspection)) if stock else set()
    for name in (name for name, theirs in stock.items() if marks & set(theirs.split())):
        return load_model(model, overrides={KEY: False}), [
            f'The learnt priors rest on these readings too (as "{name}"). So that none counts twice, '
            "this structure starts from the published priors."
        ]
    return model, []


def as_it_taught(model: Model, inspection: Inspection) -> tuple[Model, Inspection]:
    """In its own stock, a structure that taught the priors keeps its result, and needs no warning about that."""
    model, warnings = without_its_own_lesson(model, inspection)
    return model, replace(inspection, warnings=tuple(each for each in inspection.warnings if each not in warnings))
