"""One zone of a map: its fields in its cells, and the physics that turns them into corrosion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from bayescorr.inference.maps.kriging import CellField, Found
from bayescorr.model.deterioration import corrosion
from bayescorr.model.deterioration.onset import first_onset, front_beyond_bar, onset_variables
from bayescorr.model.draws import Draws
from bayescorr.model.realisations import Realisations
from bayescorr.model.slab_grid import SlabGrid
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values

Normals = Mapping[str, np.ndarray]  # each field's standard normal value [draw, spot]
_REACH = 9.0  # how far a root is looked for, in standard deviations
_LINES = 16
_BATCH = 100_000  # spots that are calculated together


@dataclass(frozen=True)
class Threshold:
    """For each draw, the share of the zone that is corroding at the age t is about Φ(growth·ln(t/age) − level)."""

    level: np.ndarray
    growth: np.ndarray


class ZoneFields:
    def __init__(self, model: Model, grid: SlabGrid, draws: Draws, rng: np.random.Generator) -> None:
        """`model` and `draws` are the zone's own."""
        self.model, self.draws, self._grid = model, draws, grid
        self.name = model.zone.name if model.zone else ""
        self.cells = grid.cells_in(self.name)
        has_a_rate = corrosion.has_a_rate(model) and "bar_diameter" in model.variables
        names = corrosion.corrosion_variables(model, pitting=False) if has_a_rate else onset_variables(model)
        self.fields = [name for name in names if model.variables[name].field]
        space, count = Realisations(model, names, np.zeros(1), draws.without_sites()), len(draws.weight)
        scalars, local = space.standard_normals(rng, count)
        self._values = space.values(scalars, 0 * local, np.arange(count))

    def values(self, picked: np.ndarray, normals: Normals) -> Values:
        own = {name: each[picked] if np.ndim(each) == 2 else each for name, each in self._values.items()}
        return own | {name: self.model.variables[name].from_normal(z, own) for name, z in normals.items()}

    def cell_field(self, name: str, found: Found) -> CellField:
        variable = self.model.variables[name]
        assert variable.field is not None
        nugget = float(np.mean(variable.nugget(self._values)))
        return CellField.fitted(self._grid, found, variable.field.length, nugget, variable.field.kernel)

    def onsets(self, picked: np.ndarray, normals: Normals) -> np.ndarray:
        shape = len(picked), len(self.cells)
        parts = [
            first_onset(self.values(picked[rows], _rows(normals, rows))) + np.zeros(shape)[rows]
            for rows in _batches(shape)
        ]
        return np.concatenate(parts)

    def direction(self, age: float, rng: np.random.Generator) -> dict[str, float]:
        """The unit vector along which the fields do most harm, in the spots where corrosion is about to start."""
        picked = rng.choice(len(self.draws.weight), 200, p=self.draws.weight)
        normals = dict(zip(self.fields, 1.5 * rng.standard_normal((len(self.fields), 200, 100)), strict=True))
        margin = self._margin(picked, normals, age)
        near = np.abs(margin) <= np.quantile(np.abs(margin), 0.1)
        slopes = np.array(
            [(self._margin(picked, normals | {name: normals[name] + 0.05}, age) - margin)[near] for name in self.fields]
        )
        mean = (slopes / np.maximum(np.linalg.norm(slopes, axis=0), 1e-12)).mean(axis=1)
        return dict(zip(self.fields, mean / max(np.linalg.norm(mean), 1e-12), strict=True))

    def _margin(self, picked: np.ndarray, normals: Normals, age: float) -> np.ndarray:
        """From −1 to 1, and above 0 once corrosion has started."""
        values = self.values(picked, normals)
        beyond = front_beyond_bar(values, np.float64(age))
        return beyond / (np.abs(beyond + values["cover"]) + values["cover"] + 1)

    def root(self, picked: np.ndarray, start: Normals, steps: Normals, age: float) -> np.ndarray:
        """How many `steps` from `start` each spot must go for its corrosion to start at this age."""
        shape = next(iter(start.values())).shape
        return np.concatenate([self._root(picked[rows], _rows(start, rows), steps, age) for rows in _batches(shape)])

    def _root(self, picked: np.ndarray, start: Normals, steps: Normals, age: float) -> np.ndarray:
        def margin(along: np.ndarray) -> np.ndarray:
            return self._margin(picked, {name: start[name] + along * steps[name] for name in start}, age)

        size = np.sqrt(sum(each**2 for each in steps.values())) + 0 * next(iter(start.values()))
        low, high = -_REACH / size, _REACH / size
        at_low, at_high = -np.ones(low.shape), np.ones(low.shape)
        for turn in range(9):  # halving, and then straight lines
            share = 0.5 if turn < 5 else np.clip(at_low / np.minimum(at_low - at_high, -1e-12), 0.02, 0.98)
            found = margin(middle := low + share * (high - low))
            low, at_low = np.where(found < 0, middle, low), np.where(found < 0, found, at_low)
            high, at_high = np.where(found < 0, high, middle), np.where(found < 0, at_high, found)
        return low + (high - low) * at_low / np.minimum(at_low - at_high, -1e-12)

    def threshold(self, direction: Mapping[str, float], age: float, rng: np.random.Generator) -> Threshold:
        """By line sampling: the same few lines along the direction of harm serve every draw."""
        count, along = len(self.draws.weight), np.array([direction[name] for name in self.fields])
        lines = ndtri((rng.permuted(np.tile(np.arange(_LINES), (len(along), 1)), axis=1) + 0.5) / _LINES)
        lines -= np.outer(along, along @ lines)
        start = {name: np.tile(line, (count, 1)) for name, line in zip(self.fields, lines, strict=True)}
        steps = {name: np.full(_LINES, direction[name]) for name in self.fields}
        now, earlier = (
            -ndtri(np.clip(ndtr(-self.root(np.arange(count), start, steps, each)).mean(axis=1), 1e-7, 1 - 1e-7))
            for each in (age, age / 2)
        )
        return Threshold(now, np.clip((earlier - now) / np.log(2), 0.2, 5.0))

    @cached_property
    def log_years_to_crack(self) -> np.ndarray:
        """Of each draw, at a usual spot."""
        return np.log(corrosion.time_to_crack(self._values) + np.zeros((len(self.draws.weight), 1)))[:, 0]


def _batches(shape: Sequence[int]) -> list[slice]:
    rows = max(_BATCH // shape[1], 1)
    return [slice(first, first + rows) for first in range(0, shape[0], rows)]


def _rows(normals: Normals, rows: slice) -> dict[str, np.ndarray]:
    return {name: each[rows].astype(np.float64) for name, each in normals.items()}
