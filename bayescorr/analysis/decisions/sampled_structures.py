"""What happens to sampled structures under an action. Every action is tried on the same structures."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr._support.wording import capital
from bayescorr.analysis.decisions.options import Action
from bayescorr.model.deterioration import repair
from bayescorr.model.draws import Draws
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values, Variable
from bayescorr.physics.arrays import Array
from bayescorr.reliability.engine.outcomes import Goal, Limit, Outcome
from bayescorr.reliability.engine.proposal import rng_in, sample_in
from bayescorr.reliability.limit_states.at_a_point import PointOutcome, PointState
from bayescorr.reliability.limit_states.registry import limit_state

_SPOTS = 32  # that stand for a surface without a geometry, or for a large one
_APART = 1e18  # m, beyond even the sections without a position


@dataclass(frozen=True)
class Future:
    """Tables are [sample, year]."""

    hazards: dict[str, np.ndarray]  # of each whole-member state, given that it was not reached before
    reaching: dict[str, list[np.ndarray]]  # of each point state and zone: the share that reaches it in that year
    possible: np.ndarray  # False where a survived load rules the sample out
    outcomes: list[Outcome]


class Structures:
    """One space of all variables of all zones. Its positions are the member's, the surface's and the `extra` ones."""

    def __init__(self, model: Model, draws: Draws | None, extra: Sequence[complex]) -> None:
        self.model, self.draws, self._limits = model, draws, dict[tuple[int, str, str], Limit]()
        sections = model.sections
        self.is_one_member = bool(model.member and not model.member.section_names)  # its sections are its surface
        spots = np.zeros(0) if self.is_one_member else _surface(model)
        self.sections = np.arange(len(sections))
        self.surface = self.sections if self.is_one_member else len(sections) + np.arange(len(spots))
        self.extra = len(sections) + len(spots) + np.arange(len(extra))
        names = [name for name, each in model.variables.items() if not each.quantity.per_inspection]
        self.space = Realisations(model, names, np.concatenate([sections, spots, extra]), draws)
        self.whole = [name for name in model.limit_states if not self._at_a_point(name)]
        self.points = [name for name in model.limit_states if name not in self.whole]

    @property
    def doubts(self) -> list[str]:
        """Complete once it has been sampled."""
        return [f"{capital(name)}: {text}" for (_, name, _), limit in self._limits.items() for text in limit.doubts]

    def _at_a_point(self, name: str) -> bool:
        return any(limit_state(name).holds_at_a_point(part) for part in self.model.parts)

    @cached_property
    def zone_shares(self) -> np.ndarray:
        sizes = [part.zone.keys.size if part.zone else 1.0 for part in self.model.parts]
        if None in sizes and any(sizes):
            raise InputError(
                "The cost of a limit state at a point is shared by area, so give every zone a size, or none."
            )
        return np.array([size or 1.0 for size in sizes]) / sum(size or 1.0 for size in sizes)

    def future(self, action: Action, values: Values, states: Sequence[str]) -> Future:
        """With the action's model from the start. `states` are the point states that are wanted."""
        model, count = action.model, len(sample_in(values).weight)
        assert model is not None
        values = {**values, **self._new_values(action, model, values)}
        future = Future({}, {name: [] for name in states}, np.ones(count, dtype=bool), [])
        spans = model.member_spans_zones
        for name in (name for name in self.whole if spans and limit_state(name).needs_member):
            self._add_hazard(future, name, model, _at(values, self.sections, len(self.space.positions)))
        for part in model.parts:
            local = self._local(part, values, self.surface)
            if part.repairs or action.changes:
                local[repair.KNOWN_ONSETS] = list(repair.onsets(part, local)) if "cover" in local else []
            for name in (name for name in self.whole if not (spans and limit_state(name).needs_member)):
                self._add_hazard(future, name, part, local)
            for name in states:
                future.reaching[name].append(self._reaching(name, part, local, count))
        return future

    def _new_values(self, action: Action, model: Model, values: Values) -> dict[str, Array]:
        """Of the variables that the action adds or changes. A batch draws the same for every action and age."""
        added = {name: each for name, each in model.variables.items() if name not in self.model.variables}
        found = {name: self._fresh(name, each, values) for name, each in added.items()}
        for name, (old, new) in action.changes.items():
            joint = name.replace("coated_surface", "surface_chloride")
            keeps_its_rank = not (old.is_constant or new.is_constant or old.learnt or new.quantity.per_reading)
            if keeps_its_rank and joint in values:
                found[name] = new.from_normal(old.distribution.to_normal(values[joint]), {})
            else:
                found[name] = self._fresh(name, replace(new, name=name), values)
        return {name: each for name, each in found.items() if each is not None}

    def _fresh(self, name: str, variable: Variable, values: Values) -> Array:
        if variable.is_constant:
            return np.float64(variable.median)
        count, rng = (
            len(sample_in(values).weight),
            np.random.default_rng([int(values["stream"]), zlib.crc32(name.encode())]),
        )
        alone = replace(self.model, variables={variable.name: variable}, member=None, slab=None)
        drawn = Realisations(alone, [variable.name], self.space.positions).sample(rng, count)
        return drawn.get(variable.name)

    def in_zone(self, part: Model, values: Values) -> dict[str, Array]:
        """Under the zone's own names, with its learnt parameters."""
        if part.zone is None:
            return {**values, **part.settings}
        own = {name: values[joint] for name in part.variables if (joint := part.joint_name(name)) in values}
        learnt = {local: each for name, each in values.items() if (local := part.zone.local_name(name))}
        return {**learnt, **own, **part.settings, **{key: values[key] for key in ("sample", "rng")}}

    def _local(self, part: Model, values: Values, columns: np.ndarray) -> dict[str, Array]:
        return _at(self.in_zone(part, values), columns, len(self.space.positions))

    def _evaluated(self, name: str, model: Model, values: Values, columns: np.ndarray) -> Outcome:
        key = id(model), name, model.zone.name if model.zone else ""
        if key not in self._limits:
            self._limits[key] = limit_state(name).limits(model, self.draws and self.draws.in_zone(model.zone))[0]
        limit, sample = self._limits[key], sample_in(values)
        # The limit state's own part of the sample, by which it tells its ways of failing apart.
        own, joint = limit.realisations, self.space
        scalars = sample.scalars[:, [_column(joint.fresh, model, each) for each in own.fresh]]
        local = sample.local[:, [_column(joint.fields, model, each) for each in own.fields]][:, :, columns]
        return limit.evaluate({**values, "sample": replace(sample, scalars=scalars, local=local)}, len(scalars))

    def _add_hazard(self, future: Future, name: str, model: Model, values: Values) -> None:
        """A member that could lie in any of the zones is taken to lie in the worst."""
        outcome = self._evaluated(
            name, model, values, self.sections if limit_state(name).needs_member else self.surface[:1]
        )
        left = np.cumsum(outcome.failing[:, ::-1], axis=1)[:, ::-1]
        hazard = np.where(left[:, :-1] > 0, outcome.failing[:, :-1] / np.maximum(left[:, :-1], 1e-300), 1.0)
        future.hazards[name] = np.maximum(future.hazards.get(name, 0.0), hazard)
        future.possible[left[:, 0] == 0] = False
        future.outcomes.append(outcome)

    def _reaching(self, name: str, part: Model, values: Values, count: int) -> np.ndarray:
        state = limit_state(name)
        if not isinstance(state, PointState):
            return self._evaluated(name, part, values, self.surface).failing[:, :-1]
        periods = zip(part.periods, state.ages(part, values, (count, len(self.surface))), strict=True)
        return np.hstack([PointOutcome(*ages, end - start).failing[:, :-1] for (start, end), ages in periods])


