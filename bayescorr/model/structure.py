"""A checked model: the structure, its priors and its targets."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError, choices
from bayescorr._support.notebook import html_table
from bayescorr.model import schema
from bayescorr.model.clocks import Climate
from bayescorr.model.correlations import Group
from bayescorr.model.decision_keys import Choices
from bayescorr.model.member import Member
from bayescorr.model.outlines import centres_of, polygon, within
from bayescorr.model.variables import Variables
from bayescorr.model.works.cover import Cover
from bayescorr.model.works.work import Work
from bayescorr.model.zones import Zone


@dataclass(frozen=True, repr=False, kw_only=True)
class Model:
    """The result of `load_model`.

    With zones, `zones` has a whole model for each, and `variables` has those of all under their joint names.
    """

    name: str
    description: str
    project: schema.Project
    built: date | None
    horizon: int
    concrete: schema.Concrete
    member: Member | None
    errors: schema.Errors
    climate: Climate | None
    slab: schema.Slab | None
    extent: schema.Extent | None
    repairs: tuple[Cover, ...]
    works: tuple[Work, ...]  # all but the new covers
    survived: tuple[schema.Survived, ...]
    pit_size_effect: float | None  # None unless pits are hemispherical
    variables: Variables
    limit_states: Mapping[str, schema.Target]
    data: tuple[schema.DataEntry, ...]
    choices: Choices
    warnings: tuple[str, ...]
    _resolved: str = field(compare=False)
    zones: Mapping[str, Model] = field(default_factory=dict)
    zone: Zone | None = None  # the one that this is the model of
    design_life: float | None = None
    size: float | None = None  # m², as stated or from the slab
    height: schema.Height | None = None
    crack_width: float | None = None  # mm, if it is of the concrete at cracks
    correlations: tuple[Group, ...] = ()
    placed: int = 0  # the structure's age when this cover was placed, if it is the model of a repair's

    def to_dict(self) -> dict[str, Any]:
        """The model file with `extends`, overrides and defaults worked in."""
        return json.loads(self._resolved)

    @property
    def stated_correlations(self) -> list[tuple[str, str, str]]:
        """Each pair, its correlation and its source, in words."""
        entries = [schema.Correlation(**each) for each in self.to_dict().get("correlations", ())]
        return [
            (" and ".join(each.between), f"correlation {each.value:g}", each.source or "No source given")
            for each in entries
        ]

    def year_at(self, age: float) -> int | None:
        """The calendar year in which the structure has this age. None without `built`."""
        if self.built is None:
            return None
        into_its_first_year = (self.built.timetuple().tm_yday - 1) / 366
        return self.built.year + math.floor(into_its_first_year + age)

    def age_today(self) -> float | None:
        """At the start of this calendar year. None without `built`."""
        return None if self.built is None else (date(date.today().year, 1, 1) - self.built).days / 365.25

    def names_of(self, part: str) -> list[str]:
        """The variables of one part, such as "chloride", for the structure as built."""
        return [name for name, each in self.variables.items() if each.quantity.part == part and "." not in name]

    def has(self, mechanism: str) -> bool:
        """Whether "chloride" or "carbonation" is modelled."""
        return any(part.names_of(mechanism) for part in self.parts)

    @property
    def parts(self) -> list[Model]:
        """The model of each zone or, without zones, this one."""
        return list(self.zones.values()) or [self]

    def in_zone(self, name: str) -> Model:
        if name not in self.zones:
            fix = choices(name, self.zones) if self.zones else "It has no [zones]."
            raise InputError(f'{self.name} has no zone "{name}". {fix}')
        return self.zones[name]

    def part_in(self, zone: str | None) -> Model:
        """The model of a reading's zone or, if it has none, this one."""
        return self.zones.get(zone or "", self)

    @property
    def default_zone(self) -> str | None:
        """The one for readings that name none."""
        return next((part.zone.name for part in self.parts if part.zone and part.zone.keys.default), None)

    @property
    def member_spans_zones(self) -> bool:
        return self.member is not None and self.member.spans_zones

    def joint_name(self, variable: str) -> str:
        """Its name in the posterior."""
        name = self.variables[variable].name if variable in self.variables else variable  # a repair's may stand in
        return self.zone.joint_names.get(name, f"{self.zone.name}.{name}") if self.zone else name

    @property
    def any_zone(self) -> Model:
        """With every variable that some zone has, for where only their kinds and units matter."""
        variables = {name: each for part in self.parts[::-1] for name, each in part.variables.items()}
        return replace(
            self, variables=variables, height=next((part.height for part in self.parts if part.height), None)
        )

    @property
    def forecast_height(self) -> float | None:
        """In m. It is the lowest of the range until a forecast has found the worst."""
        if self.height is None:
            return None
        return self.height.range[0] if self.height.at is None else self.height.at

    def at_height(self, height: float) -> Model:
        assert self.height is not None
        return replace(self, height=self.height.model_copy(update={"at": height}))

    @property
    def settings(self) -> dict[str, Any]:
        """What the equations need besides the variables."""
        has_one_diameter = self.member is not None and not self.member.bar_variables
        settings: dict[str, Any] = {
            "climate": self.climate,
            "pit_size_effect": self.pit_size_effect,
            "member_diameter": self.member.bar_diameter({}) if self.member and has_one_diameter else None,
            "crack_width": self.crack_width,
            "at_height": self.forecast_height,
        }
        if self.climate:
            settings |= {f"repair{n}.climate": self.climate.since(each.age) for n, each in enumerate(self.repairs, 1)}
        return {name: setting for name, setting in settings.items() if setting is not None}

    @property
    def timeline(self) -> list[Work]:
        """All works, the new covers too, by age."""
        return sorted((*self.repairs, *self.works), key=lambda each: each.age)

    @property
    def named_works(self) -> dict[str, Work]:
        """By what stands before the names of their variables. The new covers are numbered first."""
        return {f"repair{number}": each for number, each in enumerate((*self.repairs, *self.works), 1)}

    @property
    def covers(self) -> list[tuple[int, int]]:
        """The ages between which one cover is in place."""
        return list(pairwise([0, *(each.age for each in self.repairs), self.horizon]))

    @property
    def periods(self) -> list[tuple[int, int]]:
        """The ages between which no damage is mended."""
        patched = {age for each in self.works for age in each.mends_at(self.horizon)}
        return list(pairwise([0, *sorted({*patched, *(each.age for each in self.repairs)}), self.horizon]))

    @property
    def area(self) -> float | None:
        """In m², of its zone or of the whole."""
        if self.zones:
            areas = [each.area for each in self.parts if not each.crack_width]
            return sum(filter(None, areas)) if all(areas) else self.size
        if self.zone and self.zone.keys.size:
            return self.zone.keys.size
        return self.size

    @property
    def sections(self) -> np.ndarray:
        """Positions in m. Empty without a member."""
        return self.member.positions(self.variables) if self.member else np.zeros(0)

    @property
    def points(self) -> np.ndarray:
        """The sections of a member, or the centres of a slab's cells as x + iy."""
        if self.slab is None:
            zone = (self.zone.keys.beside or self.zone.name) if self.zone else None
            return self.member.surface(self.variables, zone) if self.member else np.zeros(0)
        centres = centres_of(self.slab)
        outline = (self.zone and self.zone.keys.outline) or self.slab.outline
        return centres[within(polygon(outline), centres)] if outline else centres

    def _repr_html_(self) -> str:
        rows = [[name, each.unit, each, each.source] for name, each in self.variables.items()]
        return html_table(repr(self), [["Variable", "Unit", "Prior", "Source"], *rows], self.warnings)

    def __repr__(self) -> str:
        return f"Model({self.name!r}, limit states: {', '.join(self.limit_states)}, horizon: {self.horizon} years)"
