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
_SOUND = re.compile(r"0|n|no|false|nee|nein|non|none|sound|uncracked|ongescheurd|ungerissen|sain|nil|ok|intact")
_UNMEASURED = re.compile(r"\?|x|hairline|unknown|n\.?m\.?|not measured")
_OF_A_CRACK = re.compile(r"hairline|transverse|longitudinal|vertical|horizontal|diagonal|\d ?mm")
_NUMBER = r"\d*[.,]?\d+(?:e-?\d+)?"
# An estimate, a bound or a range counts with its widest value.
_WIDTH = re.compile(
    rf"(?:[<>~]=?|e|est\.?|ca\.?|approx\.?)? ?(?:{_NUMBER} ?(?:-|to) ?)?({_NUMBER}) ?([cμu]?m|mm|in|mils?)?"
)
_WIDEST = 20.0  # mm
_MENTION = re.compile(r"crack|scheur|\briss|gerissen|fissur")
_DENIAL = re.compile(r"\b(?:no|not|non|without|geen|zonder|kein\w*|ohne|sans|pas)\b|uncrack|onge|unge|free|frei|vrij")


def crack_of(table: Table, cells: Mapping[str, tuple[int, int]]) -> dict[str, Any]:
    """The fields of a reading, from the cells that state them."""
    cracked = _is_cracked(table, *cells["cracked"]) if "cracked" in cells else None
    width, stated = None, folded(text_of(table.cell(*cells["crack_width"]))) if "crack_width" in cells else ""
    if _UNMEASURED.fullmatch(stated):
        cracked = cracked is not False
    elif _WIDTH.fullmatch(stated):
        width = _width(table, *cells["crack_width"])
    elif not is_blank(stated):
        cracked = _is_cracked(table, *cells["crack_width"]) or cracked
    if width and cracked is False:
        with table.at(*cells["crack_width"]):
            raise ValueError("is the width of a crack in a core that is marked as sound. Correct one of them.")
    cracked = bool(cracked) if width == 0 else cracked
    return {"cracked": True if width else cracked, "crack_width": width or None}


def _is_cracked(table: Table, row: int, column: int) -> bool | None:
    """None, with a warning, where the words do not say."""
    text = folded(text_of(table.cell(row, column)))
    first_word = re.split(r"[ ,;:(]", text)[0]
    if _CRACKED.fullmatch(first_word) and not _DENIAL.search(text):
        return True
    if _SOUND.fullmatch(first_word) or _DENIAL.search(text):
        return speaks_of_a_crack(text)
    if speaks_of_a_crack(text) or _OF_A_CRACK.search(text):
        return True
    table.warn(
        f'"{text[:40]}" under "{table.layout.headers[column]}" does not say whether a core is cracked, so it counts as '
        'sound. Write yes or no, and any width under "crack width".'
    )
    return None


def _width(table: Table, row: int, column: int) -> float:
    with table.at(row, column) as cell:
        found = _WIDTH.fullmatch(folded(text_of(cell)))
        assert found is not None
        unit = units.length_unit(found[2] or "") or table.stated_units.length(column, "crack_width")
        if (width := float(found[1].replace(",", ".")) * units.millimetres(unit)) > _WIDEST:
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
