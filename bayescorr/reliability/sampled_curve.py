"""One limit state's curve, by the engine."""

import zlib
from dataclasses import replace

from bayescorr._support import progress
from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve, service_life
from bayescorr.reliability.engine.simulation import simulate
from bayescorr.reliability.limit_states.registry import LIMIT_STATES, limit_state
from bayescorr.reliability.summary import build_curve, joined
from bayescorr.reliability.worst_point import with_worst_point


def sampled_curve(
    model: Model, name: str, draws: Draws | None, *, precision: float, seed: int, age: float | None
) -> Curve:
    """`age` is that at the latest inspection."""
    place = list(LIMIT_STATES).index(name) if name in LIMIT_STATES else zlib.crc32(name.encode())
    target, stream = model.limit_states[name], [seed, place, draws is not None]
    parts, searches, doubts, used = [], [], [], []
    title = (
        f"Forecasting {name}"
        + (f" in {model.zone.name}" if model.zone else "")
        + (" after inspection" if draws else "")
    )
    for number, limit in enumerate(limit_state(name).limits(with_untested_concrete(model, draws), draws)):
        with progress.step(title):
            run = simulate(limit, target, precision=precision, seed=[*stream, number] if number else stream)
        parts.append(build_curve(run.tally, run.result, target, precision, None if number else age))
        searches.append(run.searched.parts)
        doubts += limit.doubts
        used += [each.name for each in limit.realisations.variables]
    curve = with_worst_point(joined(parts, age) if parts[1:] else parts[0], parts, age)
    if model.timeline:
        ages = [each.age for each in model.timeline]
        start = min((each for each in ages if each >= int(age or 0)), default=max(ages))
        after = service_life(curve.beta[start:], curve.target, None)
        curve = replace(curve, life_after_repair=None if after is None else start + after, _repaired=True)
    return replace(
        curve, _searches=tuple(searches), _doubts=tuple(dict.fromkeys(doubts)), _variables=tuple(dict.fromkeys(used))
    )
