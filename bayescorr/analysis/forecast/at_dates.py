"""`--at`: the state of the structure in the years that the user asks about."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import ndtr

from bayescorr._support.errors import InputError
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.limit_states.registry import limit_state

_FIRST_CALENDAR_YEAR = 1800  # as for `built`, and beyond any horizon


def asked_ages(model: Model, at: Iterable[int] | int) -> tuple[int, ...]:
    """Each is an age or a calendar year."""
    asked: Iterable[Any] = at if isinstance(at, Iterable) and not isinstance(at, str) else [at]
    return tuple(sorted({_age(model, each) for each in asked}))


def _age(model: Model, asked: Any) -> int:
    if isinstance(asked, bool) or not isinstance(asked, Real) or not float(asked).is_integer():
        raise InputError(f"--at {asked}: give a whole age in years, or a calendar year.")
    age = year = int(float(asked))
    if year >= _FIRST_CALENDAR_YEAR:
        if model.built is None:
            raise InputError(
                f"--at {year} is a calendar year, which needs `built` in the model. Add it, or give an age."
            )
        age = year - model.built.year
    if not 1 <= age <= model.horizon:
        years = f", which are {model.year_at(1)} to {model.year_at(model.horizon)}" if model.built else ""
        fix = "Choose another" + (", or a longer horizon with --set horizon=YEARS" if age > 0 else "")
        raise InputError(f"--at {year} lies outside the forecast's ages of 1 to {model.horizon}{years}. {fix}.")
    return age


def state_at(model: Model, name: str, by_zone: Mapping[str | None, Curve], age: int) -> dict[str, Any]:
    """In the zone that is worst at that age, which need not be the one whose life is shortest."""
    zone = min(by_zone, key=lambda each: np.nan_to_num(by_zone[each].beta[age - 1], nan=-np.inf))
    curve = by_zone[zone]
    beta, reached = float(curve.beta[age - 1]), float(curve.pf_cumulative[age - 1])
    return {
        "beta": beta,
        "beta_bound": curve.beta_bound[age - 1],
        "meets_target": beta >= curve.target,
        "probability": float(ndtr(-beta)),
        "pf_annual": float(curve.pf_annual[age - 1]),
        "pf_cumulative": reached,
        "share": reached if is_of_the_surface(model, name) else None,
        "zone": zone,
    }


def is_of_the_surface(model: Model, name: str) -> bool:
    """Whether a limit state's probability is the share of the surface that has reached it."""
    return limit_state(name).holds_at_a_point(model.any_zone)
