"""An inspection laid out for sampling: its unknowns, its field sites and the likelihood's terms."""

import numpy as np

from bayescorr.inference.sites import assign_sites
from bayescorr.inference.terms import Pooled, Summaries, Term
from bayescorr.inspection.records import Inspection, Reading
from bayescorr.inspection.requirements import informed_variables
from bayescorr.model.deterioration import profile_variables
from bayescorr.model.fields import Site
from bayescorr.model.schema import KINDS
from bayescorr.model.structure import Model
from bayescorr.posterior.realisations import scalar_priors


class Likelihood:
    """A field's standard normal values have one entry for each site and a last one, 0, for readings without a site."""

    def __init__(self, model: Model, inspection: Inspection) -> None:
        self.model = model
        names = informed_variables(model, inspection)
        self.variables = [model.variables[name] for name in names]
        self.fields = [variable for variable in self.variables if variable.field]
        self.priors = scalar_priors(model, names)
        self.constants = {variable.name: variable.median for variable in self.variables if variable.is_constant}
        self.constants |= model.settings
        self.sites: dict[str, tuple[Site, ...]] = {}
        self.covariances: dict[str, np.ndarray] = {}
        self.terms: list[Term] = []
        for kind in KINDS:
            if readings := inspection.used(kind):
                self._add(kind, readings)

    def _add(self, kind: str, readings: list[Reading]) -> None:
        fields = {
            name: field for name in profile_variables(self.model, kind) if (field := self.model.variables[name].field)
        }
        normal = kind == "cover" and all(self.model.variables[name].distribution.family == "normal" for name in fields)
        forms = np.array([Pooled if normal else Term if reading.sd is None else Summaries for reading in readings])
        if fields:
            sites, site = assign_sites(
                readings, (forms == Term).tolist(), min(field.length for field in fields.values())
            )
        else:
            sites, site = [], np.full(len(readings), -1)
        site[site < 0] = len(sites)
        variance = np.zeros(len(sites) + 1)
        for name, field in fields.items():
            self.sites[name], self.covariances[name] = tuple(sites), field.among(sites)
            variance[:-1] = np.diag(self.covariances[name])
        for form in (Term, Pooled, Summaries):
            if len(members := np.flatnonzero(forms == form)):
                extra = () if form is Term else (variance,)
                self.terms.append(form(self.model, [readings[index] for index in members], site[members], *extra))
