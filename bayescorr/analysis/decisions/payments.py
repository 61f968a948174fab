"""What is paid for an option, and over how many square metres, on each sampled structure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from scipy.special import betaincinv

from bayescorr.analysis.decisions.options import Payment, parts_for
from bayescorr.analysis.decisions.sampled_structures import Future, zone_of
from bayescorr.model.deterioration import timeline
from bayescorr.model.deterioration.spells import layings
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.model.works.work import Work
from bayescorr.physics.arrays import Array
from bayescorr.reliability.own_life import LEVELS


@dataclass(frozen=True)
class Paid:
    """Tables are [sample, age from 0], and columns by sample."""

    amounts: np.ndarray
    first_share: np.ndarray  # of its zones' surface that it is meant for, the first time
    first_area: np.ndarray  # m² that are worked on then
    all_areas: np.ndarray  # m², up to the horizon


def paid(payment: Payment, model: Model, future: Future) -> Paid:
    """A fixed price is paid once for all its zones."""
    count, prices = len(future.possible), payment.prices
    parts = [part for part in parts_for(model, payment.zones) if zone_of(part) in future.values]
    amounts, rows = np.zeros((count, model.horizon + 1)), np.arange(count)
    first_share, first_area, all_areas = np.zeros((3, count))
    for part in parts:
        work, area = work_of(payment, part), part.area or 0.0
        for number, (start, end, share) in enumerate(_times(payment, part, future.values[zone_of(part)], count)):
            is_done = start < model.horizon
            worked = area * (work[1].area_for(share) if work else share) * is_done
            price = (prices.cost or 0.0) / len(parts) * is_done + (prices.cost_per_m2 or 0.0) * worked
            amounts[rows, np.minimum(start, model.horizon).astype(np.int64)] += price
            if prices.yearly_cost:
                ages = np.arange(model.horizon + 1)
                in_service = np.clip(np.minimum(ages, end[:, None]) - np.maximum(ages - 1, start[:, None]), 0, 1)
                amounts += prices.yearly_cost / len(parts) * in_service
            all_areas += worked
            if number == 0:
                first_share += share * (area or 1.0) / sum(each.area or 1.0 for each in parts)
                first_area += worked
    return Paid(amounts, first_share, first_area, all_areas)


def work_of(payment: Payment, part: Model) -> tuple[str, Work] | None:
    """An option's own come after those that the model had."""
    own = [
        (name, each) for name, each in part.named_works.items() if (each.age, each.name) == (payment.age, payment.type)
    ]
    return own[-1] if own else None


def _times(payment: Payment, part: Model, values: Values, count: int) -> Iterator[tuple[np.ndarray, ...]]:
    """Each time that it is done: its start, the end of its service, and the share of the surface."""

    def columns(*arrays: Array) -> tuple[np.ndarray, ...]:
        return tuple(np.broadcast_to(each, count).astype(np.float64) for each in arrays)

    if not (found := work_of(payment, part)):
        yield columns(payment.age, part.horizon, 1.0)
        return
    (name, work), share = found, timeline.outlined_share(part, found[1])
    if ages := work.mends_at(part.horizon):
        stretches = cast(Sequence[timeline.Stretch], values[timeline.KNOWN_STRETCHES])
        mended = [np.atleast_2d(each.mended[name]).mean(axis=1) for each in stretches if name in each.mended]
        yield from map(columns, ages, [*ages[1:], part.horizon], mended)
    elif effect := timeline.effects_of(part, values, everywhere=True).get(name):
        yield from (columns(np.ravel(start), np.ravel(end), share) for start, end in layings(effect, part.horizon))
    else:
        yield columns(work.age, part.horizon, share)


def share_range(mean: float, mean_square: float, spots: int) -> dict[str, float]:
    """Of a beta distribution with the structures' own scatter: that of so few `spots` is taken out."""
    variance = (mean_square - mean**2 - (mean - mean**2) / spots) * spots / (spots - 1) if spots > 1 else mean - mean**2
    if not (1e-9 < mean < 1 - 1e-9 and variance > 1e-9):
        return dict.fromkeys(LEVELS, mean)
    size = max(mean * (1 - mean) / variance - 1, 1e-3)
    return {key: float(betaincinv(mean * size, (1 - mean) * size, level)) for key, level in LEVELS.items()}
