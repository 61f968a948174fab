"""The age at which each cell of a mapped slab reaches a state, in each joint draw."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from bayescorr._support import progress
from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.draws import PLACE, Draws
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.reliability.limit_states.at_a_point import PointState

_BATCH = 50_000  # cells of all draws that are calculated together


def cell_ages(model: Model, state: PointState, draws: Draws, seed: int) -> Iterator[tuple[slice, np.ndarray]]:
    """Some draws at a time, with their years [period, draw, cell] from each period's start.

    `model` and `draws` are one zone's, and the cells are in the order of `draws.cells`.
    """
    model, (count, cells) = with_untested_concrete(model, draws), draws.cells[PLACE].shape
    space, rng = Realisations(model, state.all_variables(model), np.zeros(1), draws), np.random.default_rng([seed, 92])
    scalars, rows = rng.standard_normal((count, len(space.fresh))), max(_BATCH // cells, 1)
    for first in range(0, count, rows):
        progress.stop_if_cancelled()
        picked = np.arange(first, min(first + rows, count))
        local = np.empty((len(picked), len(space.fields), cells))
        for layer, name in enumerate(space.fields):
            local[:, layer] = (
                ndtri((np.arange(cells) + 0.5) / cells) if name == PLACE else rng.standard_normal(local[:, 0].shape)
            )
        ages = state.ages(model, space.values(scalars[picked], local, picked), (len(picked), cells))
        yield slice(first, first + rows), np.array([np.minimum(*by_cause) for by_cause in ages])


def reached_by(model: Model, years: np.ndarray, age: float) -> np.ndarray:
    """[draw, cell], from `cell_ages`. A repair comes at the end of its year."""
    period = sum(start < int(age) for start, _ in model.periods[1:])
    return years[period] <= age - model.periods[period][0]
