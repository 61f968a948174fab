"""Whether an option keeps the targets, and from when."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from bayescorr.model.schema import Target
from bayescorr.reliability.engine.estimates import probabilities


def standing(hazards: Mapping[str, np.ndarray], shape: tuple[int, int]) -> np.ndarray:
    """[sample, age from 0]: the chance that no whole-member state has been reached."""
    lasting = np.ones((shape[0], shape[1] + 1))
    for hazard in hazards.values():
        lasting[:, 1:] *= 1 - hazard
    return np.cumprod(lasting, axis=1, out=lasting)


def over_the_allowed(reached: np.ndarray, target: Target) -> np.ndarray:
    """Each year's probability over what the target allows, from the chance of having `reached` the state by then."""
    if target.period != "life":
        failing = np.maximum(np.diff(reached, axis=-1, prepend=0.0), 0.0)
        rest = np.maximum(1 - failing.sum(axis=-1, keepdims=True), 0.0)
        reached = np.nan_to_num(probabilities(np.concatenate([failing, rest], axis=-1), target.period)[0], nan=1.0)
    return reached / ndtr(-target.beta)


def kept_from(ratios: np.ndarray, now: int) -> np.ndarray:
    """The age after which `ratios[..., year]` stay within 1. It is the horizon if the last year's does not."""
    ages = np.arange(1, ratios.shape[-1] + 1)
    return np.maximum(np.max(ages * ~(ratios <= 1), axis=-1, initial=0), now)


@dataclass(frozen=True)
class Advice:
    """Which actions keep every target, from the earliest age at which any can."""

    since: int
    are_enough: np.ndarray

    @classmethod
    def of(cls, ages_kept_from: np.ndarray, first_chances: Sequence[int], now: int, horizon: int) -> "Advice":
        """`first_chances` are the ages by which each option could be in place. Works that keep the targets only if
        they are put off beyond all of those do so because the horizon is near, and are not enough."""
        latest = min(max([now, *first_chances]), horizon - 1)
        since = min(int(ages_kept_from.min()), latest)
        return cls(since, ages_kept_from <= since)
