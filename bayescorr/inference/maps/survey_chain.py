"""A Markov chain over the margins of all cells, and over which draw of the first stage goes with them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bayescorr.inference.maps import sweeps
from bayescorr.inference.maps.margins import MODEL_ERROR, Margins
from bayescorr.inference.maps.potentials import Level, Potentials, padded, rings_of
from bayescorr.inference.maps.sweeps import BORDER, DROP, FALSE_CALL, MISS, PASSIVE
from bayescorr.model.slab_grid import SlabGrid

# Assumptions
RATE_SCATTER = 0.5  # the sd of the logarithm of the corrosion rate from cell to cell, beyond what resistivity shows
USUAL_MISS, _MISS_COUNT = 0.2, 6  # the mean of its prior, and the number of cells that this prior is worth
_FALSE_CALLS = (1, 300)  # the shapes of its beta prior
_SWEEPS = 4  # between two draws of all else
# The sds of the steps in the logarithms of the growth, the years to crack, a miss and a false call.
_MOVES = ((0.3, 0, 0, 0), (0, 0.3, 0, 0), (0, 0, 0.7, 0), (0, 0, 0, 1.0), (0.2, 0.2, 0.4, 0)) * 2


@dataclass(frozen=True)
class Surveys:
    """Columns are by cell, and tables [draw of the first stage, zone]."""

    grid: SlabGrid
    zones: Sequence[np.ndarray]  # the cells of each
    age: float  # that the margins are of
    harm: np.ndarray
    open_sd: np.ndarray
    length: float  # m, of the model's fields
    weight: np.ndarray  # of each draw
    level: np.ndarray
    log_growth: np.ndarray
    potentials: np.ndarray | None = None
    levels: tuple[Level, Level] | None = None  # the priors of the active and the passive potential
    sounds: np.ndarray | None = None
    tapping_age: float = 0.0
    usual_miss: float = USUAL_MISS
    log_years: np.ndarray | None = None  # from the onset to cracking
    log_local_years: np.ndarray | None = None  # what each cell adds to that


@dataclass(frozen=True)
class State:
    margin: np.ndarray
    picked: int
    level: np.ndarray  # by zone, like the next two
    log_growth: np.ndarray
    log_years: np.ndarray
    summary: dict[str, float]


class SurveyChain:
    def __init__(self, surveys: Surveys, start: float, rng: np.random.Generator) -> None:
        """`start`, from −1 to 1, makes the chain start from less or more corrosion."""
        self._surveys, self._rng, grid = surveys, rng, surveys.grid
        self._margins = Margins(grid, surveys.zones, surveys.harm, surveys.open_sd, surveys.length)
        self._mapped = padded(grid.mapped, grid.shape)
        self._sounds = padded(
            np.full(grid.mapped.shape, -1) if surveys.sounds is None else surveys.sounds, grid.shape, -1
        )
        self._potentials, self._active = None, self._sounds == 1
        if surveys.potentials is not None and surveys.levels:
            self._potentials = Potentials(grid, surveys.potentials, *surveys.levels)
            self._active = self._potentials.first_guess(40 * start) & self._mapped
        self._rings = rings_of(self._active, self._mapped)
        self._margin = np.where(self._active, 0.5, -1.0)
        self._zone = np.zeros(len(grid.centres), dtype=np.int64)
        for number, cells in enumerate(surveys.zones):
            self._zone[cells] = number
        self._picked = int(rng.choice(len(surveys.weight), p=surveys.weight))
        self._margins.coefficients[1:] = 1.0
        years = surveys.level * 0 if surveys.log_years is None else surveys.log_years
        self._usual_cracking = np.stack([surveys.log_growth, years], axis=1)  # [draw, growth or years, zone]
        self._cracking = np.tensordot(surveys.weight, self._usual_cracking, 1)
        self._tapping = np.array([surveys.age, surveys.tapping_age, surveys.usual_miss, 0.003, RATE_SCATTER])

    @property
    def _inner(self) -> np.ndarray:
        return self._margin[BORDER:-BORDER, BORDER:-BORDER]

    def run(self, steps: int, report: Callable[[int], None]) -> State:
        for _ in range(steps):
            self._step()
        report(steps)
        margin, level = self._inner.ravel().astype(np.float32), self._margins.coefficients[1:]
        summary = {"share": float(self._active.sum() / self._mapped.sum()), "nugget": self._margins.nugget}
        if self._potentials:
            passive, drop = self._potentials.coefficients[[PASSIVE, DROP]]
            summary |= {"passive_potential": passive, "active_potential": passive - drop}
        summary |= {} if self._surveys.sounds is None else {"miss": self._tapping[MISS]}
        return State(margin, self._picked, level, self._cracking[0], self._cracking[1], summary)

    def _step(self) -> None:
        survey, coefficients = np.zeros((*self._margin.shape, 3)), np.zeros(6)
        if self._potentials:
            self._potentials.draw(self._active, self._rings, self._rng)
            survey, coefficients = self._potentials.survey, self._potentials.coefficients
        shape = self._surveys.grid.shape
        cracking = np.stack([padded(each, shape, 1) for each in self._by_cell(self._cracking)], axis=-1)
        centre, spread = np.zeros((2, *self._margin.shape))
        for turn in range(_SWEEPS):
            inner = np.s_[BORDER:-BORDER, BORDER:-BORDER]
            centre[inner], spread[inner] = self._margins.prior_of_each(self._inner, self._rng, afresh=turn == 0)
            state = self._mapped, self._active, self._rings
            sweeps.sweep(
                self._margin,
                centre,
                spread,
                *state,
                survey,
                coefficients,
                self._sounds,
                cracking,
                self._tapping,
                self._rng,
            )
        self._pick_a_draw()
        self._margins.draw(self._inner, self._surveys.level[self._picked], self._rng)
        if self._surveys.sounds is not None:
            self._draw_cracking(self._surveys.sounds)

    def _by_cell(self, cracking: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        local = 0.0 if self._surveys.log_local_years is None else self._surveys.log_local_years
        return np.exp(cracking[0])[self._zone], cracking[1][self._zone] + local

    def _pick_a_draw(self) -> None:
        """By how well its physics agrees with the levels that the surveys show."""
        surveys = self._surveys
        distance = ((surveys.level - self._margins.coefficients[1:]) ** 2).sum(axis=1)
        if surveys.sounds is not None:
            distance += ((self._usual_cracking - self._cracking) ** 2).sum(axis=(1, 2))
        chances = np.cumsum(surveys.weight * np.exp((distance.min() - distance) / (2 * MODEL_ERROR**2)))
        self._picked = int(np.searchsorted(chances, self._rng.random() * chances[-1]))

    def _draw_cracking(self, sounds: np.ndarray) -> None:
        """The growth, the years to crack, and the chances of a miss and a false call, by random steps."""
        rng, margin, usual = self._rng, self._inner.ravel(), self._usual_cracking[self._picked]
        is_near = margin > (0 if self._surveys.tapping_age <= self._surveys.age else -3)
        cells, others = np.flatnonzero((sounds >= 0) & is_near), sounds[(sounds >= 0) & ~is_near]
        hollow, miss = int(others.sum()), self._surveys.usual_miss
        shapes = np.array(
            [[miss * _MISS_COUNT, (1 - miss) * _MISS_COUNT], np.add(_FALSE_CALLS, [hollow, len(others) - hollow])]
        )

        def log_density(cracking: np.ndarray, tapping: np.ndarray) -> float:
            if (chances := tapping[[MISS, FALSE_CALL]]).sum() >= 1:
                return -math.inf
            growth, years = (each[cells] for each in self._by_cell(cracking))
            of_chances = shapes[:, 0] @ np.log(chances) + (shapes[:, 1] - 1) @ np.log1p(-chances)  # on a log scale
            of_sounds = sweeps.log_chance_of_the_sounds(margin[cells], sounds[cells], growth, years, tapping)
            return float(of_sounds + of_chances - ((cracking - usual) ** 2).sum() / (2 * MODEL_ERROR**2))

        present = log_density(self._cracking, self._tapping)
        for *of_cracking, of_a_miss, of_a_false_call in _MOVES:
            cracking = self._cracking + np.array(of_cracking)[:, None] * rng.standard_normal(self._cracking.shape)
            tapping = self._tapping.copy()
            tapping[[MISS, FALSE_CALL]] *= np.exp(rng.normal(0, [of_a_miss, of_a_false_call]))
            if (other := log_density(cracking, tapping)) - present > -rng.standard_exponential():
                self._cracking, self._tapping, present = cracking, tapping, other
