"""When the steel of each section corrodes, and how fast, through all repairs and under the climate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import pairwise

import numpy as np

from bayescorr.model.clocks import on_clock
from bayescorr.model.deterioration import corrosion
from bayescorr.model.deterioration.chloride import NEVER
from bayescorr.model.deterioration.spells import Protection
from bayescorr.model.deterioration.timeline import Stretch, stretches
from bayescorr.model.member import Corrosion
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array, maximum


def corrosion_history(model: Model, shape: tuple[int, int], values: Values) -> Corrosion:
    """`shape` is [sample, section]."""
    pits = model.pit_size_effect is not None
    rows = [row for stretch in stretches(model, values) for row in _rows(stretch, model.horizon, pits=pits)]
    periods = np.empty((*shape, len(rows), 4))
    for number, row in enumerate(rows):
        for column, each in enumerate(row):
            periods[:, :, number, column] = each
    uniform, pitting = (reduce(np.minimum, np.moveaxis(periods[..., column], 2, 0)) for column in (0, 1))
    clock = partial(on_clock, model.climate.corrosion) if model.climate else np.asarray
    if model.climate:
        periods[..., :3] = clock(periods[..., :3])
    return Corrosion(
        current=corrosion.current(values),
        pitting=corrosion.pitting(values),
        pits=pits,
        first_onset=np.minimum(uniform, pitting),
        chloride_onset=np.ascontiguousarray(pitting),
        clock=clock(np.arange(1.0, model.horizon + 1)),
        periods=periods,
    )


def _rows(stretch: Stretch, horizon: int, *, pits: bool) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Of `Corrosion.periods`: one for each spell with a rate of its own."""
    by_chloride, by_carbonation = stretch.onsets
    # Beside a pit, only carbonation takes steel all round.
    uniform = by_carbonation if pits else np.minimum(by_chloride, by_carbonation)
    protection = corrosion.protection_in(stretch.values) or Protection([stretch.start, stretch.end], [1.0])
    for (begins, ends), rate in zip(pairwise(protection.edges), protection.rates, strict=True):
        start, end = np.maximum(begins, stretch.start), np.minimum(ends, stretch.end)
        if np.any(end > start):
            onsets = [maximum(each, start) for each in (uniform, by_chloride)]
            forestalled = [each + np.where((each >= end) & (end < horizon), NEVER - start, 0.0) for each in onsets]
            yield forestalled[0], forestalled[1], end, rate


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
        return corrosion_history(part if repaired else replace(part, repairs=(), works=()), shape, values)

    def mean_cover(self, zone: str | None) -> float:
        return self.model.part_in(zone).variables["cover"].mean

    def at(self, values: Values, zone: str | None, sections: np.ndarray) -> Values:
        part = self.model.zones[zone] if zone else self.model
        own = {name: values[joint] for name in part.variables if (joint := part.joint_name(name)) in values}
        by_section = {name: each[:, sections] for name, each in own.items() if np.shape(each)[1:] == self.shape[1:]}
        return {**own, **by_section, **part.settings}
