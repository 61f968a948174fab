"""Which variables belong together: defaults for those that are left out, and errors for those that are missing."""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations
from typing import Any

from bayescorr._support.errors import InputError
from bayescorr.inputs.model_file.catalogue import CATALOGUE
from bayescorr.model.deterioration import chloride, cracks
from bayescorr.model.deterioration.carbonation import CARBONATION_LAWS, carbonation_law
from bayescorr.model.deterioration.ingress_laws.registry import INGRESS_LAWS
from bayescorr.model.member import Member
from bayescorr.model.quantities import Quantities


def with_default_variables(entries: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that `false` switches off, and with the defaults of the parts that are present."""
    kept = dict(entries)
    for name, quantity in CATALOGUE.items():
        leads = [quantity.goes_with] if quantity.goes_with else []
        leads += [chloride.SWITCH] if quantity.part in ("chloride", cracks.PART) else []
        if any(entries.get(each) is False for each in (name, *leads)):
            kept.pop(name, None)
        is_wanted = all(entries.get(each, False) is not False for each in leads)
        if quantity.default is not None and is_wanted:
            kept.setdefault(name, {"value": quantity.default, "source": quantity.default_source})
    return kept


def is_of_concrete(names: Collection[str]) -> bool:
    return any(name in chloride.QUANTITIES for name in names) or carbonation_law(names) is not None


def check_complete(names: Collection[str], member: Member | None) -> None:
    """For a model of concrete. One that has only margins of its own needs nothing."""
    has_chloride = any(name in chloride.QUANTITIES for name in names)
    for first, second, why in _rivals():
        if first in names and second in names:
            raise InputError(f"variables.{first} and {second} {why}. Set one of them to false.")
    _require(names, {"cover": CATALOGUE["cover"]})
    if has_chloride:
        _require(names, chloride.QUANTITIES, f", or leave out chloride with {chloride.SWITCH} = false")
    for name in names:
        if name in CATALOGUE and (lead := CATALOGUE[name].goes_with) and lead not in names:
            raise InputError(f"variables.{name} has no effect without {lead}. Add that, or remove it.")
    if not has_chloride and not carbonation_law(names):
        raise InputError('there is neither chloride nor carbonation. Add their variables, or extends = "coastal-site".')
    _require(names, {name: quantity for name, quantity in CATALOGUE.items() if quantity.goes_with})
    if member:
        _require(names, member.quantities)
    if member and has_chloride:
        _require(names, {"pitting_factor": CATALOGUE["pitting_factor"]})
    if "resistivity_temperature_coefficient" in names and "temperature" not in names:
        raise InputError("variables.resistivity_temperature_coefficient needs variables.temperature. Add it.")


def _rivals() -> Iterator[tuple[str, str, str]]:
    yield "corrosion_rate", "resistivity", "are two sources of the corrosion rate"
    for first, second in combinations((law.switch for law in CARBONATION_LAWS), 2):
        yield first, second, "are two laws of carbonation"
    for first, second in combinations((law.switch for law in INGRESS_LAWS), 2):
        yield first, second, "have no solution together"
    for law in (law for law in INGRESS_LAWS if not law.relative_depth):
        yield "exposed_faces", law.switch, "have no solution together"


def giving_way(names: Collection[str]) -> dict[str, str]:
    """The variables of an ingress law that yields, each with the variable that chooses the other law."""
    chosen = [law for law in INGRESS_LAWS if law.switch in names]
    other = next((law.switch for law in chosen if not law.gives_way), None)
    return {name: other for law in chosen if law.gives_way and other for name in law.quantities if name in names}


def _require(names: Collection[str], quantities: Quantities, way_out: str = "") -> None:
    missing = [
        name
        for name, each in quantities.items()
        if name not in names and each.default is None and not each.optional and each.goes_with in ("", *names)
    ]
    if missing:
        raise InputError(f"[variables] lacks {', '.join(missing)}. Add {'them' if missing[1:] else 'it'}{way_out}.")
