"""The units of chloride: finding them in headers, and converting to % of binder."""

import re

from bayescorr._support.errors import InputError, Place
from bayescorr._support.wording import figures
from bayescorr.inputs.files.units import has_word, plain_words
from bayescorr.model.schema import Concrete

CHLORIDE_UNITS = ("%binder", "%concrete", "ppm", "kg/m3", "lb/yd3")
KG_M3_PER_LB_YD3 = 0.45359237 / 0.9144**3

_BINDER = r"binders?|cement\w*|zement\w*|ciment|liant|bindmiddel\w*|bindemittel\w*|bwo[cb]|cem|z"
_CONCRETE = r"concrete|beton\w*|sample|monster|proben?\w*|echantillon|conc|dry|droge|ds|ts|einwaage"
_PERCENT = r"%|percent|procent|prozent|pct|g ?/ ?100 ?g"
_NO_BASIS = re.compile(r".*[,;:]|\b(?:in|im|dans|content of|gehalte van) (?:the |het |de |le |der )?\w+|\bconc\b")


def chloride_unit(text: str) -> str | None:
    """One of `CHLORIDE_UNITS`, "ppm of binder", "%" where the basis is not clear, "?" for any other unit, or None."""
    text = plain_words(text).replace("^", "").replace("%", " % ")
    binder, concrete = _basis(text)
    if has_word(r"paste|pate|zementstein\w*|cementsteen|nacl|cacl2?|mol|mmol|mg ?/ ?l|0/00", text) or "‰" in text:
        return "?"
    found = {
        "kg/m3": has_word(r"kg(?: cl-?)? ?(?:/|per|\.)? ?m-?3", text),
        "lb/yd3": has_word(r"(?:lbs?|pounds?) ?(?:/|per)? ?(?:yd3|cy|cu\.? ?yd|cubic yard)|pcy", text),
        "ppm of binder" if binder else "ppm": has_word(r"ppm|mg ?/? ?kg", text),
        "%binder" if binder and not concrete else "%concrete" if concrete and not binder else "%": has_word(
            _PERCENT, text
        ),
    }
    units = [unit for unit, present in found.items() if present]
    if not units and (binder or concrete or has_word(r"[mk]?g|lbs?", text)):
        return "%" if has_word("wt|weight|mass|massa|masse", text) or binder or concrete else "?"
    return "?" if len(units) > 1 else units[0] if units else None


def _basis(text: str) -> tuple[bool, bool]:
    """Whether binder and concrete are named as the basis. "Chloride in concrete (%)" only says where it was found."""
    before, *after = re.split(rf"{_PERCENT}|ppm|mg ?/? ?kg", text, maxsplit=1)
    for part in (*after, _NO_BASIS.sub(" ", before)):
        if any(named := (has_word(_BINDER, part), has_word(_CONCRETE, part))):
            break
    return named


def named_chloride_unit(name: str, place: str | Place) -> str:
    """The unit that an option or a `[[data]]` entry names."""
    if (unit := chloride_unit(name)) in CHLORIDE_UNITS:
        return str(unit)
    why = (
        "does not say of what, and binder and concrete differ by a factor of about 6"
        if unit == "%"
        else "is no known unit"
    )
    raise InputError(f'{place}: "{name}" {why}. Choose from: {", ".join(CHLORIDE_UNITS)}.')


def to_binder(unit: str, concrete: Concrete, place: str | Place) -> tuple[float, str]:
    """The factor that gives % of binder, and the conversion in words."""
    if unit in ("%binder", "ppm of binder"):
        return (1.0, "% of binder") if unit == "%binder" else (1e-4, "ppm of binder, × 0.0001 to % of binder")
    by_mass = unit in ("%concrete", "ppm")
    name = {"%concrete": "% of concrete", "ppm": "ppm of concrete"}.get(unit, unit.replace("3", "³"))
    if concrete.binder_content is None or (by_mass and concrete.density is None):
        needs = "binder_content and density" if by_mass else "binder_content"
        raise InputError(
            f"{place}: chloride is in {name}. To convert it, give {needs} (kg/m³) under [concrete] in the model file, "
            "or with --set concrete.binder_content=..."
        )
    density = concrete.density or 0.0
    kg_per_m3 = {"%concrete": density / 100, "ppm": density / 1e6, "kg/m3": 1.0, "lb/yd3": KG_M3_PER_LB_YD3}[unit]
    factor = 100 * kg_per_m3 / concrete.binder_content
    basis = f"{concrete.binder_content:g} kg/m³ of binder" + (f" in {density:g} kg/m³ of concrete" if by_mass else "")
    return factor, f"{name}, × {figures(factor, 4)} to % of binder ({basis})"
