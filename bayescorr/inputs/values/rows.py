"""From a table's rows to readings: which rows count, and where and when each reading was taken."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath
from typing import Any

from bayescorr._support.errors import InputError, Problems
from bayescorr.inputs.files.cells import UNCALCULATED, folded, is_blank, is_error, text_of
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.filling_down import Cells, filled_down, is_gap
from bayescorr.inputs.layout.layout import BY_CORE, GRID
from bayescorr.inputs.layout.other_subjects import rows_of_other_subjects
from bayescorr.inputs.layout.summary_rows import summaries
from bayescorr.inputs.layout.table_form import CRACKS, STEEL, WHERE
from bayescorr.inputs.values import chloride_units
from bayescorr.inputs.values.ages import Ages
from bayescorr.inputs.values.bound_marks import bound_column, mark_in
from bayescorr.inputs.values.crack_marks import crack_of
from bayescorr.inputs.values.grid_positions import NOT_PLACED, GridPositions, grid_positions
from bayescorr.inputs.values.records import Reading, Skipped, Slice
from bayescorr.inputs.values.table import Table

_SAME_VISIT = 0.005  # of the age
_LIKE_A_VALUE = re.compile(r"[<>]?\d[\w.,]{0,5}")


class Rows:
    """After construction, `readings` and `skipped` together account for every row under the header."""

    def __init__(self, table: Table, of_other_analytes: Mapping[int, str]) -> None:
        self._table, self._layout, self._kind = table, table.layout, table.kind
        self.of_other_analytes = of_other_analytes
        self.file = table.entry.file + (f" [{self._layout.grid.sheet}]" if self._layout.grid.sheet else "")
        self._has_depths = table.form.has_depths
        labels = ("core", "zone", *WHERE[1:], "height", *CRACKS, *STEEL)
        self._labels = [each for each in labels if each in table.form.meanings]
        self.readings: list[Reading] = []
        self.skipped: list[Skipped] = []
        self._core_rows: dict[str, int] = {}  # rows that give the age or place of each core's column
        self._headings: set[int] = set()  # notes in the core column, which end the core above
        self._of_other_subjects = rows_of_other_subjects(table)
        self._summaries = summaries(table)
        self._rows = [row for row in table.body if self._holds_readings(row)]
        self.passed_over = set(table.body) - set(self._rows)
        self.bound_column = bound_column(table, self._rows)
        self._grid_rows = {row: number for number, row in enumerate(self._rows)}
        self._grid_positions = self._on_the_slab() if self._layout.shape == GRID and table.model.slab else None
        stated = self._stated_cells()
        self._ages = Ages(table, (table.cell(*cells["date"]) for cells in stated.values() if "date" in cells))
        self._cores: dict[tuple[str | None, str], Reading] = {}  # the first slice of each
        problems = Problems()
        for (row, column), cells in stated.items():
            with problems.noted():
                self._read(row, column, cells)
        problems.raise_any()

    def _on_the_slab(self) -> GridPositions | None:
        grid, header, corner = self._layout.grid, self._layout.first_row - 1, self._layout.values[0] - 1
        down = [text_of(grid.cell(row, corner)) for row in self._rows]
        across = [text_of(grid.cell(header, column)) for column in self._layout.values]
        if not (found := grid_positions(text_of(grid.cell(header, corner)), down, across, self._table.entry)):
            self._table.warn(NOT_PLACED)
        return found

    def skip(self, row: int, reason: str) -> None:
        self.skipped.append(Skipped(self._kind, self.file, row + 1, reason))

    def bound_in(self, row: int) -> str | None:
        return mark_in(self._table, row, self.bound_column)

    def _holds_readings(self, row: int) -> bool:
        layout, cells = self._layout, self._layout.grid.rows[row]
        if not (texts := [text_of(cell) for cell in cells if cell != ""]):
            return False
        if any(cells == layout.grid.rows[above] for above in range(layout.header_row, layout.first_row)):
            self.skip(row, "the header again")
            return False
        if heading := self._of_other_subjects.get(row):
            self.skip(row, f'it stands under "{heading[:60]}"')
            return False
        if label := self._summaries.get(row):
            self.skip(row, f'"{label}" is a summary, not a reading')
            return False
        if layout.shape == BY_CORE:
            for meaning in self._labels[1:]:
                if vocabulary.rank(texts[0], meaning) is not None:
                    self._core_rows[meaning] = row
                    return False
        if self._is_a_note(row, texts):
            if self._table.cell(row, layout.columns.get("core")):
                self._headings.add(row)
            self.skip(row, f'a note: "{" ".join(texts)[:60]}"')
            return False
        self._check_width(row)
        return True

    def _is_a_note(self, row: int, texts: list[str]) -> bool:
        first, layout = texts[0], self._layout
        if any(is_error(text) or is_number(text) for text in texts):
            return False
        if is_blank(first) or re.match(r"[<>]? ?\d|not? |n[oi]", folded(first)):
            return False
        if first.startswith(("#", "*")) or first.endswith(":"):
            return True
        # A place may have a long name, and its reading a typing error.
        is_a_name = any(first == text_of(self._table.cell(row, layout.columns.get(key))) for key in ("core", "area"))
        values = (folded(text_of(self._table.cell(row, column))) for column in layout.values)
        has_a_value = any(_LIKE_A_VALUE.fullmatch(text) or vocabulary.NOT_DETECTED.fullmatch(text) for text in values)
        return len(first.split()) > 2 and not (is_a_name and has_a_value)

    def _check_width(self, row: int) -> None:
        layout, cells = self._layout, self._layout.grid.rows[row]
        place, width = layout.grid.at(row), len(layout.headers)
        if layout.grid.separator == " " and len(cells) != width:
            raise InputError(
                f"{place} has {len(cells)} cells under {width} headers. "
                "Write n/a in gaps, or separate cells with ; or tabs.",
                place,
            )
        beyond = [at for at, cell in enumerate(cells) if cell != "" and (at >= width or not layout.headers[at])]
        beyond = [at for at in beyond if at not in layout.unit_columns]
        after_value = layout.values[-1] + 1
        spilled = len(cells) > width and (beyond or text_of(self._table.cell(row, after_value)).isdigit())
        if layout.grid.separator == "," and (
            spilled or (after_value in beyond and text_of(cells[after_value]).isdigit())
        ):
            raise InputError(
                f"{place} has more cells than the header, as happens when commas serve as both separator and "
                "decimal mark. "
                "Save the file with decimal points, or with semicolons between the cells.",
                place,
            )
        if not self._has_depths and after_value in beyond and is_number(cells[after_value]):
            raise InputError(
                f"{place}, column {after_value + 1} holds a number but has no header. If it is a further reading, "
                f'head the columns "{self._kind} 1", "{self._kind} 2" and so on; if not, give it any other header.',
                place,
            )

    def _stated_cells(self) -> dict[tuple[int, int], Cells]:
        """For each value cell, the cells that say where and when."""
        table, layout = self._table, self._layout
        columns = {meaning: layout.columns[meaning] for meaning in self._labels if meaning in layout.columns}
        of_column = {
            column: {
                key: (at, column) for key, at in self._core_rows.items() if not is_gap(table.cell(at, column), key)
            }
            for column in layout.values
        }
        by_row = filled_down(table, columns, self._rows, self._headings)
        return {(row, column): cells | of_column[column] for row, cells in by_row.items() for column in layout.values}

    def _read(self, row: int, column: int, cells: Cells) -> None:
        table, layout = self._table, self._layout
        if why := table.source.log.why_left_out(layout.grid, row, column):
            return self.skip(row, why)
        if self._is_withdrawn(row, column):
            return
        if is_error(cell := table.cell(row, column)) and cell != UNCALCULATED:
            table.warn(f"readings that show the error {cell} are taken as missing.")
            self.skip(row, f'"{layout.headers[column]}" shows the error {cell}')
            return
        self._refuse_errors(row, column, cells)
        where = self._labels_of(column, cells)
        if self._is_not_a_reading(row, column):
            return
        faults = Problems()  # the value and the depth may both be wrong
        with faults.noted():
            found = table.value(row, column)
        if self._has_depths:
            with faults.noted():
                where |= self._slice(row, column, where.get("core"), where["area"] if "area" in cells else None)
        faults.raise_any()
        reading = table.form.record(self._kind, 0.0, file=self.file, row=row + 1, **where)
        if found is None:
            what = reading.title if isinstance(reading, Slice) else f'"{layout.headers[column]}"'
            self.skip(row, f"{what} is missing")
            return
        value, bound = found
        bound = bound or self.bound_in(row)
        x, y = (table.position(*cells[axis]) if axis in cells else None for axis in "xy")
        if self._grid_positions:
            place = self._grid_positions.at(self._grid_rows[row], layout.values.index(column))
            x, y = place["x"], place["y"]
        height = table.position(*cells["height"], "height") if "height" in cells else None
        age, summary = self._ages.of(row, cells), self._summary(row, column, bound)
        reading = replace(reading, value=value, bound=bound, x=x, y=y, height=height, age=age, **summary)
        self.readings.append(self._with_its_core(reading) if self._has_depths else reading)
        table.source.log.cells[layout.grid.sheet, row, column] = self.readings[-1]

    def _labels_of(self, column: int, cells: Cells) -> dict[str, Any]:
        layout = self._layout
        where: dict[str, Any] = {
            key: layout.grid.label(*cells[key]) for key in ("core", "area", "zone", *STEEL) if key in cells
        }
        where.setdefault("area", self._table.entry.area)
        if self._has_depths:
            where |= crack_of(self._table, cells)
        if layout.shape == BY_CORE:
            header = layout.headers[column]
            name = re.sub(r" ?[(\[].*", "", header)
            where["core"] = name if name and chloride_units.chloride_unit(header[len(name) :]) else header
        return where

    def _slice(self, row: int, column: int, core: str | None, area: str | None) -> dict[str, Any]:
        top, bottom = self._table.depths(row, column)
        if core is None and "core" in self._layout.columns:
            place = self._layout.cell_place(row, self._layout.columns["core"])
            raise InputError(f"{place} is empty. Name the core in its first row.", place)
        return {"depth_from": top, "depth_to": bottom, "core": core or area or PurePath(self._table.entry.file).stem}

    def _is_withdrawn(self, row: int, column: int) -> bool:
        if row in self.of_other_analytes:
            self.skip(row, f'"{self.of_other_analytes[row][:40]}" is not {self._kind}')
            return True
        cell, why = self._table.cell(row, column), self._layout.grid.withdrawn(row, column)
        look = self._layout.grid.appearance
        if why == "hidden" and row not in look.hidden_rows and look.hidden_columns.issuperset(self._layout.values):
            self._table.warn(
                f'the readings are taken from the hidden column "{self._layout.headers[column]}". If another one '
                f'holds them, name it in [[data]]: columns = {{ {self._kind} = "its header" }}.'
            )
            return False
        if why and self._all_are_withdrawn:
            self._table.warn(f"all its readings are {why}, and they are used. Check that this is the right table.")
            return False
        if why and cell != "":
            self.skip(row, f'"{text_of(cell)[:40]}" is {why}')
            self._table.warn(f"readings that are {why} are not used. If they should count, undo that in the sheet.")
        if not why and any(
            self._layout.grid.withdrawn(row, at) == "struck through"
            for at in self._layout.columns.values()
            if self._table.cell(row, at) != ""
        ):
            self._table.warn(
                "some rows are struck through only in part, and are used. Strike their readings to leave them out."
            )
        return bool(why)

    @cached_property
    def _all_are_withdrawn(self) -> bool:
        cells = [(row, column) for row in self._rows for column in self._layout.values]
        return all(self._layout.grid.withdrawn(*each) for each in cells if self._table.cell(*each) != "")

    def _refuse_errors(self, row: int, column: int, cells: Cells) -> None:
        """A name, age or depth that shows an error cannot be guessed."""
        for place in ((row, column), *cells.values(), *((row, at) for at in self._layout.columns.values())):
            cell, where = self._table.cell(*place), self._layout.cell_place
            if cell == UNCALCULATED:
                raise InputError(
                    f"{where(*place)} is a formula that was never calculated. Open it in a spreadsheet and save it.",
                    where(*place),
                )
            if is_error(cell) or (cell == "#N/A" and place in (cells.get("core"), cells.get("area"))):
                raise InputError(
                    f"{where(*place)} shows the error {cell}. Type the right value in its place.", where(*place)
                )

    def _with_its_core(self, reading: Reading) -> Reading:
        """A slice belongs to core K1 even if it is called "k 1", or was analysed a day later."""
        name = reading.core_name
        first = self._cores.setdefault((reading.area, name), reading)
        if first.age and reading.age and abs(reading.age - first.age) <= _SAME_VISIT * first.age:
            return replace(reading, core=first.core, age=first.age)
        self._cores[reading.area, name] = reading
        return reading

    def _is_not_a_reading(self, row: int, column: int) -> bool:
        table, layout = self._table, self._layout
        if (row, column) in layout.grid.copies:
            self.skip(row, "its reading is merged with the one above")
            return True
        if "sd" in layout.columns and layout.values[1:] and is_blank(table.cell(row, column)):
            others = [each for each in layout.values if each != column]
            if any(not is_blank(table.cell(row, each)) for each in others):
                return True  # a row has either a reading or a summary
        depths = [at for meaning, at in layout.columns.items() if meaning.startswith("depth")]
        if depths and all(table.cell(row, at) == "" for at in (*depths, *layout.values)):
            if column == layout.values[0]:
                self.skip(row, "no depth and no reading")
            return True
        label = table.cell(row, 0)
        if (
            not self._has_depths
            and 0 not in (*layout.values, *layout.columns.values())
            and label
            and not is_number(label)
        ):
            numbered = self._numbered_rows
            if numbered >= 3 and numbered > len(self._rows) / 2 and not re.match(r"\d", text_of(label)):
                self.skip(row, f'"{text_of(label)[:60]}" stands where readings have their number')
                if is_number(table.cell(row, column)):
                    table.warn(
                        f'row {row + 1} is called "{text_of(label)[:60]}" where the others have a number, and is not '
                        "used. If it is a reading, give it a number."
                    )
                return True
        return False

    @cached_property
    def _numbered_rows(self) -> int:
        return sum(is_number(self._table.cell(row, 0)) for row in self._rows)

    def _summary(self, row: int, column: int, bound: str | None) -> dict[str, Any]:
        table, columns = self._table, self._layout.columns
        if "sd" not in columns or (self._layout.values[1:] and column == self._layout.values[0]):
            return {}
        if (n := table.count(row, columns["n"])) == 1:
            return {}
        if (sd := table.value(row, columns["sd"], "sd")) is None or bound or sd[1] or sd[0] == 0:
            raise InputError(
                f"{self._layout.cell_place(row, columns['sd'])}: "
                f"a summary of {n} readings needs their mean and an sd above 0, "
                "both as plain numbers. Without an sd, set n to 1.",
                self._layout.cell_place(row, columns["sd"]),
            )
        return {"n": n, "sd": sd[0]}
