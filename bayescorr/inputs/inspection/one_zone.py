"""`--zone`: a model and its readings, cut down to one zone."""

from dataclasses import replace

from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.model_file.loading import load_model
from bayescorr.model.structure import Model


def restricted(model: Model, inspection: Inspection, name: str) -> tuple[Model, Inspection]:
    """A zone at cracks keeps the sound zone beside it. The other zones' readings are listed as set aside."""
    zone = model.in_zone(name).zone
    assert zone is not None
    kept = [each for each in (name, zone.keys.beside) if each]
    repairs = [
        repair | ({"zones": zones} if "zones" in repair else {})
        for repair in model.to_dict()["repairs"]
        if (zones := [each for each in repair.get("zones", kept) if each in kept])
    ]
    tables = {each: table for each, table in model.to_dict()["zones"].items() if each in kept}
    spanning = {"member": False, "survived": []} if model.member_spans_zones else {}
    alone = load_model(model, overrides={"zones": tables, "repairs": repairs, **spanning})
    others = ", ".join(each for each in model.zones if each not in kept)
    warnings = [f"This is zone {name} alone. It says nothing about {others}, which may be worse."] if others else []
    return replace(alone, data=()), replace(inspection.only(*kept), warnings=(*warnings, *inspection.warnings))
