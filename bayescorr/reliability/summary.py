"""From the engine's sums to a curve."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from bayescorr.model.schema import Target
from bayescorr.reliability.curve import Breakdown, Curve, counted_from, remaining_life, service_life
from bayescorr.reliability.engine.estimates import FEW_DRAWS, LARGEST_BETA, Estimate, probabilities
from bayescorr.reliability.engine.tally import Tally, window_starts

PRIOR_SHIFT = 0.5  # standard deviations of the prior, in the sensitivity check


def build_curve(tally: Tally, result: Estimate, target: Target, precision: float, age: float | None) -> Curve:
    failing, beta, effective = tally.failing("groups").sum(axis=0), result.beta, result.effective_draws
    years = np.arange(1, len(beta) + 1)
    few = [] if effective is None else years[(effective < FEW_DRAWS) & (result.bound == 0) & (beta > 0)].tolist()
    life, shifts = service_life(beta, target.beta, age), _yearly_shifts(tally, years)
    life_se, sensitivity = None if life is None else 0.0, {}
    if life:
        leverage = years_per_beta(beta, life)
        # Next to a bound, all that is known is the year in which β falls.
        life_se = float(np.nan_to_num(np.interp(life, years, result.se) * leverage, nan=0.5))
        beta_per_log_p = np.exp(log_ndtr(-target.beta) + target.beta**2 / 2) * np.sqrt(2 * np.pi)
        for column, name in enumerate(tally.names[: len(tally.space.priors)]):
            shift = np.interp(life, years, shifts[:, column])
            sensitivity[name] = float(-PRIOR_SHIFT * shift * beta_per_log_p * leverage)
    # Sharing between years moves the sum of the failures a little, and the breakdown must add up to the curve.
    shared, own = failing[:-1].sum(), tally.sums["groups"][:, :-1].sum()
    breakdown = _breakdown(tally, failing.sum() * (own / shared if shared > 0 else 1.0))
    return Curve(
        target=target.beta,
        period=target.period,
        service_life=life,
        service_life_se=life_se,
        remaining_life=remaining_life(life, age),
        beta=beta,
        beta_se=result.se,
        beta_se_forward=result.se_forward,
        beta_bound=[(None, ">", "<")[sign] for sign in result.bound],
        pf_annual=np.nan_to_num(probabilities(failing, 1)[0], nan=1.0),
        pf_cumulative=probabilities(failing, "life")[0],
        precise=result.shortfall <= precision,
        samples=tally.count,
        governing=_governing(breakdown, len(beta) if life is None else int(life) + 1, target.period),
        importance=_importance(tally, shifts, estimated=result.bound == 0),
        prior_sensitivity=sensitivity,
        effective_draws=None if effective is None else effective.round(),
        few_draws=few,
        governing_by_year=_by_year(breakdown) if breakdown.modes else None,
        _breakdown=breakdown,
    )


def years_per_beta(beta: np.ndarray, life: float) -> float:
    """How far the life moves when β does, from the slope over a few years around it."""
    reach = max(0.04 * life, 1.0)
    ends = np.clip([life - reach, life + reach], 1, len(beta))
    fall = -np.diff(np.interp(ends, np.arange(1, len(beta) + 1), np.nan_to_num(beta, nan=-LARGEST_BETA)))[0]
    return float((ends[1] - ends[0]) / max(fall, 1e-3))


def _yearly_shifts(tally: Tally, years: np.ndarray) -> np.ndarray:
    between = np.array([np.interp(years, tally.checkpoints, row) for row in np.eye(len(tally.checkpoints))])
    return between.T @ tally.mean_shifts()


def _importance(tally: Tally, shifts: np.ndarray, estimated: np.ndarray) -> dict[str, np.ndarray]:
    squares = (shifts / tally.posterior_sd) ** 2
    with np.errstate(invalid="ignore"):
        shares = np.where(estimated[:, None], squares / squares.sum(axis=1, keepdims=True), np.nan)
    names = np.array(tally.names)  # a field may have two layers
    return {name: shares[:, names == name].sum(axis=1).round(4) for name in tally.names}


def _breakdown(tally: Tally, total: float) -> Breakdown:
    positions, place = tally.space.positions, tally.sums["place"] / total
    return Breakdown(
        positions=positions,
        modes=tally.modes,
        causes=tally.causes,
        place=place,
        cause=tally.sums["cause"] / total,
        onset=tally.sums["onset"] / total if "onset" in tally.sums else None,
        reached=np.cumsum(place.sum(axis=2), axis=0) * len(positions),
        names=tally.places,
    )


def _governing(breakdown: Breakdown, year: int, period: int | str) -> dict[str, Any] | None:
    """Mode, section and cause of the failures in the period that ends the service life."""
    year = min(year, len(breakdown.cause))
    window = slice(int(window_starts(np.array(year), period)), year)
    place, cause = breakdown.place[window].sum(axis=0), breakdown.cause[window].sum(axis=0)
    if not cause.sum() > 0:
        return None
    modes = place.sum(axis=0) / place.sum()
    shares = dict(zip(breakdown.names, (place.sum(axis=1) / place.sum()).tolist(), strict=False))
    return {
        "year": year,
        "mode": breakdown.modes[modes.argmax()] if breakdown.modes else None,
        **breakdown.where(int(place[:, modes.argmax()].argmax())),
        **({"section_shares": shares} if shares else {}),
        "cause": breakdown.causes[cause.argmax()],
        "mode_shares": dict(zip(breakdown.modes, modes.tolist(), strict=True)) if breakdown.modes else None,
        "cause_shares": dict(zip(breakdown.causes, (cause / cause.sum()).tolist(), strict=True)),
    }


def _by_year(breakdown: Breakdown) -> dict[str, list[Any]]:
    """The section and mode with the most failures in each year, and their share of those. None without any."""
    found: dict[str, list[Any]] = {"section": [], "mode": [], "share": []}
    for failures in breakdown.place:
        (at, mode), total = np.unravel_index(failures.argmax(), failures.shape), failures.sum()
        found["section"].append(breakdown.where(int(at))["section"] if total > 0 else None)
        found["mode"].append(breakdown.modes[mode] if total > 0 else None)
        found["share"].append(round(float(failures.max() / total), 3) if total > 0 else None)
    return found


def joined(parts: Sequence[Curve], age: float | None) -> Curve:
    """The curves of the periods between repairs as one. Each counts from its own start."""

    def whole(pick: Callable[[Curve], Any]) -> np.ndarray:
        return np.concatenate([pick(part) for part in parts])

    first, starts = parts[0], np.cumsum([0, *(len(part.beta) for part in parts[:-1])]).tolist()
    life = service_life(whole(attrgetter("beta")), first.target, counted_from(age, starts[1:]))
    last = max(number for number, start in enumerate(starts) if life is None or start <= life + 1 - 1e-9)
    deciding = parts[last]
    yearly = ["beta", "beta_se", "beta_se_forward", "pf_annual", "pf_cumulative"]
    yearly += [] if first.effective_draws is None else ["effective_draws"]
    series: dict[str, Any] = {name: whole(attrgetter(name)) for name in yearly}
    split: dict[str, Any] = {name: whole(attrgetter(f"_breakdown.{name}")) for name in ("place", "cause", "reached")}
    return replace(
        deciding,
        **series,
        service_life=life,
        service_life_se=None if life is None else deciding.service_life_se,
        remaining_life=remaining_life(life, age),
        beta_bound=[bound for part in parts for bound in part.beta_bound],
        precise=all(part.precise for part in parts),
        samples=sum(part.samples for part in parts),
        governing=deciding.governing and {**deciding.governing, "year": starts[last] + deciding.governing["year"]},
        importance={name: np.concatenate([part.importance[name] for part in parts]) for name in first.importance},
        few_draws=[start + year for start, part in zip(starts, parts, strict=True) for year in part.few_draws],
        _breakdown=first._breakdown and replace(first._breakdown, **split),
    )
