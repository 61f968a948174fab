"""Chloride profiles: slice ~ Error(the profile's mean over the slice, √(absolute² + (relative × that mean)²))."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from bayescorr._support.errors import InputError
from bayescorr.inputs.kinds.chloride_doubts import doubts_about_file
from bayescorr.inputs.kinds.kind import Kind, lacking
from bayescorr.inputs.kinds.terms import Data
from bayescorr.inputs.layout.core_layouts import assumed_binder, column_by_sample
from bayescorr.inputs.layout.layout import LONG, Layout
from bayescorr.inputs.layout.table_form import CRACKS, DEPTHS, Form
from bayescorr.inputs.values import chloride_units
from bayescorr.inputs.values.crack_marks import unmarked_cracks
from bayescorr.inputs.values.records import Reading, Slice, TableReadings, cores_of, only
from bayescorr.inputs.values.rows import Rows
from bayescorr.inputs.values.stated_units import ASSUMED_UNIT
from bayescorr.inputs.values.table import Source, Table
from bayescorr.model import schema
from bayescorr.model.deterioration import chloride, cracks, diffusion
from bayescorr.model.quantities import BINDER
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array, sqrt

_MOST_CHLORIDE = 50.0  # % of binder
_PARTS_OF_A_PROFILE = {
    "surface_chloride": ("surface_chloride",),
    "the diffusion": ("reference_diffusion", *diffusion.FACTORS, "age_exponent"),
}


class _Keys(schema.Table):
    cracked: bool | None = None  # for cores that the table does not mark


class _Contents(Table):
    def __init__(self, layout: Layout, form: Form, source: Source, model: Model) -> None:
        """A laboratory that assumed the binder content gives what it measured too. That is read where it can be."""
        note = assumed_binder(layout) if "chloride" not in source.entry.columns else None
        measured = column_by_sample(layout) if model.concrete.binder_content and model.concrete.density else None
        super().__init__(replace(layout, values=[measured]) if note and measured else layout, form, source, model)
        if note and measured:
            self.notes.append(f'"{layout.headers[measured]}" is read, since the laboratory says "{note[:60]}".')
        elif note and chloride_units.chloride_unit(layout.headers[layout.values[0]]) == "%binder":
            self.warn(
                f'"{note[:60]}": its contents rest on that. If you know the binder content, give it and the density '
                "under [concrete], with the contents in % of concrete."
            )

    def number(self, text: str, suffix: str, column: int, meaning: str) -> float:
        self.numbers.number(text)  # a typing error is a better message than a missing unit
        unit = self._chloride_unit(column, suffix)
        if suffix and not (chloride_units.chloride_unit(suffix) == unit or (suffix == "%" and unit[0] == "%")):
            raise ValueError(f"is not a number in the column's unit ({unit}). Write the number alone.")
        factor, self.units["chloride"] = chloride_units.to_binder(unit, self.model.concrete, self.layout.grid.place)
        if (value := self.numbers.number(text, thousands="ppm" in unit) * factor) > _MOST_CHLORIDE:
            raise ValueError(f"would be {value:.4g} % of binder, which is impossible. Check the unit, taken as {unit}.")
        return value

    def _chloride_unit(self, column: int, suffix: str) -> str:
        if ("chloride", column) not in self._units:
            self._units["chloride", column] = self.stated_units.chloride(column, suffix)
        return self._units["chloride", column]


class Chloride(Kind):
    form = Form(
        "chloride",
        "core, age or date, depth (or depth_from and depth_to) and chloride",
        more=(*CRACKS, *DEPTHS),
        record=Slice,
    )
    table = _Contents
    keys = _Keys
    has_option = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return chloride.profile_variables(model)

    def true_value(self, values: Values, data: Data) -> Array:
        values = {**values, cracks.SWITCH: data["crack_width"]} if "crack_width" in data else values
        content = chloride.slice_content(values, data["depth_from"], data["depth_to"], data["age"])
        return content * values.get("chloride_inspection_factor", 1.0)

    def error_sd(self, values: Values, true: Array, data: Data) -> Array:
        return sqrt(values["chloride_error_absolute"] ** 2 + (values["chloride_error_relative"] * true) ** 2)

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        if not model.has("chloride"):
            raise lacking(model, readings[0], self.name, chloride.SWITCH)
        if model.variables["chloride_error_absolute"].prior == 0:
            raise InputError(
                f"{model.name}: variables.chloride_error_absolute is 0, which makes readings beyond the front "
                "impossible. Set it to the laboratory's precision, such as 0.02."
            )

    def taken_as_uniform(self, model: Model, variable: str | None) -> list[str]:
        varying = {name for name in self.subject(model, variable) if model.variables[name].field}
        if not varying:
            return [self.name]
        return [part for part, names in _PARTS_OF_A_PROFILE.items() if varying.isdisjoint(names)]

    def unit(self, model: Model, variable: str | None) -> str:
        return BINDER

    def doubts(self, table: TableReadings, model: Model) -> Iterable[str]:
        return doubts_about_file(
            only(Slice, table.readings), model, unit_is_stated=ASSUMED_UNIT not in table.record.notes
        )

    def from_rows(self, table: Table, rows: Rows) -> list[Reading]:
        return rows.readings  # repeats are found by core and depth, across tables

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        slices = {(each.area, each.age, each.depth_from, each.depth_to) for each in only(Slice, readings)}
        if table.layout.shape == LONG and "core" not in table.layout.columns and len(slices) < len(readings):
            raise InputError(
                f'{table.layout.grid.place}: depths recur, but there is no "core" column to tell the cores apart. '
                'Add one, or name it in [[data]]: columns = { core = "its header" }.'
            )
        marked = _marked_by_core(only(Slice, readings), self.keys_of(table.entry).cracked)
        for doubt in unmarked_cracks(table, marked):
            table.warn(doubt)
        return list(marked)


def _marked_by_core(slices: list[Slice], by_default: bool | None) -> list[Slice]:
    """A mark on any slice holds for its whole core, and the widest width counts."""
    marks = {}
    for core in cores_of(slices):
        stated = [each.cracked for each in core if each.cracked is not None]
        width = max(each.crack_width or 0 for each in core)
        marks[core[0].core_key] = any(stated) if stated else by_default, width or None
    return [replace(each, cracked=marks[each.core_key][0], crack_width=marks[each.core_key][1]) for each in slices]
