"""Whether the model agrees with the readings, and the readings with the priors."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr

from bayescorr._support.wording import counted, figures, listed
from bayescorr.inference.checks.check import Check, in_zone
from bayescorr.inference.checks.convergence import check_tail_chains
from bayescorr.inference.checks.patterns import check_patterns
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.inspection.visits import with_visits
from bayescorr.inputs.inspection.zoning import period_of
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading
from bayescorr.model.deterioration import chloride
from bayescorr.model.deterioration.diffusion import apparent_diffusion
from bayescorr.model.realisations import scalar_priors

_CONFLICT = 3.0  # standard deviations of the shift that the prior leads one to expect
_LESS_SCATTER = 5.0  # higher, since a prior that expects too much scatter errs on the safe side
_FASTER_INGRESS = 2.5  # lower, since missing it would be optimistic
_ANOTHER_BINDER = 3.0  # times the expected diffusion. A site factor absorbs that, but not a wrong age exponent
_OUTLIER = 4.0


def check_agreement(posterior: Posterior) -> list[Check]:
    checks = [in_zone(check, part.model) for part in posterior.parts() for check in _diffusion(part)]
    checks += [_conflicts(posterior), *_tail_chains(posterior)]
    for kind in map(str, posterior.groups["posterior_predictive"].data_vars):
        checks += _predictions(posterior, kind)
    return [*checks, *check_patterns(posterior)]


def prior_scores(posterior: Posterior) -> dict[str, np.ndarray]:
    """Each parameter's draws on the scale on which its prior is a standard normal."""
    model = with_visits(posterior.model, posterior.inspection)
    priors = scalar_priors(model, list(model.variables))
    scores = {}
    for name in posterior.parameters:
        draws, before = (posterior.groups[group][name].to_numpy().ravel() for group in ("posterior", "prior"))
        scores[name] = (draws - before.mean()) / before.std() if priors[name].learnt else priors[name].to_normal(draws)
    return scores


def _surprise(scores: np.ndarray) -> float:
    """The posterior mean's shift, over its spread among inspections that the prior could have produced."""
    return float(scores.mean() / np.sqrt(max(1 - scores.var(), 0.25)))


def _conflicts(posterior: Posterior) -> Check:
    found = []
    for name, scores in prior_scores(posterior).items():
        is_scatter = name.endswith(("_cov", "_sd")) or "_error" in name
        if not -(_LESS_SCATTER if is_scatter else _CONFLICT) <= _surprise(scores) <= _CONFLICT:
            after, before = (float(posterior.groups[group][name].mean()) for group in ("posterior", "prior"))
            found.append(f"{name} is {figures(after)} where the prior expected {figures(before)}")
    if not found:
        return Check("prior_conflict", "pass", "The readings lie within what the priors expected.")
    message = (
        f"Readings and priors conflict: {'; '.join(found)}. The result is a compromise between them. "
        "Check the readings' units, then choose priors that suit this concrete and exposure."
    )
    return Check("prior_conflict", "warn", message)


def _diffusion(posterior: Posterior) -> Iterator[Check]:
    """Cores measure diffusion and ageing together, so a conflict can hide when each is looked at alone."""
    if not (slices := [each for each in posterior.inspection.used("chloride") if _is_original(posterior, each)]):
        return
    age, medians = max(reading.age or 0.0 for reading in slices), {}
    logs = []
    for group in (posterior.groups["prior"], posterior.groups["posterior"]):
        learnt = {name: group[name].to_numpy().ravel() for name in posterior.parameters}
        for name in chloride.profile_variables(posterior.model):
            variable = posterior.model.variables[name]
            medians[name] = variable.from_normal(0.0, learnt) if variable.field else variable.median
        logs.append(np.log(apparent_diffusion(medians | learnt | posterior.model.settings, age)))
    before, after = logs
    if not np.std(before) > 1e-9:
        return
    surprise, ratio = _surprise((after - before.mean()) / before.std()), float(np.exp(after.mean() - before.mean()))
    times = figures(ratio, 2)
    found = f"The cores show {times} times the chloride diffusion that the priors expected at {age:.0f} years"
    is_absorbed = "site_factor" in posterior.parameters and ratio > _ANOTHER_BINDER
    if -_CONFLICT <= surprise <= _FASTER_INGRESS and not is_absorbed:
        yield Check("diffusion", "pass", f"{found}, which is within their range.")
    elif surprise > 0:
        advice = (
            "Portland cement concrete does this under priors for slag. Check binder under [concrete], or "
            "reference_diffusion and age_exponent, since too high an exponent is optimistic."
        )
        yield Check("diffusion", "warn", f"{found}. {advice}")
    else:
        yield Check(
            "diffusion",
            "warn",
            f"{found}. Check that depths are in mm, and that `built` is the first exposure to chloride.",
        )


def _is_original(posterior: Posterior, reading: Reading) -> bool:
    return not reading.is_at_a_crack and not period_of(posterior.model, reading)


def _tail_chains(posterior: Posterior) -> Iterator[Check]:
    if (statistics := posterior.groups.get("tail_stats")) is not None:
        damage, levels, diverging = (statistics[name].to_numpy() for name in ("damage", "tilt_level", "diverging"))
        yield check_tail_chains(damage, levels[:, 0], diverging)


def _predictions(posterior: Posterior, kind: str) -> Iterator[Check]:
    readings = posterior.observed(kind)
    replicas = posterior.groups["posterior_predictive"][kind].to_numpy().reshape(-1, len(readings))
    low, middle, high = np.quantile(replicas, [0.05, 0.5, 0.95], axis=0)
    value, bound = np.array([reading.value for reading in readings]), np.array([reading.bound for reading in readings])
    # A bound is contradicted from one side only.
    value = np.where(bound == "<", np.minimum(value, middle), np.where(bound == ">", np.maximum(value, middle), value))
    inside = int(np.sum((value >= low) & (value <= high)))
    found = f"{inside:,} of {counted(len(readings), f'{kind} reading')} lie within their 90 % predictive interval"
    if bdtr(inside, len(readings), 0.88) >= 0.01:
        yield Check(f"coverage_{kind}", "pass", f"{found}.")
    else:
        advice = (
            "The model misses their scatter or shape. "
            "Look at the plots of `diagnose -o`, and widen the scatter or error."
        )
        yield Check(f"coverage_{kind}", "warn", f"Only {found}. {advice}")

    if KINDS[kind].has_two_states:
        return
    with np.errstate(all="ignore"):
        if KINDS[kind].is_logarithmic:
            value, low, middle, high = np.log([value, low, middle, high])
        distance = 1.645 * np.abs(value - middle) / np.where(value > middle, high - middle, middle - low)
    far = np.flatnonzero(distance > _OUTLIER + max(np.log10(len(readings)) - 2, 0) / 2)
    if len(far):
        names = listed([readings[index].label for index in far[np.argsort(-distance[far])]])
        advice = "Check for a crack, a repair or a typing error."
        if posterior.model.errors.distribution == "normal":
            advice += ' [errors] distribution = "student-t" limits the pull of a faulty analysis.'
        yield Check(f"outliers_{kind}", "warn", f"Far from what the model predicts: {names}. {advice}")
