"""What a kind of reading must supply, and how most kinds are read."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from bayescorr._support.errors import InputError
from bayescorr._support.wording import figures
from bayescorr.inputs.checks import cell_accounting
from bayescorr.inputs.checks.repeats import without_repeated_rows
from bayescorr.inputs.files.cells import text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.kinds.terms import Data, Spots, Summaries, Term
from bayescorr.inputs.kinds.variables import VARIABLES_OF_KIND
from bayescorr.inputs.layout.analytes import one_analyte
from bayescorr.inputs.layout.blocks import blocks_of
from bayescorr.inputs.layout.header_search import best_layout, check_layout, checked_mapping
from bayescorr.inputs.layout.layout import Layout
from bayescorr.inputs.layout.table_form import Form
from bayescorr.inputs.layout.turned_tables import upright
from bayescorr.inputs.layout.vocabulary import without_its_unit
from bayescorr.inputs.values.records import Reading, TableReadings, TableRecord, mean_of
from bayescorr.inputs.values.rows import Rows
from bayescorr.inputs.values.table import Source, Table
from bayescorr.model import schema
from bayescorr.model.quantities import Quantities
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array


class Kind(ABC):
    """A reading's `variable` tells apart the subjects of one kind, such as what was measured or looked for."""

    form: Form
    table: type[Table] = Table  # turns its cells into numbers
    keys: type[schema.Table] = schema.Table  # that it adds to a `[[data]]` entry
    has_option = False  # `--NAME FILE` reads it
    shows_damage = False  # it depends on the onset of corrosion, and so on the model's geometry
    at_the_section = False  # it describes the forecast's nearest section, not a spot of its own
    measures_its_variable = False  # the one that each reading names
    is_mapped = False  # where it has a position on a slab, the map's stage of the update takes it
    is_logarithmic = False  # its readings scatter by factors
    has_two_states = False  # so that its distance from the middle says nothing

    @property
    def name(self) -> str:
        return self.form.kind

    @property
    def quantities(self) -> Quantities:
        """The variables that only it needs, such as its error. A kind that is not deferred may declare them itself."""
        return VARIABLES_OF_KIND.get(self.name, {})

    @property
    def varies_with_height(self) -> bool:
        return self.form.has_depths or self.shows_damage

    # Its likelihood.

    @abstractmethod
    def subject(self, model: Model, variable: str | None) -> list[str]:
        """The variables that the true value depends on."""

    def true_value(self, values: Values, data: Data) -> Array:
        """`data` has the columns of the readings, such as `age`. It is as the inspection would find it,
        so with any error that all its readings share. Only terms that predict a number ask for this."""
        raise NotImplementedError

    def error_sd(self, values: Values, true: Array, data: Data) -> Array:
        return data["error"]

    def term(self, model: Model, reading: Reading) -> type[Term]:
        return Spots if reading.sd is None else Summaries

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:  # noqa: B027
        """Refuse a model that lacks what these readings, all of one subject, need."""

    def implied_priors(self, model: Model, readings: Sequence[Reading]) -> dict[str, Any]:
        """Entries for the variables that these readings bring with them, unless the model has its own."""
        return {}

    def taken_as_uniform(self, model: Model, variable: str | None) -> list[str]:
        """What these readings would pin down for the whole structure, for want of a field."""
        return [] if any(model.variables[name].field for name in self.subject(model, variable)) else [self.name]

    # Its words.

    def unit(self, model: Model, variable: str | None) -> str:
        return "mm"

    def axis_label(self, model: Model, variable: str | None) -> str:
        return f"{variable or self.name.capitalize()} ({self.unit(model, variable) or '-'})"

    def summary(self, model: Model, readings: Sequence[Reading]) -> str:
        values = [each.value for each in readings]
        unit = self.unit(model, readings[0].variable)
        return f"mean {figures(mean_of(readings))} {unit}, from {min(values):g} to {max(values):g}"

    def doubts(self, table: TableReadings, model: Model) -> Iterable[str]:
        """Warnings about the readings of one table."""
        return ()

    # Its tables.

    def keys_of(self, entry: schema.DataEntry) -> Any:
        given = {key: value for key, value in (entry.model_extra or {}).items() if value is not None}
        for key in (key for key in given if key not in self.keys.model_fields):
            raise InputError(f"[[data]] for {entry.file}: {key} has no meaning for {self.name} readings. Remove it.")
        return schema.validate(self.keys, given, "data")

    def check_keys(self, entry: schema.DataEntry, model: Model) -> None:
        """Refuse an entry that leaves out what its table cannot say."""
        self.keys_of(entry)

    def read(self, grids: Sequence[Grid], source: Source, model: Model, checksum: str) -> TableReadings:
        """`grids` are the sheets of a workbook, or the ways to split a text."""
        form = replace(
            self.form, has_zones=bool(model.zones), has_heights=bool(model.height) and self.varies_with_height
        )
        mapping = checked_mapping(form, source.entry.columns, source.entry.file)
        first = self._chosen(
            self.layouts([upright(grid, form) for grid in grids], form, source.entry, mapping), source.entry
        )
        named = {**self.named_columns(source.entry, first.grid), **mapping}
        parts, blocks = [], []
        source.log.grids[first.grid.sheet] = first.grid
        for layout in blocks_of(first, form, lambda grid: best_layout(grid, form, named)):
            source.log.layouts.append(layout)
            check_layout(layout, form, mapping)
            layout, of_other_analytes = one_analyte(layout, form)
            table = self.table(layout, form, source, model)
            source.log.layouts[-1] = table.layout
            rows = Rows(table, of_other_analytes)
            if not (readings := self.from_rows(table, rows)):
                raise InputError(
                    f"{layout.grid.place} has no readings under its header in row {layout.header_row + 1}. "
                    + (f"Row {rows.skipped[0].row}: {rows.skipped[0].reason}." if rows.skipped else "Add them.")
                )
            readings = self.completed(readings, table)
            parts.append(TableReadings(readings, self._record(table, rows, checksum), rows.skipped, table.warnings))
            used = {*layout.columns.values(), *table.layout.values, *table.layout.unit_columns, rows.bound_column}
            columns = {at for at in used if at is not None}
            blocks.append(cell_accounting.Block(table.layout, rows, columns, is_chosen=self.name in mapping))
        return cell_accounting.joined(first.grid, parts, blocks)

    def sheet_among(self, grids: Sequence[Grid], entry: schema.DataEntry) -> str | None:
        """The sheet of a workbook that holds this kind's table."""
        return self._chosen(self.layouts(grids, self.form, entry, entry.columns), entry).grid.sheet

    def layouts(
        self, grids: Sequence[Grid], form: Form, entry: schema.DataEntry, mapping: Mapping[str, str]
    ) -> list[Layout]:
        found = (best_layout(grid, form, {**self.named_columns(entry, grid), **mapping}) for grid in grids)
        if not (layouts := [layout for layout in found if layout]):
            raise InputError(f"{entry.file} holds no table. It needs a header row, and a row for each reading.")
        return layouts

    def named_columns(self, entry: schema.DataEntry, grid: Grid) -> Mapping[str, str]:
        """Headers that the entry implies, by meaning."""
        return {}

    def from_rows(self, table: Table, rows: Rows) -> list[Reading]:
        return without_repeated_rows(rows.readings, table)

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        """The readings, checked as a whole and with what their entry says about them."""
        return readings

    def combined(self, tables: list[TableReadings], model: Model) -> list[TableReadings]:
        """All tables of this kind, checked against each other."""
        return tables

    def used_columns(self, table: Table) -> dict[str, int]:
        return dict(table.layout.columns)

    def _chosen(self, layouts: list[Layout], entry: schema.DataEntry) -> Layout:
        sheets = [layout for layout in layouts if layout.grid.sheet is not None and not layout.missing]
        if len(sheets) < 2:
            return max(layouts, key=lambda layout: (layout.score[:3], layout.named_columns, layout.score))
        named = [
            layout
            for layout in sheets
            if self.form.has_depths or any(map(self.form.is_named_by, (layout.grid.sheet or "", *layout.headers)))
        ]
        if len(named) == 1:
            return named[0]
        names = ", ".join(f'"{layout.grid.sheet}"' for layout in sheets)
        raise InputError(
            f"{entry.file}: the sheets {names} each hold a {self.name} table. "
            f'Add a [[data]] entry with sheet = "{sheets[0].grid.sheet}" for each one to be used.'
        )

    def _record(self, table: Table, rows: Rows, checksum: str) -> TableRecord:
        layout, used = table.layout, self.used_columns(table)
        used |= {} if rows.bound_column is None else {"bound": rows.bound_column}
        named = {meaning: layout.headers[at] for meaning, at in used.items()}
        named[self.form.alias or self.name] = ", ".join(layout.headers[at] for at in layout.values)
        taken = {*used.values(), *layout.values}
        return TableRecord(
            kind=self.name,
            file=table.entry.file,
            sha256=checksum,
            container=layout.grid.container,
            layout=layout.shape,
            columns=named,
            ignored_columns=[header for at, header in enumerate(layout.headers) if header and at not in taken],
            units=table.units,
            notes=table.notes,
        )


def lacking(model: Model, reading: Reading, subject: str, variable: str) -> InputError:
    return InputError(
        f"{reading.file} holds {reading.kind} readings, but the model {model.name} has no {subject}. "
        f"Add variables.{variable} with a distribution; coastal-site shows how."
    )


def column_called(variable: str | None, kind: str, grid: Grid) -> dict[str, str]:
    """The column that is called after an entry's variable, as a mapping."""
    wanted = (variable or "").replace("_", " ")
    rows = sorted(grid.rows[:100], key=lambda row: sum(cell != "" for cell in row) == 1)  # a title comes last
    cells = (text_of(cell) for row in rows for cell in row)
    header = next((cell for cell in cells if wanted and without_its_unit(cell) == wanted), None)
    return {kind: header} if header else {}
