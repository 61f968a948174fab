"""A survey's potentials, given which cells are active: its two levels, its smear, its moisture and its noise."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve
from scipy.special import log_ndtr

from bayescorr.inference.maps.sweeps import BORDER, DROP, LIFT_FAR, LIFT_NEAR, PASSIVE, PULL_FAR, PULL_NEAR
from bayescorr.model.slab_grid import SlabGrid
from bayescorr.model.variables import Variable

# All of these are assumptions. Potentials are in mV.
_LEAST_DROP = 120.0  # from the passive to the active level
_LEAST_CONTRAST = 0.25  # of the drop, between an active and a passive cell with the same neighbours
_LEVEL_SD = 30.0  # of a level that the model gives as a number
_HIGHEST_LEVEL, _HIGHEST_READING = 2.5, 3.3  # of active steel, in sds of its level's prior
_LOWEST_READING = 3.0  # of passive steel, in the same way
_MOISTURE_SPACINGS = (2.5, 10.0)  # m between the nodes of two smooth fields
_MOISTURE_SD, _NOISE_SD = (25.0, 70.0), 25.0  # the moisture's is usual, and largest
_LEAST_NOISE, _MOST_NOISE = 8.0, 0.3  # in mV, and as a share of the drop
_DEGREES = 5  # of the Student's t that the noise has


@dataclass(frozen=True)
class Level:
    mean: float
    sd: float

    @classmethod
    def of(cls, variable: Variable) -> "Level":
        mean = variable.distribution.learnt.get("mean")
        return cls(*map(float, mean.mean_sd(mean.parameters))) if mean else cls(variable.median, _LEVEL_SD)


def padded(table: np.ndarray, shape: tuple[int, int], fill: float = 0) -> np.ndarray:
    return np.pad(table.reshape(shape), BORDER, constant_values=fill)


def rings_of(active: np.ndarray, mapped: np.ndarray) -> np.ndarray:
    """[x, y]: the active share of the near and the far ring, and one cell's part of each."""
    near = np.pad(np.ones((3, 3)), 1)
    far = 1 - near
    near[2, 2] = 0
    parts = [1 / np.maximum(convolve(mapped.astype(float), each, mode="constant"), 1) for each in (near, far)]
    counts = [convolve(active.astype(float), each, mode="constant") for each in (near, far)]
    return np.stack([counts[0] * parts[0], counts[1] * parts[1], *parts], axis=-1)


