"""One limit state's β(t), and the service life that follows from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from bayescorr.documents import plain
from bayescorr.model.schema import LimitState
from bayescorr.reliability.estimates import FEW_DRAWS, LARGEST_BETA, Estimate, probabilities
from bayescorr.reliability.outcomes import CAUSES, MODES
from bayescorr.reliability.tally import Tally, window_starts

PRIOR_SHIFT = 0.5  # standard deviations of the prior, in the sensitivity check


@dataclass(frozen=True, repr=False, eq=False)
class Curve:
    """Arrays run over the years from 1. NaN stands where JSON has null; docs/output.md describes each key."""

    target: float
    period: int | str
    service_life: float | None  # None beyond the horizon
    service_life_se: float | None
    remaining_life: float | None
    beta: np.ndarray
    beta_se: np.ndarray
    beta_se_forward: np.ndarray
    beta_bound: list[str | None]
    pf_annual: np.ndarray
    pf_cumulative: np.ndarray
    precise: bool
    samples: int
    governing: Mapping[str, Any] | None = None
    importance: Mapping[str, np.ndarray] = field(default_factory=dict)
    prior_sensitivity: Mapping[str, float] = field(default_factory=dict)
    effective_draws: np.ndarray | None = None
    few_draws: list[int] = field(default_factory=list)
    method: str = "sampling"
    design_point: Mapping[str, np.ndarray] | None = None
    unconverged: list[int] = field(default_factory=list)
    _breakdown: Mapping[str, np.ndarray] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return plain({name: value for name, value in vars(self).items() if not name.startswith("_")})

    def __repr__(self) -> str:
        life = f"at least {len(self.beta)}" if self.service_life is None else f"{self.service_life:.1f}"
        return f"Curve(target β {self.target:g}, service life {life} years)"


def service_life(beta: np.ndarray, target: float, inspected: float | None) -> float | None:
    """The age at which β falls below its target. Dips that ended before the latest inspection do not count."""
    below = ~(beta >= target)
    year = min(max(int(inspected or 0), 1), len(beta))  # the last one completed at the inspection
    if inspected is not None and below[year - 1] and year < len(beta) and not below[year]:
        recovered = year + (target - beta[year - 1]) / (beta[year] - beta[year - 1])
        year += not recovered > inspected
    if not below[year - 1 :].any():
        return None
    first = year - 1 + int(below[year - 1 :].argmax())
    while first > 0 and below[first - 1]:
        first -= 1
    if first == 0:
        return 0.0
    return first + float(np.nan_to_num((beta[first - 1] - target) / (beta[first - 1] - beta[first])))


def remaining_life(life: float | None, age: float | None) -> float | None:
    return None if life is None or age is None else life - age


def years_per_beta(beta: np.ndarray, life: float) -> float:
    """How far the life moves when β does, from the slope over a few years around it."""
    reach = max(0.04 * life, 1.0)
    ends = np.clip([life - reach, life + reach], 1, len(beta))
    fall = -np.diff(np.interp(ends, np.arange(1, len(beta) + 1), np.nan_to_num(beta, nan=-LARGEST_BETA)))[0]
    return float((ends[1] - ends[0]) / max(fall, 1e-3))


def build_curve(tally: Tally, result: Estimate, state: LimitState, precision: float, age: float | None) -> Curve:
    failing, beta = tally.failing("groups").sum(axis=0), result.beta
    years = np.arange(1, len(beta) + 1)
    se, effective = result.se, result.effective_draws
    few = [] if effective is None else years[(effective < FEW_DRAWS) & (result.bound == 0) & (beta > 0)].tolist()
    life = service_life(beta, state.beta, age)
    between = np.array([np.interp(years, tally.checkpoints, row) for row in np.eye(len(tally.checkpoints))])
    shifts = between.T @ tally.mean_shifts()
    life_se, sensitivity = None if life is None else 0.0, {}
    if life:
        leverage = years_per_beta(beta, life)
        # Next to a bound, all that is known is the year in which β falls.
        life_se = float(np.nan_to_num(np.interp(life, years, se) * leverage, nan=0.5))
        beta_per_log_p = np.exp(log_ndtr(-state.beta) + state.beta**2 / 2) * np.sqrt(2 * np.pi)
        for column, name in enumerate(tally.names[: len(tally.space.priors)]):
            sensitivity[name] = float(
                -PRIOR_SHIFT * np.interp(life, years, shifts[:, column]) * beta_per_log_p * leverage
            )
    squares = (shifts / tally.posterior_sd) ** 2
    with np.errstate(invalid="ignore"):
        importance = np.where((result.bound == 0)[:, None], squares / squares.sum(axis=1, keepdims=True), np.nan)
    breakdown: dict[str, np.ndarray] = {
        name: tally.sums[name] / failing.sum() for name in ("cause", "place", "onset") if name in tally.sums
    }
    breakdown["reached"] = np.cumsum(breakdown["place"].sum(axis=2), axis=0) * len(tally.space.positions)
    breakdown["positions"] = tally.space.positions
    return Curve(
        target=state.beta,
        period=state.period,
        service_life=life,
        service_life_se=life_se,
        remaining_life=remaining_life(life, age),
        beta=beta,
        beta_se=se,
        beta_se_forward=result.se_forward,
        beta_bound=[(None, ">", "<")[sign] for sign in result.bound],
        pf_annual=np.nan_to_num(probabilities(failing, 1)[0], nan=1.0),
        pf_cumulative=probabilities(failing, "life")[0],
        precise=result.shortfall <= precision,
        samples=tally.count,
        governing=_governing(breakdown, len(beta) if life is None else int(life) + 1, state.period),
        importance={name: importance[:, column].round(4) for column, name in enumerate(tally.names)},
        prior_sensitivity=sensitivity,
        effective_draws=None if effective is None else effective.round(),
        few_draws=few,
        _breakdown=breakdown,
    )


def joined(parts: Sequence[Curve], age: float | None) -> Curve:
    """The curves of the periods between repairs as one. Each counts from its own start."""

    def whole(pick: Callable[[Curve], Any]) -> np.ndarray:
        return np.concatenate([pick(part) for part in parts])

    first, starts = parts[0], np.cumsum([0, *(len(part.beta) for part in parts[:-1])]).tolist()
    # A repair in the year of the inspection ends the dip that it found.
    life = service_life(
        whole(lambda part: part.beta), first.target, int(age) + 1 if age and int(age) in starts[1:] else age
    )
    start, deciding = next(
        pair for pair in reversed(list(zip(starts, parts, strict=True))) if life is None or pair[0] <= life + 1 - 1e-9
    )
    arrays = (
        "beta",
        "beta_se",
        "beta_se_forward",
        "pf_annual",
        "pf_cumulative",
        *(["effective_draws"] if first.effective_draws is not None else []),
    )
    series: dict[str, Any] = {name: whole(attrgetter(name)) for name in arrays}
    return replace(
        deciding,
        **series,
        service_life=life,
        service_life_se=None if life is None else deciding.service_life_se,
        remaining_life=remaining_life(life, age),
        beta_bound=[bound for part in parts for bound in part.beta_bound],
        precise=all(part.precise for part in parts),
        samples=sum(part.samples for part in parts),
        governing=deciding.governing and {**deciding.governing, "year": start + deciding.governing["year"]},
        importance={name: np.concatenate([part.importance[name] for part in parts]) for name in first.importance},
        few_draws=[begin + year for begin, part in zip(starts, parts, strict=True) for year in part.few_draws],
        _breakdown={
            "positions": first._breakdown["positions"],
            "reached": whole(lambda part: part._breakdown["reached"]),
        },
    )


def _governing(breakdown: Mapping[str, np.ndarray], year: int, period: int | str) -> dict[str, Any] | None:
    """Mode, section and cause of the failures in the period that ends the service life."""
    year = min(year, len(breakdown["cause"]))
    window = slice(int(window_starts(np.array(year), period)), year)
    place, cause = breakdown["place"][window].sum(axis=0), breakdown["cause"][window].sum(axis=0)
    if not cause.sum() > 0:
        return None
    modes, has_modes = place.sum(axis=0) / place.sum(), place.shape[1] == len(MODES)
    where = breakdown["positions"][place[:, modes.argmax()].argmax()]
    return {
        "year": year,
        "mode": MODES[modes.argmax()] if has_modes else None,
        "section": round(float(where.real), 6) if len(place) > 1 else None,
        **({"y": round(float(where.imag), 6)} if np.iscomplexobj(where) else {}),
        "cause": CAUSES[cause.argmax()],
        "mode_shares": dict(zip(MODES, modes.tolist(), strict=True)) if has_modes else None,
        "cause_shares": dict(zip(CAUSES, (cause / cause.sum()).tolist(), strict=True)),
    }
