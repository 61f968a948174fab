"""When the steel of each section corrodes, and how fast, through all repairs and under the climate."""

from functools import partial

import numpy as np

from bayescorr.deterioration import corrosion, repair
from bayescorr.deterioration.chloride import NEVER
from bayescorr.model.clocks import on_clock
from bayescorr.model.member import Corrosion
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values


def corrosion_history(model: Model, shape: tuple[int, int], values: Values) -> Corrosion:
    """`shape` is [sample, section]."""
    pits = model.pit_size_effect is not None
    periods = np.empty((*shape, len(model.periods), 3))
    for number, (by_chloride, by_carbonation) in enumerate(repair.onsets(model, values)):
        start, end = model.periods[number]
        # Beside a pit, only carbonation takes steel all round.
        uniform = by_carbonation if pits else np.minimum(by_chloride, by_carbonation)
        for column, years in enumerate((uniform, by_chloride)):
            forestalled = (years >= end - start) & (end < model.horizon)
            periods[:, :, number, column] = years + np.where(forestalled, NEVER, start)
        periods[:, :, number, 2] = end
    clock = partial(on_clock, model.climate.warmth) if model.climate else np.asarray
    return Corrosion(
        current=corrosion.current(values),
        pitting=corrosion.pitting(values),
        pits=pits,
        first_onset=periods[..., :2].min(axis=(2, 3)),
        chloride_onset=periods[..., 1].min(axis=2),
        clock=clock(np.arange(1.0, model.horizon + 1)),
        periods=clock(periods),
    )
