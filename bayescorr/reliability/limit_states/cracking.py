"""Cracking: rust has split the cover at a point."""

from collections.abc import Mapping
from typing import Any, ClassVar

from bayescorr._support.errors import InputError
from bayescorr.model.deterioration import corrosion
from bayescorr.model.schema import Positive, Target
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array
from bayescorr.reliability.limit_states.at_a_point import PointState


class _Keys(Target):
    width: Positive | None = None  # mm; without it, the first crack


class Cracking(PointState):
    name = "cracking"
    meaning, damage = "the splitting of the cover by rust", "cracked"
    keys = _Keys
    defaults: ClassVar[Mapping[str, Any]] = {"period": "life"}

    def check(self, model: Model) -> None:
        corrosion.require_corrosion(model, needed_for=self.name)
        if self._width(model) and "crack_growth" not in model.variables:
            raise InputError(
                "a crack width needs variables.crack_growth, in mm of width for each mm of radius lost. "
                "It has no default."
            )

    def variables(self, model: Model) -> list[str]:
        growth = ["crack_growth"] if self._width(model) else []
        return corrosion.corrosion_variables(model, pitting=False) + growth

    def reached(self, model: Model, values: Values, onset: Array) -> Array:
        return corrosion.after_corroding(values, onset, corrosion.time_to_crack(values, self._width(model)))

    def _width(self, model: Model) -> float | None:
        keys = model.limit_states[self.name]
        assert isinstance(keys, _Keys)
        return keys.width
