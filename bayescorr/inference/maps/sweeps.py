"""The compiled loops over a slab's cells. Tables are [x, y], with a border of two cells that belong to no slab."""

import math

import numpy as np
from numba.extending import register_jitable

from bayescorr._support.compiling import compiled

BORDER = 2
OVERSHOOT = -0.9  # each step ends on the other side of its mean, which stops the chain from diffusing
# The coefficients of a potential, in mV: the passive level; the drop to the active level; what passive cells in the
# near and the far ring give back to an active cell; and what active ones there take from a passive cell.
PASSIVE, DROP, LIFT_NEAR, LIFT_FAR, PULL_NEAR, PULL_FAR = range(6)
# What the tapping depends on.
SURVEY_AGE, TAPPING_AGE, MISS, FALSE_CALL, RATE_SCATTER = range(5)


@register_jitable
def _below(z: float) -> float:
    return 0.5 * math.erfc(-z * 0.7071067811865476)


@register_jitable
def _normal_above(least: float, rng: np.random.Generator) -> float:
    """By rejection; in the tail from an exponential distribution."""
    while least < 0.4:
        z = rng.standard_normal()
        if z > least:
            return z
    rate = (least + math.sqrt(least * least + 4)) / 2
    while True:
        z = least + rng.standard_exponential() / rate
        if 2 * rng.standard_exponential() > (z - rate) ** 2:
            return z


@register_jitable
def _expected(is_active: bool, near: float, far: float, c: np.ndarray) -> float:
    """`near` and `far` are the active shares of a cell's two rings."""
    if is_active:
        return c[PASSIVE] - c[DROP] + c[LIFT_NEAR] * (1 - near) + c[LIFT_FAR] * (1 - far)
    return c[PASSIVE] - c[PULL_NEAR] * near - c[PULL_FAR] * far


@register_jitable
def _gain_by_flipping(
    i: int, j: int, active: np.ndarray, rings: np.ndarray, survey: np.ndarray, c: np.ndarray
) -> float:
    """In the log likelihood of the potentials around a cell. `rings` is as `rings_of` gives it."""
    sign, gain = -1.0 if active[i, j] else 1.0, 0.0
    for x in range(i - BORDER, i + BORDER + 1):
        for y in range(j - BORDER, j + BORDER + 1):
            precision = survey[x, y, 1]
            if precision == 0:
                continue
            state = active[x, y]
            near, far = rings[x, y, 0], rings[x, y, 1]
            before = survey[x, y, 0] - _expected(state, near, far, c)
            if x == i and y == j:
                state = not state
            elif abs(x - i) < 2 and abs(y - j) < 2:
                near += sign * rings[x, y, 2]
            else:
                far += sign * rings[x, y, 3]
            after = survey[x, y, 0] - _expected(state, near, far, c)
            gain += precision * (before * before - after * after) / 2
    return gain


@register_jitable
def _flip(i: int, j: int, active: np.ndarray, rings: np.ndarray) -> None:
    active[i, j] = not active[i, j]
    sign = 1.0 if active[i, j] else -1.0
    for x in range(i - BORDER, i + BORDER + 1):
        for y in range(j - BORDER, j + BORDER + 1):
            if x != i or y != j:
                ring = 0 if abs(x - i) < 2 and abs(y - j) < 2 else 1
                rings[x, y, ring] += sign * rings[x, y, ring + 2]


@register_jitable
def _chance_of_its_sound(margin: float, sound: int, growth: float, log_years: float, t: np.ndarray) -> float:
    """`log_years` is the time from the onset to cracking, around which cells scatter."""
    cracked, corroding = 0.0, t[TAPPING_AGE] - t[SURVEY_AGE] * math.exp(min(-margin / growth, 50.0))
    if corroding > 0:
        cracked = _below((math.log(corroding) - log_years) / t[RATE_SCATTER])
    hollow = t[FALSE_CALL] + (1 - t[MISS] - t[FALSE_CALL]) * cracked
    return hollow if sound == 1 else 1 - hollow


@compiled()
def sweep(
    margin: np.ndarray,
    centre: np.ndarray,
    spread: np.ndarray,
    mapped: np.ndarray,
    active: np.ndarray,
    rings: np.ndarray,
    survey: np.ndarray,
    coefficients: np.ndarray,
    sounds: np.ndarray,
    cracking: np.ndarray,
    tapping: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Draw each cell's margin anew, in place. It is active if that is above 0.

    Before the surveys, a margin is normal with this `centre` and `spread`. `survey[x, y]` has a cell's potential less
    the moisture's part, its precision, and the log odds that its level alone allows. `cracking[x, y]` has the growth
    and the log years to crack.
    """
    fresh = math.sqrt(1 - OVERSHOOT**2)
    for i in range(BORDER, margin.shape[0] - BORDER):
        for j in range(BORDER, margin.shape[1] - BORDER):
            mean, sd, old, was_active, sound = centre[i, j], spread[i, j], margin[i, j], active[i, j], sounds[i, j]
            new = mean + OVERSHOOT * (old - mean) + fresh * sd * rng.standard_normal()
            if not mapped[i, j]:
                margin[i, j] = new
                continue
            # The state is proposed with a rough likelihood of the sound, which the last step corrects.
            rough = 1.0 if sound < 0 else 0.5 / tapping[FALSE_CALL] if sound == 1 else 0.6
            gain = _gain_by_flipping(i, j, active, rings, survey, coefficients)
            evidence = min(max((-gain if was_active else gain) + survey[i, j, 2], -200.0), 200.0)
            for_active, for_passive = _below(mean / sd) * rough * math.exp(evidence), _below(-mean / sd)
            is_active = rng.random() * (for_active + for_passive) < for_active
            if is_active != was_active:
                side = 1.0 if is_active else -1.0
                new = mean + side * sd * _normal_above(-side * mean / sd, rng)
            elif (new > 0) != is_active:
                continue
            if sound >= 0:
                after = _chance_of_its_sound(new, sound, cracking[i, j, 0], cracking[i, j, 1], tapping)
                before = _chance_of_its_sound(old, sound, cracking[i, j, 0], cracking[i, j, 1], tapping)
                if rng.random() * before * (rough if is_active else 1.0) > after * (rough if was_active else 1.0):
                    continue
            margin[i, j] = new
            if is_active != was_active:
                _flip(i, j, active, rings)


@compiled()
def log_chance_of_the_sounds(
    margin: np.ndarray, sounds: np.ndarray, growth: np.ndarray, log_years: np.ndarray, tapping: np.ndarray
) -> float:
    """Of some cells, given as columns."""
    total = 0.0
    for cell in range(len(margin)):
        total += math.log(_chance_of_its_sound(margin[cell], sounds[cell], growth[cell], log_years[cell], tapping))
    return total
