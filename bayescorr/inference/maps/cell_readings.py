"""The readings of a slab, cell by cell."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.maps.kriging import CellField, Found
from bayescorr.inference.maps.zone_fields import ZoneFields
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.on_a_slab import places_of
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.kinds.terms import Pooled
from bayescorr.inputs.values.records import Hollow, Reading
from bayescorr.model.draws import Draws
from bayescorr.model.outlines import polygon, within
from bayescorr.model.slab_grid import SlabGrid

_EXACT = 1e-3  # the variance of the error of a value that a draw holds itself


def at_the_sites(zone: ZoneFields, name: str, grid: SlabGrid) -> Iterator[Found]:
    """Of a posterior that was sampled with the positions themselves."""
    sites = zone.draws.sites.get(name, ())
    if located := [number for number, site in enumerate(sites) if site.positions]:
        cells = grid.cell_at(np.array([np.mean(sites[number].positions) for number in located], dtype=complex))
        nugget = float(np.mean(zone.model.variables[name].nugget(zone.draws.parameters)))
        noise = np.array([_EXACT + (0 if sites[number].spot else nugget / 2) for number in located])
        yield Found(cells, zone.draws.fields[name][:, located], noise)


def at_the_readings(
    zone: ZoneFields, name: str, grid: SlabGrid, staged: Likelihood, inspection: Inspection
) -> Iterator[Found]:
    """Of a posterior whose first stage had test areas in place of the positions."""
    originals = dict(zip(map(id, staged.inspection.readings), inspection.readings, strict=True))
    joint = zone.model.joint_name(name)
    for term in (term for term in staged.terms if joint in term.sites and term.readings[0].used):
        own = [originals[id(each)] for each in term.readings]
        kept = [at for at, each in enumerate(own) if each.x is not None and each.n == 1 and not each.is_at_a_crack]
        if not kept:
            continue
        cells = grid.cell_at(places_of([own[at] for at in kept]))
        if term.own_spot:
            values = zone.draws.fields[name][:, term.sites[joint][term.row][kept]]
            yield Found(cells, values, np.full(len(kept), _EXACT))
        elif isinstance(term, Pooled):
            yield _covers(zone, cells, term.observed[kept])


def _covers(zone: ZoneFields, cells: np.ndarray, read: np.ndarray) -> Found:
    cover, learnt = zone.model.variables["cover"], {name: each[:, None] for name, each in zone.draws.parameters.items()}
    mean, sd = cover.distribution.mean_sd(cover.parameters(learnt))
    offsets = [each for name, each in learnt.items() if name.startswith("cover_inspection_offset")]
    scores = (read - mean - (np.mean(offsets, axis=0) if offsets else 0.0)) / sd + np.zeros((len(zone.draws.weight), 1))
    return Found(cells, scores, np.full(len(cells), (zone.model.variables["cover_error"].mean / np.mean(sd)) ** 2))


def log_rate_factors(zone: ZoneFields, grid: SlabGrid, readings: Sequence[Reading], draws: Draws) -> np.ndarray:
    """In each of the zone's cells: how much faster than usual it corrodes, for its resistivity."""
    if len(own := [each for each in readings if (each.zone or "") == zone.name]) < 2:
        return np.zeros(len(zone.cells))
    learnt = {name: each[:, None] for name, each in draws.parameters.items()}
    constants = {name: each.median for name, each in zone.model.variables.items() if each.is_constant}
    values = {**constants, **learnt, **zone.values(np.arange(len(draws.weight)), {})}
    usual = (
        draws.weight @ (np.log(KINDS["resistivity"].true_value(values, {})) + np.zeros((len(draws.weight), 1)))[:, 0]
    )
    faster = usual - np.log(np.maximum([each.value for each in own], 1e-3))
    faster = np.where([each.bound == ">" for each in own], np.minimum(faster, 0.0), faster)
    scatter = max(float(np.sqrt(np.mean(faster**2))), 1e-6)
    found = Found.merged([Found(grid.cell_at(places_of(own)), faster[None] / scatter, np.full(len(own), 0.1))], 1)
    field = CellField.fitted(grid, found, length=2.0, nugget=0.5, kernel="exponential")
    return scatter * field.mean_given(found, found.values)[0, zone.cells]


def potentials_by_cell(grid: SlabGrid, readings: Sequence[Reading]) -> np.ndarray:
    """Their mean in mV, and NaN where a cell has none."""
    cells, size = grid.cell_at(places_of(readings)), len(grid.centres)
    counts = np.bincount(cells, minlength=size)
    means = np.bincount(cells, [each.value for each in readings], size) / np.maximum(counts, 1)
    return np.where((counts > 0) & grid.mapped, means, np.nan)


def tapping_by_cell(grid: SlabGrid, readings: Sequence[Hollow]) -> np.ndarray:
    """1 where a cell sounded hollow, 0 where whole, and −1 where it was not tapped. The hollow area is kept."""
    tapped = np.zeros(len(grid.centres), dtype=bool)
    for outline in {each.surveyed and tuple(map(tuple, each.surveyed)) for each in readings}:
        tapped |= within(polygon(outline), grid.centres) if outline else grid.inside
    hollow = shapely.union_all([shapely.box(*each.rectangle) for each in readings if each.rectangle])
    boxes, covered = grid.boxes(np.arange(len(grid.centres))), np.zeros(len(grid.centres))
    for part in shapely.get_parts(hollow):
        near = np.flatnonzero(shapely.intersects(boxes, part.envelope))
        covered[near] += shapely.area(shapely.intersection(boxes[near], part)) / grid.cell_area
    found = np.where(tapped, 0, -1)
    found[np.argsort(-covered, kind="stable")[: round(covered.sum())]] = 1
    return np.where(grid.mapped, found, -1)
