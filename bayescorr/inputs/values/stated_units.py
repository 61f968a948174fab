"""Where a table states its units: in a header, a column of units, a title or a note, or its data entry."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from bayescorr._support.errors import InputError, Place
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.layout import BY_DEPTH, LONG, Layout
from bayescorr.inputs.layout.table_form import IN_METRES
from bayescorr.inputs.layout.vocabulary import header_words
from bayescorr.inputs.values import chloride_units
from bayescorr.model.schema import DataEntry

ASSUMED_UNIT = "No unit is stated, so chloride is taken as % of binder."
_UNIT_COLUMN = re.compile(r"units?|uom|eenheid|einheit|unites?|basis|bezug")
_CHLORIDE_UNIT = re.compile(r"%|ppm|kg ?/ ?m|lbs? ?/|mg ?/|by (?:mass|weight|wt)|per ?cent\b")
_QUANTITY = re.compile(r"\d ?(?:%|ppm|kg|lb|mg).*")
# Whole clauses only, since "spall lengths in cm" and "age of the coating in months" are about something else.
_START, _IN, _END = r"(?:^|[.;,(] ?|- |\balle? )", r"(?: are)?(?: given)? (?:in|en) ", r"(?=$|[.;,)])"
_OF_ALL_VALUES = re.compile(
    rf"{_START}(?:values|readings|results|measurements|(?:meet)?waarden|(?:mess)?werte|valeurs|mesures){_IN}(\w+){_END}"
)
_OF_THE_AGES = re.compile(rf"{_START}(?:ages?|leeftijd(?:en)?|alter){_IN}([a-z]{{4,}}){_END}")
_OTHER_FACT = re.compile(
    r"\W*(?:(?:assumed|concrete|estimated) )?(?:cement|binder|zement|density|\w*dichte|dichtheid|dosage"
    r"|limit|threshold|critical|acceptance|kritisch|grens|grenz|seuil)"
)
_OF_DEPTHS = "dept|diept|tief|profond|dimensions|alle? ma(?:ss|t)e|cotes|unit|eenhe|einhe"
_CAPTION_WORDS = {  # after which a title may give the unit of a length
    "x": r"\bx\b|unit|eenhe|einhe",
    "height": "height|elevation|hoogte|hohe|hauteur",
    "depth": _OF_DEPTHS,
    "reading": f"{_OF_DEPTHS}|cover|dekking|deckung|enrob|arbonat",
}


def with_unit_columns(layout: Layout) -> Layout:
    """A column of units is moved into the header of the depth, place or age before it, or else into the readings'."""
    headers, taken = list(layout.headers), []
    measured = [at for name, at in layout.columns.items() if name.startswith(("depth", "age", *IN_METRES))]
    for at, header in enumerate(layout.headers):
        if not _UNIT_COLUMN.fullmatch(header_words(header)) or at in (*layout.values, *layout.columns.values()):
            continue
        rows: dict[str, int] = {}
        for row in range(layout.first_row, len(layout.grid.rows)):
            text = text_of(layout.grid.cell(row, at))
            if units.length_unit(text) or units.time_unit(text) or chloride_units.chloride_unit(text):
                rows.setdefault(folded(text), row)
        if len(rows) > 1:
            first, second, *_ = rows
            raise InputError(
                f'{layout.cell_place(rows[second], at)}: the unit changes from "{first}" to "{second}". '
                "Give each unit a file or sheet of its own.",
                layout.cell_place(rows[second], at),
            )
        for unit in rows:
            for column in [at - 1] if at - 1 in measured and not chloride_units.chloride_unit(unit) else layout.values:
                headers[column] += f" ({unit})"
            headers[at] = ""
            taken.append(at)
    return replace(layout, headers=headers, unit_columns=taken)


