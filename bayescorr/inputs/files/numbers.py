"""Numbers, bounds and depths as people type them. Faults raise `ValueError` with the rest of a sentence."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from bayescorr.inputs.files.cells import Cell, folded, text_of
from bayescorr.inputs.files.units import length_unit, millimetres

_PLAIN = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]{1,3})?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[ '.,])[0-9]{3}(?:(?P=group)[0-9]{3})*(?:(?!(?P=group))[.,][0-9]+)?"
)
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_FRACTION = re.compile(r"(?:([0-9]+)[ -])?([0-9]+)/(2|4|8|16)")
_SUFFIX = re.compile(r"""\s*(?:[a-z%"μω°](?:[a-z%"μω°/ .·*^-]|(?<=[a-z^])[23])*)$""")
_DEPTH = r"""([0-9.,]+(?: [0-9]+)?(?:/[0-9]+)?) ?(mm|cm|m|in\.?|inch|inches|")?"""
DEPTHS = re.compile(rf"(?:(?:from|van|von|de) )?{_DEPTH}(?: ?(?:-+|to|tot|t/m|bis|a|\.\.+|~|_) ?{_DEPTH})?")


@dataclass(frozen=True)
class Numbers:
    """`decimal` is the table's decimal mark, where that is known."""

    decimal: str | None = None

    @classmethod
    def of(cls, cells: Iterable[Cell], decimal: str | None) -> "Numbers":
        texts = (
            split_unit(cell)[0].lstrip("<>= ")
            for cell in cells
            if isinstance(cell, str) and ("." in cell or "," in cell)
        )
        marks = {
            max(".,", key=text.rfind) for text in texts if _PLAIN.fullmatch(text) and not _EITHER_WAY.fullmatch(text)
        }
        return cls(decimal or (marks.pop() if len(marks) == 1 else None))

    def number(self, text: str, *, thousands: bool = False, inches: bool = False) -> float:
        """`thousands` says that values of 1,000 and more are to be expected."""
        if (either := _EITHER_WAY.fullmatch(text)) and thousands and self.decimal is None:
            whole = text.replace(either[1], "")
            raise ValueError(f'may be {whole} or about {int(whole) / 1000:.1f}. Set decimal = "." or "," in [[data]].')
        if either and not (thousands and either[1] != self.decimal):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(text.replace(grouped["group"], "").replace(",", "."))
        if _PLAIN.fullmatch(text) and abs(value := float(text.replace(",", "."))) < 1e12:
            return value
        if inches and (fraction := _FRACTION.fullmatch(text)):
            return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        if "^" in text:
            raise ValueError("has a superscript, such as a footnote's mark. Write the number alone.")
        raise ValueError("is not a number. Write one such as 1.5, <0.05 or n/a.")

    def depths(self, cell: Cell, unit: str) -> tuple[float, float]:
        """A point or a slice in mm. A unit in the cell goes before that of the column."""
        if isinstance(cell, float):
            return cell * millimetres(unit), cell * millimetres(unit)
        if isinstance(cell, date) or not (found := DEPTHS.fullmatch(folded(cell).lstrip("'"))):
            raise ValueError("is not a depth. Write 15 or 10-20.")
        last = length_unit(found[4] or found[2] or "") or unit
        ends = ((found[1], length_unit(found[2] or "") or last), (found[3] or found[1], last))
        try:
            top, bottom = (self.number(text, inches=own == "in") * millimetres(own) for text, own in ends)
        except ValueError:
            raise ValueError("is not a depth. Write 15 or 10-20.") from None
        return top, bottom


def split_unit(cell: Cell) -> tuple[str, str]:
    """A cell's number, with any bound before it, and the unit behind it."""
    text = folded(text_of(cell)[:100]).lstrip("'")
    if _PLAIN.fullmatch(text) or not (suffix := _SUFFIX.search(text)) or suffix.start() == 0:
        return text, ""
    return text[: suffix.start()], suffix[0].strip()


def split_bound(text: str) -> tuple[str | None, str]:
    return (text[0], text[1:].lstrip("= ")) if text.startswith(("<", ">")) else (None, text)


def is_number(cell: Cell) -> bool:
    text = split_unit(cell)[0].lstrip("<>= ")
    return not isinstance(cell, date) and bool(
        _PLAIN.fullmatch(text) or _GROUPED.fullmatch(text) or _FRACTION.fullmatch(text)
    )
