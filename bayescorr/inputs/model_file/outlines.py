"""The checks of a slab's plan and of the outlines on it."""

import math
from itertools import combinations

from bayescorr._support import limits
from bayescorr._support.errors import InputError, Place
from bayescorr.model.outlines import polygon
from bayescorr.model.schema import Slab
from bayescorr.model.slab_grid import slab_grid
from bayescorr.model.structure import Model

_SLIVER = 0.01  # of an outline's area, by which it may overlap or stick out


def check_slab(slab: Slab) -> None:
    if not slab.outline and not (slab.length and slab.width):
        raise InputError("[slab] needs a length and a width, or an outline. Add that.", Place(key="slab"))
    if (count := math.prod(slab.cells)) > limits.SLAB_POINTS or max(slab.cells) > limits.SLAB_SIDE:
        raise InputError(
            f"slab.spacing gives {count:,} points, over the limit of {limits.SLAB_POINTS:,} in all or of "
            f"{limits.SLAB_SIDE:,} along a side. Widen it, and check that the slab is in m."
        )


def check_outlines(model: Model) -> list[str]:
    """Gives the warnings."""
    zones = (part.zone for part in model.parts if part.zone)
    if not (outlines := {zone.name: polygon(zone.keys.outline) for zone in zones if zone.keys.outline}):
        return []
    if model.slab is None:
        raise InputError(f"zones.{next(iter(outlines))} has an outline, which needs a [slab] to lie on. Add that.")
    for (first, one), (second, other) in combinations(outlines.items(), 2):
        if (shared := one.intersection(other).area) > _SLIVER * min(one.area, other.area):
            raise InputError(
                f"the outlines of zones.{first} and zones.{second} overlap by {shared:.3g} m². Redraw one of them. "
                "A zone with default = true needs none: it takes what the others leave."
            )
    grid, warnings = slab_grid(model), []
    for name, outline in outlines.items():
        if not (grid.zone == name).any():
            raise InputError(
                f"zones.{name}.outline holds no cell of the slab. Check its corners, in m, and slab.spacing."
            )
        if (outside := outline.difference(grid.outline).area) > _SLIVER * outline.area:
            warnings.append(
                f"{outside:.3g} m² of zone {name} lie outside the slab, and are not mapped. Check its corners."
            )
    if (left := (grid.inside & ~grid.mapped).sum() * grid.cell_area) > _SLIVER * grid.outline.area:
        warnings.append(f"{left:.3g} m² of the slab lie in no zone, and are not assessed. Give a zone default = true.")
    return warnings
