"""`pymc_model`: the definition of the posterior.

parameter ~ its prior                        one for each unknown that has a single value for the structure
zone_likeness                                a potential that correlates the scatters of zones
FIELD_areas, FIELD_modes, FIELD_spots ~ Normal(0, 1)
FIELD_field = √(1 − nugget) · (its area's value, or root · modes where it has a position) + √nugget · its spot's
KIND ~ the terms of that kind of reading     observed; `inputs/kinds` has their equations
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt

from bayescorr._support.errors import InputError, choices
from bayescorr._support.files import PathLike
from bayescorr.inference.field_layout import FieldLayout
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.linked_priors import LinkedPriors
from bayescorr.inference.pymc.priors import random_variable
from bayescorr.inputs.inspection.checked_input import checked_input
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.kinds.terms import Data, Term
from bayescorr.model.realisations import scalar_priors
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics import arrays

for _function, _symbolic in {
    arrays.exp: pt.exp,
    arrays.log: pt.log,
    arrays.log1p: pt.log1p,
    arrays.sqrt: pt.sqrt,
    arrays.erfc: pt.erfc,
    arrays.normal_cdf: lambda z: pt.erfc(z * -math.sqrt(0.5)) / 2,
    arrays.normal_quantile: lambda p: pt.erfcinv(2 * p) * -math.sqrt(2),
    arrays.maximum: pt.maximum,
    arrays.minimum: pt.minimum,
    arrays.where: pt.switch,
    arrays.floor: pt.floor,
    arrays.take: lambda table, index: pt.as_tensor(table)[index.astype("int64")],
    arrays.total: lambda x: pt.sum(x, axis=-1),
    arrays.transform: pt.dot,
}.items():
    _function.register(pt.TensorVariable, _symbolic)


def pymc_model(model: Model | PathLike, inspection: Inspection | None = None, *, include: Sequence[str] = ()) -> Any:
    """The priors and the readings as an ordinary `pm.Model`. Sample it, and pass the trace to `posterior_from`.

    It has the priors that the readings depend on. `include` names further variables, for a likelihood of your own.
    PyTensor's `floatX` is set to float64, which the far end of a chloride profile needs.
    """
    model, inspection = checked_input(model, inspection)
    include = [include] if isinstance(include, str) else list(include)
    unknowns = [
        name for name in model.variables if scalar_priors(model, [name]) and name not in model.names_of("error")
    ]
    for name in (name for name in include if name not in unknowns):
        raise InputError(f'include has "{name}", which is no unknown of {model.name}. {choices(name, unknowns)}')
    return build_pymc_model(Likelihood(model, inspection, include))


def build_pymc_model(likelihood: Likelihood) -> Any:
    pytensor.config.floatX = "float64"
    with pm.Model() as graph:
        values = _priors(likelihood)
        fields = {name: _field(layout, values) for name, layout in likelihood.fields.items()}
        for kind, terms in likelihood.terms_by_kind().items():
            graph.add_coord(f"{kind}_reading", likelihood.reading_numbers(kind))
            _observe(kind, terms, values, fields)
        if terms := likelihood.washed_out_terms():
            graph.add_coord("washed_out_reading", range(sum(len(term.readings) for term in terms)))
            _observe("washed_out", terms, values, fields)
    return graph


def _priors(likelihood: Likelihood) -> Values:
    values = dict(likelihood.constants)
    for name, prior in likelihood.priors.items():
        if variable := likelihood.model.variables.get(name):
            values[name] = variable.within_range(random_variable(name, prior, variable.parameters(values)))
        else:  # the mean or the scatter of a variable
            values[name] = random_variable(name, prior, prior.parameters)
    if likelihood.linked.priors:
        _correlate(likelihood.linked)
    return values


def _correlate(linked: LinkedPriors) -> None:
    """A Gaussian copula, which leaves each parameter's own prior as it is."""
    names, graph = list(linked.priors), pm.modelcontext(None)
    shares = pt.stack([pt.exp(pm.logcdf(graph[name], graph[name], warn_rvs=False)) for name in names])
    scores = arrays.normal_quantile(pt.clip(shares, 1e-15, 1 - 1e-15))
    surplus = np.linalg.inv(linked.correlation(names)) - np.eye(len(names))
    pm.Potential("zone_likeness", -pt.dot(scores, pt.dot(surplus, scores)) / 2)


def _field(layout: FieldLayout, values: Values) -> Any:
    graph, name = pm.modelcontext(None), layout.name

    def standard_normals(part: str, count: int) -> Any:
        if not count:
            return np.zeros(0)
        graph.add_coord(f"{name}_{part}", range(count))
        return pm.Normal(f"{name}_{part}s", dims=f"{name}_{part}")

    areas = standard_normals("area", layout.areas.count)
    located = arrays.transform(layout.root, standard_normals("mode", layout.root.shape[1]))
    field = pt.as_tensor(layout.field(values, areas, located, standard_normals("spot", layout.spots.count)))
    if layout.sites:
        graph.add_coord(f"{name}_site", range(len(layout.sites)))
        pm.Deterministic(f"{name}_field", field[:-1], dims=f"{name}_site")
    if layout.keeps_shared:
        graph.add_coord(f"{name}_place", range(layout.located.count))
        pm.Deterministic(f"{name}_shared", located, dims=f"{name}_place")
    return field


def _observe(kind: str, terms: Sequence[Term], values: Values, fields: Data) -> None:
    """One observed variable for all readings of a kind. Each term has a stretch of them, and of their parameters."""
    by_term = [term.per_reading(term.parameters(values, term.at_rows(fields))) for term in terms]
    counts, ends = [len(each) for each in by_term], np.cumsum([len(term.readings) for term in terms]).tolist()
    stretches = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
    columns = [
        pt.concatenate([own[column] if column < len(own) else pt.zeros_like(own[0]) for own in by_term])
        for column in range(max(counts))
    ]

    def logp(observed: Any, *parameters: Any) -> Any:
        parts = [
            term.density(observed[stretch], *(each[stretch] for each in parameters[:count]))
            for term, stretch, count in zip(terms, stretches, counts, strict=True)
        ]
        return pt.concatenate(parts)

    def random(*parameters: np.ndarray, rng: np.random.Generator, size: Any) -> np.ndarray:
        parts = [
            term.draw(rng, (len(term.readings),), *(each[stretch] for each in parameters[:count]))
            for term, stretch, count in zip(terms, stretches, counts, strict=True)
        ]
        return np.concatenate(parts)

    observed = np.concatenate([term.observed for term in terms])
    name = f"{kind}_readings" if kind in pm.modelcontext(None).named_vars else kind  # a cover without a field is taken
    pm.CustomDist(name, *columns, logp=logp, random=random, observed=observed, dims=f"{kind}_reading")
