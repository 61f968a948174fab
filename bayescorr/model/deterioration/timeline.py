"""Each spot's corrosion through all the works on a structure, past and planned."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice

import numpy as np

from bayescorr.model.deterioration import chloride, corrosion, repair, under_works
from bayescorr.model.deterioration.repair import Onsets
from bayescorr.model.deterioration.spells import Protection
from bayescorr.model.draws import PLACE
from bayescorr.model.outlines import centres_of, polygon, within
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.model.works.work import Effect, Work
from bayescorr.physics.arrays import Array

KNOWN_STRETCHES = "stretches"  # among the values, where several limit states share one solution
SPOT = "spot"  # of works with an outline: a uniform field that puts a spot in or out of it, where no map does


@dataclass(frozen=True)
class Stretch:
    """One of the model's `periods`, in which damage only grows. Ages are the structure's."""

    start: int
    end: int
    values: Values  # with the cover that is in place, and any protection
    onsets: Onsets
    mended: Mapping[str, Array]  # by the name of the works: the spots that they replaced at its start


def stretches(model: Model, values: Values) -> Iterator[Stretch]:
    if KNOWN_STRETCHES in values:
        yield from values[KNOWN_STRETCHES]
        return
    effects = list(effects_of(model, values).values())
    throughout = {"climate": values.get("climate"), corrosion.PROTECTION: Protection.of(effects, model.horizon)}
    throughout = {name: each for name, each in throughout.items() if each is not None}
    covers, renewed_at = _covers(model, values, effects), {0, *(each.age for each in model.repairs)}
    for start, end in model.periods:
        if start in renewed_at:
            own, onsets = next(covers)
            own = {**own, **throughout}
        mended = {}
        for name, work in model.named_works.items():
            if start in work.mends_at(model.horizon):
                mended[name] = _picked(model, work, own, onsets, start) & inside(model, name, values)
                sound_until = np.where(mended[name], start + values[f"{name}.life"], 0.0)
                onsets = np.maximum(onsets[0], sound_until), np.maximum(onsets[1], sound_until)
        yield Stretch(start, end, own, onsets, mended)


def _picked(model: Model, work: Work, values: Values, onsets: Onsets, age: int) -> np.ndarray:
    onset, width = np.minimum(*onsets), getattr(model.limit_states.get("cracking"), "width", None)

    def is_cracked() -> Array:
        return corrosion.after_corroding(values, onset, corrosion.time_to_crack(values, width)) <= age

    return np.asarray(work.picks(onset <= age, is_cracked))


def inside(model: Model, name: str, values: Values) -> np.ndarray:
    """Whether the works of this name reach each spot."""
    if not (outline := model.named_works[name].outline):
        return np.asarray(True)
    assert model.slab is not None
    if PLACE in values:
        return within(polygon(outline), centres_of(model.slab))[np.asarray(values[PLACE], dtype=np.int64)]
    return np.asarray(values[f"{name}.{SPOT}"] < outlined_share(model, model.named_works[name]))


def outlined_share(model: Model, work: Work) -> float:
    """Of the surface of this model's zone."""
    return float(within(polygon(work.outline), model.points).mean()) if work.outline else 1.0


def effects_of(model: Model, values: Values, *, everywhere: bool = False) -> dict[str, Effect]:
    """By the name of their works. One that is not renewed ends when the surface under it is.

    `everywhere` ignores their outlines.
    """
    found, renewals = {}, [each.age for each in model.timeline if each.renews_the_surface and not each.outline]
    for name, work in model.named_works.items():
        if effect := work.acts(repair.values_of(values, name), values):
            end = min((age for age in renewals if age > work.age and not effect.renew), default=np.inf)
            life = np.minimum(effect.life, end - work.age)
            found[name] = replace(effect, life=life if everywhere else life * inside(model, name, values))
    return found


def _covers(model: Model, values: Values, effects: list[Effect]) -> Iterator[tuple[Values, Onsets]]:
    """The values and onsets of each cover in turn, under the works on its surface."""
    starts = [0, *(each.age for each in model.repairs)]
    ends = [*(model.horizon if each.outline else each.age for each in model.repairs), model.horizon]
    old_cover: Array = 0.0
    old_onsets: Onsets = (0.0, 0.0)
    is_coated = chloride.COATED in values
    uncoated = repair.onsets(model, {name: each for name, each in values.items() if name != chloride.COATED})
    for number, onsets in enumerate(repair.onsets(model, values)):
        own, start, end = repair.in_period(values, number), starts[number], ends[number]
        on_it = [each for each in effects if each.start < end and (each.start >= start or each.renew)]
        if on_it:
            on_it = [under_works.since(each, start, values) for each in on_it]
            onsets = _under(model, values, number, onsets, on_it, end - start)
        if is_coated:  # a lower surface content draws chloride out, which not even a perfect barrier does
            perfect = Effect(int(values[chloride.COATED_AT]) - start, end, keeps_out={"chloride": 1.0})
            bare = next(uncoated)
            if 0 <= perfect.start < end - start:
                best = _under(model, values, number, bare, [*on_it, perfect], end - start)
                onsets = np.minimum(onsets[0], best[0]), onsets[1]
        onsets = onsets[0] + start, onsets[1] + start
        if number and model.repairs[number - 1].outline:
            is_new = inside(model, f"repair{number}", values)
            own = {**own, "cover": np.where(is_new, own["cover"], old_cover)}
            onsets = np.where(is_new, onsets[0], old_onsets[0]), np.where(is_new, onsets[1], old_onsets[1])
        old_cover, old_onsets = own["cover"], onsets
        yield own, onsets


def _under(model: Model, values: Values, number: int, untreated: Onsets, effects: list[Effect], until: int) -> Onsets:
    """Of the cover with this number, counted from 0."""
    own, by_chloride = repair.in_period(values, number), untreated[0]
    if chloride.SWITCH in own:
        by_chloride = under_works.chloride_onset(own, untreated[0], effects, until)
    if chloride.SWITCH in own and number:
        by_chloride = np.minimum(by_chloride, np.maximum(_from_behind(model, values, number, effects), untreated[0]))
    return by_chloride, under_works.carbonation_onset(own, untreated[1], effects, until)


def _from_behind(model: Model, values: Values, number: int, effects: list[Effect]) -> Array:
    """The onset in a new cover if its best works held for ever. None of them stops the chloride that was left."""
    own = repair.in_period(values, number)
    kept_out = (each.keeps_out.get("chloride", 1.0 if each.layer else 0.0) for each in effects)
    surface = own[chloride.SWITCH] * (1 - reduce(np.maximum, kept_out))
    shielded = {name: each for name, each in values.items() if name != chloride.COATED}
    shielded[f"repair{number}.{chloride.SWITCH}"] = np.maximum(surface, 1e-6)
    return next(islice(repair.onsets(model, shielded), number, None))[0]
