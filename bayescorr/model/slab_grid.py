"""A slab's plan as a grid of cells. A position is x + iy in m, and cells are numbered with y running fastest."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayescorr.model.outlines import centres_of, polygon, within
from bayescorr.model.schema import Slab
from bayescorr.model.structure import Model


@dataclass(frozen=True, eq=False)
class SlabGrid:
    """It fills the rectangle around the slab."""

    slab: Slab
    outline: Any
    centres: np.ndarray
    inside: np.ndarray
    zone: np.ndarray  # of each cell: its name, "" in a model without zones, and None where it has none

    @property
    def shape(self) -> tuple[int, int]:
        return self.slab.cells

    @property
    def steps(self) -> tuple[float, float]:
        return self.slab.size[0] / self.shape[0], self.slab.size[1] / self.shape[1]

    @property
    def cell_area(self) -> float:
        return self.steps[0] * self.steps[1]

    @property
    def mapped(self) -> np.ndarray:
        return np.array([each is not None for each in self.zone])

    @property
    def zones(self) -> list[str]:
        return [each for each in dict.fromkeys(self.zone.tolist()) if each is not None]

    def cells_in(self, zone: str) -> np.ndarray:
        return np.flatnonzero(self.zone == zone)

    def cell_at(self, places: np.ndarray) -> np.ndarray:
        along, across = (
            np.clip(np.floor((at - start) / step + 1e-9), 0, count - 1).astype(np.int64)
            for at, start, step, count in zip(
                (places.real, places.imag), self.slab.origin, self.steps, self.shape, strict=True
            )
        )
        return along * self.shape[1] + across

    def boxes(self, cells: np.ndarray) -> np.ndarray:
        import shapely

        (x, y), (dx, dy) = (self.centres[cells].real, self.centres[cells].imag), self.steps
        return shapely.box(*np.round([x - dx / 2, y - dy / 2, x + dx / 2, y + dy / 2], 6))


def slab_grid(model: Model) -> SlabGrid:
    assert model.slab is not None
    outline, centres = polygon(model.slab.corners), centres_of(model.slab)
    inside = within(outline, centres)
    zones = zones_at(model, centres)
    zones[~inside] = None
    return SlabGrid(model.slab, outline, centres, inside, zones)


def zones_at(model: Model, places: np.ndarray) -> np.ndarray:
    """By their outlines. What lies in none is the default zone's, or that of the only zone of sound concrete."""
    zones = [part.zone for part in model.parts if part.zone and not part.zone.keys.cracked]
    is_alone = len(zones) == 1 and not zones[0].keys.outline
    rest = (model.default_zone or (zones[0].name if is_alone else None)) if model.zones else ""
    found = np.full(len(places), rest, dtype=object)
    for zone in (zone for zone in zones if zone.keys.outline):
        found[within(polygon(zone.keys.outline or []), places)] = zone.name
    return found
