"""Units as engineers write them, in any case. This spells them as Pint does, and Pint converts them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from bayescorr.inputs.files.cells import folded

LENGTHS = {
    "um": r"[μu]m|micron\w*|mi[ck]romet\w+",
    "mm": r"mm|millimet\w+",
    "cm": r"cm|[cz]entimet\w+",
    "dm": r"dm|de[cz]imet\w+",
    "km": r"km|kilomet\w+",
    "m": r"m|meters?|metres?",
    "thou": r"mils?|thou",
    "inch": r"inch(?:es)?|zoll|pouces?|\"",
    "ft": r"ft|feet|foot",
    "yd": r"yds?|yards?",
}
TIMES = {
    "year": r"years?|yrs?|[yaj]|jr|jaar|jaren|jahren?|jahr|ans?|annees?",
    "month": r"months?|maanden|monaten?|mois",
    "week": r"weeks?|weken|wochen|semaines",
    "day": r"days?|d|dagen|tagen?|jours?",
}
# These may be written together with a length, as in kNm and kΩcm.
_JOINING = {
    **{"N": "n|newtons?", "kN": "kn|kilonewtons?", "MN": "mn|meganewtons?", "kip": "kips?", "lbf": "lbf"},
    **{
        "kgf": "kgf|kp",
        "tf": "tf|tonnes?(?:[ -]force)?|tonnen|mp|t",
        "ohm": "ω|ohms?",
        "kohm": "k ?(?:ω|ohms?)|kiloo?hms?",
    },
}
_OTHERS = {
    **{"Pa": "pa", "kPa": "kpa", "MPa": "mpa", "GPa": "gpa", "psi": "psi", "ksi": "ksi", "s": "s|sec|seconds?"},
    **{"A": "a(?=/)", "mA": "ma", "uA": "[μu]a|microamps?", "nA": "na(?=/)", "V": "v|volts?", "mV": "mv|millivolts?"},
    **{"degC": "(?:[°o]|deg(?:rees)?)? ?(?:c|celsius)", "degF": "(?:[°o]|deg(?:rees)?)? ?(?:f|fahrenheit)"},
    **{"K": "k|kelvin", "percent": "%(?: ?r\\.?h\\.?| ?vol\\.?)?|per ?cent", "ppm": "ppmv?", "ppb": "ppbv?"},
    **{"dimensionless": "fraction", "(thou/year)": "mpy", "kg": "kg", "inch": r"in\.?"},
}
_POWER = re.compile(r"\^?\(?(-?[123](?![\d.,])|0[.,]5)\)?|")
_BETWEEN = re.compile(r" ?(/|per |pro |par )? ?[.·⋅*x×-]? ?(√|sqrt ?)?")
_SCALE = re.compile(
    r"(?:[x×*] ?)?(?:(?P<decimal>0[.,]0*1)|1/(?P<part>10+|2|4|8|16|32|64)(?:th|e)?|(?:10\^?\(?|1?e)(?P<power>-\d\d?)\)?"
    r"|(?P<word>tenths?|tienden?|zehntel|dixiemes?|hundredths?|sixteenths?)(?: of an?| van een| de)?)[ *·-]*"
)
_PARTS = {"hun": 100, "six": 16}  # any other word is a tenth
_LONGEST = 5  # words of one unit
_AMBIGUOUS = re.compile(r"[a-z]|in\.?|an|ans|ma|pa|per ?cent|fraction|\"")  # also ordinary words, or labels


@cache
def _words() -> list[tuple[str, re.Pattern[str]]]:
    """Compiled when first needed, since a forecast reads no table."""
    joining, apart = r"(?=(?:[cm]?m|ft|in)?(?![a-z]))", "(?![a-zω])"
    return [
        (name, re.compile(f"(?:{pattern}){joining if name in _JOINING else apart}"))
        for name, pattern in (*_OTHERS.items(), *LENGTHS.items(), *_JOINING.items(), *TIMES.items())
    ]


@dataclass(frozen=True)
class Conversion:
    factor: float
    offset: float = 0.0  # of a temperature

    def __call__(self, value: float) -> float:
        return value * self.factor + self.offset


def scale_of(text: str) -> tuple[float, str]:
    """The factor in a folded "1/10 mm", "mm/10" or "10^-12 m2/s", and the unit without it."""
    if part := re.fullmatch(r"(.*[a-z]) ?/ ?(10+)", text):
        return 1 / int(part[2]), part[1]
    if not (found := _SCALE.match(text)):
        return 1.0, text
    if found["word"] or found["part"]:
        return 1 / int(found["part"] or _PARTS.get(found["word"][:3], 10)), text[found.end() :]
    scale = float(found["decimal"].replace(",", ".")) if found["decimal"] else 10.0 ** int(found["power"])
    return scale, text[found.end() :]


@lru_cache(maxsize=4096)
def _spelled(text: str) -> tuple[float, str] | None:
    """A scale and Pint's expression, or None if the text is no unit."""
    scale, text = scale_of(folded(text[:60]).strip("()[] "))
    parts, at, sign, root = [], 0, 1, 1.0
    while word := next(((name, found) for name, pattern in _words() if (found := pattern.match(text, at))), None):
        power = _POWER.match(text, word[1].end())
        assert power is not None
        exponent = sign * root * float((power[1] or "1").replace(",", "."))
        parts.append(word[0] if exponent == 1 else f"{word[0]}**{exponent:g}")
        if power.end() == len(text):
            return scale, "*".join(parts)
        between = _BETWEEN.match(text, power.end())
        assert between is not None
        at, sign, root = between.end(), -1 if between[1] else sign, 0.5 if between[2] else 1.0
    return None


