"""The forecasts of the zones as one, which leads with the worst."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bayescorr._support.wording import in_a_sentence
from bayescorr.analysis.forecast.phrases import Curves
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve, urgency

if TYPE_CHECKING:
    from bayescorr.inputs.inspection.inspection import Inspection
    from bayescorr.inputs.values.records import Reading


def readings_about(part: Model, inspection: Inspection) -> list[Reading]:
    """The used readings that bear on one zone. Of a zone at cracks, those are the cracked cores beside it too."""
    if part.zone is None:
        return inspection.used()
    beside = part.zone.keys.beside
    return [
        each
        for each in inspection.used()
        if each.zone == part.zone.name or (each.is_at_a_crack and each.zone == beside)
    ]


def unread(part: Model, readings: Sequence[Reading]) -> Iterator[str]:
    if part.crack_width and not any(each.is_at_a_crack for each in readings):
        yield "It has no cracked cores, so the effect of its cracks comes from the priors and a second-hand factor."
    elif part.zone and not readings:
        yield "It has no readings, so it is forecast from its priors and from what the zones share."
    elif part.zone and len(areas := {each.area for each in readings}) == 1 and None not in areas:
        yield "It has one test area, so its life allows for worse ones that were not seen. More areas would firm it up."


def worst_curves(by_zone: Mapping[str, Curves]) -> dict[str, Curve]:
    """For each limit state, the curve of the zone whose life is shortest, with that zone's name in `governing`."""
    found = {}
    for name in next(iter(by_zone.values())):
        zone = min(by_zone, key=lambda each: urgency(by_zone[each][name]))
        found[name] = _as_of(zone, by_zone[zone][name])
    return found


def _as_of(zone: str | None, curve: Curve) -> Curve:
    return replace(curve, zone=zone, governing=curve.governing and {**curve.governing, "zone": zone}) if zone else curve


def worst_of(model: Model, by_zone: Mapping[str, Forecast], whole: Forecast | None) -> Forecast:
    """`whole` has the limit states that belong to no one zone."""
    first = next(iter(by_zone.values()))
    stages = {
        stage: worst_curves({zone: each.stages[stage] for zone, each in by_zone.items()}) for stage in first.stages
    }
    plans = {plan: worst_curves({zone: each.plans[plan] for zone, each in by_zone.items()}) for plan in first.plans}
    warnings = []
    if whole:
        stages = {stage: {**whole.stages[stage], **curves} for stage, curves in stages.items()}
        plans, warnings = {plan: {**whole.plans[plan], **curves} for plan, curves in plans.items()}, [*whole.warnings]
    order = sorted(by_zone, key=lambda zone: min(map(urgency, by_zone[zone].latest.values()), default=(0, 0)))
    latest = list(stages.values())[-1]
    design = {
        name: _as_of(curve.zone, designed[name])
        for name, curve in latest.items()
        if (designed := (by_zone[curve.zone] if curve.zone else whole or first).design)
    }
    return replace(
        first,
        design=design or None,
        by_height=next((by_zone[zone].by_height for zone in order if by_zone[zone].by_height), {}),
        reservations=(),
        model=model,
        prior=stages["prior"],
        posterior=stages.get("posterior"),
        warnings=(*warnings, *_zones_warnings({zone: by_zone[zone].warnings for zone in order})),
        extent=first.extent and _worst_extents(stages, by_zone),
        plans=plans,
        areas=_all_areas(by_zone),
        zones={zone: by_zone[zone] for zone in order},
    )


def _zones_warnings(by_zone: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """One that several zones share is given once."""
    for text in dict.fromkeys(text for texts in by_zone.values() for text in texts):
        zones = [zone for zone, texts in by_zone.items() if text in texts]
        yield f"Each of the zones {in_a_sentence(zones)}: {text}" if zones[1:] else f"Zone {zones[0]}: {text}"


def _worst_extents(stages: Mapping[str, Curves], by_zone: Mapping[str, Forecast]) -> dict[str, dict[str, Any]]:
    extents = {zone: each.extent or {} for zone, each in by_zone.items()}
    names = next(iter(extents.values()))["prior"]
    return {
        stage: {name: {**extents[zone][stage][name], "zone": zone} for name in names if (zone := curves[name].zone)}
        for stage, curves in stages.items()
    }


def _all_areas(by_zone: Mapping[str, Forecast]) -> dict[str, Mapping[str, Any]]:
    """A test area that spans zones, as a pier may, has a result in each."""
    zones_of = Counter(area for each in by_zone.values() for area in each.areas)
    return {
        area if zones_of[area] == 1 else f"{area} ({zone})": {**found, "zone": zone}
        for zone, each in by_zone.items()
        for area, found in each.areas.items()
    }
