"""When corrosion starts between repairs, each of which replaces the cover."""

from collections.abc import Iterator

import numpy as np

from bayescorr.deterioration import carbonation, chloride
from bayescorr.deterioration.chloride import NEVER
from bayescorr.deterioration.diffusion import diffusion_length
from bayescorr.deterioration.onset import onset_variables
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array

# Of the new concrete's D·t; short at first, when the joint changes fast.
_STEPS = np.linspace(0, 1, 25)[1:, None] ** 2.5


def repair_variables(model: Model) -> list[str]:
    return [name for name in model.variables if name.startswith("repair")]


def in_period(values: Values, number: int) -> Values:
    """The values with the cover of a repair, counted from 1. Whatever it leaves unsaid is as in the original."""
    if number == 0:
        return values
    own = {name.partition(".")[2]: value for name, value in values.items() if name.startswith(f"repair{number}.")}
    return {**values, **own, "cover": values["cover"] + own["extra_cover"]}


def onsets(model: Model, values: Values) -> Iterator[tuple[Array, Array]]:
    """For each period in turn: the years from its start until chloride, and until carbonation, reach the bar."""
    yield chloride.onset(values), carbonation.onset(values)
    solved = _chloride_onsets(model, values) if model.has("chloride") else None
    for number in range(1, len(model.repairs) + 1):
        new = in_period(values, number)
        yield next(solved) if solved else chloride.onset(new), carbonation.onset(new)


def _chloride_onsets(model: Model, values: Values) -> Iterator[Array]:
    from bayescorr.physics.redistribution import NEW_CELLS, OLD_CENTRES, advance  # Numba is slow to import

    names = [*onset_variables(model), *repair_variables(model)]
    shape = np.broadcast_shapes(*(np.shape(values[name]) for name in names))
    flat = {
        name: np.broadcast_to(values[name], shape).ravel() if np.ndim(values[name]) else values[name] for name in names
    }
    count, beyond = int(np.prod(shape)), model.repairs[0].beyond_bar

    def filled(array: Array, rows: tuple[int, ...] = ()) -> np.ndarray:
        return np.broadcast_to(array, (*rows, count)).copy()

    def growth(concrete: Values, ages: Array) -> np.ndarray:
        return filled(np.maximum(np.diff(diffusion_length(concrete, ages) ** 2 / 4, axis=0), 1e-12), (len(_STEPS),))

    content = np.empty((NEW_CELLS + len(OLD_CENTRES), count))
    content[NEW_CELLS:] = chloride.content_at(flat, flat["cover"] + beyond + OLD_CENTRES[:, None], model.repairs[0].age)
    for number, (start, end) in enumerate(model.periods[1:], 1):
        new = in_period(flat, number)
        content[:NEW_CELLS] = new["initial_chloride"]
        bar = filled(np.maximum(new["cover"] - new["convection_depth"], 0.0))
        since = np.maximum(
            np.vstack([[0.0], _STEPS]) ** (1 / (1 - np.minimum(new["age_exponent"], 0.95))) * (end - start), 1e-200
        )
        at_bar = advance(
            content,
            np.maximum(bar + beyond, 0.1),
            filled(new["surface_chloride"]),
            growth(new, since),
            growth(flat, start + since),
            bar,
        )
        yield _first_crossing(filled(since, (len(since),)), at_bar, new["critical_chloride"]).reshape(shape)


def _first_crossing(since: np.ndarray, content: np.ndarray, critical: Array) -> np.ndarray:
    """Where it stays below, the result exceeds `NEVER` by more the further below, as in `chloride.onset`."""
    excess = np.log(np.maximum(content, 1e-30) / np.maximum(critical, 1e-29))
    step, points = (excess >= 0).argmax(axis=0), np.arange(excess.shape[1])
    before, after = excess[step - 1, points], excess[step, points]
    share = np.clip(before / np.minimum(before - after, -1e-300), 0, 1)
    early, late = since[step, points], since[step + 1, points]
    age = np.where(step == 0, 0.0, early * (late / early) ** share)
    return np.where(after >= 0, age, NEVER * (2 - 1 / (1 - np.minimum(excess.max(axis=0), 0))))
