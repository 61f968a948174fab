"""Diameters of corroded bars: reading ~ Error(the diameter left at its section, the reading's error)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bayescorr._support.errors import InputError, choices
from bayescorr._support.wording import listed
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.kinds.damage import Damage, at_its_section
from bayescorr.inputs.kinds.terms import Data
from bayescorr.inputs.layout.table_form import STEEL, Form
from bayescorr.inputs.values.records import BarDiameter, Reading, TableReadings, only
from bayescorr.inputs.values.table import Table
from bayescorr.model import schema
from bayescorr.model.deterioration import corrosion
from bayescorr.model.deterioration.repair import bar_thickness
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array

_ROLLED = 1.02  # the most that a new bar is taken to exceed its nominal diameter by


class _Keys(schema.Table):
    error: schema.Positive = 0.5  # mm; an assumption
    section: str | None = None  # these two are for rows that do not say
    bar: str | None = None


class SectionLoss(Damage):
    form = Form(
        "section-loss",
        "diameter",
        headers=(
            r"(?:remaining|residual|rest|measured) ?(?:diameter|durchmesser)|diametre residuel",
            r"diameter|durchmesser|diametre",
        ),
        more=STEEL,
        record=BarDiameter,
    )
    keys = _Keys
    at_the_section = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return corrosion.corrosion_variables(model, pitting=True)

    def true_value(self, values: Values, data: Data) -> Array:
        if "original" in data:
            values = {**values, "bar_diameter": data["original"], "cover": values["cover"] + data["behind"]}
        return corrosion.remaining_diameter(values, data["age"])

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        if model.placed:
            raise InputError(
                f"{readings[0].place} is from after the repair at {model.placed} years, and a diameter does not say "
                f"how much was lost before it. If the bar was measured during the repair, give the age {model.placed}.",
                readings[0].place,
            )
        corrosion.require_corrosion(model, needed_for=readings[0].file)
        if model.has("chloride") and "pitting_factor" not in model.variables:
            raise InputError(f"[variables] lacks pitting_factor, which {readings[0].file} needs. Add it.")

    def axis_label(self, model: Model, variable: str | None) -> str:
        return "Remaining diameter (mm)"

    def doubts(self, table: TableReadings, model: Model) -> Iterator[str]:
        usual = bar_thickness(model.member, model.variables) or 0.0
        thick = [
            each.label
            for each in only(BarDiameter, table.readings)
            if each.value > (each.original or usual) * _ROLLED + 2 * (each.error or 0)
        ]
        if thick:
            yield (
                f"thicker than the bar was when new: {listed(thick)}. Check which bar it is, and that it was measured "
                "without ribs and rust. As it stands, it counts as evidence of no corrosion."
            )

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        keys = self.keys_of(table.entry)
        table.notes.append(f"The error of a diameter is taken as {keys.error:g} mm.")
        placed = (
            at_its_section(replace(each, error=keys.error), table.model, keys.section)
            for each in only(BarDiameter, readings)
        )
        return [of_its_bar(each, table.model, each.bar or keys.bar) for each in placed]


def of_its_bar(reading: BarDiameter, model: Model, label: str | None) -> BarDiameter:
    if not (model.member and model.member.section_names):
        return replace(reading, bar=None)
    if reading.section is None:
        raise InputError(
            f'{reading.place} is at no control section. Name one in a "section" column: '
            f"{listed(model.member.section_names)}.",
            reading.place,
        )
    steel = {name: each for name, each in model.member.steel_of(reading.section)[1].items() if each.own_cover is None}
    name = next(iter(steel)) if label is None and len(steel) == 1 else _steel_label(label or "")
    if name not in steel:
        raise InputError(
            f'{reading.place}: say which steel of "{reading.section}" it is, in a "bar" column. {choices(name, steel)}',
            reading.place,
        )
    return replace(reading, bar=name, original=steel[name].diameter, behind=steel[name].behind)


def _steel_label(text: str) -> str:
    if re.fullmatch(r"stirrups?|links?|beugels?|bugel|etriers?|cadres?", folded(text)):
        return "stirrups"
    found = re.fullmatch(r"(?:main(?: bars?)?|bars?|layer|longitudinal) ?(\d+)?", folded(text))
    return f"bars {found[1] or 1}" if found else text
