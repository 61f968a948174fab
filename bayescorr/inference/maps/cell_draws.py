"""Joint draws of every cell of a slab, from the first stage's draws and the readings with a position."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from bayescorr.inference.maps.cell_readings import at_the_sites
from bayescorr.inference.maps.kriging import Found
from bayescorr.inference.maps.zone_fields import ZoneFields
from bayescorr.model.draws import LOCAL_RATE, PLACE, Draws
from bayescorr.model.slab_grid import SlabGrid, slab_grid
from bayescorr.model.structure import Model

BLOCKS = 20
_VALUES = 2_000_000  # draws × cells of one field
_DRAWS = (400, 2000)
_LEAST_SD = 0.15  # of what is left open in a cell, which is wider than the spot that was read


def draw_count(grid: SlabGrid) -> int:
    return int(np.clip(_VALUES // len(grid.centres), *_DRAWS)) // BLOCKS * BLOCKS


class KrigedZone:
    """A zone's fields, given the readings of each field itself."""

    def __init__(
        self, zone: ZoneFields, found: Callable[[str], Iterable[Found]], count: int, rng: np.random.Generator
    ) -> None:
        self.zone = zone
        self._found = {name: Found.merged(list(found(name)), len(zone.draws.weight)) for name in zone.fields}
        self._fields = {name: zone.cell_field(name, each) for name, each in self._found.items()}
        self.residuals = {
            name: each.residuals(self._found[name], rng, count)[:, zone.cells] for name, each in self._fields.items()
        }
        self.open_sd = {
            name: np.maximum(each.std(axis=0), _LEAST_SD) if len(self._found[name].cells) else np.ones(len(zone.cells))
            for name, each in self.residuals.items()
        }

    def _means(self, of_readings: Callable[[np.ndarray], np.ndarray]) -> dict[str, np.ndarray]:
        found = self._found
        return {
            name: each.mean_given(found[name], of_readings(found[name].values))[:, self.zone.cells]
            for name, each in self._fields.items()
        }

    def expected(self) -> dict[str, np.ndarray]:
        """[1, cell], over all draws."""
        return self._means(lambda values: self.zone.draws.weight[None] @ values)

    def drawn(self, picked: np.ndarray) -> dict[str, np.ndarray]:
        return {name: mean + self.residuals[name] for name, mean in self._means(lambda values: values[picked]).items()}


def ranked_cells(
    zone: ZoneFields, normals: Mapping[str, np.ndarray], onsets: np.ndarray, local_rate: np.ndarray | None
) -> dict[str, np.ndarray]:
    """As `Draws.cells` has them."""
    order, prefix = np.argsort(-onsets, axis=1, kind="stable"), f"{zone.name}." if zone.name else ""
    tables = {zone.model.joint_name(name): each for name, each in normals.items()}
    tables |= {} if local_rate is None else {f"{prefix}{LOCAL_RATE}": local_rate + np.zeros(onsets.shape)}
    ranked = {name: np.take_along_axis(each, order, axis=1).astype(np.float32) for name, each in tables.items()}
    return ranked | {f"{prefix}{PLACE}": zone.cells[order].astype(np.uint16)}


def evenly_picked(draws: Draws, count: int) -> Draws:
    """By their weights, with each block from its own stretch of the chains."""
    order = np.argsort(draws.block, kind="stable")
    numbers = order[
        np.minimum(np.searchsorted(np.cumsum(draws.weight[order]), (np.arange(count) + 0.5) / count), len(order) - 1)
    ]
    return draws.picked(numbers, np.arange(count) * BLOCKS // count)


def with_cells(model: Model, draws: Draws | None, seed: int) -> Draws:
    """For a slab without surveys: of a posterior whose sites have positions, or of the priors."""
    grid, rng = slab_grid(model), np.random.default_rng([seed, 93])
    draws = evenly_picked(
        draws or Draws({}, {}, {}, {}, np.ones(1), np.zeros(1, np.int64), np.zeros(1)), draw_count(grid)
    )
    every, cells = np.arange(len(draws.weight)), dict[str, np.ndarray]()
    for name in grid.zones:
        part = model.part_in(name)
        zone = ZoneFields(part, grid, draws.in_zone(part.zone), rng)
        normals = KrigedZone(zone, partial(at_the_sites, zone, grid=grid), len(every), rng).drawn(every)
        cells |= ranked_cells(zone, normals, zone.onsets(every, normals), None)
    return replace(draws, cells=cells)