def is_unit(text: str) -> bool:
    return _spelled(text) is not None


def is_plainly_a_unit(text: str) -> bool:
    """Unlike "A" or "in", which could be anything."""
    return is_unit(text) and not _AMBIGUOUS.fullmatch(folded(text))


@cache
def _registry() -> Any:
    import pint  # slow, and most tables are in the standard units

    registry: Any = pint.UnitRegistry()
    registry.define("ppb = ppm / 1000")
    return registry


@lru_cache(maxsize=256)
def conversion(stated: str, wanted: str) -> Conversion | None:
    """None unless both are units of the same quantity."""
    source, target = _spelled(stated), _spelled(wanted or "fraction")
    if folded(stated) == folded(wanted) or (source and source == target):
        return Conversion(1.0)
    if source is None or target is None:
        return None
    try:
        zero, one = (_registry().Quantity(each * source[0], source[1]).m_as(target[1]) / target[0] for each in (0, 1))
    except TypeError:  # Pint's errors for other dimensions
        return None
    return Conversion(float(f"{one - zero:.12g}"), zero)


def fitting(stated: str, wanted: Sequence[str]) -> str | None:
    """The first of the `wanted` units that `stated` converts to."""
    return next((unit for unit in wanted if conversion(stated, unit)), None)


def units_in(caption: str) -> Iterator[str]:
    """Those that a title or a header names. One that follows a number belongs to that number."""
    for clause in re.split(
        r"[;:=()\[\]]|[,.](?= |$)| - | and | en | und | et ", folded(caption[:500]).replace("_", " ")
    ):
        words, start = clause.split(), 0
        while start < len(words):
            ends = range(min(start + _LONGEST, len(words)), start, -1)
            is_a_preposition = words[start] == "in" and start + 1 < len(words)
            end = next((end for end in ends if not is_a_preposition and is_unit(" ".join(words[start:end]))), None)
            unit, before = " ".join(words[start:end]), words[start - 1] if start else ""
            is_announced = before in ("in", "en") or (not before and clause.strip() != folded(caption))
            is_clear = is_plainly_a_unit(unit) or (is_announced and end == len(words))
            if end and is_clear and not re.fullmatch(r"[<>±]?[\d.,/-]+", before):
                yield unit
            start = end or start + 1
