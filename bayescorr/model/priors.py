"""From an entry under `[variables]` to a checked `Variable`."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError, choices
from bayescorr.model.distributions import Distribution
from bayescorr.model.fields import Field
from bayescorr.model.quantities import BINDER, Quantity
from bayescorr.model.schema import ConstantTable, DistributionTable, FieldTable, RandomTable, shown, validate
from bayescorr.model.variables import Variable

_PARAMETERS = ("mean", "sd", "cov", "alpha", "beta")
_BY_MOMENTS = [{"mean", "sd"}, {"mean", "cov"}]
_NEEDS: dict[str, tuple[list[set[str]], str]] = {
    "uniform": ([set()], "only lower and upper"),
    "beta": ([*_BY_MOMENTS, {"alpha", "beta"}], "alpha and beta, or mean with either sd or cov"),
}
_RECENT: dict[str, Variable] = {}
_MOST_RECENT = 500
_TENTH = 1.2816  # the standard normal value that a tenth of the draws exceed


def parse_variable(name: str, quantity: Quantity, entry: Any, binder_content: float | None = None) -> Variable:
    """Recent ones are kept, since checking a distribution is slow and models are loaded again for every option."""
    key = repr((name, quantity, entry, binder_content))
    if (known := _RECENT.get(key)) is None:
        if len(_RECENT) >= _MOST_RECENT:
            _RECENT.clear()
        known = _RECENT[key] = _parsed(name, quantity, entry, binder_content)
    return known


def _parsed(name: str, quantity: Quantity, entry: Any, binder_content: float | None) -> Variable:
    key = f"variables.{name}"
    if not isinstance(entry, dict):
        entry = {"value": _number(entry, key)}
    per_volume = quantity.unit == BINDER and entry.get("unit") in ("kg/m3", "kg/m³")
    factor = 100 / (binder_content or 100) if per_volume else None
    if "value" in entry:
        constant = validate(ConstantTable, entry, key)
        value = constant.value * (factor or _factor(key, quantity, constant.unit))
        variable = Variable(name, quantity, value, source=constant.source)
    else:
        table = validate(RandomTable, entry, key)
        field = _field(table.field, f"{key}.field") if table.field else None
        prior = _distribution(table, key, factor or _factor(key, quantity, table.unit))
        if quantity.lowest_if_stated is not None and table.lower is not None and table.lower < quantity.lowest:
            quantity = replace(quantity, lowest=max(table.lower, quantity.lowest_if_stated))
        variable = Variable(name, quantity, prior, field, table.source)
    variable = replace(variable, per_volume=per_volume and binder_content is None)
    _check_form(variable, key)
    _check_range(variable, key)
    return variable


def distribution_in(table: Mapping[str, Any]) -> Distribution:
    """Of an entry or of a learnt parameter, in the unit that it is written in."""
    own = {key: each for key, each in table.items() if key in DistributionTable.model_fields}
    return _distribution(validate(DistributionTable, own), "a prior", 1.0)


def _field(table: FieldTable, key: str) -> Field:
    place = f"{key}.nugget"
    nugget: float | Distribution
    if isinstance(table.nugget, dict):
        nugget = _distribution(validate(DistributionTable, table.nugget, place), place, 1.0, nested=True)
        least, most = nugget.from_normal(np.array([-8.0, 8.0]))
    else:
        nugget = least = most = _number(table.nugget, place)
    if least < -1e-9 or most > 1 + 1e-9:
        raise InputError(
            f"{place} is a share of the variance, so it must stay from 0 to 1. "
            'To learn it, write nugget = { dist = "uniform", lower = 0, upper = 1 }.'
        )
    return Field(table.kernel, table.length, nugget)


def _number(value: Any, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= 1e12:
        raise InputError(
            f'{key} is {shown(value)}. Write a number, or a table such as {{ dist = "normal", mean = 1, sd = 0.1 }}.'
        )
    return float(value)


def _factor(key: str, quantity: Quantity, unit: str | None) -> float:
    factors = {quantity.unit.replace("²", "2"): 1.0, **quantity.other_units}
    if unit is None:
        return 1.0
    if (factor := factors.get(unit.replace("²", "2"))) is None:
        fix = choices(unit, factors) if quantity.unit else "It has no unit."
        raise InputError(f"{key}.unit is {shown(unit)}. {fix}")
    return factor


def _distribution(table: DistributionTable, key: str, factor: float, *, nested: bool = False) -> Distribution:
    given = {name: getattr(table, name) for name in _PARAMETERS if getattr(table, name) is not None}
    allowed, wanted = _NEEDS.get(table.dist, (_BY_MOMENTS, "mean with either sd or cov"))
    if set(given) not in allowed:
        raise InputError(f"{key}: a {table.dist} distribution takes {wanted}, not {', '.join(given) or 'nothing'}.")
    parameters: dict[str, float | Distribution] = {}
    for name, value in given.items():
        place, scale = f"{key}.{name}", factor if name in ("mean", "sd") else 1.0
        if isinstance(value, dict) and nested:
            raise InputError(f"{place}: the prior of a learnt parameter takes plain numbers.")
        if isinstance(value, dict):
            parameters[name] = _distribution(validate(DistributionTable, value, place), place, scale, nested=True)
        else:
            parameters[name] = _number(value, place) * scale
    if table.dist == "uniform" and None in (table.lower, table.upper):
        raise InputError(f"{key}: a uniform distribution needs both lower and upper.")
    defaults = (0.0, 1.0) if table.dist == "beta" else (None, None)
    bounds = [
        default if bound is None else bound for bound, default in zip((table.lower, table.upper), defaults, strict=True)
    ]
    distribution = Distribution(
        table.dist, parameters, *(None if bound is None else bound * factor for bound in bounds)
    )
    _check_possible(distribution, key)
    return distribution


def _check_possible(distribution: Distribution, key: str) -> None:
    family, lower, upper = distribution.family, distribution.lower, distribution.upper
    if lower is not None and upper is not None and lower >= upper:
        raise InputError(f"{key}: lower ({lower:g}) must be less than upper ({upper:g}).")
    for name, value in distribution.parameters.items():
        if name == "mean" and family not in ("lognormal", "gamma") and _may_be_negative(distribution):
            continue
        if isinstance(value, Distribution) and value.from_normal(-3.0) <= 0:
            raise InputError(f"{key}.{name} must stay above 0. Give it a lognormal prior, or lower = 0.")
        if not isinstance(value, Distribution) and value < 1e-12:
            fix = "For a constant, write the number alone." if name in ("sd", "cov") else ""
            raise InputError(f"{key}.{name} is {value:g}, but must be above 0. {fix}".strip())
    typical = distribution.typical
    if typical.get("cov", 0) > 5:
        raise InputError(f"{key}.cov is {typical['cov']:g}. Write it as a fraction: 0.2 for 20 %.")
    if family == "beta" and min(distribution.beta_shapes(typical)) <= 0:
        raise InputError(
            f"{key}: no beta distribution from {lower:g} to {upper:g} has this mean and scatter. "
            "Set lower and upper around the mean, or reduce the scatter."
        )
    with np.errstate(all="ignore"):
        if distribution.kept_share() < 1e-4:
            raise InputError(f"{key}: lower and upper cut off nearly all of the distribution. Move them or the mean.")
        if not np.isfinite(distribution.from_normal(np.array([-8.0, 0.0, 8.0]), typical)).all():
            raise InputError(f"{key}: these parameters are too extreme to compute with. Check them and their unit.")


def _check_form(variable: Variable, key: str) -> None:
    if variable.quantity.form == "constant" and not variable.is_constant:
        raise InputError(f"{key} must be a constant. Write a number.")
    if variable.quantity.whole and variable.median % 1:
        raise InputError(f"{key} is {variable.median:g}. Write a whole number.")
    if variable.quantity.form != "field" and variable.field:
        raise InputError(f"{key} cannot vary along the member. Remove its field.")
    if variable.quantity.per_inspection and variable.learnt:
        raise InputError(f"{key}: a few inspections cannot teach its mean or scatter. Give those as numbers.")


def _check_range(variable: Variable, key: str) -> None:
    quantity, median = variable.quantity, variable.median
    unit = f" {variable.unit}" if variable.unit else ""
    what = f"{key} {'is' if variable.is_constant else 'has a median of'} {median:g}{unit}"
    low, high = max(quantity.lowest, quantity.usual[0]), min(quantity.highest, quantity.usual[1])
    span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
    if not low <= median <= high:
        other = "".join(f', or add unit = "{name}"' for name in quantity.other_units)
        raise InputError(f"{what}, but must be {span}{unit}. Check the value and its unit{other}.")
    if not variable.is_constant:
        tenths = variable.distribution.from_normal(np.array([-_TENTH, _TENTH]), variable.distribution.typical)
        if tenths[0] < quantity.lowest - 1e-5 or tenths[1] > quantity.highest + 1e-3:
            raise InputError(
                f"{key}: over a tenth of this distribution is physically impossible (it must be {span}{unit}). "
                "Truncate it with lower and upper, or choose another distribution."
            )


def _may_be_negative(distribution: Distribution) -> bool:
    """Its mean. With a CoV, the sd is that share of the mean's size, so the mean must keep clear of 0."""
    if "cov" not in distribution.parameters:
        return True
    mean = distribution.parameters["mean"]
    return bool((mean.from_normal(3.0) if isinstance(mean, Distribution) else mean) < 0)
