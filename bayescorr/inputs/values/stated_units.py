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
from bayescorr.inputs.files.unit_parser import Conversion, conversion, fitting, is_unit
from bayescorr.inputs.files.units import unit_in_captions, unit_in_header
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.layout import BY_DEPTH, LONG, Layout
from bayescorr.inputs.layout.table_form import IN_METRES
from bayescorr.inputs.layout.vocabulary import header_words
from bayescorr.inputs.values import chloride_units
from bayescorr.model.schema import DataEntry

ASSUMED_UNIT = "No unit is stated, so chloride is taken as % of binder."
_UNIT_COLUMN = re.compile(r"units?|uom|eenheid|einheit|unites?|basis|bezug")
_CHLORIDE_UNIT = re.compile(
    r"%|ppm|kg ?/ ?m|lbs? ?/|\b[mμu]?g ?/ ?\d* ?[km]?g|mg ?/|‰|by (?:mass|weight|wt)|per ?cent\b"
)
_OF_CONCRETE_MASS = re.compile(
    r"(?:relat\w+ to|based on|referred to|expressed|\bper\b|bezogen|opzichte|t\.o\.v|par rapport|rapporte)[^,;]*"
    r"(?:(?:beton|proben?|concrete|sample|monster) ?(?:mass|gewicht|weight)"
    r"|(?:mass[ae]?|weight|gewicht|poids) (?:\w+ ){1,3}(?:beton|concrete|sample|monster|probe|echantillon))"
)
_QUANTITY = re.compile(r"\d ?(?:%|ppm|kg|lb|mg).*")
_SCALE = r"(?<=[ (\[])(?:1/\d+|0[.,]0*1|tenths of an?) ?(?=[a-z])"
_UnitOf = Callable[[str], str | None]
# Whole clauses only, since "spall lengths in cm" and "age of the coating in months" are about something else.
_START, _IN, _END = r"(?:^|[.;,(] ?|- |\balle? )", r"(?: are)?(?: given)? (?:in|en) ", r"(?=$|[.;,)])"
_OF_ALL_VALUES = re.compile(
    rf"(?:{_START}(?:values|readings|results|measurements|(?:meet)?waarden|(?:mess)?werte|valeurs|mesures|data|figures)"
    rf"{_IN}|(?:^|[.;,(] ?|- |(?:measured|recorded|expressed|reported|gemeten|gemessen|angaben) )(?:in|en) "
    r"|[(\[](?!m\b|ft\b))"
    rf"((?:{_SCALE})?\w+)(?=$|[.;,)\]])"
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
    "reading": f"{_OF_DEPTHS}|cover|dekking|deckung|enrob|arbonat|diamet|durchmesser",
    "crack_width": "crack|scheur|riss|fissur",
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
            if is_unit(text) or units.length_unit(text) or units.time_unit(text) or chloride_units.chloride_unit(text):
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
        self._of_columns: dict[int, str | None] = {}
        self.of_other_subjects: set[int] = set()  # rows whose heading says nothing about these readings

    @cached_property
    def _notes(self) -> list[tuple[int, list[str]]]:
        """Lines of text among or under the readings."""
        rows = ((row, [cell for cell in self._layout.grid.rows[row] if cell != ""]) for row in self._body)
        header = [cell for cell in self._layout.grid.rows[self._layout.header_row] if cell != ""]
        notes = ((row, cells) for row, cells in rows if cells and cells != header and not any(map(is_number, cells)))
        return [(row, list(map(text_of, cells))) for row, cells in notes]

    @property
    def captions(self) -> list[str]:
        notes = (cell for row, cells in self._notes if row not in self.of_other_subjects for cell in cells)
        return [*self._layout.titles, *notes, self._layout.grid.sheet or ""]

    def length(self, column: int, meaning: str) -> str:
        unit = self._length(column, meaning)
        above = self._length(column, meaning, captions=self._layout.titles)
        for row, cells in self._notes:
            if any(is_number(self._layout.grid.cell(at, column)) for at in range(row + 1, self._body.stop)):
                self._refuse_a_change(row, above, self._captioned_length(cells, meaning))
        return unit

    def _refuse_a_change(self, row: int, above: str, below: str | None) -> None:
        if below not in (None, above) and row > self._body.start and row not in self.of_other_subjects:
            raise InputError(
                f"{self._layout.grid.at(row)}: the unit is {below} from here on, but {above} above. "
                "Give each unit a file or sheet of its own.",
                self._layout.grid.at(row),
            )

    def _length(self, column: int, meaning: str, captions: Sequence[str] | None = None) -> str:
        layout, key = self._layout, {"x": "x_unit", "height": "height_unit", "depth": "depth_unit"}.get(meaning, "unit")
        key = "depth_unit" if key == "unit" and not self._entry.unit and self._entry.depth_unit else key
        header, place = layout.headers[column], layout.cell_place(layout.header_row, column)
        stated = units.length_unit(header)
        if units.has_a_multiple(header):
            raise InputError(
                f'{place}: "{header}" does not say whether its numbers have been multiplied. '
                'Write their own unit, such as "(0.1 mm)" or "(cm)".',
                place,
            )
        if meaning != "crack_width" and (given := getattr(self._entry, key)) is not None:
            given = units.named_length_unit(given, f"[[data]] {key}")
            if stated not in (None, given):
                raise InputError(
                    f"{place} is in {stated}, but [[data]] says {key} = {given}. Correct one of them.", place
                )
            return given
        is_lenient = layout.shape == BY_DEPTH or meaning == "crack_width"
        if not stated and not is_lenient and (other := units.unknown_unit(header)):
            raise InputError(
                f'{place}: "{other}" is no known unit. Use mm, cm, m or in, or set {key} in [[data]].', place
            )
        # A unit often stands once for several columns, or in the title.
        siblings = [at for name, at in layout.columns.items() if name.startswith("depth")] if meaning == "depth" else []
        siblings += layout.values if (layout.shape == BY_DEPTH and meaning == "depth") or meaning == "sd" else []
        if unit := stated or next(filter(None, (units.length_unit(layout.headers[at]) for at in siblings)), None):
            return unit
        unit = self._captioned_length(self.captions if captions is None else captions, meaning)
        return unit or ("m" if meaning in IN_METRES else "mm")

    def _captioned_length(self, captions: Sequence[str], meaning: str) -> str | None:
        """From the words after "depth" or the like, up to a number: "cover 5 m from the joint" gives no unit."""
        about = _CAPTION_WORDS.get(meaning, _CAPTION_WORDS["reading"])
        for text in captions:
            found = re.findall(rf"(?:{about})(?:{_SCALE}|[^\d,;])*", folded(text))
            found += re.findall(r"[(\[]\D{1,20}[)\]]$", text) if found else []
            if unit := next(filter(None, map(units.length_unit, found)), None):
                return unit
        if meaning in (*IN_METRES, "crack_width"):
            return None
        return self._in_a_clause(captions, "lengths", _OF_ALL_VALUES, units.length_unit, usual="mm")

    @cached_property
    def of_the_ages(self) -> str:
        """Where their header gives none."""
        return self._in_a_clause(self.captions, "ages", _OF_THE_AGES, units.time_unit, usual="years") or "years"

    def _in_a_clause(
        self, captions: Sequence[str], what: str, clause: re.Pattern[str], unit_of: _UnitOf, *, usual: str
    ) -> str | None:
        words = (word for text in captions for word in clause.findall(folded(text)))
        if (unit := next(filter(None, map(unit_of, words)), None)) not in (None, usual):
            self._warn(f"its {what} are taken to be in {unit}, as a title or a note says.")
        return unit

    def of_a_quantity(self, column: int, suffix: str, wanted: Sequence[str]) -> str | None:
        """The unit of a reading that is neither a length nor a chloride content. It need not be a `wanted` one."""
        place = self._layout.cell_place(self._layout.header_row, column)
        if column not in self._of_columns:
            own, given = unit_in_header(self._layout.headers[column], wanted), self._entry.unit
            if own and given and fitting(own, wanted) and conversion(own, given) != Conversion(1.0):
                raise InputError(f"{place} is in {own}, but [[data]] says unit = {given}. Correct one of them.", place)
            self._of_columns[column] = given or own or unit_in_captions(self.captions, wanted, place)
            above = given or own or unit_in_captions(self._layout.titles, wanted, place) or wanted[0]
            for row, cells in self._notes:
                below = unit_in_captions(cells, wanted, place)
                has_more = any(is_number(self._layout.grid.cell(at, column)) for at in range(row + 1, self._body.stop))
                if below and has_more and conversion(below, above) != Conversion(1.0):
                    self._refuse_a_change(row, above, below)
        return suffix or self._of_columns[column]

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
        if stated in (None, "%") and (titled := self.captioned_chloride()) and (stated is None or titled[0] == "%"):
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

    def captioned_chloride(self) -> str | None:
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
        if _OTHER_FACT.match(text):
            continue
        if _CHLORIDE_UNIT.search(text) and (unit := chloride_units.chloride_unit(text)):
            yield unit
        elif _OF_CONCRETE_MASS.search(text):  # not the binder, but neither does it say %, ppm or g/kg
            yield "?"
