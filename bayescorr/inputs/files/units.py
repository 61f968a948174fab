"""Finding a unit among the words of a header or a title."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from bayescorr._support.errors import InputError, Place, choices
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.files.unit_parser import LENGTHS, TIMES, Conversion, conversion, fitting, scale_of, units_in
from bayescorr.physics.units import DAYS_PER_YEAR

MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8, "µm": 1e-3, "dm": 100.0, "km": 1e6}
MM |= {"mil": 0.0254, "yd": 914.4}
YEARS = {"years": 1.0, "months": 1 / 12, "weeks": 7 / DAYS_PER_YEAR, "days": 1 / DAYS_PER_YEAR}

_NAMES = {"um": "µm", "thou": "mil", "inch": "in"}
_LENGTHS = {_NAMES.get(unit, unit): LENGTHS[unit] for unit in ("mm", "cm", "m", "inch", "ft", "um", "dm", "thou")}
_LENGTHS["in"] += r"|in\.?(?=\s*(?:[)\]]|$|[(\[]))"
_LENGTHS |= {unit: rf"(?<![^(\[])(?:{LENGTHS[unit]})(?![^)\]])" for unit in ("km", "yd")}  # else a place's name
_TIMES = {f"{unit}s": pattern for unit, pattern in TIMES.items()}
_MULTIPLE = re.compile(r"[x×*] ?10+(?![\d^-])|\b10+ ?[x×*]")
_MULTIPLE_OF = re.compile(
    r"(?:^|[,;])[^\d,;]*(?:[x×*]|\bin\b) ?(?:10+|10\^\d|thousands of|hundreds of) ?"
    r"([a-z][a-z/·. -]{0,12}?)[)\]]?(?=$|[,;])"
)
_NO_LENGTH = re.compile(r"(?:kg|[cm]?m|lbs?) ?/ ?√?\w+|\bm\.?-? ?%|% ?m\b|\bm\.v\.|m3")  # masses, volumes and rates
_HARMLESS = re.compile(r"[^a-z%]*|mean|mid\w*|avg|average|measured|gemeten|range|from.*to|van.*tot|von.*bis")


def has_word(pattern: str, text: str) -> bool:
    return re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", text) is not None


def plain_words(text: str) -> str:
    return folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:300])).replace("_", " ")


@lru_cache(maxsize=4096)
def length_unit(text: str) -> str | None:
    """A key of `MM`, or one with a scale before it, as in "0.1 mm"."""
    for part in re.split(r"[()\[\];:]|, |\b(?:in|en) (?=\S)", plain_words(text)):
        scale, rest = scale_of(part.strip())
        if scale != 1 and (unit := next((each for each in _LENGTHS if re.fullmatch(_LENGTHS[each], rest)), None)):
            return f"{scale:g} {unit}"
    text = _NO_LENGTH.sub(" ", plain_words(text))
    return next((unit for unit, pattern in _LENGTHS.items() if has_word(pattern, text)), None)


def millimetres(unit: str) -> float:
    """In one of a `length_unit`."""
    scale, _, name = unit.rpartition(" ")
    return float(scale or 1) * MM[name]


def has_a_multiple(header: str) -> bool:
    """As in "mm × 10", which does not say whether the numbers have been multiplied or are to be."""
    return any(_MULTIPLE.search(part) for part in re.findall(r"[(\[]([^)\]]*)", folded(header)))


def time_unit(text: str) -> str | None:
    parts = [*re.findall(r"[(\[]([^)\]]*)", plain_words(text)), plain_words(text)]
    return next((unit for part in parts for unit, pattern in reversed(_TIMES.items()) if has_word(pattern, part)), None)


def unknown_unit(header: str) -> str | None:
    """What a header has in brackets, when no unit was recognised in it."""
    return next((part for part in re.findall(r"[(\[]([^)\]]*)", folded(header)) if not _HARMLESS.fullmatch(part)), None)


def named_length_unit(name: str, place: str) -> str:
    if (unit := length_unit(name)) is None:
        raise InputError(f'{place}: "{name}" is no unit of length. {choices(name, MM)}')
    return unit


def unit_in_header(header: str, wanted: Sequence[str]) -> str | None:
    """One that fits a `wanted` unit or, failing that, whatever stands where a unit would."""
    found = list(units_in(header))
    if unit := next((each for each in found if fitting(each, wanted)), None):
        return unknown_unit(header) if has_a_multiple(header) else unit
    return unknown_unit(header) or next(iter(found), None)


def unit_in_captions(captions: Iterable[str], wanted: Sequence[str], place: Place) -> str | None:
    """The one unit in titles and notes that fits a `wanted` one."""
    if not any(wanted):
        return None
    captions = list(captions)
    for text in (each for each in captions for unit in _MULTIPLE_OF.findall(folded(each)) if fitting(unit, wanted)):
        raise InputError(
            f'{place}: "{text[:80]}" does not say whether the numbers have been multiplied. '
            "Put this column's own unit in its header, in brackets.",
            place,
        )
    found = [unit for text in captions for unit in units_in(text) if fitting(unit, wanted)]
    # A force is also a moment for each metre, but "MN and MNm" means one for each.
    found = [unit for unit in found if "/" in unit or fitting(unit, wanted[:1])] or found
    if others := [unit for unit in found if conversion(unit, found[0]) != Conversion(1.0)]:
        raise InputError(
            f'{place}: the titles and notes name both "{found[0]}" and "{others[0]}". '
            "Put this column's unit in its header, in brackets.",
            place,
        )
    return next(iter(found), None)
