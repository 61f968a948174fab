"""The structure's age at a reading: from an age, a date, the data entry or `--age`."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import cached_property

from bayescorr._support import limits
from bayescorr._support.errors import InputError, Place
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import Cell, text_of
from bayescorr.inputs.files.dates import possible_dates
from bayescorr.inputs.files.numbers import split_unit
from bayescorr.inputs.values.table import Table
from bayescorr.inputs.values.title_dates import title_dates
from bayescorr.physics.units import DAYS_PER_YEAR

_DATE_MATTERS = 0.005  # of the age
_FROM_1900_TO_1904 = 1462  # days


class Ages:
    def __init__(self, table: Table, dates: Iterable[Cell]) -> None:
        """`dates` are all of the table's, since one can show the order of day and month in the others."""
        self._table, self._dates = table, set(dates)
        self._date_order: str | None = table.entry.date_order
        self._year_checked = table.entry.date_order is not None

    def of(self, row: int, cells: Mapping[str, tuple[int, int]]) -> float | None:
        """`cells` gives the row and column that state the reading's age or date, if any do."""
        table, entry = self._table, self._table.entry
        age = self._stated(*cells["age"]) if "age" in cells else None
        given = entry.age or table.source.age
        if "date" in cells and (table.model.built or (age is None and given is None and table.form.needs_age)):
            dated = self._from_date(*cells["date"])
            if age is not None and abs(age - dated) > 1.5:
                raise InputError(
                    f"{table.layout.cell_place(*cells['age'])}: "
                    f"the age is {age:g}, but the row's date and built give {dated:.1f}. "
                    "Correct one of them.",
                    table.layout.cell_place(*cells["age"]),
                )
            age = dated if age is None else age
        if age is None and entry.date and not entry.age:
            try:
                given = self._on(entry.date, self._built(Place(text=entry.file)))
            except ValueError as error:
                raise InputError(f"{entry.file}: its date in [[data]] {error}") from None
        if age is not None and given is not None and abs(age - given) > 0.5:
            table.warn(f"the table has ages of its own, so the age of {given:g} years is not applied to those rows.")
        if age is None and given is None and table.form.needs_age:
            given = self._from_the_title
        if age is None and given is None and table.form.needs_age:
            raise InputError(
                f"{table.layout.grid.at(row)}: the structure's age at this reading is not stated. "
                'Fill an "age" or "date" column, give --age YEARS, or set age in [[data]].',
                table.layout.grid.at(row),
            )
        return given if age is None else age

    @cached_property
    def _from_the_title(self) -> float | None:
        table = self._table
        if {"age", "date"} & set(table.layout.columns):
            return None
        if len(days := title_dates(table.layout, table.model.built or date.min)) != 1:
            return None
        ((day, text),) = days.items()
        age = self._on(day, self._built(Place(text=f'{table.layout.grid.place}, "{text}"')))
        table.warn(
            f'the date is taken from its title: "{text}", read as {day}. If the sampling was earlier, give --age.'
        )
        return age

    def _stated(self, row: int, column: int) -> float:
        with self._table.at(row, column) as cell:
            text, suffix = split_unit(cell)
            header = (
                self._table.layout.headers[column]
                if self._table.layout.columns.get("age") == column
                else text_of(self._table.cell(row, self._table.layout.columns.get("depth")))
            )
            unit = units.time_unit(suffix or header)
            if unit is None and (suffix or units.unknown_unit(header)):
                raise ValueError("has no known unit of time. Give ages in years.")
            self._table.units["age"] = unit = unit or self._table.stated_units.of_the_ages
            age = self._table.numbers.number(text, thousands=unit == "days") * units.YEARS[unit]
            if not 0 < age <= limits.HORIZON:
                raise ValueError('is not an age. Write the years since construction, or call the column "date".')
            return age

    def _from_date(self, row: int, column: int) -> float:
        with self._table.at(row, column) as cell:
            built = self._built(self._table.layout.cell_place(row, column))
            if isinstance(cell, float) and 10_000 <= cell < 80_000 and self._table.layout.grid.appearance.from_1904:
                cell += _FROM_1900_TO_1904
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
                self._table.warn(
                    f'"{text_of(cell)}" may be {days[0]} or {days[-1]}. '
                    "That hardly changes the age, and the earlier is taken."
                )
            self._check_year_last(cell, days[0], options.get("ymd", days[0]), built)
            return self._on(days[0], built)

    def _check_year_last(self, cell: Cell, taken: date, year_first: date, built: date) -> None:
        """24-03-14 may have its year first, unless that makes one of the table's dates impossible."""
        if self._year_checked or year_first == taken:
            return
        self._year_checked = True
        for each in self._dates:
            with suppress(ValueError):  # reported when its row is read
                if not built < possible_dates(each, built).get("ymd", built) <= date.today():
                    return
        self._table.warn(
            f'"{text_of(cell)}" is taken as {taken}, but with the year first it is {year_first}. '
            "Write years with four digits, or set date_order in [[data]]."
        )

    def _orders(self, built: date) -> list[str]:
        if self._date_order:
            return [self._date_order]
        orders = ["dmy", "mdy"]
        for cell in self._dates:
            try:
                orders = [order for order in orders if order in possible_dates(cell, built)]
            except ValueError:
                continue  # reported when its row is read
        if len(orders) < 2:
            self._date_order = orders[0] if orders else "dmy"
        return orders or ["dmy"]

    def _built(self, place: Place) -> date:
        if self._table.model.built is None:
            raise InputError(
                f"{place}: a date gives no age without the year of construction. "
                "Add built = YEAR to the model file, or use --set built=YEAR.",
                place,
            )
        return self._table.model.built

    def _on(self, day: date, built: date) -> float:
        if day <= built:
            raise ValueError(f"is not after built ({built}). Correct the date, or built in the model file.")
        if day > date.today():
            self._table.warn(
                f"the date {day} lies in the future. A structure that seems older than it is looks too good."
            )
        self._table.units["date"] = f"age since {built}"
        return (day - built).days / DAYS_PER_YEAR
