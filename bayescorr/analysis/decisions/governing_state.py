"""The limit state whose life ends first, and each sampled structure's own life to it."""

import numpy as np

from bayescorr.analysis.decisions.sampled_structures import Future
from bayescorr.analysis.decisions.targets import over_the_allowed, standing
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import urgency
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.sampled_curve import sampled_curve

_PRECISION = 0.05  # of β; it only has to order the lives


def governing_state(model: Model, draws: Draws | None, *, age: float | None, seed: int) -> str:
    """As `forecast` has it. A structure's own shortest life will not do: it always depassivates before it collapses."""

    def worst(name: str) -> tuple[float, float]:
        spans = model.member_spans_zones and limit_state(name).needs_member
        curves = (
            sampled_curve(part, name, draws and draws.in_zone(part.zone), precision=_PRECISION, seed=seed, age=age)
            for part in ([model] if spans else model.parts)
        )
        return min(map(urgency, curves))

    first, *others = model.limit_states
    return min(model.limit_states, key=worst) if others else first


def own_lives(model: Model, name: str, future: Future, now: int) -> np.ndarray:
    """In each sample's worst zone, as if everything about it but its future loads were known."""
    tables = [each.share for (state, _), each in future.damage.items() if state == name]
    if name in future.hazards:
        tables = [1 - standing({name: future.hazards[name]}, future.hazards[name].shape)[:, 1:]]
    target, lives = model.limit_states[name], np.full(len(tables[0]), float(model.horizon))
    repaired = max((start for start, _ in model.periods if start <= now), default=0)
    for reached in tables:
        short = ~(over_the_allowed(reached, target) <= 1)
        short[:, :repaired] = False  # that is past
        lives = np.minimum(lives, np.where(short.any(axis=1), short.argmax(axis=1), model.horizon))
    return lives
