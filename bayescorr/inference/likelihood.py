"""An inspection laid out for sampling: its unknowns, its field sites and the likelihood's terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayescorr.inference.field_layout import FieldLayout
from bayescorr.inference.linked_priors import LinkedPriors
from bayescorr.inference.sites import SiteList
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.requirements import informed_variables, sampled_populations
from bayescorr.inputs.inspection.visits import Visits, with_visits
from bayescorr.inputs.inspection.zoning import by_part
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.kinds.terms import Placement, Term
from bayescorr.inputs.values.records import Reading, Slice, only
from bayescorr.model.fields import Field
from bayescorr.model.realisations import scalar_priors
from bayescorr.model.structure import Model
from bayescorr.physics.arrays import Array

_INDEPENDENT = Field("exponential", 1.0, nugget=1.0)


@dataclass(frozen=True)
class _Group:
    """What the readings of one term have in common."""

    term: type[Term]
    kind: str
    variable: str | None
    inspection: tuple[tuple[str, str], ...]
    used: bool
    part: int
    has_crack_width: bool


class Likelihood:
    """`include` names further variables to sample, on which the readings do not depend."""

    def __init__(self, model: Model, inspection: Inspection, include: Sequence[str] = ()) -> None:
        self.model, self.inspection = with_visits(_with_populations(model, inspection), inspection), inspection
        self._parts = by_part(model, inspection)
        visits = Visits(model, inspection)  # its errors take the place of their common priors
        informed = [name for name in informed_variables(model, inspection) if name in self.model.variables]
        names = list(dict.fromkeys([*informed, *visits.variables(), *include]))
        self.variables = [self.model.variables[name] for name in names]
        self.priors = scalar_priors(self.model, names)
        self.linked = LinkedPriors(self.model, self.priors)
        self.priors |= self.linked.priors
        self.constants: dict[str, Array] = {each.name: each.median for each in self.variables if each.is_constant}

        lists = {name: SiteList(self.model, each) for name in informed if (each := self.model.variables[name]).field}
        groups = self._groups(visits)
        placed = {group: self._place(group, readings, lists) for group, readings in groups.items()}
        self.fields = {name: FieldLayout(self.model.variables[name], each.sites) for name, each in lists.items()}
        self.sites = {name: layout.sites for name, layout in self.fields.items()}
        self.terms = [self._term(group, readings, placed[group]) for group, readings in groups.items()]

    def terms_by_kind(self) -> dict[str, list[Term]]:
        """Of the readings that are used."""
        found: dict[str, list[Term]] = {}
        for term in self.terms:
            if term.readings[0].used:
                found.setdefault(term.kind, []).append(term)
        return found

    def washed_out_terms(self) -> list[Term]:
        return [term for term in self.terms if not term.readings[0].used]

    def reading_numbers(self, kind: str) -> list[int]:
        """For each reading in this kind's terms, its place among the inspection's readings of that kind."""
        of_kind = (reading for reading in self.inspection.readings if reading.kind == kind)
        numbers = {id(reading): number for number, reading in enumerate(of_kind)}
        return [numbers[id(reading)] for term in self.terms_by_kind()[kind] for reading in term.readings]

    def _groups(self, visits: Visits) -> dict[_Group, list[Reading]]:
        groups: dict[_Group, list[Reading]] = {}
        for number, (part, own) in enumerate(self._parts):
            used = [reading for readings in own.by_subject().values() for reading in readings]
            for each in (*used, *_washed_out(part, own)):
                term, errors = KINDS[each.kind].term(part, each), tuple(visits.names_for(each).items())
                has_a_width = isinstance(each, Slice) and each.crack_width is not None
                group = _Group(term, each.kind, each.variable, errors, each.used, number, has_a_width)
                groups.setdefault(group, []).append(each)
        return groups

    def _place(self, group: _Group, readings: list[Reading], lists: dict[str, SiteList]) -> dict[str, np.ndarray]:
        kind, part = KINDS[group.kind], self._parts[group.part][0]
        return {
            name: lists[name].add(readings, own_spot=group.term.own_spot, at_the_section=kind.at_the_section)
            for name in map(part.joint_name, kind.subject(part, group.variable))
            if name in lists
        }

    def _term(self, group: _Group, readings: list[Reading], sites: dict[str, np.ndarray]) -> Term:
        part = self._parts[group.part][0]
        reach = {name: self.fields[name].reach[index] for name, index in sites.items()}
        roles = {name: part.joint_name(name) for name in part.variables} | dict(group.inspection)
        return group.term(
            KINDS[group.kind], self.model, readings, Placement(sites, reach, roles, part.settings, part.placed)
        )


def _washed_out(model: Model, inspection: Inspection) -> list[Reading]:
    """Slices that were set aside for being low. Forgetting that they were would bias the convection depth."""
    depth = model.variables.get("convection_depth")
    if depth is None or depth.is_constant or not inspection.used("chloride"):
        return []
    return [replace(each, value=each.below, bound="<") for each in only(Slice, inspection.readings) if each.below]


def _with_populations(model: Model, inspection: Inspection) -> Model:
    populations = sampled_populations(model, inspection)
    changed = {name: replace(model.variables[name], field=_INDEPENDENT) for name in populations}
    return replace(model, variables={**model.variables, **changed})
