"""Which variables belong together: defaults for those that are left out, and errors for those that are missing."""

from collections.abc import Collection, Mapping
from typing import Any

from bayescorr.errors import InputError
from bayescorr.model.catalogue import CATALOGUE, SWITCHES, names_of

_RIVALS = (
    ("corrosion_rate", "resistivity", "are two sources of the corrosion rate"),
    ("carbonation_rate", "inverse_resistance", "are two laws of carbonation"),
    ("surface_exponent", "skin_depth", "have no solution together"),
    ("exposed_faces", "skin_depth", "have no solution together"),
    ("exposed_faces", "surface_exponent", "have no solution together"),
)


def with_default_variables(entries: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that `false` switches off, and with the defaults of the parts that are present."""
    off = {part for part, switch in SWITCHES.items() if entries.get(switch) is False}
    kept = {
        name: entry
        for name, entry in entries.items()
        if name not in CATALOGUE or (entry is not False and CATALOGUE[name].part not in off)
    }
    for name, quantity in CATALOGUE.items():
        if entries.get(quantity.goes_with) is False:
            kept.pop(name, None)
        elif quantity.default is not None and (
            quantity.part == "error" or (quantity.goes_with or SWITCHES.get(quantity.part)) in kept
        ):
            kept.setdefault(name, {"value": quantity.default, "source": quantity.default_source})
    return kept


def check_complete(names: Collection[str], *, member: bool) -> None:
    parts = [part for part in SWITCHES if any(name in names for name in names_of(part))]
    if not parts:
        raise InputError('there is neither chloride nor carbonation. Add their variables, or extends = "coastal-site".')
    for first, second, why in _RIVALS:
        if first in names and second in names:
            raise InputError(f"variables.{first} and {second} {why}. Set one of them to false.")
    if member:
        parts += ["member", "pitting"] if "chloride" in parts else ["member"]
    if "extra_cover" in names:
        raise InputError("extra_cover belongs under [[repairs]], not [variables].")
    for part in ["always", *parts, *(["corrosion"] if "resistivity" in names else [])]:
        needed = [name for name in names_of(part) if _is_needed(name, names) and name != "corrosion_rate"]
        if missing := [name for name in needed if name not in names]:
            way_out = f", or leave out {part} with {SWITCHES[part]} = false" if part in SWITCHES else ""
            raise InputError(f"[variables] lacks {', '.join(missing)}. Add {'them' if missing[1:] else 'it'}{way_out}.")
    for name in names:
        if (lead := CATALOGUE[name].goes_with) and lead not in names:
            raise InputError(f"variables.{name} has no effect without {lead}. Add that, or remove it.")


def _is_needed(name: str, names: Collection[str]) -> bool:
    quantity = CATALOGUE[name]
    return quantity.default is None and not quantity.optional and quantity.goes_with in ("", *names)
