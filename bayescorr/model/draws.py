"""A posterior as the forecast uses it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bayescorr.model.fields import Site
from bayescorr.model.zones import Zone

PLACE = "place"  # among the cells, their numbers on the slab; among the inputs, what picks one
LOCAL_RATE = "local_rate_factor"  # on the corrosion rate, in each cell


@dataclass(frozen=True)
class Draws:
    """Whole joint draws.

    Each block holds one stretch of every chain and is a complete posterior in itself, so that the
    scatter between blocks measures the posterior's Monte Carlo error.
    """

    parameters: Mapping[str, np.ndarray]
    fields: Mapping[str, np.ndarray]  # standard normal values [draw, site]
    shared: Mapping[str, np.ndarray]  # their shared part [draw, site with a position], where the nugget is learnt
    sites: Mapping[str, Sequence[Site]]
    weight: np.ndarray  # sums to 1
    block: np.ndarray
    damage: np.ndarray  # the direction in which the tail chains were tilted
    # On a mapped slab: each field's standard normal value [draw, cell], with `PLACE` and `LOCAL_RATE`.
    # A draw has its cells in the order of their harm, the worst last.
    cells: Mapping[str, np.ndarray] = field(default_factory=dict)

    def picked(self, numbers: np.ndarray, block: np.ndarray) -> "Draws":
        """These draws, with equal weights."""
        tables = {
            name: {key: table[numbers] for key, table in getattr(self, name).items()}
            for name in ("parameters", "fields", "shared")
        }
        weight = np.full(len(numbers), 1 / len(numbers))
        return Draws(sites=self.sites, weight=weight, block=block, damage=self.damage[numbers], **tables)

    def without(self, variables: Collection[str]) -> "Draws":
        """With these variables, and their learnt parameters, left to their priors."""

        def others(items: Mapping[str, Any]) -> dict[str, Any]:
            return {name: item for name, item in items.items() if not {name, name.rpartition("_")[0]} & set(variables)}

        return replace(
            self,
            parameters=others(self.parameters),
            fields=others(self.fields),
            shared=others(self.shared),
            sites=others(self.sites),
            cells=others(self.cells),
        )

    def in_zone(self, zone: Zone | None) -> "Draws":
        """What holds for one zone, under the names that its own model uses."""
        if zone is None:
            return self

        def own(items: Mapping[str, Any]) -> dict[str, Any]:
            return {local: item for name, item in items.items() if (local := zone.local_name(name))}

        parts = {name: own(getattr(self, name)) for name in ("parameters", "fields", "shared", "sites", "cells")}
        parts["cells"] |= {
            name: self.cells[key] for name in (PLACE, LOCAL_RATE) if (key := f"{zone.name}.{name}") in self.cells
        }
        return replace(self, **parts)  # type: ignore[arg-type]

    def without_sites(self) -> "Draws":
        """With what holds for the whole structure alone."""
        return replace(self, fields={}, shared={}, sites={}, cells={})
