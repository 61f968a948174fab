"""The start of corrosion, by chloride or by carbonation."""

from bayescorr.model.deterioration import carbonation, chloride
from bayescorr.model.quantities import Quantity
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array, maximum, minimum

CAUSES = ("chloride", "carbonation", "none")
QUANTITIES = {"cover": Quantity("always", "mm", usual=(1, 1000))}


def cover_variables(model: Model) -> list[str]:
    return ["cover", "extra_cover"] if model.placed else ["cover"]


def onset_variables(model: Model) -> list[str]:
    at_the_bar = [name for name in chloride.AT_THE_BAR if name in model.variables]
    return [*cover_variables(model), *chloride.profile_variables(model), *model.names_of("carbonation"), *at_the_bar]


def first_onset(values: Values) -> Array:
    return minimum(chloride.onset(values), carbonation.onset(values))


def front_beyond_bar(values: Values, age: Array) -> Array:
    """How far the critical chloride content or the carbonation front has passed the bar, in mm; negative before."""
    fronts = []
    if chloride.SWITCH in values:
        fronts.append(chloride.front(values, age))
    if carbonation.carbonation_law(values):
        fronts.append(carbonation.front(values, age))
    return (maximum(*fronts) if fronts[1:] else fronts[0]) - values["cover"]
