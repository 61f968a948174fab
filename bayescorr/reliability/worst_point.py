"""The result of one place on its own, which the average over a structure would hide."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayescorr.reliability.curve import Curve, between_years, counted_from, service_life
from bayescorr.reliability.engine.estimates import LARGEST_BETA, beta_of


def own_result(
    failing: Sequence[np.ndarray], target: float, period: int | str, age: float | None
) -> dict[str, float | None]:
    """`failing` has, for each stretch between repairs, the chance of failing first in each of its years."""
    beta = np.concatenate([beta_of(np.append(each, max(1 - each.sum(), 0.0)), period) for each in failing])
    reached = np.concatenate([[0.0], *map(np.cumsum, failing)])
    repairs = np.cumsum([len(each) for each in failing[:-1]]).tolist()
    return {
        "pf_now": None if age is None else min(between_years(reached, age), 1.0),
        "service_life": service_life(np.clip(beta, -LARGEST_BETA, LARGEST_BETA), target, counted_from(age, repairs)),
    }


def with_worst_point(curve: Curve, parts: Sequence[Curve], age: float | None) -> Curve:
    """The point with the shortest life of its own or, if all outlast the horizon, the likeliest to fail by then."""
    splits = [part._breakdown for part in parts if part._breakdown]
    if len(positions := splits[0].positions) < 2:
        return curve
    # The points of a surface each stand for their share of it. A member's sections add up to its failures.
    scale = 1 if splits[0].modes else len(positions)
    by_point = [[scale * split.place[:, at].sum(axis=1) for split in splits] for at in range(len(positions))]
    results = [own_result(failing, curve.target, curve.period, age) for failing in by_point]

    def urgency(at: int) -> tuple[float, float]:
        life = results[at]["service_life"]
        return np.inf if life is None else life, -(results[at]["pf_now"] or 0) - by_point[at][-1].sum()

    worst = min(range(len(positions)), key=urgency)
    return replace(curve, worst=splits[0].where(worst) | results[worst])
