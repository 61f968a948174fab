"""Chloride at the bar after a repair: what enters the new cover, and what diffuses back from the concrete left."""

from collections.abc import Iterator, Sequence

import numpy as np

from bayescorr.model.deterioration import chloride, height
from bayescorr.model.deterioration.chloride import COATED, COATED_AT, NEVER
from bayescorr.model.deterioration.diffusion import diffusion_length
from bayescorr.model.deterioration.ingress_laws.registry import INGRESS_LAWS
from bayescorr.model.deterioration.onset import onset_variables
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array

# Of the new concrete's D·t; short at first, when the joint changes fast.
_STEPS = np.linspace(0, 1, 25)[1:, None] ** 2.5
_BEYOND_THE_SOLVER = {COATED, *(law.switch for law in INGRESS_LAWS)}


def onsets_in_new_covers(model: Model, old: Values, covers: Sequence[Values], thickness: float) -> Iterator[Array]:
    """For each repair, the years until chloride depassivates a bar that is `thickness` mm thick."""
    from bayescorr.physics.redistribution import NEW_CELLS, OLD_CENTRES, advance, moved_joint  # Numba is slow to import

    names = onset_variables(model)
    shape = np.broadcast_shapes(*(np.shape(each[name]) for each in (old, *covers) for name in names if name in each))
    count, first = int(np.prod(shape)), model.repairs[0]

    def flattened(values: Values) -> dict[str, Array]:
        own = {name: values[name] for name in (*names, "climate", height.AT) if name in values}
        return {name: np.broadcast_to(each, shape).ravel() if np.ndim(each) else each for name, each in own.items()}

    def filled(array: Array, rows: tuple[int, ...] = ()) -> np.ndarray:
        return np.broadcast_to(array, (*rows, count)).copy()

    def growth(concrete: Values, ages: Array) -> np.ndarray:
        """Of D·t in each step."""
        steps = np.diff(diffusion_length(concrete, ages) ** 2 / 4, axis=0)
        return filled(np.maximum(steps, 1e-12), (len(_STEPS),))

    old, content = flattened(old), np.empty((NEW_CELLS + len(OLD_CENTRES), count))
    content[NEW_CELLS:] = chloride.content_at(old, old["cover"] + first.beyond_bar + OLD_CENTRES[:, None], first.age)
    for number, (start, end) in enumerate(model.covers[1:]):
        new, beyond_bar = _from_its_own_age(flattened(covers[number]), start), model.repairs[number].beyond_bar
        content[:NEW_CELLS] = new["initial_chloride"]
        face = filled(np.maximum(new["cover"] - new["convection_depth"], 0.0))
        shares = np.vstack([[0.0], _STEPS]) ** (1 / (1 - np.minimum(new["age_exponent"], 0.95)))
        since = np.maximum(shares * (end - start), 1e-200)
        depth, surface = np.maximum(face + beyond_bar, 0.1), filled(chloride.surface_content(new))
        at_bar = advance(content, depth, surface, growth(new, since), growth(old, start + since), face, thickness)
        _add_its_own_law(at_bar, new, [(new["cover"], age) for age in since[1:]])
        since = filled(since, (len(since),))
        if thickness > beyond_bar:
            at_bar = _lasting_a_year(since[1:], at_bar)
        yield _first_crossing(since, at_bar, chloride.threshold(new)).reshape(shape)
        if number + 1 < len(model.repairs):
            next_joint = model.repairs[number + 1].beyond_bar
            content[NEW_CELLS:] = moved_joint(content, depth, next_joint - beyond_bar)
            behind = [(new["cover"] + next_joint + each, end - start) for each in OLD_CENTRES]
            _add_its_own_law(content[NEW_CELLS:], new, behind)


def _from_its_own_age(new: dict[str, Array], start: int) -> dict[str, Array]:
    """A coating from before the repair went with the old cover."""
    if COATED not in new or new[COATED_AT] < start:
        return {name: each for name, each in new.items() if name != COATED}
    return new | {COATED_AT: new[COATED_AT] - start}


def _add_its_own_law(contents: np.ndarray, new: Values, depths_and_ages: Sequence[tuple[Array, Array]]) -> None:
    """The solver knows constant diffusion alone. Another law, or a coating, adds what it changes in sound concrete."""
    if _BEYOND_THE_SOLVER.isdisjoint(new):
        return
    plain = {name: each for name, each in new.items() if name not in _BEYOND_THE_SOLVER}
    for content, (depth, age) in zip(contents, depths_and_ages, strict=True):
        change = chloride.content_at(new, depth, age) - chloride.content_at(plain, depth, age)
        np.maximum(content + change, 0.0, out=content)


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
