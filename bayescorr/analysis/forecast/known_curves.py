"""Curves that are known already: from a like structure or zone, or from a process that has worked ahead.

They are the same numbers wherever they were calculated.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from bayescorr._support.progress import step
from bayescorr.model import schema
from bayescorr.model.decision_keys import choices_in
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve, remaining_life, service_life
from bayescorr.reliability.limit_states.at_a_point import PointState
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.own_life import with_own_life
from bayescorr.reliability.sampled_curve import sampled_curve
from bayescorr.reliability.worst_point import with_worst_point

_KEPT = 96


@dataclass(frozen=True, eq=False)
class Wanted:
    model: Model
    name: str  # of the limit state
    precision: float
    seed: int
    age: float | None
    draws: Draws | None = None  # of the model's zone

    def calculate(self) -> Curve:
        subject = self.model, self.name, self.draws
        settings: dict[str, Any] = {"precision": self.precision, "seed": self.seed, "age": self.age}
        with step("", share=1):
            curve = sampled_curve(*subject, **settings)
        return with_own_life(curve, *subject, **settings)

    @property
    def holds_at_any_age(self) -> bool:
        """The age only counts between repairs."""
        return not (self.model.timeline or self.draws)

    @cached_property
    def essence(self) -> tuple[object, ...]:
        """What the curve depends on. A posterior is known by its weights, which all its zones share."""
        model = _bare(self.model, self.name)
        if self.holds_at_any_age and isinstance(limit_state(self.name), PointState):
            model = replace(model, zone=None)
        age, posterior = None if self.holds_at_any_age else self.age, self.draws and id(self.draws.weight)
        return self.name, self.precision, self.seed, age, posterior, model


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
        self._entries.appendleft((wanted, fetch))

    def __contains__(self, wanted: Wanted) -> bool:
        return any(known.essence == wanted.essence for known, _ in self._entries)

    def find(self, wanted: Wanted) -> Curve | None:
        curve = next((fetch() for known, fetch in self._entries if known.essence == wanted.essence), None)
        if curve is None or not wanted.holds_at_any_age:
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


def known_or_calculated(wanted: Wanted) -> Curve:
    known = _IN_USE.get()
    if known and (curve := known.find(wanted)):
        return curve
    calculated = wanted.calculate()
    if known and wanted.draws is None:
        known.add(wanted, lambda: calculated)
    return calculated
