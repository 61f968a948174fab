"""From first failures by year to β, its standard error, and bounds where it cannot be estimated."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from bayescorr.model.schema import Target
from bayescorr.physics.arrays import normal_quantile
from bayescorr.reliability.engine.tally import Tally, window_starts

LARGEST_BETA = 8.0
FEW_DRAWS = 50
# Outside these years β is too far from any target, or too few members are left, to spend samples on.
_PRECISE_BETA = (-3.0, 7.0)
_PRECISE_SURVIVAL = 0.01
_UNRESOLVED_SE = 0.2


@dataclass(frozen=True)
class Estimate:
    beta: np.ndarray  # NaN where no member is left to fail
    bound: np.ndarray  # 1 where the true β is above `beta`, −1 where it is below
    se: np.ndarray  # NaN where `beta` is a bound
    se_forward: np.ndarray
    effective_draws: np.ndarray | None
    shortfall: float  # the worst forward standard error among the years that must be precise
    to_reduce: np.ndarray  # the forward standard error in those years, and 0 in the others


def probabilities(failing: np.ndarray, period: int | str) -> tuple[np.ndarray, np.ndarray]:
    """The chances of failing and of lasting in the period that ends in each year, given survival to its start."""
    years = np.arange(1, failing.shape[-1])
    start = window_starts(years, period)
    left = np.cumsum(failing[..., ::-1], axis=-1)[..., ::-1]
    failed = np.concatenate([np.zeros_like(failing[..., :1]), np.cumsum(failing, axis=-1)], axis=-1)
    # Each form is free of cancellation on its own side.
    within = np.where(
        failed[..., years] < left[..., years],
        failed[..., years] - failed[..., start],
        left[..., start] - left[..., years],
    )
    if period == 1:
        within = failing[..., :-1]
    with np.errstate(invalid="ignore"):
        return np.minimum(within / left[..., start], 1.0), left[..., years] / left[..., start]


def beta_of(failing: np.ndarray, period: int | str) -> np.ndarray:
    fails, lasts = probabilities(failing, period)
    return np.where(fails < 0.5, -1, 1) * normal_quantile(np.where(fails < 0.5, fails, lasts))


def jackknife_se(parts: np.ndarray, period: int | str) -> np.ndarray:
    """The standard error of β from independent, equally sized parts [part, year] of the sample."""
    without = beta_of(np.maximum(parts.sum(axis=0) - parts, 0.0), period)
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(np.sqrt((len(parts) - 1) * without.var(axis=0)), nan=np.inf, posinf=np.inf)


def influence(tally: Tally, period: int | str, years: np.ndarray) -> np.ndarray:
    """[year of failing, year]: how far one more unit of failures moves the β of each of these `years`."""
    failing = tally.failing("groups").sum(axis=0)
    starts, bins = window_starts(years, period), np.arange(len(failing))[:, None]
    chance, beta = probabilities(failing, period)[0][years - 1], beta_of(failing, period)[years - 1]
    at_risk = np.cumsum(failing[::-1])[::-1][starts]
    density = np.exp(-(beta**2) / 2) / np.sqrt(2 * np.pi)
    moved = (bins >= starts) * ((bins < years) - chance) / (at_risk * density)
    return moved if tally.smoother is None else tally.smoother @ moved


def estimate(tally: Tally, state: Target, plain_samples: float) -> Estimate:
    groups, period = tally.failing("groups"), state.period
    failing = groups.sum(axis=0)
    beta, se = beta_of(failing, period), jackknife_se(groups, period)
    survival = np.append(1.0, probabilities(failing, "life")[1])[window_starts(np.arange(1, len(failing)), period)]
    alive, unresolved = survival > _PRECISE_SURVIVAL, se > _UNRESOLVED_SE

    # A year's probability is at most the cumulative one of any later year, and below 3/n if n plain samples missed it.
    unseen = -ndtri(min(3 / plain_samples, 0.5))
    life_se = jackknife_se(groups, "life")
    with np.errstate(invalid="ignore"):
        later = np.where(life_se < _UNRESOLVED_SE, beta_of(failing, "life") - 2 * life_se, -np.inf)
        own = np.where(np.isfinite(se), beta - 3 * se, -np.inf)
    floor = np.maximum(np.maximum.accumulate(later[::-1])[::-1], np.maximum(own, unseen))

    above = alive & ((beta > LARGEST_BETA) | (unresolved & (beta > unseen)))
    below = alive & ((beta < -LARGEST_BETA) | (unresolved & (beta < -unseen)))
    shown = np.where(above, np.minimum(floor, LARGEST_BETA), np.where(below, -unseen, beta))
    shown[~alive & ~(np.isfinite(se) & (np.abs(beta) < LARGEST_BETA))] = np.nan

    precise = alive & (beta > _PRECISE_BETA[0]) & (beta < _PRECISE_BETA[1])
    total, effective = se, None
    if tally.space.draws:
        # The blocks' scatter holds both errors; where a single block carries a year, it is unknown but large.
        total = np.maximum(se, np.minimum(jackknife_se(tally.failing("blocks"), period), 1.0))
        effective = np.exp(np.interp(np.arange(1, len(failing)), tally.checkpoints, np.log(tally.effective_draws())))
        precise &= (effective >= FEW_DRAWS) | (se > total / 2)  # more samples of the same few draws would not help
    undecided = above & (shown < state.beta)  # such a bound cannot tell whether the target is met
    shortfall = np.inf if undecided.any() else float(se[precise].max(initial=0.0))
    to_reduce = np.where(precise, np.minimum(se, 1.0), 0.0)
    total, se = (np.where(above | below | np.isnan(shown), np.nan, each) for each in (total, se))
    return Estimate(shown, above.astype(int) - below, total, se, effective, shortfall, to_reduce)
