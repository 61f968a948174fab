"""The cells of one table as numbers in standard units. Every fault names its file, row and column."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from bayescorr._support.errors import InputError
from bayescorr._support.wording import listed
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import Cell, folded, is_blank, text_of
from bayescorr.inputs.files.dates import looks_like_date
from bayescorr.inputs.files.numbers import Numbers, split_bound, split_unit
from bayescorr.inputs.layout.header_candidates import depth_in_header
from bayescorr.inputs.layout.layout import BY_DEPTH, Layout
from bayescorr.inputs.layout.table_form import CRACKS, IN_METRES, STEEL, Form
from bayescorr.inputs.layout.vocabulary import NOT_DETECTED
from bayescorr.inputs.values.cell_log import CellLog
from bayescorr.inputs.values.stated_units import StatedUnits, with_unit_columns
from bayescorr.model.schema import DataEntry
from bayescorr.model.structure import Model

_DEEPEST = 2000.0  # mm
_HIGHEST = 200.0  # m


@dataclass(frozen=True)
class Source:
    """A table to read. `age` and `chloride_unit` come from the options, for a table that states neither."""

    entry: DataEntry
    age: float | None = None
    chloride_unit: str | None = None
    log: CellLog = field(default_factory=CellLog)


class Table:
    """Of lengths. Other readings need a subclass with a `number` or a `value` of its own."""

    def __init__(self, layout: Layout, form: Form, source: Source, model: Model) -> None:
        self.layout = layout = with_unit_columns(layout)
        self.source, self.entry, self.kind, self.model = source, source.entry, source.entry.kind, model
        self.form = form
        self.units: dict[str, str] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.body = range(layout.first_row, len(layout.grid.rows))
        numeric = [
            *layout.values,
            *(
                at
                for meaning, at in layout.columns.items()
                if meaning not in ("core", "area", "zone", "date", *CRACKS, *STEEL)
            ),
        ]
        self.numbers = Numbers.of(
            (self.cell(row, column) for row in self.body for column in numeric), self.entry.decimal
        )
        self.stated_units = StatedUnits(layout, source.entry, source.chloride_unit, self.warn, self.notes.append)
        self._units: dict[tuple[str, int], str] = {}

    def cell(self, row: int, column: int | None) -> Cell:
        return self.layout.grid.cell(row, column)

    @contextmanager
    def at(self, row: int, column: int) -> Iterator[Cell]:
        """The cell; a `ValueError` about it becomes the user's error."""
        cell = self.cell(row, column)
        try:
            yield cell
        except ValueError as error:
            place = self.layout.cell_place(row, column)
            raise InputError(f'{place}: "{text_of(cell)[:40]}" {error}', place) from None

    def value(self, row: int, column: int, meaning: str = "") -> tuple[float, str | None] | None:
        """A reading and its bound, or None where it is missing."""
        with self.at(row, column) as cell:
            if is_blank(cell):
                return None
            if NOT_DETECTED.fullmatch(folded(text_of(cell))):
                if self.entry.not_detected is None:
                    raise ValueError(
                        "may mean not detected or not determined. Write the limit, such as <0.02, or n/a; "
                        'or set not_detected = 0.02 or not_detected = "missing" in [[data]].'
                    )
                if self.entry.not_detected == "missing":
                    return None
                cell = f"<{self.entry.not_detected:.6e}"
            text, suffix = split_unit(cell)
            bound, text = split_bound(text)
            value = self.number(text, suffix, column, meaning or self.kind)
            if value < 0:
                raise ValueError("is negative, which no reading can be. Correct it, or write a bound such as <0.01.")
            return value, bound

    def number(self, text: str, suffix: str, column: int, meaning: str) -> float:
        """A reading in its standard unit. `suffix` is any unit that stands behind it in the cell."""
        return self._length(text, suffix, column, meaning)

    def _length(self, text: str, suffix: str, column: int, meaning: str) -> float:
        unit = units.length_unit(suffix) if suffix else self._length_unit(column, meaning)
        if unit is None:
            raise ValueError("is not a number. Write one such as 45, >80 or n/a.")
        in_metres = meaning in IN_METRES
        if suffix and unit != ("m" if in_metres else "mm"):
            self.units[meaning] = f"{unit}, as its cells say"
        value = self.numbers.number(
            text, thousands=in_metres and unit in ("mm", "cm"), inches=unit == "in"
        ) * units.millimetres(unit)
        if not in_metres and value > _DEEPEST:
            raise ValueError(f"would be {value:.4g} mm, which is impossible. Correct it, or its unit, taken as {unit}.")
        return round(value, 9)

    def position(self, row: int, column: int, meaning: str = "x") -> float:
        """In m."""
        with self.at(row, column) as cell:
            metres = self._length(*split_unit(cell), column, meaning) / 1000
            if meaning == "height" and abs(metres) > _HIGHEST:
                raise ValueError(
                    f'would be a height of {metres:g} m. State its unit in the header, as in "Height (cm)".'
                )
            return metres

    def count(self, row: int, column: int) -> int:
        with self.at(row, column) as cell:
            number = 0.0 if is_blank(cell) else self.numbers.number(split_unit(cell)[0], thousands=True)
            if number < 1 or number > 1e7 or number % 1:
                raise ValueError("is not a number of readings. Write a whole number from 1.")
            return int(number)

    def depths(self, row: int, column: int) -> tuple[float, float]:
        """Of the slice whose reading is in this cell."""
        columns, header_row = self.layout.columns, self.layout.header_row
        if self.layout.shape == BY_DEPTH:
            places = [(header_row, column)]
        else:
            places = [(row, columns[meaning]) for meaning in ("depth", "depth_from", "depth_to") if meaning in columns]
        ends: list[float] = []
        for place in places:
            with self.at(*place) as cell:
                cell = depth_in_header(self.layout.headers[column]) or cell if self.layout.shape == BY_DEPTH else cell
                if looks_like_date(cell):
                    raise self._depths_became_dates()
                ends += self.numbers.depths(cell, self._length_unit(place[1], "depth"))
                if not 0 <= ends[0] <= ends[-1] <= _DEEPEST:
                    raise ValueError(
                        f"gives a slice from {ends[0]:g} to {ends[-1]:g} mm. "
                        "Put the shallower depth first, and check the unit."
                    )
        return round(ends[0], 9), round(ends[-1], 9)

    def _depths_became_dates(self) -> InputError:
        layout = self.layout
        if layout.shape == BY_DEPTH:
            places = [(layout.header_row, column) for column in layout.values]
        else:
            places = [
                (row, at) for row in self.body for meaning, at in layout.columns.items() if meaning.startswith("depth")
            ]
        places = [place for place in places if looks_like_date(self.cell(*place))]
        cells = listed([f'row {row + 1} "{text_of(self.cell(row, column))}"' for row, column in places], 12)
        return InputError(
            f"{layout.cell_place(*places[0])}: a spreadsheet has turned depths such as 5-10 into dates ({cells}). "
            "Format the cells as text and type them again, or use the columns depth_from and depth_to.",
            layout.cell_place(*places[0]),
        )

    def warn(self, message: str) -> None:
        if (message := f"{self.layout.grid.place}: {message}") not in self.warnings:
            self.warnings.append(message)

    def _length_unit(self, column: int, meaning: str) -> str:
        if (meaning, column) not in self._units:
            unit = self._units[meaning, column] = self.stated_units.length(column, meaning)
            standard = "m" if meaning in IN_METRES else "mm"
            self.units[meaning] = (
                unit
                if unit == standard
                else f"{unit}, × {units.millimetres(unit) / units.MM[standard]:g} to {standard}"
            )
        return self._units[meaning, column]
