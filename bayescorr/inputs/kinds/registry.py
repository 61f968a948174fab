"""Every kind of reading."""

from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.kinds import (
    carbonation,
    chloride,
    corrosion_rate,
    cover,
    delamination,
    half_cell,
    measurement,
    resistivity,
    section_loss,
    visual,
)
from bayescorr.inputs.kinds.kind import Kind
from bayescorr.model import schema

_KINDS = (
    chloride.Chloride(),
    cover.Cover(),
    carbonation.Carbonation(),
    measurement.Measurement(),
    half_cell.HalfCell(),
    visual.Visual(),
    section_loss.SectionLoss(),
    resistivity.Resistivity(),
    corrosion_rate.CorrosionRate(),
    delamination.Delamination(),
)
KINDS: dict[str, Kind] = {kind.name: kind for kind in _KINDS}


def check_entry(entry: schema.DataEntry, place: str) -> None:
    """Its kind and its further keys must be known. Whether they go together is checked when its table is read."""
    if entry.kind not in KINDS:
        raise InputError(f"{place}.kind is {schema.shown(entry.kind)}. {choices(entry.kind, KINDS)}")
    owners = {key: kind.keys for kind in (*_KINDS, KINDS[entry.kind]) for key in kind.keys.model_fields}
    for key, value in (entry.model_extra or {}).items():
        if key not in owners:
            raise schema.unknown_key([place], key, [*schema.DataEntry.model_fields, *owners])
        if value is not None:
            schema.validate(owners[key], {key: value}, place)
