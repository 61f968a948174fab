"""The numbers in the priors that a life may hang on, each with other values that are plausible.

How far each is moved is an assumption. docs/method.md lists the steps.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from bayescorr.model.distributions import Distribution
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable
from bayescorr.reliability.recalculation import Change, Reweighting

_LARGEST_FACTOR = 2.0
_LOAD_FACTORS = (0.9, 1.1)
_OF_CONSTANTS = {"critical_chloride": (0.75, 1.25), "corrosion_rate": (0.5, 2.0), "crack_growth": (0.5, 2.0)}
_RATE_COVS = (0.2, 1.33)  # TNO 2025 R10142, Table 6.1; fib Model Code 2020 (second-hand)
_MOST_FIELDS = 3  # each costs a simulation of its own


@dataclass(frozen=True)
class Scenario:
    """In words, for an assumption that its numbers do not explain."""

    subject: str
    taken_as: str
    instead: str


@dataclass(frozen=True)
class Assumption:
    variable: str
    parameter: str  # "mean", "cov" or, of a constant, "value"
    value: float
    others: Mapping[float, Change]
    is_learnt: bool = False  # from the readings, so that `value` is not what is now believed
    scenario: Scenario | None = None


def assumptions(
    model: Model, space: Realisations, *, informed: Collection[str], importance: Mapping[str, float]
) -> list[Assumption]:
    """`informed` are the variables that the readings depend on. They can be reweighted, but not replaced."""
    found = [_reweighted(name, prior, name in space.learnt) for name, prior in _single_values(model, space).items()]
    free = _one_of_each([each for each in space.variables if each.name not in informed], importance)
    fields = [each for each in free if each.field and not each.learnt]
    found += [_with_other_means(each, _other_means(each.distribution)) for each in fields[:_MOST_FIELDS]]
    for variable in free:
        found += _by_its_kind(variable)
    return [each for each in found if each.others]


def _single_values(model: Model, space: Realisations) -> dict[str, Distribution]:
    """With the errors that the latest inspection's readings share, which bear on the life through the posterior."""
    priors = {name: prior for name, prior in space.priors.items() if not prior.learnt}
    learnt = space.draws.parameters if space.draws else {}
    for name, variable in model.variables.items():
        inspections = [each for each in learnt if name in (each, each.rpartition("_")[0])]
        if variable.quantity.per_inspection and inspections:
            priors[inspections[-1]] = variable.distribution
    return priors


def _one_of_each(variables: list[Variable], importance: Mapping[str, float]) -> list[Variable]:
    """The most important first. Of a variable that several zones have, only the most important one."""
    chosen: dict[str, Variable] = {}
    for variable in sorted(variables, key=lambda each: -importance.get(each.name, 0.0)):
        chosen.setdefault(_kind(variable), variable)
    return list(chosen.values())


def _kind(variable: Variable) -> str:
    return variable.name.rpartition(".")[2]


def _by_its_kind(variable: Variable) -> Iterator[Assumption]:
    if variable.is_constant:
        values = [factor * variable.median for factor in _OF_CONSTANTS.get(_kind(variable), ())]
        others = {value: replace(variable, prior=value) for value in values}
        yield Assumption(variable.name, "value", variable.median, others)
    elif variable.learnt:
        return
    elif variable.quantity.per_reading:
        yield _with_other_means(variable, [factor * _moments(variable.distribution)[0] for factor in _LOAD_FACTORS])
    elif _kind(variable) == "corrosion_rate":
        yield _with_other_widths(variable)


def _reweighted(name: str, prior: Distribution, is_learnt: bool) -> Assumption:
    others = {mean: Reweighting(name, prior, _with_mean(prior, mean)) for mean in _other_means(prior)}
    return Assumption(name, "mean", _moments(prior)[0], others, is_learnt)


def _with_other_means(variable: Variable, means: list[float]) -> Assumption:
    prior, is_annual = variable.distribution, variable.quantity.per_reading
    if is_annual and "mean" not in prior.parameters:
        means = []
    others: dict[float, Change] = {}
    for mean in means:
        moved = replace(prior, parameters={**prior.parameters, "mean": mean}) if is_annual else _with_mean(prior, mean)
        others[mean] = replace(variable, prior=moved)
    return Assumption(variable.name, "mean", _moments(prior)[0], others)


def _with_other_widths(rate: Variable) -> Assumption:
    """The sources differ far more in the corrosion rate's width than in its mean."""
    mean, sd = _moments(rate.distribution)
    covs = [cov for cov in _RATE_COVS if not 2 / 3 < cov * mean / sd < 3 / 2]
    others = {cov: replace(rate, prior=Distribution("lognormal", {"mean": mean, "cov": cov})) for cov in covs}
    return Assumption(rate.name, "cov", sd / mean, others)


def _moments(prior: Distribution) -> tuple[float, float]:
    mean, sd = prior.mean_sd(prior.typical)
    return 0.0 if abs(mean) < 1e-9 * sd else float(mean), float(sd)


def _other_means(prior: Distribution) -> list[float]:
    """One standard deviation to either side, within what the distribution allows."""
    mean, sd = _moments(prior)
    if prior.family == "uniform":
        return []
    if prior.family in ("lognormal", "gamma"):
        factor = min(math.exp(math.sqrt(math.log1p((sd / mean) ** 2))), _LARGEST_FACTOR)
        means = [mean / factor, mean * factor]
    else:
        means = [mean - sd, mean + sd]
    means = [_rounded(each, step=abs(each - mean)) for each in means]
    if prior.family == "beta":
        start, width = prior.start_and_width
        return [each for each in means if (each - start) * (start + width - each) > 2 * sd**2]
    return [each for each in means if replace(prior, parameters={"mean": each, "sd": sd}).kept_share() > 0.3]


def _rounded(value: float, step: float) -> float:
    """To a figure that reads as a choice, and is within a tenth of the step."""
    return round(value, -math.floor(math.log10(step / 5)))


def _with_mean(prior: Distribution, mean: float) -> Distribution:
    old, sd = _moments(prior)
    width = {"cov": sd / old} if prior.family in ("lognormal", "gamma") else {"sd": sd}
    return replace(prior, parameters={"mean": mean, **width})
