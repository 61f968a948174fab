"""Zones and their readings, counted in words."""

from __future__ import annotations

from bayescorr._support.wording import counted, listed
from bayescorr.analysis.forecast.zones import readings_about
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading
from bayescorr.model.structure import Model


def zone_rows(model: Model, inspection: Inspection) -> list[list[str]]:
    """What each zone is, and the readings in it, under a header. Empty without zones."""
    rows = [["Zone", "What it is", "Readings"]]
    for name, part in model.zones.items():
        assert part.zone is not None
        keys, causes = part.zone.keys, [cause for cause in ("chloride", "carbonation") if part.has(cause)]
        cracks = (
            f"at {part.crack_width:g} mm cracks" + (f" in {keys.beside}" if keys.beside else "")
            if part.crack_width
            else ""
        )
        heights = part.height and "{:g} to {:g} m high".format(*part.height.range)
        facts = [keys.exposure, cracks, heights, " and ".join(causes), keys.size and f"{keys.size:g} m²"]
        has_its_cracks_apart = any(each.zone and each.zone.keys.beside == name for each in model.parts)
        about = readings_about(part, inspection)
        own = Inspection(tuple(each for each in about if not (has_its_cracks_apart and each.is_at_a_crack)))
        rows.append([name, ", ".join(map(str, filter(None, facts))), ". ".join(reading_counts(own)) or "none"])
    return rows if model.zones else []


def reading_counts(inspection: Inspection) -> list[str]:
    return [count_text(kind, readings) for kind in KINDS if (readings := inspection.used(kind))]


def count_text(kind: str, readings: list[Reading]) -> str:
    used = [reading for reading in readings if reading.used]
    parts = [f"{counted(sum(reading.n for reading in used), 'slice' if kind == 'chloride' else 'reading')} used"]
    parts += [f"from {counted(len({reading.core_key for reading in used}), 'core')}"] if kind == "chloride" else []
    parts += (
        [f"in {counted(len(areas), 'test area')}"] if (areas := {reading.area for reading in used} - {None}) else []
    )
    ages = sorted({round(reading.age, 1) for reading in used if reading.age})
    parts += [f"at {listed([f'{age:g}' for age in ages])} years"] if ages else []
    return f"{kind.capitalize()}: {' '.join(parts)}"
