"""Units of length and time, as headers state them."""

import re

from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.files.cells import folded
from bayescorr.physics.units import DAYS_PER_YEAR

MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
YEARS = {"years": 1.0, "months": 1 / 12, "weeks": 7 / DAYS_PER_YEAR, "days": 1 / DAYS_PER_YEAR}

_LENGTHS = {
    "mm": r"mm|millimet\w+",
    "cm": r"cm|[cz]entimet\w+",
    "m": r"m|meters?|metres?",
    "in": r"inch(?:es)?|zoll|pouces?|\"|in\.?(?=\s*(?:[)\]]|$|[(\[]))",
    "ft": r"ft|feet|foot",
}
_TIMES = {
    "years": r"years?|yrs?|[yaj]|jr|jaar|jaren|jahren?|jahr|ans?|annees?",
    "months": r"months?|maanden|monaten?|mois",
    "weeks": r"weeks?|weken|wochen|semaines",
    "days": r"days?|d|dagen|tagen?|jours?",
}
_NO_LENGTH = re.compile(r"(?:kg|[cm]?m|lbs?) ?/ ?√?\w+|\bm\.?-? ?%|% ?m\b|\bm\.v\.|m3")  # masses, volumes and rates
_HARMLESS = re.compile(r"[^a-z%]*|mean|mid\w*|avg|average|measured|gemeten|range|from.*to|van.*tot|von.*bis")


def has_word(pattern: str, text: str) -> bool:
    return re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", text) is not None


def plain_words(text: str) -> str:
    return folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:300])).replace("_", " ")


def length_unit(text: str) -> str | None:
    text = _NO_LENGTH.sub(" ", plain_words(text))
    return next((unit for unit, pattern in _LENGTHS.items() if has_word(pattern, text)), None)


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