class StatedUnits:
    def __init__(
        self,
        layout: Layout,
        entry: DataEntry,
        option: str | None,
        warn: Callable[[str], None],
        note: Callable[[str], None],
    ) -> None:
        """`option` is `--chloride-unit`."""
        self._layout, self._entry, self._option, self._warn, self._note = layout, entry, option, warn, note
        self._body = range(layout.first_row, len(layout.grid.rows))

    @cached_property
    def _notes(self) -> list[tuple[int, list[str]]]:
        """Lines of text among or under the readings."""
        rows = ((row, [cell for cell in self._layout.grid.rows[row] if cell != ""]) for row in self._body)
        return [(row, list(map(text_of, cells))) for row, cells in rows if cells and not any(map(is_number, cells))]

    @property
    def _captions(self) -> list[str]:
        return [*self._layout.titles, *(cell for _, cells in self._notes for cell in cells)]

    def length(self, column: int, meaning: str) -> str:
        layout, key = self._layout, {"x": "x_unit", "height": "height_unit", "depth": "depth_unit"}.get(meaning, "unit")
        key = "depth_unit" if key == "unit" and not self._entry.unit and self._entry.depth_unit else key
        header, place = layout.headers[column], layout.cell_place(layout.header_row, column)
        stated = units.length_unit(header)
        if (given := getattr(self._entry, key)) is not None:
            given = units.named_length_unit(given, f"[[data]] {key}")
            if stated not in (None, given):
                raise InputError(
                    f"{place} is in {stated}, but [[data]] says {key} = {given}. Correct one of them.", place
                )
            return given
        if not stated and layout.shape != BY_DEPTH and (other := units.unknown_unit(header)):
            raise InputError(
                f'{place}: "{other}" is no known unit. Use mm, cm, m or in, or set {key} in [[data]].', place
            )
        # A unit often stands once for several columns, or in the title.
        siblings = [at for name, at in layout.columns.items() if name.startswith("depth")] if meaning == "depth" else []
        siblings += layout.values if (layout.shape == BY_DEPTH and meaning == "depth") or meaning == "sd" else []
        hints = (*(layout.headers[at] for at in siblings), *self._length_captions(meaning))
        if unit := stated or next(filter(None, map(units.length_unit, hints)), None):
            return unit
        if meaning in IN_METRES:
            return "m"
        return self._in_a_caption("lengths", _OF_ALL_VALUES, units.length_unit, usual="mm")

    def _length_captions(self, meaning: str) -> Iterator[str]:
        """The words after "depth" or the like, up to a number: "cover 5 m from the joint" gives no unit."""
        about = _CAPTION_WORDS.get(meaning, _CAPTION_WORDS["reading"])
        for text in self._captions:
            found = re.findall(rf"(?:{about})[^\d,;]*", folded(text))
            yield from found
            yield from re.findall(r"[(\[]\D{1,20}[)\]]$", text) if found else ()

    @cached_property
    def of_the_ages(self) -> str:
        """Where their header gives none."""
        return self._in_a_caption("ages", _OF_THE_AGES, units.time_unit, usual="years")

    def _in_a_caption(
        self, what: str, clause: re.Pattern[str], unit_of: Callable[[str], str | None], *, usual: str
    ) -> str:
        words = (word for text in self._captions for word in clause.findall(folded(text)))
        if (unit := next(filter(None, map(unit_of, words)), usual)) != usual:
            self._warn(f"its {what} are taken to be in {unit}, as a title or a note says.")
        return unit

    def chloride(self, column: int, suffix: str) -> str:
        unit = self._chloride(column, suffix)
        for row, cells in self._notes:
            # A note above further readings heads a second table.
            others = set(_chloride_captions(cells)) & set(chloride_units.CHLORIDE_UNITS) - {unit}
            if others and any(is_number(self._layout.grid.cell(at, column)) for at in self._body if at > row):
                raise InputError(
                    f"{self._layout.grid.at(row)}: chloride is in {min(others)} from here on, "
                    f"but in {unit} above. Give each unit a file or sheet of its own.",
                    self._layout.grid.at(row),
                )
        return unit

    def _chloride(self, column: int, suffix: str) -> str:
        layout, header = self._layout, self._layout.headers[column]
        place = layout.cell_place(layout.header_row, column) if layout.shape == LONG else Place(text=layout.grid.place)
        # The header of a core's column is a name, unless it has a unit in brackets.
        stated = chloride_units.chloride_unit(
            header if layout.shape == LONG else re.sub(r"^[^(\[%]*", "", header)
        ) or chloride_units.chloride_unit(suffix)
        if stated is None and layout.shape == LONG and units.unknown_unit(header):
            stated = "?"
        if stated in (None, "%") and (titled := self._captioned_chloride()) and (stated is None or titled[0] == "%"):
            stated = titled
        clear = stated not in (None, "%", "?")
        given = chloride_units.named_chloride_unit(self._entry.unit, "[[data]] unit") if self._entry.unit else None
        if given and clear and given != stated:
            raise InputError(f"{place} is in {stated}, but [[data]] says unit = {given}. Correct one of them.", place)
        if not given and clear and self._option not in (None, stated):
            self._warn(f"the table says {stated}, so --chloride-unit {self._option} is not applied to it.")
        if unit := given or (stated if clear else self._option):
            if stated == "%" and unit[0] != "%":
                raise InputError(
                    f"{place} is in %, which contradicts the unit {unit} given for it. Use %binder or %concrete.", place
                )
            return unit
        if stated is None and layout.shape == LONG and folded(header) == "chloride":
            self._note(ASSUMED_UNIT)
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
            f"{place}: {problem}. Give --chloride-unit, or unit in [[data]]: "
            f"{', '.join(chloride_units.CHLORIDE_UNITS)}.",
            place,
        )

    def _captioned_chloride(self) -> str | None:
        layout = self._layout
        rows = [[text_of(cell) for cell in row if cell != ""] for row in layout.grid.rows[: layout.header_row]]
        rows += [cells for _, cells in self._notes]
        if layout.shape != LONG:
            rows += [[header] for at, header in enumerate(layout.headers) if at not in layout.values]
        found = {unit for cells in rows for unit in _chloride_captions(cells)}
        if len(found) == 1 and not found & {"%", "?"}:
            self._note("The unit of chloride is taken from the title or a note.")
        return found.pop() if len(found) == 1 else "%" if found else None


def _chloride_captions(cells: Sequence[str]) -> Iterator[str]:
    """The units that a line gives the readings. "Cement 350 kg/m³" and "limit 0.4 %" are other facts."""
    for cell, following in pairwise([*cells, ""]):
        if is_number(following) and not vocabulary.names_kind(cell, "chloride"):
            continue
        clauses = re.split(r"([;()]|[,.] )", folded(cell[:500]))
        text = "".join(
            clause
            for clause in clauses
            if not _QUANTITY.search(clause) or _CHLORIDE_UNIT.search(_QUANTITY.sub("", clause))
        )
        text = _QUANTITY.sub("", text)
        if _CHLORIDE_UNIT.search(text) and not _OTHER_FACT.match(text) and (unit := chloride_units.chloride_unit(text)):
            yield unit
