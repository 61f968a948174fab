"""Where the readings of a grid lie on a slab: by its labels, or by `origin` and `spacing` in its data entry."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.files.numbers import Numbers, is_number, split_unit
from bayescorr.model.schema import DataEntry

NOT_PLACED = (
    "its grid has no positions, so it is not on the map. Label its rows and columns with distances, "
    'under a corner "y \\ x (m)", or give origin and spacing in [[data]].'
)
_X_DOWN = re.compile(r"\bx\b[^a-z]*(?:m|ft|cm|mm)?\W*[\\/] ?y\b")


@dataclass(frozen=True)
class GridPositions:
    """In m."""

    down: np.ndarray
    across: np.ndarray
    is_x_down: bool

    def at(self, row: int, column: int) -> dict[str, float]:
        """By their places among the grid's own rows and columns."""
        pair = round(float(self.across[column]), 6), round(float(self.down[row]), 6)
        return dict(zip("yx" if self.is_x_down else "xy", pair, strict=True))


def grid_positions(corner: str, down: Sequence[str], across: Sequence[str], entry: DataEntry) -> GridPositions | None:
    """From the labels of its rows and columns. x runs across, unless the corner says "x \\ y"."""
    corner = folded(corner)
    is_x_down = bool(_X_DOWN.search(corner))
    if entry.spacing:
        if 0 in entry.spacing:
            raise InputError(f"[[data]] for {entry.file}: spacing is 0. Give the distance between readings in m.")
        origin = entry.origin or [abs(each) / 2 for each in entry.spacing]
        of_rows, of_columns = (0, 1) if is_x_down else (1, 0)
        axes = ((of_rows, down), (of_columns, across))
        rows, columns = (origin[axis] + entry.spacing[axis] * np.arange(len(labels)) for axis, labels in axes)
        return GridPositions(rows, columns, is_x_down)
    of_the_axes = re.search(r"\b[xy]\b.*", corner)
    unit = entry.x_unit or (units.length_unit(of_the_axes[0]) if of_the_axes else None)
    found = [_distances(labels, unit, is_named=bool(of_the_axes)) for labels in (down, across)]
    if found[0] is None or found[1] is None:
        if entry.origin:
            raise InputError(
                f"[[data]] for {entry.file} has an origin, but its grid has no distances. Add spacing, in m."
            )
        return None
    shift = entry.origin or [0.0, 0.0]
    return GridPositions(found[0] + shift[not is_x_down], found[1] + shift[is_x_down], is_x_down)


def _distances(labels: Sequence[str], unit: str | None, *, is_named: bool) -> np.ndarray | None:
    """None for letters, and for bare labels 1, 2, 3, which only count."""
    if not labels or not all(map(is_number, labels)):
        return None
    parts = [split_unit(each) for each in labels]
    numbers = np.array([Numbers().number(text, inches=True) for text, _ in parts])
    unit = unit or units.length_unit(parts[0][1])
    if not (unit or is_named) and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all():
        return None
    return numbers * units.millimetres(units.named_length_unit(unit or "m", "[[data]] x_unit")) / 1000
