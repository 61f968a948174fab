"""A map's patches and places to drill, for the engineer's drawing. Coordinates are the slab's own, in m."""

import io
from typing import Any

from bayescorr.analysis.maps.result import DamageMap

_METRES = 6  # as DXF numbers its units
_MARK = 0.1  # m, the radius of the circle at a place to drill


def geojson(result: DamageMap) -> dict[str, Any]:
    def feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}

    patches = [
        feature("Polygon", [[*each.outline, each.outline[0]]], kind="patch", number=number, area=each.area)
        for number, each in enumerate(result.patches, 1)
    ]
    cores = [feature("Point", [each["x"], each["y"]], kind="drill") for each in result.drill_next]
    return {"type": "FeatureCollection", "features": patches + cores}


def dxf(result: DamageMap) -> str:
    import ezdxf.filemanagement  # slow to import

    assert result.model.slab is not None
    drawing = ezdxf.filemanagement.new(units=_METRES)
    for layer, colour in (("SLAB", 7), ("PATCHES", 1), ("DRILL", 5)):
        drawing.layers.add(layer, color=colour)
    plan, stream = drawing.modelspace(), io.StringIO()
    plan.add_lwpolyline(result.model.slab.corners, close=True, dxfattribs={"layer": "SLAB"})
    for patch in result.patches:
        plan.add_lwpolyline(patch.outline, close=True, dxfattribs={"layer": "PATCHES"})
    for place in result.drill_next:
        plan.add_circle((place["x"], place["y"]), _MARK, dxfattribs={"layer": "DRILL"})
    drawing.write(stream)
    return stream.getvalue()
