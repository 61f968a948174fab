"""The structure's own life: the age at which the share of its surface that the target allows has reached a state.

An outer loop draws structures, that is, all that is unknown: the variables with one value, and the means and scatters
of the fields. An inner loop draws spots of each structure from its fields. Both take scrambled Sobol points.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from bayescorr._support import defaults, progress
from bayescorr._support.threads import thread_pool
from bayescorr.model.deterioration.repair import with_untested_concrete
from bayescorr.model.draws import Draws
from bayescorr.model.structure import Model
from bayescorr.physics.arrays import normal_quantile
from bayescorr.reliability.curve import Curve, counted_from
from bayescorr.reliability.limit_states.limit_state import Surface
from bayescorr.reliability.limit_states.registry import limit_state
from bayescorr.reliability.sobol_points import sobol_points

LEVELS = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
_WORK = 2**20  # spots of all structures together, at the default precision
_STRUCTURES = (2**7, 2**15)  # the fewest and the most
_SPOTS = (2**6, 2**15)
_BEYOND_THE_SHARE = 8  # the fewest spots on either side of it
_PILOT = 64  # structures
_BIAS = 0.005  # of a life's q05 and q95, that the noise of the inner loop may cause
_BATCH = 2**15  # spots that are calculated together


@dataclass(frozen=True)
class _Structures:
    lives: np.ndarray
    years: list[np.ndarray]  # for each period, until the state is reached: [spot, structure], the earliest spot first


def with_own_life(
    curve: Curve, model: Model, name: str, draws: Draws | None, *, precision: float, seed: int, age: float | None
) -> Curve:
    """`age` is that at the latest inspection. A state of the whole member has no share of the surface."""
    state = limit_state(name)
    if not state.holds_at_a_point(model):
        return curve
    surface = state.surface(with_untested_concrete(model, draws), draws)
    space, allowed = surface.realisations, float(ndtr(-curve.target))
    fewest_spots = _power_of_two(_BEYOND_THE_SHARE / min(allowed, 1 - allowed)) if space.fields else 1
    has_a_life = curve.period == "life" and fewest_spots <= _SPOTS[1]
    if not (space.fresh or space.depends_on_the_draw):
        life = math.inf if curve.service_life is None else curve.service_life
        lives, bands, is_cut_off = np.array([life]), np.tile(curve.pf_cumulative, (len(LEVELS), 1)), True
    else:
        loops = _Loops(surface, allowed, counted_from(age, [start for start, _ in surface.periods[1:]]) or 0, seed)
        work = _WORK * min((defaults.PRECISION / precision) ** 2, 16) / surface.cost
        with progress.step(f"Finding the range of the life to {name}"):
            found = loops.run(*loops.sizes(work, fewest_spots if has_a_life else 1))
        by_period = zip(found.years, surface.periods, strict=True)
        bands = np.hstack([share_bands(years, end - start) for years, (start, end) in by_period])
        lives, is_cut_off = found.lives, surface.ends_at_the_horizon
    life_range = _life_range(lives, model, is_cut_off=is_cut_off) if has_a_life else None
    return replace(curve, life=life_range, share=dict(zip(LEVELS, bands.astype(np.float64).round(6), strict=True)))


def share_bands(years: np.ndarray, length: int) -> np.ndarray:
    """[level, year]: the quantiles of the structures' shares. `years` is as in `_Structures`.

    A structure has k spots in the state once its k-th has reached it. So a low share goes with a late k-th spot.
    """
    ranks = np.round((1 - np.array(list(LEVELS.values()))) * (years.shape[1] - 1)).astype(np.int64)
    return shares_by_year(np.sort(years)[:, ranks].T, length)


def _life_range(lives: np.ndarray, model: Model, *, is_cut_off: bool) -> dict[str, float | None]:
    ages = np.quantile(lives, list(LEVELS.values()), method="inverted_cdf").tolist()
    found = {key: age if age <= model.horizon else None for key, age in zip(LEVELS, ages, strict=True)}
    if model.design_life is None or (is_cut_off and model.design_life > model.horizon):
        return found | {"p_design_life": None}
    return found | {"p_design_life": float(np.mean(lives >= model.design_life))}


def _power_of_two(at_least: float) -> int:
    return 2 ** math.ceil(math.log2(max(at_least, 1)))


class _Loops:
    """Lives count from the period that holds at the age `now`, as a service life does."""

    def __init__(self, surface: Surface, allowed: float, now: float, seed: int) -> None:
        self._surface, self._space, self._allowed, self._seed = surface, surface.realisations, allowed, seed
        self._first_period = sum(0 < start < now for start, _ in surface.periods)
        self._horizon = surface.periods[-1][1]

    def sizes(self, work: float, fewest_spots: int) -> tuple[int, int]:
        """How many structures, and spots on each. The less the lives differ, the more it takes spots to tell."""
        spots = max(fewest_spots, _SPOTS[0]) if self._space.fields else 1
        if self._space.fields and spots * _STRUCTURES[0] < work:
            noise, spread = self._noise_and_spread(spots)
            while spots < _SPOTS[1] and spots * _STRUCTURES[0] < work and _widening(noise, spread) > _BIAS:
                spots, noise = 2 * spots, noise / math.sqrt(2)
        return int(np.clip(_power_of_two(work / spots), *_STRUCTURES)), spots

    def _noise_and_spread(self, spots: int) -> tuple[float, float]:
        """Of the logarithm of the life: its error with so many spots, and its sd between structures."""
        tries = [self.run(_PILOT, spots, batch=8, stream=number).lives for number in (1, 2)]
        first, second = np.log(np.clip(tries, 1, 10 * self._horizon))
        noise = float(np.sqrt(np.mean((first - second) ** 2) / 2))
        return noise, math.sqrt(max(np.var([first, second]) - noise**2, 0))

    def run(self, structures: int, spots: int, *, batch: int | None = None, stream: int = 0) -> _Structures:
        """Each `stream` has the same structures, with other spots."""
        batch = batch or min(max(_BATCH // (spots * self._surface.cost), 1), structures)
        starts = range(0, structures, batch)
        outer = sobol_points(structures, 1 + len(self._space.fresh), [self._seed, 96])
        inner = sobol_points(_power_of_two(len(starts)) * spots, len(self._space.fields) + 1, [self._seed, 95, stream])
        picked = picked_draws(self._space.draws, outer[:, 0])

        def of_batch(number: int) -> _Structures:
            advance(1)
            rng = np.random.default_rng([self._seed, 94, stream, number])
            own = slice(starts[number], starts[number] + batch)
            return self._batch(picked[own], outer[own, 1:], inner[number * spots :][:spots], rng)

        with progress.step("", len(starts)) as advance, thread_pool() as pool:
            found = list(pool.map(of_batch, range(len(starts))))
        by_period = zip(*(each.years for each in found), strict=True)
        return _Structures(np.concatenate([each.lives for each in found]), [np.hstack(each) for each in by_period])

    def _batch(self, picked: np.ndarray, outer: np.ndarray, inner: np.ndarray, rng: np.random.Generator) -> _Structures:
        """Its structures share their spots. `outer` and `inner` are uniform numbers [structure or spot, dimension]."""
        shape, positions = (len(outer), len(inner)), (inner[:, -1] * len(self._space.positions)).astype(np.int64)
        local = ndtri(inner[:, :-1].T)[None]
        values = self._space.values(normal_quantile(outer), local, picked, positions)
        lives, in_order = np.full(len(outer), np.inf), []
        by_period = zip(self._surface.periods, self._surface.years_until(values, shape, rng), strict=True)
        for number, ((start, end), years) in enumerate(by_period):
            ordered = np.sort(years, axis=1)
            in_order.append(np.minimum(ordered, end - start + 1).T.astype(np.float32, order="C"))
            until = _quantile(ordered, self._allowed)
            counts = (number >= self._first_period) & ((until < end - start) | (end == self._horizon))
            lives = np.minimum(lives, np.where(counts, start + until, np.inf))
        return _Structures(lives, in_order)


def picked_draws(draws: Draws | None, uniform: np.ndarray) -> np.ndarray:
    """Posterior draws by their weights, in the order of their harm, so that the tails get their due."""
    if draws is None:
        return np.zeros(len(uniform), dtype=np.int64)
    order = np.argsort(draws.damage, kind="stable")
    return order[np.minimum(np.searchsorted(np.cumsum(draws.weight[order]), uniform), len(order) - 1)]


def _quantile(ordered: np.ndarray, share: float) -> np.ndarray:
    """Hazen's, along each of these sorted rows."""
    rank = np.clip(share * ordered.shape[1] - 0.5, 0, ordered.shape[1] - 1)
    lower, upper = ordered[:, math.floor(rank)], ordered[:, math.ceil(rank)]
    with np.errstate(invalid="ignore"):
        return np.where(lower == upper, lower, lower + (rank % 1) * (upper - lower))


def _widening(noise: float, spread: float) -> float:
    """How far the noise moves the ends of the 90 % range, in the logarithm."""
    return float(ndtri(0.95)) * (math.hypot(noise, spread) - spread)


def shares_by_year(years: np.ndarray, length: int) -> np.ndarray:
    structures, spots = years.shape
    cells = np.clip(np.ceil(years) - 1, 0, length).astype(np.int64) + (length + 1) * np.arange(structures)[:, None]
    counts = np.bincount(cells.ravel(), minlength=structures * (length + 1)).reshape(structures, -1)
    return np.cumsum(counts[:, :-1], axis=1, dtype=np.float32) / spots
