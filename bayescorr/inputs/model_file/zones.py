"""`[zones]`: a whole model for each zone, and the joint one that holds them all."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from bayescorr._support import limits
from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.model_file.catalogue import CATALOGUE
from bayescorr.inputs.model_file.completeness import with_default_variables
from bayescorr.inputs.model_file.height_table import height_of_zone
from bayescorr.inputs.model_file.repairs import works_in
from bayescorr.model import schema
from bayescorr.model.deterioration.cracks import ASSUMED_WIDTH
from bayescorr.model.library import is_built_in, written_out
from bayescorr.model.members.common import MODEL_FACTORS
from bayescorr.model.outlines import polygon
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable
from bayescorr.model.zones import LIKENESS, Zone

Document = Mapping[str, Any]
Tables = Mapping[str, schema.ZoneTable]
BuildZone = Callable[[Document, int], Model]  # the second argument is the number of sound zones

_NAME = re.compile(r"(?!repair\d*$)\w(?:[\w +-]{0,38}[\w+])?")
_BY_EXPOSURE = ("surface_chloride", "environment_factor", "corrosion_rate")
_NEVER_OF_A_ZONE = ("span", "permanent_load", "variable_load", "load_trend", LIKENESS, *MODEL_FACTORS)


def zoned_model(document: Document, build: BuildZone) -> Model:
    file = schema.validate(schema.ModelFile, document)
    tables = _tables(file)
    common, given = _given_variables(file, tables)
    sound_zones = sum(not table.cracked for table in tables.values())
    joint: dict[str, Variable] = {}
    parts: dict[str, Model] = {}
    for name in sorted(tables, key=lambda name: tables[name].beside is not None):
        table = tables[name]
        inherited = given.get(table.beside or "", {})
        own = {**document, "variables": common | inherited | given[name], "repairs": _repairs_of(name, document)}
        own["height"] = height_of_zone(name, tables, document.get("height", False))
        try:
            part = build({key: value for key, value in own.items() if key != "zones"}, sound_zones)
            part = _at_cracks(part, table) if table.cracked else part
        except InputError as error:
            raise error.within(f"zone {name}") from None
        own_defaults = set(part.to_dict()["variables"]) - {*with_default_variables(common | inherited)}
        names = _joint_names(name, part, {*given[name], *own_defaults}, parts.get(table.beside or ""), joint)
        joint |= {names[key]: replace(each, name=names[key]) for key, each in part.variables.items()}
        parts[name] = replace(part, zone=Zone(name, table, names))
    covers, other_works = works_in(file)
    size = next(iter(parts.values())).size
    parts = {name: replace(parts[name], size=_size_of(name, tables, size)) for name in tables}
    return replace(
        next(iter(parts.values())),
        variables=joint,
        zones=parts,
        zone=None,
        height=None,
        crack_width=None,
        repairs=covers,
        works=other_works,
        size=size,
        warnings=(*_warnings(parts), *_overruled(common, given, tables)),
        _resolved=json.dumps(_resolved(document, common, given, parts), default=str, ensure_ascii=False),
    )


def _tables(file: schema.ModelFile) -> dict[str, schema.ZoneTable]:
    given = {name: table for name, table in (file.zones or {}).items() if table is not False}
    if len(given) > limits.ZONES:
        raise InputError(
            f"[zones] has {len(given)} zones, over the limit of {limits.ZONES}. Join those that are alike."
        )
    for name in (name for name in given if not _NAME.fullmatch(name)):
        raise InputError(
            f'the zone "{name[:60]}" needs another name: up to 40 letters, digits, spaces and hyphens, not "repair".'
        )
    if len({name.casefold() for name in given}) < len(given):
        raise InputError("two zones have the same name but for its capitals. Rename one.")
    tables = {name: schema.validate(schema.ZoneTable, table, f"zones.{name}") for name, table in given.items()}
    for name, table in tables.items():
        if table.outline and table.size is None:
            tables[name] = table.model_copy(update={"size": polygon(table.outline).area})
    _check_membership(tables)
    named = [("repairs.zones", zone) for each in file.repairs for zone in each.get("zones") or ()]
    for place, zone in named:
        if zone not in tables:
            raise InputError(f'{place} has "{zone[:60]}", which is no zone. {choices(zone, tables)}')
    return {name: _with_its_sound_zone(name, tables) for name in tables}


def _check_membership(tables: Tables) -> None:
    owners: dict[str, str] = {}
    for name, table in tables.items():
        for area in map(str, table.areas):
            if (other := owners.setdefault(area.casefold(), name)) != name:
                raise InputError(
                    f'the test area "{area}" is in both zones.{other} and zones.{name}. '
                    'If it spans them, give its tables a "zone" column instead.'
                )
    if len(defaults := [name for name, table in tables.items() if table.default]) > 1:
        raise InputError(f"zones.{defaults[0]} and zones.{defaults[1]} are both the default. Choose one.")


def _with_its_sound_zone(name: str, tables: Tables) -> schema.ZoneTable:
    table, sound = tables[name], [other for other, each in tables.items() if not each.cracked]
    if not table.cracked:
        if table.beside or table.crack_width or table.crack_length:
            keys = "beside, crack_width and crack_length"
            raise InputError(f"zones.{name}: {keys} are for a zone with cracked = true. Add that.")
        return table
    if table.beside is None and len(sound) < 2:
        return table.model_copy(update={"beside": next(iter(sound), None)})
    if table.beside not in sound:
        raise InputError(
            f"zones.{name}.beside must name the zone that the cracks are in. {choices(table.beside, sound)}"
        )
    return table


def _given_variables(file: schema.ModelFile, tables: Tables) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """The common entries, and each zone's own."""
    common, given = dict(file.variables), {name: dict(table.variables) for name, table in tables.items()}
    for zone, entries in given.items():
        for name in entries:
            if name in _NEVER_OF_A_ZONE or (name in CATALOGUE and CATALOGUE[name].part in ("error", "evidence")):
                raise InputError(f"zones.{zone}.variables.{name} holds for all zones. Move it to [variables].")
    # What is switched off for all but some zones must not take the variables that go with it away from those.
    for name in [name for name, entry in common.items() if entry is False]:
        if any(entries.get(name, False) is not False for entries in given.values()):
            del common[name]
            for zone in (zone for zone, table in tables.items() if not table.beside):
                given[zone].setdefault(name, False)
    return common, given


