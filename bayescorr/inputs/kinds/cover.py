"""Cover readings: reading ~ Error(the cover at its spot, cover_error)."""

from collections.abc import Iterable, Sequence
from statistics import median

from bayescorr._support.errors import InputError
from bayescorr.inputs.checks.odd_values import unusual_size, warn_of_odd_values
from bayescorr.inputs.kinds.kind import Kind, lacking
from bayescorr.inputs.kinds.terms import Data, Pooled, Term
from bayescorr.inputs.layout.table_form import SUMMARY, Form
from bayescorr.inputs.values import cover_scans
from bayescorr.inputs.values.records import Reading, TableReadings
from bayescorr.inputs.values.rows import Rows
from bayescorr.inputs.values.table import Table
from bayescorr.model.deterioration.onset import cover_variables
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array


class Cover(Kind):
    form = Form("cover", "cover", more=("trace", "type", *SUMMARY), needs_age=False)
    has_option = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return cover_variables(model)

    def true_value(self, values: Values, data: Data) -> Array:
        return values["cover"] + values.get("cover_inspection_offset", 0.0)

    def error_sd(self, values: Values, true: Array, data: Data) -> Array:
        return values["cover_error"]

    def term(self, model: Model, reading: Reading) -> type[Term]:
        cover = model.variables["cover"]
        return Pooled if not cover.field or cover.distribution.family == "normal" else super().term(model, reading)

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        if "cover" not in model.variables:
            raise lacking(model, readings[0], self.name, "cover")
        if model.placed and model.variables["extra_cover"].field:
            raise InputError(
                f"{readings[0].place} is from after the repair at {model.placed} years, and cannot tell the scatter "
                "of its extra_cover from that of the cover. Remove the field of extra_cover.",
                readings[0].place,
            )

    def doubts(self, table: TableReadings, model: Model) -> Iterable[str]:
        return unusual_size(table.readings, too_small=median(each.value for each in table.readings) < 10)

    def from_rows(self, table: Table, rows: Rows) -> list[Reading]:
        return cover_scans.bars_of(table, rows) if cover_scans.is_scan(table) else super().from_rows(table, rows)

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        warn_of_odd_values(table, readings)
        return readings

    def used_columns(self, table: Table) -> dict[str, int]:
        columns = table.layout.columns
        return {meaning: at for meaning, at in columns.items() if meaning != "type" or cover_scans.is_scan(table)}
