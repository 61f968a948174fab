"""What the first stage, which is NUTS, sees of an inspection with a survey."""

import math
from dataclasses import replace

from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.on_a_slab import on_the_map
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading
from bayescorr.model.structure import Model

_OF_CORES, _OF_OTHERS = 2.0, 4.0  # m: the sides of the blocks within which readings count as one test area
_MOST_BLOCKS = 100


def first_stage(model: Model, inspection: Inspection) -> Inspection:
    """Without the surveys of damage, and with a test area in place of each position."""
    assert model.slab is not None
    widest = max(_OF_OTHERS, math.sqrt(math.prod(model.slab.size) / _MOST_BLOCKS))

    def staged(reading: Reading) -> Reading:
        if KINDS[reading.kind].is_mapped:
            return reading.set_aside("taken by the map") if reading.used else reading
        side = _OF_CORES if reading.is_slice else widest
        x, y = ((at or 0) // side * side + side / 2 for at in (reading.x, reading.y))
        return replace(reading, x=None, y=None, area=f"the square around ({x:.1f}, {y:.1f}) m")

    pairs = zip(inspection.readings, on_the_map(model, inspection.readings), strict=True)
    return replace(inspection, readings=tuple(staged(each) if is_on else each for each, is_on in pairs))
