"""Readings from after a repair, which are of its new concrete."""

from collections.abc import Iterator, Sequence
from typing import Any

from bayescorr._support.errors import InputError
from bayescorr._support.wording import counted, figures
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.zoning import by_part, part_for, period_of
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.model_file.loading import load_model
from bayescorr.inputs.values.records import Reading, Slice, mean_of
from bayescorr.model.deterioration.repair import period_at
from bayescorr.model.structure import Model
from bayescorr.model.works.cover import Cover
from bayescorr.model.works.work import OF_INGRESS

BEHIND_THE_REPAIR = "in the old concrete behind the repair"
_MECHANISMS = ("chloride", "carbonation")


def with_tested_repairs(model: Model, inspection: Inspection) -> Model:
    """New concrete that has readings gets variables of its own, which start from the original's priors."""
    if not model.repairs or model.repairs[0].concrete == "as-found":
        return model
    tested: dict[tuple[str | None, int], set[str]] = {}
    for part, own in by_part(model, inspection):
        names = {name for kind, variable in own.by_subject() for name in KINDS[kind].subject(part, variable)}
        mechanisms = {part.variables[name].quantity.part for name in names if name in part.variables}
        tested.setdefault((part.zone.name if part.zone else None, part.placed), set()).update(mechanisms)
    stated = model.to_dict()["repairs"]
    repairs = [each for repair in stated for each in _marked(repair, list(model.zones), tested)]
    return model if repairs == stated else load_model(model, overrides={"repairs": repairs})


def _marked(
    repair: dict[str, Any], zones: Sequence[str], tested: dict[tuple[str | None, int], set[str]]
) -> Iterator[dict[str, Any]]:
    """One repair, or several if its zones were tested for different things."""
    if repair.get("type", Cover.name) != Cover.name:
        yield repair
        return
    alike: dict[tuple[str, ...], list[str | None]] = {}
    for zone in repair.get("zones") or zones or [None]:
        found = {*repair.get("tested", ()), *tested.get((zone, repair["age"]), ())}
        alike.setdefault(tuple(each for each in _MECHANISMS if each in found), []).append(zone)
    for mechanisms, own in alike.items():
        yield repair | ({"tested": list(mechanisms)} if mechanisms else {}) | ({"zones": own} if len(alike) > 1 else {})


def past_repairs(model: Model, inspection: Inspection) -> list[dict[str, Any]]:
    """Those that were made before the latest inspection, as the model file has them."""
    return [each for each in model.to_dict().get("repairs", ()) if (inspection.age or 0) >= each["age"] + 1]


def check_same_past(before: Model, after: Model, inspection: Inspection) -> None:
    """Refuse a change that would make a posterior's readings those of another concrete."""
    check_before_the_works(after, inspection.used())
    if not (before.repairs or after.repairs):
        return
    for reading in inspection.used():
        then, now = (_last_repair(each, reading) for each in (before, after))
        if then != now:
            raise InputError(
                f"{reading.place} is from after the repair at {max(then, now)} years, and the posterior was learnt "
                "with other repairs. Put those that were made in the model file, and run `bayescorr update` again.",
                reading.place,
            )


def check_before_the_works(model: Model, readings: Sequence[Reading]) -> None:
    """Refuse readings that works have changed in a way that the update cannot follow."""
    for reading in readings if model.timeline else ():
        for work in (each for each in model.part_in(reading.zone).timeline if (reading.age or 0) >= each.age + 1):
            is_partial = isinstance(work, Cover) and work.outline
            if (
                reason := "the update cannot tell the old cover from the new"
                if is_partial
                else work.spoils.get(reading.kind)
            ):
                raise InputError(
                    f"{reading.place} is from after {work.words} at {work.age} years, and {reason}. Leave that table "
                    "out, or give the treated part a zone of its own and keep only the readings from the rest.",
                    reading.place,
                )


def _last_repair(model: Model, reading: Reading) -> int:
    """Its age, or 0."""
    return model.part_in(reading.zone).covers[period_of(model, reading)][0]


def in_their_concrete(readings: Sequence[Reading], model: Model) -> list[Reading]:
    """With the slices behind a repair's joint set aside."""
    check_before_the_works(model, [each for each in readings if each.used])
    if not model.repairs:
        return list(readings)
    _check_covers_are_dated(readings, model)
    periods = {(each.zone, period_of(model, each)): each for each in readings if each.is_slice}
    joints = {key: _joint_depth(first, readings, model) for key, first in periods.items() if key[1]}

    def is_behind(reading: Reading) -> bool:
        joint = joints.get((reading.zone, period_of(model, reading)))
        return isinstance(reading, Slice) and joint is not None and reading.centre > joint

    return [each.set_aside(BEHIND_THE_REPAIR) if each.used and is_behind(each) else each for each in readings]


def _joint_depth(core: Reading, readings: Sequence[Reading], model: Model) -> float:
    """From the covers that were read since the repair, or else from the model's."""
    part, period = part_for(model, core), period_of(model, core)
    covers = [
        each
        for each in readings
        if each.kind == "cover" and each.zone == core.zone and period_of(model, each) == period
    ]
    nominal = part.variables["cover"].median + part.variables["extra_cover"].median
    cover = mean_of(covers) if covers else nominal
    return cover + model.part_in(core.zone).repairs[period - 1].beyond_bar


def _check_covers_are_dated(readings: Sequence[Reading], model: Model) -> None:
    """An undated cover counts as the original one, so the forecast would add a repair's extra cover twice."""
    latest = max((each.age or 0 for each in readings), default=0)
    for reading in (each for each in readings if each.kind == "cover" and each.age is None):
        part = model.part_in(reading.zone)
        for number, repair in enumerate(part.repairs[: period_at(part, latest)], 1):
            if part.variables[f"repair{number}.extra_cover"].median > 0:
                raise InputError(
                    f"{reading.place}: say whether this cover was read before or after the repair at {repair.age} "
                    'years, which added to it. Fill an "age" or "date" column, or set age in [[data]].',
                    reading.place,
                )


def repair_warnings(model: Model, inspection: Inspection) -> Iterator[str]:
    for part in model.parts:
        patched = min((each.age for each in part.works if each.mends_at(part.horizon)), default=model.horizon)
        own = (each for each in inspection.used() if each.kind in OF_INGRESS and model.part_in(each.zone) is part)
        if later := next((each for each in own if (each.age or 0) >= patched + 1), None):
            yield (
                f"{later.file} is from after the patches at {patched} years, and is taken to be of the concrete "
                "between them. The worst concrete had then gone, so the result is optimistic if much was patched."
            )
    if behind := [each for each in inspection.readings if each.reason == BEHIND_THE_REPAIR]:
        highest = max(behind, key=lambda each: each.value)
        yield (
            f"{counted(len(behind), 'slice')} set aside, as lying {BEHIND_THE_REPAIR}. The forecast works out what was "
            f"left there from the original concrete. "
            f"The highest is {figures(highest.value, 2)} % of binder: {highest.label}."
        )
