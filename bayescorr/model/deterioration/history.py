"""When the steel of each section corrodes, and how fast, through all repairs and under the climate."""

from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from bayescorr.model.clocks import on_clock
from bayescorr.model.deterioration import corrosion, repair
from bayescorr.model.deterioration.chloride import NEVER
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
    uniform, pitting = (reduce(np.minimum, np.moveaxis(periods[..., column], 2, 0)) for column in (0, 1))
    return Corrosion(
        current=corrosion.current(values),
        pitting=corrosion.pitting(values),
        pits=pits,
        first_onset=np.minimum(uniform, pitting),
        chloride_onset=np.ascontiguousarray(pitting),
        clock=clock(np.arange(1.0, model.horizon + 1)),
        periods=clock(periods),
    )


@dataclass(frozen=True)
class Surroundings:
    """The corrosion of a batch of sampled members. `shape` is [sample, section]."""

    model: Model
    shape: tuple[int, int]

    def __call__(
        self, values: Values, zone: str | None = None, columns: int | None = None, repaired: bool = True
    ) -> Corrosion:
        part = self.model.zones[zone] if zone else self.model
        shape = self.shape[0], columns or self.shape[1]
        return corrosion_history(part if repaired else replace(part, repairs=()), shape, values)

    def mean_cover(self, zone: str | None) -> float:
        return self.model.part_in(zone).variables["cover"].mean

    def at(self, values: Values, zone: str | None, sections: np.ndarray) -> Values:
        part = self.model.zones[zone] if zone else self.model
        own = {name: values[joint] for name in part.variables if (joint := part.joint_name(name)) in values}
        by_section = {name: each[:, sections] for name, each in own.items() if np.shape(each)[1:] == self.shape[1:]}
        return {**own, **by_section, **part.settings}
