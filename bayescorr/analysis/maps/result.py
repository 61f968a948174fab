"""The result of `map_damage`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr._support.wording import capital, counted, figures, percent
from bayescorr.analysis.forecast import phrases
from bayescorr.inputs.values.records import Reading
from bayescorr.model.slab_grid import SlabGrid
from bayescorr.model.structure import Model
from bayescorr.reliability.limit_states.registry import limit_state

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Damage:
    """Of one state at one age."""

    probability: np.ndarray  # of each cell
    area: Mapping[str, float]  # its q05, q50, q95 and mean, in m²


@dataclass(frozen=True)
class Dated:
    age: float
    year: int | None
    states: Mapping[str, Damage]


@dataclass(frozen=True)
class Patch:
    outline: list[list[float]]
    area: float


@dataclass(frozen=True, repr=False, eq=False)
class DamageMap:
    """Arrays run over the cells of the slab. The first entry of `at` is the latest inspection."""

    model: Model
    at: Sequence[Dated]
    surveyed: np.ndarray  # whether a cell is near a reading that shows its state
    patches: Sequence[Patch]
    margin: float  # m, around them
    drill_next: Sequence[Mapping[str, float]]
    warnings: tuple[str, ...]
    _grid: SlabGrid
    _readings: Sequence[Reading]

    @property
    def x(self) -> np.ndarray:
        return self._grid.centres[self._grid.mapped].real.round(6)

    @property
    def y(self) -> np.ndarray:
        return self._grid.centres[self._grid.mapped].imag.round(6)

    @property
    def cell_area(self) -> float:
        return self._grid.cell_area

    def to_dict(self) -> dict[str, Any]:
        """What `map --json` prints."""
        at = [
            {"age": each.age, "year": each.year} | {name: vars(own) for name, own in each.states.items()}
            for each in self.at
        ]
        cells = {"x": self.x, "y": self.y, "cell_area": self.cell_area, "surveyed": self.surveyed}
        advice = {"patches": list(map(vars, self.patches)), "margin": self.margin, "drill_next": self.drill_next}
        return plain({"format": 1, "name": self.model.name, **cells, "at": at, **advice, "warnings": self.warnings})

    def columns(self) -> dict[str, Any]:
        """The columns of `map.csv`."""
        columns = {
            "x": self.x,
            "y": self.y,
            "zone": self._grid.zone[self._grid.mapped].tolist(),
            "surveyed": self.surveyed,
        }
        return columns | {
            f"{name}_at_{each.age:.4g}": own.probability for each in self.at for name, own in each.states.items()
        }

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each cell."""
        import pandas as pd

        return pd.DataFrame(self.columns())

    def table(self) -> list[list[str]]:
        """The quantities in words, under a header."""
        whole = len(self.x) * self.cell_area
        rows = [["When", *(capital(limit_state(name).damage) for name in self.at[0].states)]]
        for each in self.at:
            areas = (own.area for own in each.states.values())
            texts = [f"{square_metres(area)}, {percent(area['q50'] / whole)}" for area in areas]
            rows.append([capital(phrases.in_year(self.model, each.age)), *texts])
        return rows

    def remarks(self) -> list[str]:
        """What goes under the table."""
        total, places = (
            sum(each.area for each in self.patches),
            [f"({each['x']:g}, {each['y']:g})" for each in self.drill_next],
        )
        patches = (
            f"To break out now: {figures(total)} m² in {counted(len(self.patches), 'place')}. That is where steel is "
            f"more likely corroding than not, with a margin of {self.margin:g} m."
        )
        remarks = [patches if self.patches else "No place is more likely corroding than not."]
        return remarks + (
            [f"The map is least sure at x, y = {', '.join(places)} m: drill there next."] if places else []
        )

    def _repr_html_(self) -> str:
        return html_table(self.model.name, self.table(), self.warnings)

    def __repr__(self) -> str:
        return f"DamageMap({self.model.name!r}, {len(self.x):,} cells)"


def square_metres(area: Mapping[str, float]) -> str:
    low, middle, high = (f"{area[key]:,.{0 if area['q95'] >= 20 else 1}f}" for key in ("q05", "q50", "q95"))
    return f"{middle} m²" + ("" if low == high else f" ({low} to {high})")
