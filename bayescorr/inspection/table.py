"""The cells of one table as numbers in standard units. Every fault names its file, row and column."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from bayescorr import limits
from bayescorr.errors import InputError
from bayescorr.inspection import units
from bayescorr.inspection.dates import DAYS_PER_YEAR, looks_like_date, possible_dates
from bayescorr.inspection.grids import Cell
from bayescorr.inspection.layout import BY_DEPTH, LONG, Layout
from bayescorr.inspection.numbers import Numbers, depth_in_header, split_unit
from bayescorr.inspection.vocabulary import MISSING, NOT_DETECTED, folded, text_of
from bayescorr.model.schema import DataEntry
from bayescorr.model.structure import Model
from bayescorr.wording import listed

_DEEPEST = 2000.0  # mm
_MOST_CHLORIDE = 50.0  # % of binder
_DATE_MATTERS = 0.005  # of the age


@dataclass(frozen=True)
class Source:
    """A table to read. `age` and `chloride_unit` come from the options, for a table that states neither."""

    entry: DataEntry
    age: float | None = None
    chloride_unit: str | None = None


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and MISSING.fullmatch(folded(cell[:40])) is not None


class Table:
    def __init__(self, layout: Layout, source: Source, model: Model) -> None:
        self.layout, self.source, self.entry, self.kind, self._model = (
            layout,
            source,
            source.entry,
            source.entry.kind,
            model,
        )
        self.units: dict[str, str] = {}
        self.has_built = model.built is not None
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.body = range(layout.first_row, len(layout.grid.rows))
        numeric = [
            *layout.values,
            *(at for meaning, at in layout.columns.items() if meaning not in ("core", "area", "date")),
        ]
        self._numbers = Numbers.of(
            (self.cell(row, column) for row in self.body for column in numeric), self.entry.decimal
        )
        self._units: dict[tuple[str, int], str] = {}
        self._date_order: str | None = self.entry.date_order
        self.dates: list[Cell] = []  # all of the table's, so that one can show the order of day and month in the others

    def cell(self, row: int, column: int | None) -> Cell:
        cells = self.layout.grid.rows[row]
        return cells[column] if column is not None and column < len(cells) else ""

    @contextmanager
    def at(self, row: int, column: int) -> Iterator[Cell]:
        """The cell; a `ValueError` about it becomes the user's error."""
        cell = self.cell(row, column)
        try:
            yield cell
        except ValueError as error:
            raise InputError(f'{self.layout.cell_place(row, column)}: "{text_of(cell)[:40]}" {error}') from None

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
            bound, text = (text[0], text[1:].lstrip("= ")) if text[0] in "<>" else (None, text)
            value = (
                self._chloride(text, suffix, column)
                if self.kind == "chloride"
                else self._length(text, suffix, column, meaning or self.kind)
            )
            if value < 0:
                raise ValueError("is negative, which no reading can be. Correct it, or write a bound such as <0.01.")
            return value, bound

    def _chloride(self, text: str, suffix: str, column: int) -> float:
        self._numbers.number(text)  # a typing error is a better message than a missing unit
        unit = self._chloride_unit(column, suffix)
        if suffix and not (units.chloride_unit(suffix) == unit or (suffix == "%" and unit[0] == "%")):
            raise ValueError(f"is not a number in the column's unit ({unit}). Write the number alone.")
        factor, self.units["chloride"] = units.to_binder(unit, self._model.concrete, self.layout.grid.place)
        if (value := self._numbers.number(text, thousands="ppm" in unit) * factor) > _MOST_CHLORIDE:
            raise ValueError(f"would be {value:.4g} % of binder, which is impossible. Check the unit, taken as {unit}.")
        return value

    def _length(self, text: str, suffix: str, column: int, meaning: str) -> float:
        unit = units.length_unit(suffix) if suffix else self._length_unit(column, meaning)
        if unit is None:
            raise ValueError("is not a number. Write one such as 45, >80 or n/a.")
        value = (
            self._numbers.number(text, thousands=meaning == "x" and unit in ("mm", "cm"), inches=unit == "in")
            * units.MM[unit]
        )
        if meaning != "x" and value > _DEEPEST:
            raise ValueError(f"would be {value:.4g} mm, which is impossible. Correct it, or its unit, taken as {unit}.")
        return round(value, 9)

    def position(self, row: int, column: int) -> float:
        with self.at(row, column) as cell:
            return self._length(*split_unit(cell), column, "x") / 1000

    def count(self, row: int, column: int) -> int:
        with self.at(row, column) as cell:
            number = 0.0 if is_blank(cell) else self._numbers.number(split_unit(cell)[0], thousands=True)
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
                ends += self._numbers.depths(cell, self._length_unit(place[1], "depth"))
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
            "Format the cells as text and type them again, or use the columns depth_from and depth_to."
        )

    def age(self, row: int, column: int) -> float:
        with self.at(row, column) as cell:
            text, suffix = split_unit(cell)
            header = (
                self.layout.headers[column]
                if self.layout.columns.get("age") == column
                else text_of(self.cell(row, self.layout.columns.get("depth")))
            )
            unit = units.time_unit(suffix or header)
            if unit is None and (suffix or units.unknown_unit(header)):
                raise ValueError("has no known unit of time. Give ages in years.")
            self.units["age"] = unit = unit or "years"
            if (
                not 0
                < (age := self._numbers.number(text, thousands=unit == "days") * units.YEARS[unit])
                <= limits.HORIZON
            ):
                raise ValueError('is not an age. Write the years since construction, or call the column "date".')
            return age

    def age_from_date(self, row: int, column: int) -> float:
        with self.at(row, column) as cell:
            built = self.built(self.layout.cell_place(row, column))
            options = possible_dates(cell, built)
            orders = self._orders(built)
            if not (days := sorted({options[order] for order in orders if order in options})):
                raise ValueError(
                    f"does not follow the order {orders[0]} of the table's other dates. Write dates as 2024-03-14."
                )
            if (days[-1] - days[0]).days > _DATE_MATTERS * (days[-1] - built).days > 0:
                raise ValueError(
                    f"may be {days[0]} or {days[-1]}. "
                    'Write it year first, or set date_order = "dmy" or "mdy" in [[data]].'
                )
            if days[1:]:
                self.warn(
                    f'"{text_of(cell)}" may be {days[0]} or {days[-1]}. '
                    "That hardly changes the age, and the earlier is taken."
                )
            return self.age_on(days[0], built)

    def _orders(self, built: date) -> list[str]:
        if self._date_order:
            return [self._date_order]
        orders = ["dmy", "mdy"]
        for cell in set(self.dates):
            try:
                orders = [order for order in orders if order in possible_dates(cell, built)]
            except ValueError:
                continue  # reported when its row is read
        if len(orders) < 2:
            self._date_order = orders[0] if orders else "dmy"
        return orders or ["dmy"]

    def built(self, place: str) -> date:
        if self._model.built is None:
            raise InputError(
                f"{place}: a date gives no age without the year of construction. "
                "Add built = YEAR to the model file, or use --set built=YEAR."
            )
        return self._model.built

    def age_on(self, day: date, built: date) -> float:
        if day <= built:
            raise ValueError(f"is not after built ({built}). Correct the date, or built in the model file.")
        if day > date.today():
            self.warn(f"the date {day} lies in the future. A structure that seems older than it is looks too good.")
        self.units["date"] = f"age since {built}"
        return (day - built).days / DAYS_PER_YEAR

    def warn(self, message: str) -> None:
        if (message := f"{self.layout.grid.place}: {message}") not in self.warnings:
            self.warnings.append(message)

    def _length_unit(self, column: int, meaning: str) -> str:
        if (meaning, column) not in self._units:
            unit = self._units[meaning, column] = self._find_length_unit(column, meaning)
            standard = "m" if meaning == "x" else "mm"
            self.units[meaning] = (
                unit if unit == standard else f"{unit}, × {units.MM[unit] / units.MM[standard]:g} to {standard}"
            )
        return self._units[meaning, column]

    def _find_length_unit(self, column: int, meaning: str) -> str:
        layout, key = self.layout, {"x": "x_unit", "depth": "depth_unit"}.get(meaning, "unit")
        key = "depth_unit" if key == "unit" and not self.entry.unit and self.entry.depth_unit else key
        header, place = layout.headers[column], layout.cell_place(layout.header_row, column)
        stated = units.length_unit(header)
        if (given := getattr(self.entry, key)) is not None:
            given = units.named_length_unit(given, f"[[data]] {key}")
            if stated not in (None, given):
                raise InputError(f"{place} is in {stated}, but [[data]] says {key} = {given}. Correct one of them.")
            return given
        if not stated and layout.shape != BY_DEPTH and (other := units.unknown_unit(header)):
            raise InputError(f'{place}: "{other}" is no known unit. Use mm, cm, m or in, or set {key} in [[data]].')
        # A unit often stands once for several columns, or in the title.
        siblings = [at for name, at in layout.columns.items() if name.startswith("depth")] if meaning == "depth" else []
        siblings += layout.values if (layout.shape == BY_DEPTH and meaning == "depth") or meaning == "sd" else []
        about = {"x": r"\bx\b", "depth": "dept|diept|tief|profond"}.get(
            meaning, "cover|dekking|deckung|enrob|arbonat|dept|diept|tief"
        )
        titles = [
            found[0]
            for title in layout.titles
            for found in re.finditer(rf"(?:{about}|unit|eenhe|einhe)[^\d,;]*", folded(title))
        ]
        hints = (units.length_unit(text) for text in (*(layout.headers[at] for at in siblings), *titles))
        return stated or next(filter(None, hints), "m" if meaning == "x" else "mm")

    def _chloride_unit(self, column: int, suffix: str) -> str:
        if ("chloride", column) not in self._units:
            self._units["chloride", column] = self._find_chloride_unit(column, suffix)
        return self._units["chloride", column]

    def _find_chloride_unit(self, column: int, suffix: str) -> str:
        layout, header = self.layout, self.layout.headers[column]
        place = layout.cell_place(layout.header_row, column) if layout.shape == LONG else layout.grid.place
        # The header of a core's column is a name, unless it has a unit in brackets.
        stated = units.chloride_unit(
            header if layout.shape == LONG else re.sub(r"^[^(\[%]*", "", header)
        ) or units.chloride_unit(suffix)
        if stated is None and layout.shape == LONG and units.unknown_unit(header):
            stated = "?"
        if stated in (None, "%") and (titled := self._unit_in_titles()) and (stated is None or titled[0] == "%"):
            stated = titled
        clear = stated not in (None, "%", "?")
        given = units.named_chloride_unit(self.entry.unit, "[[data]] unit") if self.entry.unit else None
        if given and clear and given != stated:
            raise InputError(f"{place} is in {stated}, but [[data]] says unit = {given}. Correct one of them.")
        if not given and clear and self.source.chloride_unit not in (None, stated):
            self.warn(f"the table says {stated}, so --chloride-unit {self.source.chloride_unit} is not applied to it.")
        if unit := given or (stated if clear else self.source.chloride_unit):
            if stated == "%" and unit[0] != "%":
                raise InputError(
                    f"{place} is in %, which contradicts the unit {unit} given for it. Use %binder or %concrete."
                )
            return unit
        if stated is None and layout.shape == LONG and folded(header) == "chloride":
            return "%binder"
        problem = {
            "%": (
                "it is not clear whether chloride is in % of binder or % of concrete, and they differ by a "
                "factor of about 6"
            ),
            "?": "the unit of chloride is not one that bayescorr knows",
            None: "the unit of chloride is not stated",
        }[stated]
        raise InputError(
            f"{place}: {problem}. Give --chloride-unit, or unit in [[data]]: {', '.join(units.CHLORIDE_UNITS)}."
        )

    def _unit_in_titles(self) -> str | None:
        """A title that gives a unit without a number before it; "cement 350 kg/m³" is a fact about the concrete."""
        cells = [text_of(cell) for row in self.layout.grid.rows[: self.layout.header_row] for cell in row]
        cells += [
            header
            for at, header in enumerate(self.layout.headers)
            if self.layout.shape != LONG and at not in self.layout.values
        ]
        stating = re.compile(r"%|ppm|kg ?/ ?m|lbs? ?/|mg ?/")
        about_mix = re.compile(r"\d ?(?:%|ppm|kg|lb|mg)|^(?:cement|binder|zement|density|dichte|dichtheid|dosage)")
        found = {
            units.chloride_unit(text)
            for text in map(folded, cells)
            if stating.search(text) and not about_mix.search(text)
        }
        if len(found) == 1 and not found & {"%", "?"}:
            self.notes.append("The unit of chloride is taken from the title.")
        return found.pop() if len(found) == 1 else "%" if found else None
