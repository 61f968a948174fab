"""What was assessed, and as what."""

from collections.abc import Iterator, Sequence

from bayescorr._support.wording import counted, figures, in_a_sentence, listed
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.forecast.zones import readings_about
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.model.structure import Model
from bayescorr.model.words import in_words
from bayescorr.report.rows.members import not_modelled


def what_was_assessed(result: Forecast, inspection: Inspection) -> str:
    by_zone = {name: readings_about(each.model, inspection) for name, each in result.zones.items()}
    own = Inspection(tuple(by_zone[result.only_zone])) if result.only_zone else inspection
    sentences = [_history(result, own), *_deterioration(result, own)]
    if unread := [name for name, readings in by_zone.items() if not readings]:
        sentences.append(f"Nothing was measured in {listed(unread)}, so the verdict there rests on assumptions.")
    return " ".join([*sentences, *_assumed_cover(result, inspection, unread), *_repairs(result), _member(result.model)])


def has_measured_cover(part: Model, inspection: Inspection) -> bool:
    """A zone at cracks has the cover of the zone that they are in."""
    zones = {part.zone.name, part.zone.keys.beside} if part.zone else {None}
    return any(each.zone in zones for each in inspection.used() if "cover" in (each.kind, each.variable))


def _assumed_cover(result: Forecast, inspection: Inspection, unread: Sequence[str]) -> Iterator[str]:
    parts = {name: each.model for name, each in result.zones.items() if name not in unread} or {"": result.model}
    assumed = [name for name, part in parts.items() if not has_measured_cover(part, inspection)]
    if assumed and (result.model.has("chloride") or result.model.has("carbonation")):
        where = "" if len(assumed) == len(parts) else f" in {listed(assumed)}"
        yield f"The cover was not measured{where}, so it is an assumption."


def _history(result: Forecast, inspection: Inspection) -> str:
    model, readings = result.model, in_a_sentence(list(_readings(inspection))) or "no readings"
    readings += phrases.in_zone(result.only_zone)
    built = f"was first exposed in {model.built.year}, and " if model.built else ""
    if not result.age:
        return f"The structure {built}was inspected at an unknown age, with {readings}."
    years = in_a_sentence(list(dict.fromkeys(phrases.when(model, age) for age in result.inspection_ages)))
    when = (
        f"in {years}" if model.built else f"at an age of {in_a_sentence([*map(figures, result.inspection_ages)])} years"
    )
    areas = {reading.area for reading in inspection.used()} - {None}
    where = f", in {counted(len(areas), 'test area')}" if areas else ""
    return f"The structure {built}was inspected {when}: {readings}{where}."


def _readings(inspection: Inspection) -> Iterator[str]:
    for (kind, variable), readings in inspection.by_subject().items():
        if readings[0].is_slice:
            yield counted(len({each.core_key for each in readings}), f"{kind} profile")
        elif kind == "delamination":
            yield "a tapping for hollow areas"
        else:
            subject = in_words(variable) if variable and KINDS[kind].measures_its_variable else kind
            yield counted(sum(each.n for each in readings), f"{subject} reading")


def _deterioration(result: Forecast, inspection: Inspection) -> Iterator[str]:
    model = result.model
    if causes := [cause for cause in ("chloride", "carbonation") if model.has(cause)]:
        zones = f" in {counted(len(result.zones), 'zone')}" if result.zones else ""
        yield f"The forecast follows {' and '.join(causes)}{zones}, up to {phrases.when(model, model.horizon)}."
        if any(part.crack_width for part in model.parts):
            yield "Cracks are assessed apart from the sound concrete."
        elif any(each.is_at_a_crack for each in inspection.readings):
            yield "It is for uncracked concrete only, although cores were drilled on cracks too."
        else:
            yield "The concrete is taken to have no cracks from load or shrinkage."
    if ranges := [part.height.range for part in model.parts if part.height]:
        lowest, highest = min(low for low, _ in ranges), max(high for _, high in ranges)
        yield f"Lives are those at the worst height from {lowest:g} to {highest:g} m."
    if result.only_zone:
        yield f"This report covers {result.only_zone} alone."


def _repairs(result: Forecast) -> Iterator[str]:
    for repair in result.model.timeline:
        verb = "is assumed to get" if repair in result.future_repairs else "got"
        where = phrases.in_zone(in_a_sentence(repair.zones or []))
        yield f"The concrete{where} {verb} {repair.words} {phrases.in_year(result.model, repair.age)}."


def _member(model: Model) -> str:
    if model.member and "collapse" in model.limit_states:
        idealised = model.member.idealisation(model.any_zone.variables)
        return f"For collapse, it is taken as {idealised}. {not_modelled(model)}"
    if own := [name for name, keys in model.limit_states.items() if hasattr(keys, "margin")]:
        formulas = f"the engineer's own formula for {in_a_sentence(own)}"
        return f"This report says nothing about the load that it can carry, beyond what {formulas} may cover."
    return "Only its durability was assessed: this report says nothing about the load that it can carry."