def _size_of(zone: str, tables: Tables, whole: float | None) -> float | None:
    """The one sound zone without a size has what the others leave."""
    others = [each.size for name, each in tables.items() if name != zone and not each.cracked]
    if not whole or not all(others) or tables[zone].cracked:
        return None
    return max(whole - sum(filter(None, others)), 0.0) or None


def _repairs_of(zone: str, document: Document) -> list[dict[str, Any]]:
    return [
        {key: value for key, value in repair.items() if key != "zones"}
        for repair in document.get("repairs", ())
        if zone in (repair.get("zones") or [zone])
    ]


def _at_cracks(part: Model, table: schema.ZoneTable) -> Model:
    if not part.has("chloride"):
        raise InputError("only chloride is modelled at cracks, and this zone has none. Remove cracked = true.")
    if part.timeline:
        raise InputError("a repair of cracks cannot be followed. List the sound zones in each repair's key zones.")
    warnings = [] if table.crack_width else [f"The cracks are taken to be {ASSUMED_WIDTH} mm wide. Give crack_width."]
    if "crack_tail" not in part.variables:
        warnings.append(
            "The model has no crack_tail, so cracks only speed up diffusion. Real profiles at cracks are much flatter, "
            "so that is optimistic. Add the crack variables of coastal-site."
        )
    return replace(part, crack_width=table.crack_width or ASSUMED_WIDTH, warnings=(*part.warnings, *warnings))


def _joint_names(
    zone: str, part: Model, given: Collection[str], beside: Model | None, joint: Mapping[str, Variable]
) -> dict[str, str]:
    def joint_name(name: str, variable: Variable) -> str:
        if name not in given and beside and beside.variables.get(name) == variable:
            return beside.joint_name(name)
        is_drawn_for_each = variable.field or (variable.quantity.per_zone and not variable.is_constant)
        is_own = name in given or is_drawn_for_each or "." in name
        return f"{zone}.{name}" if is_own or joint.get(name, variable) != variable else name

    return {name: joint_name(name, variable) for name, variable in part.variables.items()}


def _warnings(parts: Mapping[str, Model]) -> Iterator[str]:
    for text in dict.fromkeys(text for part in parts.values() for text in part.warnings):
        zones = [name for name, part in parts.items() if text in part.warnings]
        yield text if len(zones) == len(parts) else f"Zone {', '.join(zones)}: {text}"


def _overruled(common: Document, given: Document, tables: Tables) -> Iterator[str]:
    """A prior of the user's own should not give way to a zone's exposure unnoticed."""
    for name, entry in common.items():
        zones = [zone for zone in tables if name in given[zone]]
        if entry is False or isinstance(entry, str):
            continue
        has_a_source = isinstance(entry, dict) and entry.get("source")
        by_exposure = [zone for zone in zones if tables[zone].exposure and name in _BY_EXPOSURE]
        if (by_exposure and not is_built_in(name, entry)) or (len(zones) == len(tables) and not has_a_source):
            yield f"variables.{name} has no effect in zone {', '.join(by_exposure or zones)}, which has its own."


def _resolved(document: Document, common: Document, given: Document, parts: Mapping[str, Model]) -> dict[str, Any]:
    """Every zone's priors and defaults written out, with what is common stated once."""
    shared = {name: written_out(name, entry) for name, entry in with_default_variables(common).items()}
    zones = {}
    for zone, part in parts.items():
        assert part.zone is not None
        beside = parts[part.zone.keys.beside].to_dict()["variables"] if part.zone.keys.beside else {}
        entries = part.to_dict()["variables"]
        own = {name: each for name, each in entries.items() if name in given[zone] or name not in {*shared, *beside}}
        switched_off = {name: False for name, entry in given[zone].items() if entry is False}
        zones[zone] = part.zone.keys.model_dump(exclude_defaults=True) | {"variables": switched_off | own}
    repairs = document.get("repairs", [])
    resolved = next(iter(parts.values())).to_dict() | {"variables": shared, "zones": zones, "repairs": repairs}
    del resolved["height"]  # that of the first zone
    return resolved | {key: document[key] for key in ("height",) if key in document}
