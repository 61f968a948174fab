"""The results of deterioration that a user's margin may name."""

import numpy as np

from bayescorr.model.deterioration import carbonation, chloride
from bayescorr.model.deterioration.corrosion import has_a_rate
from bayescorr.model.deterioration.history import corrosion_history
from bayescorr.model.deterioration.onset import onset_variables
from bayescorr.model.deterioration.repair import repair_variables
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array
from bayescorr.physics.corrosion import radius_loss

NOT_AFTER_REPAIRS = ("chloride_at_bar", "carbonation_depth")
NAMES = (*NOT_AFTER_REPAIRS, "radius_loss")


def available(model: Model) -> list[str]:
    has_chloride, has_carbonation = model.has("chloride"), model.has("carbonation")
    corrodes = has_a_rate(model) and ("pitting_factor" in model.variables if has_chloride else has_carbonation)
    return [name for name, has in zip(NAMES, (has_chloride, has_carbonation, corrodes), strict=True) if has]


def variables_of(name: str, model: Model) -> list[str]:
    """Empty for any other name."""
    if name == "radius_loss":
        pits = model.names_of("pitting") if model.has("chloride") else []
        return [*onset_variables(model), *model.names_of("corrosion"), *pits, *repair_variables(model)]
    if name == "chloride_at_bar":
        return ["cover", *chloride.profile_variables(model), *{"exposed_faces"}.intersection(model.variables)]
    return model.names_of("carbonation") if name == "carbonation_depth" else []


def value(name: str, model: Model, values: Values, by_year: Values, years: np.ndarray) -> Array:
    """As [sample, point, year]. `by_year` is `values` with an axis for the years."""
    if name == "chloride_at_bar":
        return chloride.content_at_bar(by_year, years)
    if name == "carbonation_depth":
        return carbonation.front(by_year, years)
    rows, points = np.broadcast_shapes(
        (1, 1), *(each.shape for each in values.values() if isinstance(each, np.ndarray))
    )
    history = corrosion_history(model, (rows, points), values)
    current, pitting = (np.asarray(each)[..., None] for each in (history.current, history.pitting))
    total = np.zeros((rows, points, len(years)))
    for uniform, pitted, end, rate in np.moveaxis(history.periods[..., None], (2, 3), (0, 1)):
        total += radius_loss(
            np.minimum(history.clock[years - 1], end), current * rate, pitting, np.minimum(uniform, pitted), pitted
        )
    return total
