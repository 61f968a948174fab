"""Which zone each reading belongs to, and the model that describes it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from bayescorr._support.errors import InputError, choices
from bayescorr._support.wording import counted, listed
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.inspection.inspection import SAME_INSPECTION, Inspection
from bayescorr.inputs.values.records import Reading, Slice, cores_of
from bayescorr.model.deterioration import cracks
from bayescorr.model.deterioration.repair import of_period, period_at
from bayescorr.model.schema import DataEntry
from bayescorr.model.structure import Model

NO_CRACK_MODEL = "cracked, and the model has no variables for cracks"


def by_part(model: Model, inspection: Inspection) -> list[tuple[Model, Inspection]]:
    """The readings of each zone with that zone's model. Cracked cores come apart, and so does each repair's cover."""
    groups: dict[tuple[str | None, bool, int], list[Reading]] = {}
    for reading in inspection.readings:
        if reading.used or (isinstance(reading, Slice) and reading.below):
            zone = reading.zone if model.zones else None
            groups.setdefault((zone, reading.is_at_a_crack, period_of(model, reading)), []).append(reading)
    return [(part_for(model, readings[0]), Inspection(tuple(readings))) for readings in groups.values()]


def period_of(model: Model, reading: Reading) -> int:
    """The number of repairs that its zone had had."""
    return period_at(model.part_in(reading.zone), reading.age)


def part_for(model: Model, reading: Reading) -> Model:
    if model.zones and reading.zone not in model.zones:
        raise InputError(
            f"{reading.place} is in no zone of {model.name}. Read the tables again with this model.", reading.place
        )
    part = model.zones[reading.zone] if model.zones and reading.zone else model
    part = of_period(part, period_of(model, reading))
    return replace(part, crack_width=cracks.ASSUMED_WIDTH) if reading.is_at_a_crack and not part.crack_width else part


def with_stated_zones(readings: Sequence[Reading], entry: DataEntry, model: Model) -> list[Reading]:
    """From a table's own column, its entry, or the zones' lists of test areas. The rest is left for later."""
    if not model.zones:
        if entry.zone:
            raise InputError(
                f'[[data]] for {entry.file} has zone = "{entry.zone}", but the model has no [zones]. Add it.'
            )
        return list(readings)
    names = {_key(name): name for name in model.zones}
    by_area = {folded(area): part.zone.name for part in model.parts if part.zone for area in part.zone.areas}

    def placed(reading: Reading) -> Reading:
        label, listing = reading.zone or entry.zone, by_area.get(folded(reading.area or ""))
        if label is None:
            return replace(reading, zone=listing)
        if (zone := names.get(_key(label), by_area.get(folded(label)))) is None:
            raise InputError(
                f'{reading.place}: there is no zone "{label[:60]}". {choices(label, model.zones)}', reading.place
            )
        if listing not in (None, zone):
            raise InputError(
                f"{reading.place} is in zone {zone}, but zones.{listing}.areas has its test area {reading.area}. "
                "Correct one of them.",
                reading.place,
            )
        is_an_area = _key(label) not in names and reading.area is None  # as a "zone" column is without zones
        return replace(reading, zone=zone, area=label if is_an_area else reading.area)

    return [placed(reading) for reading in readings]


def _key(name: str) -> str:
    return folded(name).removesuffix(" zone").removeprefix("zone ").replace("_", " ").replace("-", " ")


def placed_by_core(readings: Sequence[Reading]) -> list[Reading]:
    """A cover or carbonation reading that names its core lies where that core was drilled."""
    by_name: dict[str, list[Reading]] = {}
    for first, *_ in cores_of(readings):
        by_name.setdefault(first.core_name, []).append(first)

    def placed(reading: Reading) -> Reading:
        cores = [core for core in by_name.get(reading.core_name, ()) if _may_be_at(reading, core)]
        cores = [core for core in cores if core.core == reading.core] or cores
        cores = [core for core in cores if core.age == reading.age] or cores
        places = {(core.x, core.y, core.area, core.zone) for core in cores}
        if len(places) != 1:
            return reading
        x, y, area, zone = places.pop()
        if reading.x is None and reading.area is None:
            reading = replace(reading, x=x, y=y, area=area)
        return replace(reading, zone=reading.zone or zone)

    return [placed(each) if each.core and not each.is_slice else each for each in readings]


def _may_be_at(reading: Reading, core: Reading) -> bool:
    is_then = reading.age is None or abs(reading.age - (core.age or 0)) <= SAME_INSPECTION
    places = ((reading.area, core.area), (reading.x, core.x), (reading.y, core.y))
    return is_then and all(own is None or its in (None, own) for own, its in places)


def with_every_zone(readings: Sequence[Reading], model: Model) -> list[Reading]:
    """Every reading in a zone, and every slice of a zone at cracks marked as cracked."""
    default = model.default_zone
    placed = []
    for reading in readings:
        if model.zones and not (reading.zone or default):
            area = f'Its test area "{reading.area}" is not listed under any. ' if reading.area else ""
            raise InputError(
                f"{reading.place} is in no zone. {area}The zones are: {', '.join(model.zones)}. "
                'Add a "zone" column, zone = "NAME" to its [[data]] entry, or its test area to a zone\'s areas.',
                reading.place,
            )
        placed.append(_as_to_cracks(replace(reading, zone=reading.zone or default) if model.zones else reading, model))
    return placed


def _as_to_cracks(reading: Reading, model: Model) -> Reading:
    part = model.part_in(reading.zone)
    if not isinstance(reading, Slice):
        return reading
    if part.crack_width:
        if reading.cracked is False:
            raise InputError(
                f"{reading.place}: core {reading.core} is sound, but zone {reading.zone} is at cracks.", reading.place
            )
        return replace(reading, cracked=True)
    if reading.cracked and reading.used and not part.names_of(cracks.PART):
        return reading.set_aside(NO_CRACK_MODEL)
    return replace(reading, below=None) if reading.cracked and not part.names_of(cracks.PART) else reading


def crack_warnings(model: Model, inspection: Inspection) -> Iterator[str]:
    """Cracked cores teach the effect of cracks, but only a zone at cracks forecasts it."""
    cracked = [core[0] for core in cores_of(inspection.readings) if core[0].cracked]
    unused = {each.core_key for each in inspection.readings if each.reason == NO_CRACK_MODEL}
    if unused:
        yield (
            f"{counted(len(unused), 'cracked core')} set aside, since the model has no variables for cracks. "
            "The result is for sound concrete, and is optimistic at cracks. Start from coastal-site to assess them."
        )
    for part in (part for part in model.parts if part.zone and part.crack_width):
        assert part.zone is not None and part.crack_width is not None
        widest = max(
            (each.crack_width or 0 for each in cracked if each.zone in (part.zone.name, part.zone.keys.beside)),
            default=0,
        )
        if widest > part.crack_width:
            yield (
                f"Zone {part.zone.name} is forecast for cracks of {part.crack_width:g} mm, but its cores have cracks "
                f"of up to {widest:g} mm, for which that is optimistic. Check its crack_width."
            )
    forecast = {
        name
        for part in model.parts
        if part.zone and part.crack_width
        for name in (part.zone.name, part.zone.keys.beside)
    }
    left = [each for each in cracked if each.core_key not in unused and (each.zone or "") not in forecast]
    for zone in dict.fromkeys(each.zone for each in left):
        cores = [each for each in left if each.zone == zone]
        width = max(each.crack_width or 0 for each in cores) or cracks.ASSUMED_WIDTH
        head = (
            f'[zones."{zone} at cracks"]\nbeside = "{zone}"'
            if zone
            else "[zones.sound]\ndefault = true\n[zones.cracks]"
        )
        yield (
            f"Cracked, and not counted as sound concrete: core {listed([str(each.core) for each in cores])}. The "
            f"forecast is for sound concrete only, and is optimistic at cracks. To forecast those too, add:\n"
            f"{head}\ncracked = true\ncrack_width = {width:g}"
        )


def unknown_areas(model: Model, inspection: Inspection) -> Iterator[str]:
    seen = {folded(each.area or "") for each in inspection.readings}
    for zone in (part.zone for part in model.parts if part.zone and inspection.readings):
        if missing := [area for area in zone.areas if folded(area) not in seen]:
            yield f"zones.{zone.name}.areas has {listed(missing)}, which no table names."
