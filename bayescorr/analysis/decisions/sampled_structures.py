"""What happens to sampled structures under an action. Every action is tried on the same structures."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr._support.wording import capital
from bayescorr.analysis.decisions.options import Action
from bayescorr.model.deterioration import repair, timeline
from bayescorr.model.draws import LOCAL_RATE, PLACE, Draws
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values, Variable
from bayescorr.physics.arrays import Array
from bayescorr.reliability.engine.outcomes import Goal, Limit, Outcome
from bayescorr.reliability.engine.proposal import rng_in, sample_in
from bayescorr.reliability.limit_states.at_a_point import PointState
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.own_life import shares_by_year

_SPOTS = 32  # that stand for a surface without a geometry, or for a large one
_APART = 1e18  # m, beyond even the sections without a position


@dataclass(frozen=True)
class Damage:
    """The share of a zone that has reached a state at a point."""

    share: np.ndarray  # [sample, year], before any works at the end of that year
    mended: Mapping[int, np.ndarray]  # by age: the share that works then take away

    def changes(self) -> np.ndarray:
        """[sample, age from 0]: of the share that is left at each age."""
        left = np.pad(self.share, ((0, 0), (1, 0)))
        for age, share in self.mended.items():
            left[:, age] -= share
        return np.diff(left, axis=1, prepend=0.0)


@dataclass(frozen=True)
class Future:
    """Tables are [sample, year]. Zones go by their name, which is None in a structure without zones."""

    hazards: dict[str, np.ndarray]  # of each whole-member state, given that it was not reached before
    damage: dict[tuple[str, str | None], Damage]  # by state and zone
    possible: np.ndarray  # False where a survived load rules the sample out
    outcomes: list[Outcome]
    values: dict[str | None, Values]  # on each zone's surface


def zone_of(part: Model) -> str | None:
    return part.zone.name if part.zone else None


class Structures:
    """One space of all variables of all zones. Its positions are the member's, the surface's and the `extra` ones."""

    def __init__(self, model: Model, draws: Draws | None, extra: Sequence[complex], zone: str | None = None) -> None:
        """With a `zone`, the others' surfaces are left out."""
        self.zones = [zone] if zone else list(map(zone_of, model.parts))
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

    def with_fewer_spots(self, most: int) -> "Structures":
        """Many structures with few spots give a mean cost far sooner than the other way round."""
        fewer = copy(self)
        fewer.surface = self.surface if self.is_one_member else self.surface[:: max(len(self.surface) // most, 1)]
        return fewer

    @property
    def doubts(self) -> list[str]:
        """Complete once it has been sampled."""
        return [f"{capital(name)}: {text}" for (_, name, _), limit in self._limits.items() for text in limit.doubts]

    def _at_a_point(self, name: str) -> bool:
        return any(limit_state(name).holds_at_a_point(part) for part in self.model.parts)

    @cached_property
    def zone_shares(self) -> dict[str | None, float]:
        sizes = [part.area for part in self.model.parts]
        if None in sizes and any(sizes):
            raise InputError(
                "The cost of a limit state at a point is shared by area, so give every zone a size, or none."
            )
        whole = sum(size or 1.0 for size in sizes)
        return {zone_of(part): (size or 1.0) / whole for part, size in zip(self.model.parts, sizes, strict=True)}

    def future(self, action: Action, values: Values, unchanged: Future | None = None) -> Future:
        """With the action's model from the start. A zone that it does not touch is as in the `unchanged` future."""
        model, count = action.model, len(sample_in(values).weight)
        assert model is not None
        values = {**values, **self._new_values(action, model, values)}
        future, spans = Future({}, {}, np.ones(count, dtype=bool), [], {}), model.member_spans_zones
        for name in (name for name in self.whole if spans and limit_state(name).needs_member):
            self._add_hazard(future, name, model, _at(values, self.sections, len(self.space.positions)))
        for zone, part in ((zone, model.part_in(zone)) for zone in self.zones):
            is_touched = action.changes or part.timeline != self.model.part_in(zone).timeline
            same = None if is_touched else unchanged
            local = future.values[zone] = same.values[zone] if same else self._on_the_surface(part, values, unchanged)
            for name in (name for name in self.whole if not (spans and limit_state(name).needs_member)):
                self._add_hazard(future, name, part, local)
            for name in self.points:
                future.damage[name, zone] = same.damage[name, zone] if same else self._damage(name, part, local, count)
        return future

    def _on_the_surface(self, part: Model, values: Values, unchanged: Future | None) -> Values:
        """With its corrosion worked out once, for all limit states."""
        local: dict[str, Any] = self._local(part, values, self.surface)
        if "cover" in local:
            known = unchanged.values[zone_of(part)][repair.FIRST_ONSETS] if unchanged else None
            local[repair.FIRST_ONSETS] = known or next(repair.onsets(part, local))
            local[timeline.KNOWN_STRETCHES] = list(timeline.stretches(part, local))
        return local

    def _new_values(self, action: Action, model: Model, values: Values) -> dict[str, Array]:
        """Of the variables that the action adds or changes. A batch draws the same for every action and age."""
        known = self.model.variables
        added = {
            name: each
            for name, each in model.variables.items()
            if name not in known or (name not in action.changes and each != known[name])  # works may be renumbered
        }
        found = {name: self._fresh(name, each, values) for name, each in added.items()}
        found |= {name: each * action.life_factor for name, each in found.items() if name.endswith(".life")}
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
        own |= {name: values[key] for name in (PLACE, LOCAL_RATE) if (key := f"{part.zone.name}.{name}") in values}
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

    def _damage(self, name: str, part: Model, values: Values, count: int) -> Damage:
        state = limit_state(name)
        if not isinstance(state, PointState):
            return Damage(np.cumsum(self._evaluated(name, part, values, self.surface).failing[:, :-1], axis=1), {})
        shares: list[np.ndarray] = []
        mended: dict[int, np.ndarray] = {}
        for (start, end), ages in zip(part.periods, state.ages(part, values, (count, len(self.surface))), strict=True):
            years = np.minimum(*ages)
            mended |= {start: shares[-1][:, -1] - (years <= 0).mean(axis=1)} if start else {}
            shares.append(shares_by_year(years, end - start))
        return Damage(np.hstack(shares).astype(np.float64), mended)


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

    def __init__(self, structures: Structures, nothing: Action) -> None:
        self.realisations, self.horizon = structures.space, structures.model.horizon
        self._structures, self._nothing = structures, nothing

    def evaluate(self, values: Values, count: int) -> Unchanged:
        values = {**values, "stream": int(rng_in(values).integers(2**62))}
        return Unchanged(values, self._structures.future(self._nothing, values))
