"""Diameters of corroded bars: reading ~ Error(the diameter left at its section, the reading's error)."""

from collections.abc import Sequence
from dataclasses import replace

from bayescorr.deterioration import corrosion
from bayescorr.errors import InputError
from bayescorr.evidence.damage import Damage
from bayescorr.evidence.terms import Data
from bayescorr.model import schema
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array
from bayescorr.readings.form import Form
from bayescorr.readings.records import Reading
from bayescorr.readings.table import Table


class _Keys(schema.Table):
    error: schema.Positive = 0.5  # mm; an assumption


class SectionLoss(Damage):
    form = Form(
        "section-loss",
        "diameter",
        headers=(
            r"(?:remaining|residual|rest|measured) ?(?:diameter|durchmesser)|diametre residuel",
            r"diameter|durchmesser|diametre",
        ),
    )
    keys = _Keys
    at_the_section = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return corrosion.corrosion_variables(model, pitting=True)

    def true_value(self, values: Values, data: Data) -> Array:
        return corrosion.remaining_diameter(values, data["age"])

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        super().check_model(model, readings)
        corrosion.require_corrosion(model, needed_for=readings[0].file)
        if model.has("chloride") and "pitting_factor" not in model.variables:
            raise InputError(f"[variables] lacks pitting_factor, which {readings[0].file} needs. Add it.")

    def axis_label(self, model: Model, variable: str | None) -> str:
        return "Remaining diameter (mm)"

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        error = self.keys_of(table.entry).error
        table.notes.append(f"The error of a diameter is taken as {error:g} mm.")
        return [replace(each, error=error) for each in readings]
