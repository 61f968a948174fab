"""`[height]`: the priors that come with it, and the zones that it holds for."""

import copy
from collections.abc import Mapping
from typing import Any

from bayescorr._support.errors import InputError
from bayescorr.model import schema
from bayescorr.model.deterioration import chloride, height
from bayescorr.model.exposures import exposure_of
from bayescorr.model.library import implied_priors, named_priors

Document = Mapping[str, Any]


def with_height_priors(document: Document) -> Document:
    """They are written into the model, so that a stored posterior keeps its own."""
    zones = document.get("zones") if isinstance(document.get("zones"), dict) else {}
    tables = {name: table for name, table in (zones or {}).items() if isinstance(table, dict)}
    given = document.get("variables", {})
    if not any(each.get("height") for each in (document, *tables.values())) or not isinstance(given, dict):
        return document
    library = implied_priors()["by_height"]
    priors = {
        name: dict(library[name.rstrip("0123456789")]) for name in height.QUANTITIES if name != "reference_height"
    }
    priors["reference_height"] = _reference_height(document.get("exposure"))
    document = {**document, "variables": given | {name: each for name, each in priors.items() if name not in given}}
    if tables and "reference_height" not in given:
        document["zones"] = {**document["zones"], **{name: _with_its_reference(each) for name, each in tables.items()}}
    return document


def _reference_height(exposure: Any) -> dict[str, Any]:
    heights = named_priors()["reference_height"]
    return dict(heights.get(exposure_of(exposure) if isinstance(exposure, str) else "", heights["splash"]))


def _with_its_reference(zone: dict[str, Any]) -> dict[str, Any]:
    own = zone.get("variables", {})
    if "exposure" not in zone or not isinstance(own, dict):
        return zone
    return zone | {"variables": {"reference_height": _reference_height(zone["exposure"])} | copy.deepcopy(own)}


def height_of_zone(name: str, tables: Mapping[str, schema.ZoneTable], common: Any) -> Any:
    """Its own `height`, that of the sound zone beside it, or else the model's."""
    for zone in filter(None, (name, tables[name].beside)):
        if (own := tables[zone].height) is not None:
            if own is not False:
                schema.validate(schema.Height, own, f"zones.{zone}.height")
            return own
    return common


def height_in_use(file: schema.ModelFile, *, is_a_zone: bool) -> schema.Height | None:
    """Height bears on chloride alone. A zone that has none goes without."""
    if file.height is None:
        return None
    if chloride.SWITCH not in file.variables:
        if is_a_zone:
            return None
        raise InputError("[height] varies the chloride, and this model has none. Remove it.")
    for name in (name for name in height.QUANTITIES if name not in file.variables):
        raise InputError(f"[height] needs variables.{name}. To leave out its effect, set it to 0.")
    return file.height
