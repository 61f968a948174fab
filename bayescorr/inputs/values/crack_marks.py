"""Whether a core was drilled on a crack, and how wide that was."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bayescorr._support.wording import listed
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import folded, is_blank, text_of
from bayescorr.inputs.layout.table_form import CRACKS
from bayescorr.inputs.values.records import Slice
from bayescorr.inputs.values.table import Table

_CRACKED = re.compile(r"1|x|y|yes|true|j|ja|oui|cracked|crack|gescheurd|gerissen|fissuree?")
_SOUND = re.compile(r"0|n|no|false|nee|nein|non|none|sound|uncracked|ongescheurd|ungerissen|sain")
_UNMEASURED = re.compile(r"\?|x|hairline|unknown|n\.?m\.?|not measured")
_NUMBER = r"\d*[.,]?\d+(?:e-?\d+)?"
# An estimate, a bound or a range counts with its widest value.
_WIDTH = re.compile(rf"(?:[<>~]=?|e|est\.?|ca\.?|approx\.?)? ?(?:{_NUMBER} ?(?:-|to) ?)?({_NUMBER}) ?(mm|in)?")
_WIDEST = 20.0  # mm
_MENTION = re.compile(r"crack|scheur|\briss|gerissen|fissur")
_DENIAL = re.compile(r"\b(?:no|not|non|without|geen|zonder|kein\w*|ohne|sans|pas)\b|uncrack|onge|unge|free|frei|vrij")


def crack_of(table: Table, cells: Mapping[str, tuple[int, int]]) -> dict[str, Any]:
    """The fields of a reading, from the cells that state them."""
    cracked = _is_cracked(table, *cells["cracked"]) if "cracked" in cells else None
    width, stated = None, folded(text_of(table.cell(*cells["crack_width"]))) if "crack_width" in cells else ""
    if _UNMEASURED.fullmatch(stated):
        cracked = cracked is not False
    elif not is_blank(stated):
        width = _width(table, *cells["crack_width"])
    if width and cracked is False:
        with table.at(*cells["crack_width"]):
            raise ValueError("is the width of a crack in a core that is marked as sound. Correct one of them.")
    cracked = bool(cracked) if width == 0 else cracked
    return {"cracked": True if width else cracked, "crack_width": width or None}


def _is_cracked(table: Table, row: int, column: int) -> bool:
    with table.at(row, column) as cell:
        text = folded(text_of(cell))
        if not (_CRACKED.fullmatch(text) or _SOUND.fullmatch(text)):
            raise ValueError(
                'does not say whether the core is cracked. Write yes or no; a width goes under "crack width".'
            )
        return bool(_CRACKED.fullmatch(text))


def _width(table: Table, row: int, column: int) -> float:
    header = table.layout.headers[column]
    with table.at(row, column) as cell:
        if not (found := _WIDTH.fullmatch(folded(text_of(cell)))):
            raise ValueError(
                "is not a crack width. Write one such as 0.3, or leave it empty and mark the core as cracked."
            )
        in_micrometres = re.search(r"\b[uμµ]m\b", folded(header))
        factor = 1e-3 if in_micrometres and not found[2] else units.MM[found[2] or units.length_unit(header) or "mm"]
        if (width := float(found[1].replace(",", ".")) * factor) > _WIDEST:
            raise ValueError(f"would be a crack {width:g} mm wide. Correct it, or put its unit in the header.")
        return width


def unmarked_cracks(table: Table, slices: Sequence[Slice]) -> Iterator[str]:
    """Cores whose rows speak of a crack, but that would count as sound."""
    rows, cores = table.layout.grid.rows, []
    for each in (each for each in slices if each.cracked is None):
        texts = [text_of(cell) for cell in (*rows[each.row - 1], each.core or "")]
        cores += [str(each.core)] if any(map(speaks_of_a_crack, texts)) else []
    notes = [*table.layout.titles, *table.layout.headers, *(text_of(row[0]) for row in rows[slices[-1].row :] if row)]
    is_unsaid = all(each.cracked is None for each in slices) and set(CRACKS).isdisjoint(table.layout.columns)
    fix = 'counts as sound concrete. Add a column "cracked", with yes or no for each core.'
    if cores:
        yield f"a crack is mentioned for core {listed(list(dict.fromkeys(cores)))}, which {fix}"
    elif is_unsaid and any(map(speaks_of_a_crack, notes)):
        yield f"it mentions cracks, but every core {fix}"


def speaks_of_a_crack(text: str) -> bool:
    clauses = re.split(r"[,;.()]| but | and ", folded(text))
    return any(_MENTION.search(each) and not _DENIAL.search(each) for each in clauses)
