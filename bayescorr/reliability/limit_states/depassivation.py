"""Depassivation: corrosion has started at a point."""

from collections.abc import Mapping
from typing import Any, ClassVar

from bayescorr.model.deterioration.onset import onset_variables
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array
from bayescorr.reliability.limit_states.at_a_point import PointState


class Depassivation(PointState):
    name = "depassivation"
    meaning, damage = "the start of corrosion", "corroding"
    defaults: ClassVar[Mapping[str, Any]] = {"beta": 1.3, "period": "life"}  # fib's target
    by_default = True

    def variables(self, model: Model) -> list[str]:
        return onset_variables(model)

    def reached(self, model: Model, values: Values, onset: Array) -> Array:
        return onset