class _Moisture:
    """A smooth field: straight lines between nodes whose values are independent."""

    def __init__(self, places: np.ndarray, spacing: float) -> None:
        x, y = (places.real - places.real.min()) / spacing, (places.imag - places.imag.min()) / spacing
        across = int(y.max()) + 2
        # Nodes of one colour share no reading, so they can be drawn together.
        self._colours = []
        for odd_x, odd_y in ((0, 0), (0, 1), (1, 0), (1, 1)):
            node_x, node_y = (each // 1 + (each // 1 + odd) % 2 for each, odd in ((x, odd_x), (y, odd_y)))
            node = np.unique(node_x * across + node_y, return_inverse=True)[1]
            self._colours.append((node, (1 - np.abs(x - node_x)) * (1 - np.abs(y - node_y)), np.zeros(node.max() + 1)))
        self.at_readings, self._sd = np.zeros(len(places)), _MOISTURE_SD[0]

    def draw(self, residual: np.ndarray, precision: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Gives the new residual."""
        for node, share, values in self._colours:
            weight = np.bincount(node, precision * share**2)
            total = weight + self._sd**-2
            pull = np.bincount(node, precision * share * residual) + weight * values
            change = pull / total + rng.standard_normal(len(values)) / np.sqrt(total) - values
            values += change
            residual = residual - share * change[node]
            self.at_readings += share * change[node]
        nodes = np.concatenate([values for *_, values in self._colours])
        self._sd = min(_drawn_sd(nodes @ nodes, len(nodes), _MOISTURE_SD[0], rng), _MOISTURE_SD[1])
        return residual

    def traded(self, prior_gap: float, prior_sd: float, rng: np.random.Generator) -> float:
        """Raises all its nodes by an amount that the caller takes off both levels. No reading notices that."""
        nodes = np.concatenate([values for *_, values in self._colours])
        precision = len(nodes) / self._sd**2 + prior_sd**-2
        return (prior_gap / prior_sd**2 - nodes.sum() / self._sd**2) / precision + rng.normal() / math.sqrt(precision)

    def rise(self, amount: float) -> None:
        for *_, values in self._colours:
            values += amount
        self.at_readings += amount


def _drawn_sd(squares: float, count: int, usual: float, rng: np.random.Generator) -> float:
    """Under a weak prior, worth four values."""
    return math.sqrt((squares + 4 * usual**2) / rng.chisquare(count + 4))


def _roughness(table: np.ndarray) -> float:
    """The sd in mV of what neighbours do not share, from second differences. Infinite if none has neighbours."""
    bends = np.concatenate([np.diff(table, 2, axis=axis).ravel() for axis in (0, 1)])
    bends = bends[np.isfinite(bends)]
    return max(float(np.mean(np.abs(bends))) * math.sqrt(math.pi / 12), 1.0) if len(bends) > 20 else math.inf


class Potentials:
    def __init__(self, grid: SlabGrid, by_cell: np.ndarray, active: Level, passive: Level) -> None:
        self._active, self._passive = active, passive
        self._where = np.nonzero(padded(np.isfinite(by_cell), grid.shape))
        self._read, places = by_cell[np.isfinite(by_cell)], grid.centres[np.isfinite(by_cell)]
        self._moistures = [_Moisture(places, max(each, 4 * max(grid.steps))) for each in _MOISTURE_SPACINGS]
        self._weights, self._noise = np.ones(len(self._read)), _NOISE_SD
        self._roughness = _roughness(by_cell.reshape(grid.shape))
        drop = max(passive.mean - active.mean, _LEAST_DROP)
        self.coefficients = np.array([passive.mean, drop, *[0.15 * drop] * 4])
        self.survey = np.zeros((*padded(by_cell, grid.shape).shape, 3))
        may_be_active = log_ndtr((active.mean + _HIGHEST_READING * max(active.sd, 90) - self._read) / 40)
        may_be_passive = log_ndtr((self._read - passive.mean + _LOWEST_READING * max(passive.sd, 90)) / 40)
        self.survey[..., 2][self._where] = may_be_active - may_be_passive
        # The priors of the two levels, and of each part of the smear around a fifth of the drop.
        rows = np.vstack([[1, 0, 0, 0, 0, 0], [1, -1, 0, 0, 0, 0], np.eye(6)[2:]])
        rows /= np.array([passive.sd, active.sd, *[0.2 * drop] * 4])[:, None]
        self._prior = rows.T @ rows, rows.T @ np.array([passive.mean / passive.sd, active.mean / active.sd, 1, 1, 1, 1])

    def first_guess(self, shift: float) -> np.ndarray:
        """Which cells are active. Chains start with other `shift`s of the divide, so that they can disagree."""
        passive = np.clip(np.quantile(self._read, 0.75), self._passive.mean - self._passive.sd, np.inf)
        divide = min((passive + self._active.mean) / 2, (self._passive.mean + self._active.mean) / 2 + 50) + shift
        active = np.zeros(self.survey.shape[:2], dtype=bool)
        active[self._where] = self._read < divide
        return active

    def draw(self, active: np.ndarray, rings: np.ndarray, rng: np.random.Generator) -> None:
        state, (near, far) = active[self._where].astype(float), rings[self._where][:, :2].T
        design = np.array(
            [np.ones(len(state)), -state, state * (1 - near), state * (1 - far), (state - 1) * near, (state - 1) * far]
        )
        precision, dry = self._precision, self._read - sum(each.at_readings for each in self._moistures)
        self._draw_coefficients(design * precision @ design.T, design @ (precision * dry), rng)
        residual = dry - self.coefficients @ design
        for moisture in self._moistures:
            residual = moisture.draw(residual, precision, rng)
            self._trade(moisture, rng)
        self._weights = (
            rng.gamma((_DEGREES + 1) / 2, size=len(residual)) * 2 / (_DEGREES + (residual / self._noise) ** 2)
        )
        self._noise = max(_drawn_sd(self._weights @ residual**2, len(residual), _NOISE_SD, rng), _LEAST_NOISE)
        self.survey[..., 0][self._where] = residual + self.coefficients @ design
        self.survey[..., 1][self._where] = self._precision

    @property
    def _precision(self) -> np.ndarray:
        """Misfit beyond the survey's own roughness is shared by neighbours, which then count for less."""
        widened = min(self._noise**2 / self._roughness, _MOST_NOISE * self.coefficients[DROP])
        return self._weights / max(self._noise, widened) ** 2

    def _draw_coefficients(self, precision: np.ndarray, pull: np.ndarray, rng: np.random.Generator) -> None:
        """Along each axis of their posterior in turn, keeping a step only if the result is possible."""
        precision = precision + self._prior[0]
        root = np.linalg.cholesky(precision)
        mean, axes = np.linalg.solve(precision, pull + self._prior[1]), np.linalg.inv(root)
        for axis, score in zip(axes, root.T @ (self.coefficients - mean), strict=True):
            target = rng.normal()
            tries = (
                self.coefficients + axis * (target - score) * part
                for part in ((1.0, 0.3, 0.1) if abs(score) > 5 else (1.0,))
            )
            self.coefficients = next(filter(self._is_possible, tries), self.coefficients)

    def _is_possible(self, c: np.ndarray) -> bool:
        lift, pull = c[LIFT_NEAR] + c[LIFT_FAR], c[PULL_NEAR] + c[PULL_FAR]
        is_low = c[PASSIVE] - c[DROP] < self._active.mean + _HIGHEST_LEVEL * self._active.sd
        return (
            is_low and c[DROP] >= _LEAST_DROP and c[2:].min() >= 0 and max(lift, pull) < (1 - _LEAST_CONTRAST) * c[DROP]
        )

    def _trade(self, moisture: _Moisture, rng: np.random.Generator) -> None:
        levels = (
            (self.coefficients[PASSIVE], self._passive),
            (self.coefficients[PASSIVE] - self.coefficients[DROP], self._active),
        )
        precision = sum(prior.sd**-2 for _, prior in levels)
        gap = sum((level - prior.mean) / prior.sd**2 for level, prior in levels) / precision
        lowered = self.coefficients - np.eye(6)[PASSIVE] * (amount := moisture.traded(gap, precision**-0.5, rng))
        if self._is_possible(lowered):
            self.coefficients = lowered
            moisture.rise(amount)
