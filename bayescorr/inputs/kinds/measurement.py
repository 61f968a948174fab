"""Measurements of any variable: reading ~ Error(the variable at its spot, the reading's error)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from statistics import median

from bayescorr._support.errors import InputError, choices
from bayescorr._support.wording import figures
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import is_blank
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import split_bound, split_unit
from bayescorr.inputs.files.unit_parser import Conversion, conversion, fitting
from bayescorr.inputs.kinds.kind import Kind, column_called, lacking
from bayescorr.inputs.kinds.terms import Data
from bayescorr.inputs.layout.table_form import SUMMARY, Form
from bayescorr.inputs.values import chloride_units
from bayescorr.inputs.values.records import Measured, Reading, only
from bayescorr.inputs.values.table import Table
from bayescorr.model import schema
from bayescorr.model.quantities import BINDER
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values, Variable
from bayescorr.physics.arrays import Array

_RELATIVE_ERROR = 0.05  # assumed, where the entry gives none


class _Keys(schema.Table):
    variable: str | None = None
    error: schema.Positive | None = None


class _Measured(Table):
    @cached_property
    def _variable(self) -> Variable:
        return self.model.variables[Measurement().keys_of(self.entry).variable]

    def value(self, row: int, column: int, meaning: str = "") -> tuple[float, str | None] | None:
        variable = self._variable
        quantity = variable.quantity
        with self.at(row, column) as cell:
            if is_blank(cell):
                return None
            text, suffix = split_unit(cell)
            bound, text = split_bound(text)
            convert = self._conversion(variable, column, suffix)
            is_large = max(quantity.usual[0], min(variable.median, 1e3) / 5) / convert.factor >= 100
            number = self.numbers.number(text, thousands=is_large)
            value = number * convert.factor if meaning == "sd" else convert(number)
            low, high = max(quantity.lowest - 1e-6, quantity.usual[0]), min(quantity.highest, quantity.usual[1])
            if not low <= value <= high and meaning != "sd":
                raise ValueError(
                    f"is not a possible {variable.name} in {quantity.unit or 'its unit'}. Check the value and its unit."
                )
            return value, bound

    def _conversion(self, variable: Variable, column: int, suffix: str) -> Conversion:
        name, quantity = variable.name, variable.quantity
        place = self.layout.cell_place(self.layout.header_row, column)
        if quantity.unit == BINDER:
            factor, self.units[name] = chloride_units.to_binder(self._basis(column, suffix), self.model.concrete, place)
            return Conversion(factor)
        factors = {quantity.unit: 1.0, **quantity.other_units}
        stated = self.stated_units.of_a_quantity(column, suffix, list(factors))
        if stated is None and column not in self.layout.values[:1]:  # a unit often stands once for several columns
            stated = self.stated_units.of_a_quantity(self.layout.values[0], "", list(factors))
        if (unit := fitting(stated or quantity.unit, list(factors))) is None:
            raise InputError(
                f'{place}: "{stated}" is not a unit that {name} can be given in. {choices(stated, factors)}', place
            )
        found = conversion(stated or unit, unit)
        assert found is not None
        found = replace(found, factor=found.factor * factors[unit])
        converted = f"{stated}, × {figures(found.factor, 4)} to {quantity.unit or 'a plain number'}"
        self.units[name] = (quantity.unit or "no unit") if found == Conversion(1.0) else converted
        return found

    def _basis(self, column: int, suffix: str) -> str:
        """The unit of a chloride content."""
        header = self.layout.headers[column]
        in_header = units.unknown_unit(header) or "".join(re.findall(r"(?:%|ppm|kg ?/|lbs? ?/|mg ?/).*", header))
        of_column = self.entry.unit or in_header or self.stated_units.captioned_chloride()
        is_vague = suffix in ("", "%")  # a cell's own unit comes first, unless it does not say of what
        if stated := of_column if is_vague and of_column else suffix:
            return chloride_units.named_chloride_unit(stated, self.layout.cell_place(self.layout.header_row, column))
        if self.source.chloride_unit is None:
            self.warn(
                f"no unit is stated, so {self._variable.name} is taken as % of binder. In % of concrete it would be "
                "about 6 times too low. State it in the header, or as unit in [[data]]."
            )
        return self.source.chloride_unit or "%binder"


class Measurement(Kind):
    form = Form(
        "measurement",
        "value, or a column called after the variable",
        headers=(r"value|reading|result|measurement|waarde|meting|(?:mess)?wert|valeur|mesure",),
        more=SUMMARY,
        needs_age=False,
        record=Measured,
    )
    table = _Measured
    keys = _Keys
    measures_its_variable = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return [str(variable)]

    def true_value(self, values: Values, data: Data) -> Array:
        return values["measured"]

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        if (name := str(readings[0].variable)) not in model.variables:
            raise lacking(model, readings[0], name, name)

    def taken_as_uniform(self, model: Model, variable: str | None) -> list[str]:
        measured = model.variables[str(variable)]
        return [] if measured.field or measured.learnt else [measured.name]

    def unit(self, model: Model, variable: str | None) -> str:
        return model.variables[str(variable)].unit

    def check_keys(self, entry: schema.DataEntry, model: Model) -> None:
        given = self.keys_of(entry).variable
        unmeasurable = {*model.names_of("error"), *model.names_of("evidence")}
        names = [name for name in model.variables if name not in unmeasurable and "." not in name]
        if given not in names:
            raise InputError(
                f'[[data]] for {entry.file}: say what was measured, as in variable = "concrete_strength", and give '
                f"it a distribution under [variables]. {choices(given, names)}"
            )

    def named_columns(self, entry: schema.DataEntry, grid: Grid) -> Mapping[str, str]:
        return column_called(self.keys_of(entry).variable, self.name, grid)

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        keys = self.keys_of(table.entry)
        table.notes.append(f"The error of a reading is taken as {f'{keys.error:g}' if keys.error else '5 % of it'}.")
        least = max(_RELATIVE_ERROR * median(abs(each.value) for each in readings) / 5, 1e-9)
        return [
            replace(each, variable=keys.variable, error=keys.error or max(_RELATIVE_ERROR * abs(each.value), least))
            for each in only(Measured, readings)
        ]
