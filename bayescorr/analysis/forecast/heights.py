"""The life at several heights, of which the worst is forecast in full."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from bayescorr.analysis.forecast.sources import changed
from bayescorr.model.deterioration.height import evenly_between
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve, urgency
from bayescorr.reliability.limit_states.depassivation import Depassivation
from bayescorr.reliability.sampled_curve import sampled_curve

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior

ByHeight = Mapping[float, Curve]  # the worst first
CurveOf = Callable[[Model, str, Draws | None], Curve]
HEIGHT_COUNT = 5
_ROUGH = 0.02  # a standard error of β that tells the worst height from one that is much better


def ranking_state(part: Model) -> str:
    """The limit state by which heights are compared."""
    return Depassivation.name if Depassivation.name in part.limit_states else next(iter(part.limit_states))


def at_worst_heights(
    model: Model, posterior: Posterior | None, curve_of: CurveOf, zone: str | None = None
) -> tuple[Model, dict[str | None, ByHeight]]:
    """The model with each zone at its worst height, and by zone the curves that were compared.

    With a `zone`, the others are passed over, unless a member depends on them.
    """
    found: dict[str | None, ByHeight] = {}
    worst: dict[str, Any] = {}
    for part in model.parts:
        name = part.zone.name if part.zone else None
        if part.height is None or not (zone in (None, name) or model.member_spans_zones):
            continue
        draws = posterior.forecast_draws(model).in_zone(part.zone) if posterior else None
        lowest, highest = part.height.range
        heights = evenly_between(lowest, highest, HEIGHT_COUNT) if part.height.at is None else [part.height.at]
        curves = {each: curve_of(part.at_height(each), ranking_state(part), draws) for each in heights}
        found[name] = dict(sorted(curves.items(), key=lambda item: urgency(item[1])))
        worst[f"zones.{name}.height" if name else "height"] = {
            "range": part.height.range,
            "at": next(iter(found[name])),
        }
    return changed(model, worst, posterior) if worst else model, found


def roughly_at_worst_heights(model: Model, posterior: Posterior | None, seed: int) -> Model:
    """For a calculation that does not report the other heights."""
    age = posterior.inspection.age if posterior else None

    def curve_of(part: Model, name: str, draws: Draws | None) -> Curve:
        return sampled_curve(part, name, draws, precision=_ROUGH, seed=seed, age=age)

    return at_worst_heights(model, posterior, curve_of)[0]