def _surface(model: Model) -> np.ndarray:
    if not any(each.field for each in model.variables.values()):
        return np.array([_APART])
    if model.slab:
        return model.points[np.linspace(0, len(model.points) - 1, min(2 * _SPOTS, len(model.points))).astype(int)]
    return _APART * np.arange(1, _SPOTS + 1)


def _at(values: Values, columns: np.ndarray, positions: int) -> dict[str, Array]:
    fields = {
        name: each[:, columns] for name, each in values.items() if np.shape(each)[1:] == (positions,) and positions > 1
    }
    return {**values, **fields}


def _column(names: list[str], part: Model, name: str) -> int:
    """Of a variable or a learnt parameter in the joint space. One that an action adds has none, and needs none."""
    local = (each if part.zone is None else part.zone.local_name(each) for each in names)
    return next((column for column, each in enumerate(local) if each == name), 0)


@dataclass(frozen=True)
class Unchanged:
    """The engine's outcome for a batch under no action."""

    values: Values
    future: Future

    def goals(self) -> Iterator[Goal]:
        for number, outcome in enumerate(self.future.outcomes):
            yield from (replace(goal, year=goal.year and goal.year + 10_000 * number) for goal in outcome.goals())


class DoingNothing:
    """What the engine searches, so that its samples reach rare and costly failures."""

    def __init__(self, structures: Structures, nothing: Action, states: Sequence[str]) -> None:
        self.realisations, self.horizon = structures.space, structures.model.horizon
        self._structures, self._nothing, self._states = structures, nothing, states

    def evaluate(self, values: Values, count: int) -> Unchanged:
        values = {**values, "stream": int(rng_in(values).integers(2**62))}
        return Unchanged(values, self._structures.future(self._nothing, values, self._states))
