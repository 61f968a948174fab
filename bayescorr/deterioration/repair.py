"""When corrosion starts between repairs, each of which replaces the cover."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayescorr.deterioration import carbonation, chloride
from bayescorr.deterioration.chloride import NEVER
from bayescorr.deterioration.diffusion import diffusion_length
from bayescorr.deterioration.onset import onset_variables
from bayescorr.model.draws import Draws
from bayescorr.model.member import Member
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values, Variables
from bayescorr.physics.arrays import Array
from bayescorr.physics.corrosion import bar_diameter

# What belongs to a concrete, and not to its exposure.
OF_THE_CONCRETE = (
    "reference_diffusion",
    "age_exponent",
    "environment_factor",
    "curing_factor",
    "site_factor",
    "initial_chloride",
    "carbonation_rate",
    "carbonation_exponent",
    "inverse_resistance",
)
KNOWN_ONSETS = "onsets"  # among the values, where several limit states share one solution
_UNTESTED = "repair"  # before the names of the variables that new concrete draws from the priors
# Of the new concrete's D·t; short at first, when the joint changes fast.
_STEPS = np.linspace(0, 1, 25)[1:, None] ** 2.5
Onsets = tuple[Array, Array]  # by chloride, and by carbonation


def repair_variables(model: Model) -> list[str]:
    return [name for name in model.variables if re.match(r"repair\d*\.", name)]


def bar_thickness(member: Member | None, variables: Variables) -> float | None:
    """The median diameter in mm, if the model has any that says so."""
    medians = {name: each.median for name, each in variables.items()}
    if member:
        return float(member.bar_diameter(medians))
    if "bar_diameter" not in medians and {"steel_area", "bar_count"} <= set(medians):
        return bar_diameter(medians["steel_area"], medians["bar_count"])
    return medians.get("bar_diameter")


def with_untested_concrete(model: Model, draws: Draws | None) -> Model:
    """Readings of the old concrete are no test of the new, which so gets its own draw of whatever they taught."""
    if model.zones and draws:
        parts = {name: with_untested_concrete(each, draws.in_zone(each.zone)) for name, each in model.zones.items()}
        joint = {
            part.joint_name(name): replace(each, name=part.joint_name(name))
            for part in parts.values()
            for name, each in part.variables.items()
        }
        return replace(model, zones=parts, variables=joint)
    if draws is None or not model.repairs or model.repairs[0].concrete == "as-found":
        return model
    taught = {*draws.parameters, *draws.sites}
    originals = [model.variables[name] for name in OF_THE_CONCRETE if name in model.variables]
    copies = [
        replace(each, name=f"{_UNTESTED}.{each.name}") for each in originals if taught & {each.name, *each.learnt}
    ]
    return replace(model, variables={**model.variables, **{each.name: each for each in copies}})


def _own(values: Values, owner: str) -> dict[str, Array]:
    return {name.partition(".")[2]: value for name, value in values.items() if name.startswith(f"{owner}.")}


def in_period(values: Values, number: int) -> Values:
    """The values with the cover of a repair, counted from 1. Whatever it leaves unsaid is as in the original."""
    if number == 0:
        return values
    own = _own(values, f"repair{number}")
    return {**values, **own, "cover": values["cover"] + own["extra_cover"]}


def onsets(model: Model, values: Values) -> Iterator[Onsets]:
    """For each period in turn: the years from its start until chloride, and until carbonation, reach the bar.

    Bad news about the old concrete may be due to its exposure, and so may hold for the new. Each sample therefore
    takes the earlier onset of new concrete that is as the old was found, and of untested concrete.
    """
    if KNOWN_ONSETS in values:
        yield from values[KNOWN_ONSETS]
        return
    yield chloride.onset(values), carbonation.onset(values)
    as_found, untested = _after_repairs(model, values, {}), _own(values, _UNTESTED)
    if not untested:
        yield from as_found
        return
    for first, second in zip(as_found, _after_repairs(model, values, untested), strict=True):
        yield np.minimum(first[0], second[0]), np.minimum(first[1], second[1])


def _after_repairs(model: Model, old: Values, changes: Values) -> Iterator[Onsets]:
    if not model.repairs:
        return
    repair, thickness = model.repairs[0], bar_thickness(model.member, model.variables)
    thickness = (thickness or 0.0) if repair.bar == "whole" else 0.0
    solved = _chloride_onsets(model, old, changes, thickness) if model.has("chloride") else None
    for number in range(1, len(model.repairs) + 1):
        new = in_period({**old, **changes}, number)
        by_carbonation = carbonation.onset(new)
        if model.has("carbonation") and thickness > repair.beyond_bar:
            back_is_carbonated = carbonation.front(old, repair.age) > old["cover"] + repair.beyond_bar
            by_carbonation = np.where(back_is_carbonated, 0.0, by_carbonation)
        yield next(solved) if solved else chloride.onset(new), by_carbonation


def _chloride_onsets(model: Model, values: Values, changes: Values, thickness: float) -> Iterator[Array]:
    from bayescorr.physics.redistribution import NEW_CELLS, OLD_CENTRES, advance  # Numba is slow to import

    names = [*onset_variables(model), *repair_variables(model)]
    shape = np.broadcast_shapes(*(np.shape(values[name]) for name in names))
    count, first = int(np.prod(shape)), model.repairs[0]

    def flattened(array: Array) -> Array:
        return np.broadcast_to(array, shape).ravel() if np.ndim(array) else array

    def filled(array: Array, rows: tuple[int, ...] = ()) -> np.ndarray:
        return np.broadcast_to(array, (*rows, count)).copy()

    def growth(concrete: Values, ages: Array) -> np.ndarray:
        """Of D·t in each step."""
        steps = np.diff(diffusion_length(concrete, ages) ** 2 / 4, axis=0)
        return filled(np.maximum(steps, 1e-12), (len(_STEPS),))

    old = {name: flattened(values[name]) for name in names}
    renewed = old | {name: flattened(value) for name, value in changes.items()}
    joint = old["cover"] + first.beyond_bar
    content = np.empty((NEW_CELLS + len(OLD_CENTRES), count))
    content[NEW_CELLS:] = chloride.content_at(old, joint + OLD_CENTRES[:, None], first.age)
    for number, (start, end) in enumerate(model.periods[1:], 1):
        new = in_period(renewed, number)
        content[:NEW_CELLS] = new["initial_chloride"]
        face = filled(np.maximum(new["cover"] - new["convection_depth"], 0.0))
        shares = np.vstack([[0.0], _STEPS]) ** (1 / (1 - np.minimum(new["age_exponent"], 0.95)))
        since = np.maximum(shares * (end - start), 1e-200)
        depth, surface = np.maximum(face + first.beyond_bar, 0.1), filled(new["surface_chloride"])
        at_bar = advance(content, depth, surface, growth(new, since), growth(old, start + since), face, thickness)
        since = filled(since, (len(since),))
        if thickness > first.beyond_bar:
            at_bar = _lasting_a_year(since[1:], at_bar)
        yield _first_crossing(since, at_bar, new["critical_chloride"]).reshape(shape)


def _lasting_a_year(since: np.ndarray, content: np.ndarray) -> np.ndarray:
    """New concrete draws chloride from the joint. What has gone by the end of the first year does not count."""
    step, points = np.maximum((since >= 1 - 1e-9).argmax(axis=0), 1), np.arange(content.shape[1])
    early, late = np.sqrt(since[step - 1, points]), np.sqrt(since[step, points])
    share = np.clip((1 - early) / (late - early), 0, 1)
    after_a_year = (1 - share) * content[step - 1, points] + share * content[step, points]
    return np.where(since < 1, np.minimum(content, after_a_year), content)


def _first_crossing(since: np.ndarray, content: np.ndarray, critical: Array) -> np.ndarray:
    """Where it stays below, the result exceeds `NEVER` by more the further below, as in `chloride.onset`."""
    excess = np.log(np.maximum(content, 1e-30) / np.maximum(critical, 1e-29))
    step, points = (excess >= 0).argmax(axis=0), np.arange(excess.shape[1])
    before, after = excess[step - 1, points], excess[step, points]
    share = np.clip(before / np.minimum(before - after, -1e-300), 0, 1)
    early, late = since[step, points], since[step + 1, points]
    age = np.where(step == 0, 0.0, early * (late / early) ** share)
    return np.where(after >= 0, age, NEVER * (2 - 1 / (1 - np.minimum(excess.max(axis=0), 0))))
