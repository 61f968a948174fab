"""An inspection laid out for sampling: its unknowns, its field sites and the likelihood's terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayescorr.evidence.registry import KINDS
from bayescorr.evidence.terms import Placement, Term
from bayescorr.inference.field_layout import FieldLayout
from bayescorr.inference.sites import SiteList
from bayescorr.inspection.contents import Inspection
from bayescorr.inspection.requirements import informed_variables, sampled_populations
from bayescorr.inspection.visits import Visits, with_visits
from bayescorr.model.fields import Field
from bayescorr.model.realisations import scalar_priors
from bayescorr.model.structure import Model
from bayescorr.readings.records import Reading

_INDEPENDENT = Field("exponential", 1.0, nugget=1.0)


@dataclass(frozen=True)
class _Group:
    """What the readings of one term have in common."""

    term: type[Term]
    kind: str
    variable: str | None
    inspection: tuple[tuple[str, str], ...]
    used: bool


class Likelihood:
    """`include` names further variables to sample, on which the readings do not depend."""

    def __init__(self, model: Model, inspection: Inspection, include: Sequence[str] = ()) -> None:
        self.model, self.inspection = with_visits(_with_populations(model, inspection), inspection), inspection
        visits, informed = Visits(model, inspection), informed_variables(self.model, inspection)
        names = list(dict.fromkeys([*informed, *visits.variables(), *include]))
        self.variables = [self.model.variables[name] for name in names]
        self.priors = scalar_priors(self.model, names)
        self.constants = {each.name: each.median for each in self.variables if each.is_constant} | model.settings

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
        used = [reading for readings in self.inspection.by_subject().values() for reading in readings]
        groups: dict[_Group, list[Reading]] = {}
        for reading in (*used, *self._washed_out()):
            term, errors = KINDS[reading.kind].term(self.model, reading), tuple(visits.names_for(reading).items())
            groups.setdefault(_Group(term, reading.kind, reading.variable, errors, reading.used), []).append(reading)
        return groups

    def _washed_out(self) -> list[Reading]:
        """Slices that were set aside for being low. Forgetting that they were would bias the convection depth."""
        depth = self.model.variables.get("convection_depth")
        if depth is None or depth.is_constant:
            return []
        return [replace(each, value=each.below, bound="<") for each in self.inspection.readings if each.below]

    def _place(self, group: _Group, readings: list[Reading], lists: dict[str, SiteList]) -> dict[str, np.ndarray]:
        kind = KINDS[group.kind]
        return {
            name: lists[name].add(readings, own_spot=group.term.own_spot, at_the_section=kind.at_the_section)
            for name in kind.subject(self.model, group.variable)
            if name in lists
        }

    def _term(self, group: _Group, readings: list[Reading], sites: dict[str, np.ndarray]) -> Term:
        reach = {name: self.fields[name].reach[index] for name, index in sites.items()}
        return group.term(KINDS[group.kind], self.model, readings, Placement(sites, reach, dict(group.inspection)))


def _with_populations(model: Model, inspection: Inspection) -> Model:
    populations = sampled_populations(model, inspection)
    changed = {name: replace(model.variables[name], field=_INDEPENDENT) for name in populations}
    return replace(model, variables={**model.variables, **changed})
