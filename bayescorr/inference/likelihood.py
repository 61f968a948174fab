"""An inspection laid out for sampling: its unknowns, its field sites and the likelihood's terms."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from bayescorr.inference.damage_terms import HalfCell, Visual
from bayescorr.inference.sites import assign_sites
from bayescorr.inference.terms import Layout, Pooled, Summaries, Term
from bayescorr.inspection.records import Inspection, Reading
from bayescorr.inspection.requirements import informed_variables, is_sampled_population, subject_variables
from bayescorr.model.fields import Field, Site
from bayescorr.model.structure import Model
from bayescorr.posterior.realisations import scalar_priors


class Likelihood:
    """A field's standard normal values have one entry for each site and a last one, 0, for readings without a site."""

    def __init__(self, model: Model, inspection: Inspection) -> None:
        self.model = model = _with_populations(model, inspection)
        names = informed_variables(model, inspection)
        self.variables = [model.variables[name] for name in names]
        self.fields = [variable for variable in self.variables if variable.field]
        self.priors = scalar_priors(model, names)
        self.constants = {each.name: each.median for each in self.variables if each.is_constant} | model.settings

        groups: dict[tuple[type[Term], str, str | None], list[Reading]] = {}
        for reading in (reading for readings in inspection.by_subject().values() for reading in readings):
            groups.setdefault((_form(model, reading), reading.kind, reading.variable), []).append(reading)
        known: dict[str, dict[Hashable, tuple[int, Site]]] = {variable.name: {} for variable in self.fields}
        placed = [
            {
                name: assign_sites(model, name, readings, form.own_spot, known[name])
                for name in subject_variables(model, kind, variable)
                if name in known
            }
            for (form, kind, variable), readings in groups.items()
        ]
        self.sites = {name: tuple(site for _, site in sites.values()) for name, sites in known.items()}
        self.covariances = {each.name: each.field.among(self.sites[each.name]) for each in self.fields if each.field}
        left = {
            name: np.sqrt(np.maximum(1 - np.append(np.diag(matrix), 0.0), 0.0))
            for name, matrix in self.covariances.items()
        }
        self.terms = [
            form(model, readings, Layout(sites, {name: left[name][index] for name, index in sites.items()}))
            for ((form, _, _), readings), sites in zip(groups.items(), placed, strict=True)
        ]


def _form(model: Model, reading: Reading) -> type[Term]:
    if reading.kind == "cover":
        cover = model.variables["cover"]
        if not cover.field or cover.distribution.family == "normal":
            return Pooled
    forms: dict[str, type[Term]] = {"visual": Visual, "half-cell": HalfCell}
    return forms.get(reading.kind, Term if reading.sd is None else Summaries)


def _with_populations(model: Model, inspection: Inspection) -> Model:
    """Measurements of a variable with a learnt scatter but no field are independent draws from it."""
    measured = {str(reading.variable) for reading in inspection.used("measurement")}
    independent = Field("exponential", 1.0, nugget=1.0)
    changed = {
        name: replace(model.variables[name], field=independent)
        for name in measured
        if is_sampled_population(model.variables[name])
    }
    return replace(model, variables={**model.variables, **changed})
