"""An inspection laid out for sampling: its unknowns, its field sites and the likelihood's terms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayescorr.evidence.registry import KINDS
from bayescorr.evidence.terms import Placement, Term
from bayescorr.inference.sites import SiteList
from bayescorr.inspection.contents import Inspection
from bayescorr.inspection.requirements import informed_variables, sampled_populations
from bayescorr.model.fields import Field
from bayescorr.model.realisations import scalar_priors
from bayescorr.model.structure import Model
from bayescorr.readings.records import Reading

_INDEPENDENT = Field("exponential", 1.0, nugget=1.0)


class Likelihood:
    """A field's standard normal values have one entry for each site and a last one, 0, for readings without a site.

    `include` names further variables to sample, on which the readings do not depend.
    """

    def __init__(self, model: Model, inspection: Inspection, include: Sequence[str] = ()) -> None:
        self.model, self.inspection = _with_populations(model, inspection), inspection
        informed = informed_variables(model, inspection)
        names = list(dict.fromkeys([*informed, *include]))
        self.variables = [self.model.variables[name] for name in names]
        self.fields = [variable for variable in self.variables if variable.field and variable.name in informed]
        self.priors = scalar_priors(self.model, names)
        self.constants = {each.name: each.median for each in self.variables if each.is_constant} | model.settings

        lists = {variable.name: SiteList(self.model, variable) for variable in self.fields}
        groups = [(term, readings, self._place(term, readings, lists)) for term, readings in self._groups()]
        self.sites = {name: each.sites for name, each in lists.items()}
        self.covariances = {name: each.field.among(each.sites) for name, each in lists.items()}
        self.terms = [
            term(KINDS[readings[0].kind], self.model, readings, self._placement(sites))
            for term, readings, sites in groups
        ]

    def terms_by_kind(self) -> dict[str, list[Term]]:
        found: dict[str, list[Term]] = {}
        for term in self.terms:
            found.setdefault(term.kind, []).append(term)
        return found

    def reading_numbers(self, kind: str) -> list[int]:
        """For each reading in this kind's terms, its place among the inspection's readings of that kind."""
        of_kind = (reading for reading in self.inspection.readings if reading.kind == kind)
        numbers = {id(reading): number for number, reading in enumerate(of_kind)}
        return [numbers[id(reading)] for term in self.terms_by_kind()[kind] for reading in term.readings]

    def _groups(self) -> list[tuple[type[Term], list[Reading]]]:
        groups: dict[tuple[type[Term], str, str | None], list[Reading]] = {}
        for (kind, variable), readings in self.inspection.by_subject().items():
            for reading in readings:
                groups.setdefault((KINDS[kind].term(self.model, reading), kind, variable), []).append(reading)
        return [(term, readings) for (term, _, _), readings in groups.items()]

    def _place(self, term: type[Term], readings: list[Reading], lists: dict[str, SiteList]) -> dict[str, np.ndarray]:
        kind = KINDS[readings[0].kind]
        return {
            name: lists[name].add(readings, own_spot=term.own_spot, at_the_section=kind.at_the_section)
            for name in kind.subject(self.model, readings[0].variable)
            if name in lists
        }

    def _placement(self, sites: dict[str, np.ndarray]) -> Placement:
        scatter = {}
        for name, index in sites.items():
            at_the_site = np.append(np.diag(self.covariances[name]), 0.0)[index]
            scatter[name] = np.sqrt(np.maximum(1 - at_the_site, 0.0))
        return Placement(sites, scatter)


def _with_populations(model: Model, inspection: Inspection) -> Model:
    changed = {
        name: replace(model.variables[name], field=_INDEPENDENT) for name in sampled_populations(model, inspection)
    }
    return replace(model, variables={**model.variables, **changed})
