"""A table whose columns are keys, such as control sections, a climate or an inventory.

It is opened like a table of readings, and has the same titles, rows of units, notes, summaries and numbers.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice, zip_longest
from pathlib import Path

from bayescorr._support.errors import InputError, Place, choices
from bayescorr.inputs.checks import remarks
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import Cell, folded, is_blank, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import Numbers, is_number, split_unit
from bayescorr.inputs.files.unit_parser import conversion, fitting, is_plainly_a_unit, is_unit
from bayescorr.inputs.files.workbooks import read_grids
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.header_candidates import joined
from bayescorr.inputs.layout.statistics import is_a_summary

KeyOf = Callable[[str], str | None]  # the key that a header stands for
REMARKS = "remarks"
_OF_REMARKS = re.compile(r"remarks?|comments?|notes?|opmerking(?:en)?|bemerkung(?:en)?|remarques?|sources?|flags?")
_OF_UNITS = re.compile(r"units?|eenheid|einheit|unites?")
_SEARCHED_ROWS = 100


def keyed_tables(path: Path, key_of: KeyOf, subject: str, *, fewest_keys: int) -> list["KeyedTable"]:
    return tables_among(read_grids(path)[0], key_of, subject, fewest_keys=fewest_keys)


def tables_among(grids: Sequence[Grid], key_of: KeyOf, subject: str, *, fewest_keys: int) -> list["KeyedTable"]:
    """Each sheet with a header of so many keys or, failing that, the one table that comes closest."""
    headers = [(*_header(grid, key_of), grid) for grid in grids if any(map(any, grid.rows))]
    if not headers:
        raise InputError(
            f"{grids[0].place if grids else 'The file'} holds no table. It needs a header row, and rows under it."
        )
    sheets = [each for each in headers if each[2].sheet and each[0] >= fewest_keys]
    chosen = sheets or [max(headers, key=lambda each: each[0])]
    return [KeyedTable(grid, top, key_of, subject) for _, top, grid in chosen]


def _header(grid: Grid, key_of: KeyOf) -> tuple[int, int]:
    """The most keys that a row has, and the first row that has them."""
    rows = islice((at for at, row in enumerate(grid.rows) if any(row)), _SEARCHED_ROWS)
    counts = {at: len({key_of(text_of(cell)) for cell in grid.rows[at] if cell != ""} - {None}) for at in rows}
    top = max(counts, key=counts.__getitem__)
    return counts[top], top


class KeyedTable:
    def __init__(self, grid: Grid, top: int, key_of: KeyOf, subject: str) -> None:
        self.grid, self._top, self._subject = grid, top, subject
        self._body = [row for row in range(top + 1, len(grid.rows)) if any(cell != "" for cell in grid.rows[row])]
        self.labels = [text_of(cell) for cell in grid.rows[top]]
        self.labels += [""] * (max(map(len, grid.rows[top:])) - len(self.labels))
        self.keys = [_key(label, key_of) for label in self.labels]
        if self._body and _is_a_row_of_units(below := grid.rows[self._body[0]]):
            self.labels = [joined(*each) for each in zip_longest(self.labels, map(text_of, below), fillvalue="")]
            del self._body[0]
        self.notes = [row for row in self._body if self._is_a_note(row)]
        lines = (" ".join(map(text_of, grid.rows[row])).strip() for row in (*range(top), *self.notes))
        self.captions = [line for line in (*lines, grid.sheet) if line]
        self._warnings: list[str] = []
        self._stated: dict[int, str | None] = {}

    def _is_a_note(self, row: int) -> bool:
        filled = [cell for cell in self.grid.rows[row] if cell != ""]
        is_alone = len(filled) == 1 and sum(map(bool, self.labels)) > 1
        return is_alone and not is_number(filled[0]) and len(text_of(filled[0]).split()) > 1

    def __len__(self) -> int:
        return len(self._body)

    @cached_property
    def rows(self) -> list[int]:
        """Those that hold an entry: no note, repeated header or summary, and not struck through."""
        grid, notes = self.grid, set(self.notes)
        rows = [row for row in self._body if row not in notes and grid.rows[row] != grid.rows[self._top]]
        filled = {row: [at for at, cell in enumerate(grid.rows[row]) if cell != ""] for row in rows}
        struck = {row for row in rows if all((row, at) in grid.appearance.struck for at in filled[row])}
        for row in sorted(struck):
            self.warn(f"row {row + 1} is struck through, and is not used.")
        if hidden := [row for row in rows if row not in struck and any(grid.withdrawn(row, at) for at in filled[row])]:
            self.warn(f"row {hidden[0] + 1} has cells that are hidden or struck through. All such cells are used.")
        plain = [row for row in rows if not vocabulary.names_a_summary(text_of(grid.cell(row, filled[row][0])))]
        summaries = {row for row in {*rows} - {*plain} if self._sums_up(row, filled[row], plain)}
        return [row for row in rows if row not in struck and row not in summaries]

    def _sums_up(self, row: int, filled: Sequence[int], others: Sequence[int]) -> bool:
        """A row that is as full as the others is an entry, whatever its name."""
        if any(len(filled) >= sum(cell != "" for cell in self.grid.rows[each]) for each in others[:1]):
            return False
        lines = ((self.grid.cell(row, at), [self.grid.cell(each, at) for each in others]) for at in filled[1:])
        return bool(others) and is_a_summary(text_of(self.grid.cell(row, filled[0])), lines)

    @cached_property
    def _numbers(self) -> Numbers:
        return Numbers.of((cell for row in self._body for cell in self.grid.rows[row]), None)

    def unknown_columns(self) -> list[int]:
        """Those with cells, under a header that is no key."""
        unknown = [at for at, key in enumerate(self.keys) if key is None and not self._holds_units(at)]
        return [at for at in unknown if any(self.grid.cell(row, at) != "" for row in self.rows)]

    def _holds_units(self, column: int) -> bool:
        return column < len(self.labels) and bool(_OF_UNITS.fullmatch(vocabulary.header_words(self.labels[column])))

    def refuse_twins(self) -> None:
        for at, key in enumerate(self.keys):
            if key not in (None, REMARKS) and self.keys.count(key) > 1:
                place = self.place(self._top, at)
                raise InputError(f"{place} and another column both give the {key}. Remove one.", place)

    def place(self, row: int | None, column: int) -> Place:
        """Without a `row`, that of the header."""
        return self.grid.at(self._top if row is None else row, column, self.labels[column])

    def error(self, row: int, column: int, fault: str) -> InputError:
        place = self.place(row, column)
        return InputError(f'{place}: "{text_of(self.grid.cell(row, column))[:40]}" {fault}', place)

    def stated_unit(self, column: int, wanted: Sequence[str], *, in_captions: bool = True) -> str | None:
        """Of a whole column."""
        if column not in self._stated:
            captions = self.captions if in_captions else []
            own = units.unit_in_header(self.labels[column], wanted)
            self._stated[column] = own or units.unit_in_captions(captions, wanted, self.place(None, column))
        return self._stated[column]

    def assume_unit(self, column: int, unit: str | None) -> None:
        """For a column whose header states none."""
        if unit and not units.unknown_unit(self.labels[column]):
            self._stated[column] = unit

    def quantity(self, row: int, column: int, wanted: Sequence[str], *, is_large: bool) -> tuple[float, str] | None:
        """A cell's value in the `wanted` unit that fits it, and that unit. None where it is blank.

        `is_large` says that values of 1,000 and more are to be expected in the first of those units.
        """
        if is_blank(cell := self.grid.cell(row, column)):
            return None
        text, suffix = split_unit(cell)
        beside = text_of(self.grid.cell(row, column + 1)) if self._holds_units(column + 1) else ""
        stated = suffix or beside or self.stated_unit(column, wanted) or wanted[0]
        if (unit := fitting(stated, wanted)) is None or (convert := conversion(stated, unit)) is None:
            fix = choices(stated, wanted) if wanted[0] else "Remove that: it has no unit."
            raise self.error(row, column, f'is in "{stated}", which is no unit of {self.keys[column]}. {fix}')
        # A workbook's 2.125 may be 2,125 that was imported wrongly.
        return convert(self._number(row, column, text, thousands=is_large and convert.factor <= 1)), unit

    def _number(self, row: int, column: int, text: str, *, thousands: bool) -> float:
        if not is_number(text) or text.startswith(("<", ">")):
            raise self.error(row, column, "is not a number. Write one such as 1.5.")
        try:
            return self._numbers.number(text, thousands=thousands, inches=True)
        except ValueError as error:
            fault = re.sub(
                "Set decimal.*", "Write it without a separator of thousands, or with two decimals.", str(error)
            )
            raise self.error(row, column, fault) from None

    def amount(self, row: int, column: int, *, is_large: bool = True) -> float | None:
        """A number whose unit is the user's own, such as a price. None where it is blank."""
        if is_blank(cell := self.grid.cell(row, column)):
            return None
        if re.search(
            r"(?i)\b(?:[km](?:eur|usd|gbp)|1[., ]?000|thousands?|millions?|mln|mio)\b|[km][€$£]|[€$£][km]\b",
            self.labels[column],
        ):
            raise self.error(row, column, "is in thousands or millions. Write whole amounts.")
        return self._number(row, column, re.sub(r" ?[€$£°] ?", "", folded(text_of(cell))), thousands=is_large)

    def warn(self, text: str) -> None:
        self._warnings.append(f"{self.grid.place}: {text}")

    @property
    def warnings(self) -> list[str]:
        """Complete once its rows have been read."""
        quoted = (f"{self.grid.place}: {text}" for text in remarks.quoted(self._remarks()))
        return list(dict.fromkeys([*self._warnings, *quoted]))

    def _remarks(self) -> Iterator[tuple[int | None, str]]:
        texts: list[tuple[int | None, str]] = [(None, text) for text in (*self.captions, *self.labels)]
        columns = [at for at, key in enumerate(self.keys) if key == REMARKS]
        texts += [(row, text_of(self.grid.cell(row, at))) for row in self.rows for at in columns]
        return ((row, text) for row, text in texts if remarks.changes_the_meaning(text, self._subject))


def _key(label: str, key_of: KeyOf) -> str | None:
    if not label:
        return None
    return key_of(label) or (REMARKS if _OF_REMARKS.fullmatch(vocabulary.header_words(label)) else None)


def _is_a_row_of_units(cells: Sequence[Cell]) -> bool:
    texts = [text for cell in cells if (text := folded(text_of(cell)))]
    is_bracketed = [bool(re.fullmatch(r"[(\[].*[)\]]", text)) for text in texts]
    is_a_unit = [is_unit(text) or text == "-" or own for text, own in zip(texts, is_bracketed, strict=True)]
    is_a_name = len(texts) == 1 and not (is_bracketed[0] or is_plainly_a_unit(texts[0]))  # such as "A"
    return (
        any(is_a_unit)
        and not is_a_name
        and not any(is_number(text) and not is_unit(text) for text in texts)
        and all(is_a_unit[1:])
    )
