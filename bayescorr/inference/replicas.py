"""Readings drawn from the model: at places that a posterior knows something about, or at fresh ones."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bayescorr.inference.cores import sites_of_cores
from bayescorr.inference.field_layout import FieldLayout
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.pooling import pool
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.inspection.inspection import SAME_INSPECTION
from bayescorr.inputs.inspection.visits import Visits
from bayescorr.inputs.kinds.terms import Term
from bayescorr.inputs.values.records import Reading
from bayescorr.model import conditioning
from bayescorr.model.draws import Draws
from bayescorr.model.variables import Values

Replicas = dict[int, np.ndarray]  # by the `id` of a reading: its value in each draw
_VALUES = 10_000_000  # readings × draws


def draw_count(readings: int, most: int) -> int:
    return int(np.clip(_VALUES // max(readings, 1), 200, most))


def ordinary_draws(posterior: Posterior, count: int) -> Draws:
    """About `count` equally weighted draws: the main chains, thinned."""
    sizes = posterior.groups["posterior"].sizes
    step = slice(None, None, max(sizes["chain"] * sizes["draw"] // count, 1))
    groups = {name: posterior.groups[name].isel(draw=step) for name in ("posterior", "sample_stats")}
    return pool(groups, posterior.parameters, posterior.sites)


def at_fresh_places(likelihood: Likelihood, draws: Draws, rng: np.random.Generator) -> Replicas:
    """The same inspection again, laid out alike on other areas and spots of the same structure."""
    count = len(draws.weight)
    values = _values(likelihood, draws.parameters, count, rng)
    fields = {name: _fresh_field(layout, values, count, rng) for name, layout in likelihood.fields.items()}
    return _replicas(likelihood, values, fields, count, rng)


def of_new_readings(
    likelihood: Likelihood, posterior: Posterior | None, count: int, rng: np.random.Generator
) -> Replicas:
    """`likelihood` is that of the new readings. Each replica has the right distribution on its own, not jointly."""
    if posterior is None:
        values = _values(likelihood, {}, count, rng)
        fields = {name: _fresh_field(layout, values, count, rng) for name, layout in likelihood.fields.items()}
        return _replicas(likelihood, values, fields, count, rng)
    draws = ordinary_draws(posterior, count)
    count = len(draws.weight)
    values = _values(likelihood, _known_parameters(likelihood, posterior, draws), count, rng)
    # A nugget that the posterior has not learnt comes from its prior, like any other unknown.
    nuggets = {name: each[:, 0] for name, each in values.items() if name.endswith("_nugget")}
    draws = replace(draws, parameters={**draws.parameters, **nuggets})
    fields = {name: _conditioned_field(layout, draws, values, rng) for name, layout in likelihood.fields.items()}
    _use_known_cores(likelihood, posterior, draws, fields)
    return _replicas(likelihood, values, fields, count, rng)


def _values(likelihood: Likelihood, known: Mapping[str, np.ndarray], count: int, rng: np.random.Generator) -> Values:
    """Columns [draw, 1]: the known parameters, and the others from their priors."""
    values = dict(likelihood.constants)
    for name, prior in likelihood.priors.items():
        z, variable = rng.standard_normal((count, 1)), likelihood.model.variables.get(name)
        if name in known:
            values[name] = known[name][:, None]
        else:
            values[name] = variable.from_normal(z, values) if variable else prior.from_normal(z)
    return values


def _known_parameters(likelihood: Likelihood, posterior: Posterior, draws: Draws) -> dict[str, np.ndarray]:
    """The new readings number their inspections anew, and share an old one's errors only if they belong to it."""
    old, new = Visits(posterior.model, posterior.inspection), Visits(posterior.model, likelihood.inspection)
    known = {name: each for name, each in draws.parameters.items() if name not in old.variables()}
    for term in likelihood.terms:
        names = new.names_for(term.readings[0])
        known |= {names[error]: draws.parameters[name] for error, name in old.names_for_new(term.readings[0]).items()}
    return known


def _fresh_field(layout: FieldLayout, values: Values, count: int, rng: np.random.Generator) -> np.ndarray:
    sizes = layout.areas.count, layout.root.shape[1], layout.spots.count
    areas, modes, spots = (rng.standard_normal((count, size)) for size in sizes)
    return np.broadcast_to(layout.field(values, areas, modes @ layout.root.T, spots), (count, layout.size))


def _conditioned_field(layout: FieldLayout, draws: Draws, values: Values, rng: np.random.Generator) -> np.ndarray:
    variable, count = layout.variable, len(draws.weight)
    mean, variance = np.zeros((count, layout.size)), np.zeros((count, layout.size))
    positions = np.unique([position for site in layout.sites for position in site.positions])
    located = conditioning.at_positions(variable, positions, draws) if len(positions) else None
    for number, site in enumerate(layout.sites):
        if located and site.positions:
            columns = np.searchsorted(positions, site.positions)
            mean[:, number], sd = located.mean[:, columns].mean(axis=1), located.sd[:, columns].mean(axis=1)
        else:
            found = conditioning.in_group(variable, site.group, draws)
            mean[:, number], sd = found.mean, found.sd
        # Readings scatter around a site that is no spot by themselves, so that part is left to them.
        left_to_readings = 0.0 if site.spot else 1 - (1 - np.ravel(variable.nugget(values))) * layout.reach[number]
        variance[:, number] = np.maximum(sd**2 - left_to_readings, 0.0)
    return mean + np.sqrt(variance) * rng.standard_normal(mean.shape)


def _use_known_cores(likelihood: Likelihood, posterior: Posterior, draws: Draws, fields: dict[str, np.ndarray]) -> None:
    """Further slices of a core that was used lie at that very spot."""
    terms = [term for term in likelihood.terms if term.readings[0].is_slice]
    if not terms or terms[0].kind not in posterior.groups["observed_data"]:
        return
    by_name: dict[tuple[object, ...], list[tuple[Reading, Mapping[str, int]]]] = {}
    for old, sites in sites_of_cores(posterior):
        by_name.setdefault((old.zone, old.is_at_a_crack, old.area, old.core, old.x, old.y), []).append((old, sites))
    for term in terms:
        for row, new in enumerate(term.readings):
            namesakes = by_name.get((new.zone, new.is_at_a_crack, new.area, new.core, new.x, new.y), [])
            same = [sites for old, sites in namesakes if abs((old.age or 0) - (new.age or 0)) < SAME_INSPECTION]
            if len(same) != 1:
                continue
            for name in term.sites.keys() & same[0].keys():
                fields[name][:, term.sites[name][row]] = draws.fields[name][:, same[0][name]]


def _replicas(
    likelihood: Likelihood, values: Values, fields: Mapping[str, np.ndarray], count: int, rng: np.random.Generator
) -> Replicas:
    def of_term(term: Term) -> np.ndarray:
        return term.replicate(values, term.at_rows(fields), (count, len(term.readings)), rng).T

    terms = (term for found in likelihood.terms_by_kind().values() for term in found)
    return {id(reading): row for term in terms for reading, row in zip(term.readings, of_term(term), strict=True)}
