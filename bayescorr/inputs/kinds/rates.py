"""What the kinds of reading that inform the corrosion rate have in common: ln(reading) ~ Normal(ln(true), scatter)."""

import copy
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError, choices
from bayescorr._support.wording import figures
from bayescorr.inputs.files.cells import is_blank
from bayescorr.inputs.files.numbers import split_bound, split_unit
from bayescorr.inputs.files.unit_parser import conversion, fitting
from bayescorr.inputs.kinds.densities import log_density
from bayescorr.inputs.kinds.kind import Kind
from bayescorr.inputs.kinds.terms import Data, Gauge, Parameters, Placement, Term
from bayescorr.inputs.values.records import Reading
from bayescorr.inputs.values.table import Table
from bayescorr.model.deterioration.corrosion import has_a_rate
from bayescorr.model.library import implied_priors
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array, log, maximum

_SMALLEST = 1e-4
_BIN = 0.05  # of the logarithm


class Converted(Table):
    """Of a quantity with several usual units, so that one must be stated."""

    sizes: dict[str, float]  # of each unit in the standard one, which comes first

    def value(self, row: int, column: int, meaning: str = "") -> tuple[float, str | None] | None:
        with self.at(row, column) as cell:
            if is_blank(cell):
                return None
            text, suffix = split_unit(cell)
            bound, text = split_bound(text)
            factor = self.factor(column, suffix)
            if (value := self.numbers.number(text, thousands=factor <= 1 and self.kind == "resistivity")) < 0:
                raise ValueError("is negative, which no reading can be. Correct it, or write n/a.")
            return value * factor, bound

    def factor(self, column: int, suffix: str = "") -> float:
        stated = self.stated_units.of_a_quantity(column, suffix, list(self.sizes))
        if stated is None or (unit := fitting(stated, list(self.sizes))) is None:
            place = self.layout.cell_place(self.layout.header_row, column)
            found = f'"{stated}" is no unit of {self.kind}' if stated else f"the unit of {self.kind} is not stated"
            fix = f"Put it in the header, or set unit in [[data]]. {choices(stated, self.sizes)}"
            raise InputError(f"{place}: {found}. {fix}", place)
        convert, standard = conversion(stated, unit), next(iter(self.sizes))
        factor = self.sizes[unit] * (convert.factor if convert else 1.0)
        written = stated.replace("ω", "Ω")  # headers are read in lower case
        self.units[self.kind] = standard if factor == 1 else f"{written}, × {figures(factor, 4)} to {standard}"
        return factor


class _Logarithms(Term):
    """For the likelihood, readings of a site that are all but equal count as one, times their number."""

    own_spot = False

    def __init__(self, gauge: Gauge, model: Model, readings: Sequence[Reading], placement: Placement) -> None:
        super().__init__(gauge, model, readings, placement)
        logarithms = np.log(np.maximum(self.observed, _SMALLEST))
        self.merge_rows(np.round(logarithms / _BIN), np.zeros(len(readings)) if self.side is None else self.side)
        self._count = np.bincount(self.row)
        self._logarithms = np.bincount(self.row, logarithms) / self._count

    def parameters(self, values: Values, normal: Data) -> Parameters:
        local = self.local(values, normal)
        true = self.gauge.true_value(local, self.data)
        return log(maximum(true, 1e-12)), self.gauge.error_sd(local, true, self.data)

    def density(self, observed: Array, *parameters: Array) -> Array:
        return log_density(log(maximum(observed, _SMALLEST)), *parameters, side=self.side, heavy=False)

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        mean, sd = self.parameters(values, normal)
        return self._count * log_density(self._logarithms, mean, sd, side=self.data.get("side"), heavy=False)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], *parameters: np.ndarray) -> np.ndarray:
        return np.exp(parameters[0] + parameters[1] * rng.standard_normal(shape))


class OfTheRate(Kind):
    table: type[Converted]
    is_logarithmic = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        warmth = (
            ["temperature", "reference_temperature"] if "resistivity_temperature_coefficient" in model.variables else []
        )
        return [*model.names_of("corrosion"), *warmth]

    def term(self, model: Model, reading: Reading) -> type[Term]:
        return _Logarithms

    def implied_priors(self, model: Model, readings: Sequence[Reading]) -> dict[str, Any]:
        return copy.deepcopy(implied_priors()[self.name])

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        if not has_a_rate(model):
            raise InputError(f"[variables] lacks corrosion_rate, which {readings[0].file} informs. Add it.")

    def taken_as_uniform(self, model: Model, variable: str | None) -> list[str]:
        return []  # their scatter from place to place is learnt, and an error that they share stays

    def unit(self, model: Model, variable: str | None) -> str:
        return next(iter(self.table.sizes))

    def summary(self, model: Model, readings: Sequence[Reading]) -> str:
        values = sorted(each.value for each in readings)
        middle, unit = values[math.floor(len(values) / 2)], self.unit(model, None)
        return f"median {figures(middle)} {unit}, from {figures(values[0])} to {figures(values[-1])}"
