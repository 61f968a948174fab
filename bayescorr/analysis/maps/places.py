"""From a map's probabilities to places: what was surveyed, what to patch, and where to drill."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from bayescorr.analysis.maps.result import Patch
from bayescorr.inputs.inspection.on_a_slab import places_of
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading
from bayescorr.model.slab_grid import SlabGrid

_NEAR = 1.0  # m from a reading within which a cell counts as surveyed; an assumption
_CORES, _APART = 5, 3.0  # to propose, and the m between them and from earlier ones


def _points(places: np.ndarray) -> np.ndarray:
    return np.column_stack([places.real, places.imag])


def surveyed_cells(grid: SlabGrid, readings: Sequence[Reading]) -> np.ndarray:
    """Tapping shows only what has cracked, and a cover nothing of the state, so neither counts."""
    telling = [
        each
        for each in readings
        if each.kind != "delamination"
        and (KINDS[each.kind].shows_damage or each.is_slice or each.kind == "carbonation")
    ]
    is_surveyed = np.zeros(grid.mapped.sum(), dtype=bool)
    # A core is one spot, and says little about the cells beside it.
    for shows_damage, reach in ((True, max(_NEAR, *grid.steps)), (False, np.hypot(*grid.steps) / 2)):
        if own := [each for each in telling if KINDS[each.kind].shows_damage == shows_damage]:
            is_surveyed |= KDTree(_points(places_of(own))).query(_points(grid.centres[grid.mapped]))[0] <= reach
    return is_surveyed


def patches_of(grid: SlabGrid, probability: np.ndarray, margin: float) -> list[Patch]:
    """The largest first. Sound islands within a patch are broken out with it."""
    cells = shapely.union_all(grid.boxes(np.flatnonzero(grid.mapped)[probability >= 0.5]))
    grown = cells.buffer(margin, join_style="mitre") if margin else cells
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in shapely.get_parts(grown) if part.area])
    parts = (part.simplify(1e-6) for part in shapely.get_parts(filled.intersection(grid.outline)) if part.area > 1e-9)
    found = [Patch(np.round(part.exterior.coords[:-1], 4).tolist(), round(part.area, 4)) for part in parts]
    return sorted(found, key=lambda each: -each.area)


def places_to_drill(grid: SlabGrid, probability: np.ndarray, readings: Sequence[Reading]) -> list[dict[str, float]]:
    """Where a cell and its surroundings are most in doubt."""
    doubt = np.zeros(len(grid.centres))
    doubt[grid.mapped] = probability * (1 - probability)
    score = np.sqrt(doubt * gaussian_filter(doubt.reshape(grid.shape), [1 / step for step in grid.steps]).ravel())
    apart = min(_APART, max(grid.slab.size) / (_CORES + 1))
    for core in np.unique(places_of([each for each in readings if each.is_slice])):
        score[np.abs(grid.centres - core) < apart / 2] = 0
    found: list[dict[str, float]] = []
    while len(found) < _CORES and score.max() > 0:
        best = grid.centres[score.argmax()]
        found.append({"x": round(float(best.real), 3), "y": round(float(best.imag), 3)})
        score[np.abs(grid.centres - best) < apart] = 0
    return found
