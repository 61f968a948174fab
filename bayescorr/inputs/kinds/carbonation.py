"""Carbonation depths: reading ~ Error(the depth of the front at its spot, carbonation_error)."""

from collections.abc import Iterable, Sequence

from bayescorr.inputs.checks.odd_values import unusual_size, warn_of_odd_values
from bayescorr.inputs.kinds.kind import Kind, lacking
from bayescorr.inputs.kinds.terms import Data
from bayescorr.inputs.layout.table_form import SUMMARY, Form
from bayescorr.inputs.values.records import Reading, TableReadings
from bayescorr.inputs.values.table import Table
from bayescorr.model.deterioration import carbonation
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array


class Carbonation(Kind):
    form = Form("carbonation", "depth", more=SUMMARY, alias="depth")
    has_option = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return model.names_of("carbonation")

    def true_value(self, values: Values, data: Data) -> Array:
        depth = carbonation.front(values, data["age"]) * values.get("carbonation_inspection_factor", 1.0)
        return depth + values.get("carbonation_inspection_offset", 0.0)

    def error_sd(self, values: Values, true: Array, data: Data) -> Array:
        return values["carbonation_error"]

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        if not model.has("carbonation"):
            raise lacking(model, readings[0], self.name, "carbonation_rate")

    def doubts(self, table: TableReadings, model: Model) -> Iterable[str]:
        return unusual_size(table.readings, too_small=0 < max(each.value for each in table.readings) < 3)

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        warn_of_odd_values(table, readings)
        return readings
