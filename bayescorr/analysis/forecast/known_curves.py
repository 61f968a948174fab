"""Curves of the priors that are known already: from a like structure, or from a process that has worked ahead.

They do not depend on any reading, and are the same numbers wherever they were calculated.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from bayescorr.model import schema
from bayescorr.model.decision_keys import choices_in
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve, remaining_life, service_life
from bayescorr.reliability.limit_states.at_a_point import PointState
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.own_life import with_own_life
from bayescorr.reliability.sampled_curve import sampled_curve
from bayescorr.reliability.worst_point import with_worst_point

_KEPT = 48


@dataclass(frozen=True)
class Wanted:
    model: Model
    name: str  # of the limit state
    precision: float
    seed: int
    age: float | None

    def calculate(self) -> Curve:
        settings = self.model, self.name, None
        curve = sampled_curve(*settings, precision=self.precision, seed=self.seed, age=self.age)
        return with_own_life(curve, *settings, precision=self.precision, seed=self.seed, age=self.age)

    def essence(self) -> "Wanted":
        """Without what the curve does not depend on. The age only counts between repairs."""
        model = _bare(self.model, self.name)
        if isinstance(limit_state(self.name), PointState) and not model.timeline:  # so like zones share their curves
            model = replace(model, zone=None)
        return replace(self, model=model, age=self.age if model.timeline else None)


def _bare(model: Model, name: str) -> Model:
    return replace(
        model,
        name="",
        description="",
        project=schema.Project(),
        built=None,
        size=None,
        data=(),
        choices=choices_in({}),
        warnings=(),
        limit_states={name: model.limit_states[name]},
        zones={zone: _bare(part, name) for zone, part in model.zones.items()},
    )


class KnownCurves:
    def __init__(self) -> None:
        self._entries: deque[tuple[Wanted, Callable[[], Curve | None]]] = deque(maxlen=_KEPT)

    def add(self, wanted: Wanted, fetch: Callable[[], Curve | None]) -> None:
        self._entries.appendleft((wanted.essence(), fetch))

    def __contains__(self, wanted: Wanted) -> bool:
        return wanted.essence() in (known for known, _ in self._entries)

    def find(self, wanted: Wanted) -> Curve | None:
        essence = wanted.essence()
        curve = next((fetch() for known, fetch in self._entries if known == essence), None)
        if curve is None or wanted.model.timeline:
            return curve
        life = service_life(curve.beta, curve.target, wanted.age)
        if life != curve.service_life:  # β dips, and the inspections lie on either side of that
            return None
        return with_worst_point(replace(curve, remaining_life=remaining_life(life, wanted.age)), [curve], wanted.age)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _IN_USE.set(self)
        try:
            yield
        finally:
            _IN_USE.reset(token)


_IN_USE: ContextVar[KnownCurves | None] = ContextVar("known_curves", default=None)


def curve_of_the_priors(wanted: Wanted) -> Curve:
    known = _IN_USE.get()
    if known and (curve := known.find(wanted)):
        return curve
    calculated = wanted.calculate()
    if known:
        known.add(wanted, lambda: calculated)
    return calculated
