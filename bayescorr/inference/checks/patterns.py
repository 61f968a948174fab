"""Whether the model has the readings' pattern: how test areas differ, how neighbours do, and how a profile falls."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from bayescorr._support.wording import figures, listed
from bayescorr.inference import replicas
from bayescorr.inference.checks.check import Check, in_zone
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.zoning import by_part
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading, Slice, only
from bayescorr.model.structure import Model

_DRAWS = 1000
_RARE = 0.005  # the share of replicas that are as extreme
_FEWEST_AREAS, _FEWEST_NEIGHBOURS, _FEWEST_SLICES = 3, 10, 6
_OFF = 3.0  # standard errors of a mean residual
_LEARN_THE_NUGGET = 'Let the field learn its nugget: nugget = { dist = "uniform", lower = 0, upper = 1 }.'


def check_patterns(posterior: Posterior) -> Iterator[Check]:
    if not posterior.is_finite():
        return
    inspection = posterior.inspection
    draws = replicas.ordinary_draws(posterior, replicas.draw_count(len(inspection.readings), _DRAWS))
    fresh = replicas.at_fresh_places(Likelihood(posterior.model, inspection), draws, np.random.default_rng(0))
    for part, own in by_part(posterior.model, inspection):
        if not own.readings[0].is_at_a_crack:
            yield from (in_zone(check, part) for check in _between_places(part, own, fresh))
    for kind in (kind for kind in KINDS if KINDS[kind].form.has_depths and inspection.used(kind)):
        yield from _depths(posterior, kind)


def _between_places(model: Model, inspection: Inspection, fresh: replicas.Replicas) -> Iterator[Check]:
    for (kind, variable), used in inspection.by_subject().items():
        readings, name = [each for each in used if not each.bound], variable or kind
        if not readings or KINDS[kind].has_two_states or (KINDS[kind].is_logarithmic and model.slab):
            continue  # a map follows those from cell to cell
        table = np.array([[each.value, *fresh[id(each)]] for each in readings]).T  # the readings, then their replicas
        table = np.log(np.maximum(table, 1e-4)) if KINDS[kind].is_logarithmic else table
        variables = [model.variables[each] for each in KINDS[kind].subject(model, variable)]
        fixed = any(each.field and not each.field.learns_nugget for each in variables)
        yield from _areas(name, readings, table, nugget_is_fixed=fixed)
        yield from _neighbours(name, readings, table) if fixed and not KINDS[kind].form.has_depths else ()


def _areas(name: str, readings: Sequence[Reading], table: np.ndarray, *, nugget_is_fixed: bool) -> Iterator[Check]:
    """The means of the test areas, against those of as many fresh areas."""
    members: dict[str, list[int]] = {}
    for number, reading in enumerate(readings):
        if reading.area is not None:
            members.setdefault(reading.area, []).append(number)
    if len(members) < _FEWEST_AREAS:
        return
    counts = np.array([each.n for each in readings])
    means = np.column_stack([np.average(table[:, own], axis=1, weights=counts[own]) for own in members.values()])
    scores = (means - means[1:].mean(axis=0)) / means[1:].std(axis=0)
    spread = scores.std(axis=1)
    if not np.mean(spread[1:] >= spread[0]) < _RARE:
        yield Check(
            f"areas_{name}", "pass", f"The {name} means of {len(members)} test areas differ as the model expects."
        )
        return
    furthest = [list(members)[index] for index in np.argsort(-np.abs(scores[0]))[:3]]
    advice = _LEARN_THE_NUGGET if nugget_is_fixed else "Give parts with an exposure or workmanship of their own a zone."
    message = (
        f"The {name} means of the test areas differ {spread[0] / np.median(spread[1:]):.1f} times as much as the model "
        f"allows, most of all in {listed(furthest)}. It then takes bad areas to be too rare, which is optimistic."
    )
    yield Check(f"areas_{name}", "warn", f"{message} {advice}")


def _neighbours(name: str, readings: Sequence[Reading], table: np.ndarray) -> Iterator[Check]:
    """Readings that are much smoother than a fixed nugget allows: the model takes a real low spot for noise."""
    located = [number for number, each in enumerate(readings) if each.x is not None and each.n == 1]
    if len(located) < _FEWEST_NEIGHBOURS:
        return
    located.sort(key=lambda number: (readings[number].y or 0, readings[number].x))
    steps = np.abs(np.diff(table[:, located], axis=1)).mean(axis=1)
    if not np.mean(steps[1:] <= steps[0]) < _RARE:
        yield Check(f"neighbours_{name}", "pass", f"Neighbouring {name} readings differ as the model expects.")
        return
    message = (
        f"Neighbouring {name} readings differ by {figures(steps[0], 2)} on average, where the model's fixed nugget "
        f"gives {figures(np.median(steps[1:]), 2)}. It then takes a bad spot partly for noise, which is optimistic."
    )
    yield Check(f"neighbours_{name}", "warn", f"{message} {_LEARN_THE_NUGGET}")


def _depths(posterior: Posterior, kind: str) -> Iterator[Check]:
    """The slices' residuals around their own core's fit, in bands of depth."""
    readings = posterior.observed(kind)
    fitted = posterior.groups["posterior_predictive"][kind].to_numpy().reshape(-1, len(readings))
    exact = np.array([not each.bound for each in readings])
    if exact.sum() < 2 * _FEWEST_SLICES:
        return
    below = (fitted < [each.value for each in readings]).sum(axis=0)[exact]
    scores = ndtri((below + 0.5) / (len(fitted) + 1))
    depths = np.array([each.centre for each in only(Slice, readings)])[exact]
    edges = np.quantile(depths, np.linspace(0, 1, min(len(depths) // _FEWEST_SLICES, 6) + 1)[1:-1])
    bands, off = np.searchsorted(np.unique(edges), depths), []
    for band in np.unique(bands):
        own, at = scores[bands == band], depths[bands == band]
        if abs(own.mean()) * np.sqrt(len(own)) > _OFF and abs(own.mean()) > 0.3:
            span = f"{at.min():.0f}" if np.ptp(at) < 1 else f"{at.min():.0f} to {at.max():.0f}"
            off.append(f"{'above' if own.mean() > 0 else 'below'} it at {span} mm")
    if not off:
        yield Check("depths", "pass", "The slices lie evenly around the fitted profiles at all depths.")
        return
    message = (
        f"The model misses the profiles' shape: the slices lie {' and '.join(off)}. "
        "Give profile_shoulder and initial_chloride a distribution, as coastal-site does, or try another law."
    )
    yield Check("depths", "warn", message)
