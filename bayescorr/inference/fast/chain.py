"""One chain: how it finds its step size and each coordinate's scale, and then its draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bayescorr.inference.fast import nuts
from bayescorr.inference.fast.interpreter import Program

STATISTICS = ("lp", "energy", "acceptance", "n_steps", "diverging", "step_size")
_STRETCH = 20  # draws between reports, at which an interrupt is noticed too


@dataclass(frozen=True)
class Tuning:
    scale: np.ndarray
    step: float


@dataclass
class Chain:
    program: Program
    position: np.ndarray
    tuning: Tuning
    rng: np.random.Generator
    report: Callable[[int], None]  # of the draws that have been made

    def explore(self, draws: int, acceptance: float) -> np.ndarray:
        """Fit the scales again. Gives the positions and gradients [draw, 2, coordinate] that they were fitted to."""
        states = self._advance(acceptance, np.full(draws, 1.0))[0][draws // 4 :]
        self.tuning = replace(self.tuning, scale=_fitted_scale(states, self.tuning.scale))
        return states

    def settle(self, draws: int, acceptance: float) -> None:
        """The gain falls, so that the step averages over ever more draws. A high target moves it less for each."""
        gains = np.minimum(0.5 / (1 - acceptance) / np.arange(1, draws + 1) ** 0.8, 1.0)
        steps = self._advance(acceptance, gains)[1][draws // 4 :, -1]
        self.tuning = replace(self.tuning, step=float(np.exp(np.log(steps).mean())))

    def sample(self, draws: np.ndarray, thinning: int) -> np.ndarray:
        """Fill `draws[draw, coordinate]`, and give the `STATISTICS` of all draws, those that are not kept too."""
        statistics = []
        for first in range(0, len(draws), _STRETCH):
            kept = draws[first : first + _STRETCH]
            states, found = self._advance(0.0, np.zeros(len(kept) * thinning))
            kept[:] = states[thinning - 1 :: thinning, 0]
            statistics.append(found)
        return np.concatenate(statistics)

    def _advance(self, acceptance: float, gains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        parts = []
        for first in range(0, len(gains), _STRETCH):
            own, tuning = gains[first : first + _STRETCH], self.tuning
            states, found = nuts.advance(
                self.program, self.position, tuning.scale, tuning.step, acceptance, own, self.rng
            )
            self.position, self.tuning = states[-1, 0].copy(), replace(tuning, step=found[-1, -1])
            parts.append((states, found))
            self.report(len(own))
        return np.concatenate([each[0] for each in parts]), np.concatenate([each[1] for each in parts])


def _fitted_scale(states: np.ndarray, before: np.ndarray) -> np.ndarray:
    """From the scatter of the positions over that of the gradients, as in nutpie. For a normal it is exact at once."""
    positions, gradients = states.std(axis=0)
    with np.errstate(all="ignore"):
        scale = np.sqrt(positions / gradients)
    return np.where(np.isfinite(scale) & (scale > 0), scale, before)
