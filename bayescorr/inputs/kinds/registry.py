"""Every kind of reading."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.kinds.variables import VARIABLES_OF_KIND
from bayescorr.model import schema

if TYPE_CHECKING:
    from bayescorr.inputs.kinds.kind import Kind


class _Deferred:
    """Stands for a kind until that is needed. The readers of tables are slow to import, and a model needs none."""

    def __init__(self, name: str, where: str) -> None:
        self.name, self._where, self.quantities = name, where, VARIABLES_OF_KIND.get(name, {})

    @cached_property
    def kind(self) -> "Kind":
        return resolve_name(f"{__package__}.{self._where}")()


_KINDS = (
    _Deferred("chloride", "chloride:Chloride"),
    _Deferred("cover", "cover:Cover"),
    _Deferred("carbonation", "carbonation:Carbonation"),
    _Deferred("measurement", "measurement:Measurement"),
    _Deferred("half-cell", "half_cell:HalfCell"),
    _Deferred("visual", "visual:Visual"),
    _Deferred("section-loss", "section_loss:SectionLoss"),
    _Deferred("resistivity", "resistivity:Resistivity"),
    _Deferred("corrosion-rate", "corrosion_rate:CorrosionRate"),
    _Deferred("delamination", "delamination:Delamination"),
)


class _ByName(Mapping[str, "Kind"]):
    def __init__(self) -> None:
        self._listed = {each.name: each for each in _KINDS}

    def __getitem__(self, name: str) -> "Kind":
        listed = self._listed[name]
        return listed.kind if isinstance(listed, _Deferred) else listed

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)


KINDS = _ByName()
QUANTITIES = {name: quantity for each in _KINDS for name, quantity in each.quantities.items()}


def check_entry(entry: schema.DataEntry, place: str) -> None:
    """Its kind and its further keys must be known. Whether they go together is checked when its table is read."""
    if entry.kind not in KINDS:
        raise InputError(f"{place}.kind is {schema.shown(entry.kind)}. {choices(entry.kind, KINDS)}")
    owners = {key: kind.keys for kind in (*KINDS.values(), KINDS[entry.kind]) for key in kind.keys.model_fields}
    for key, value in (entry.model_extra or {}).items():
        if key not in owners:
            raise schema.unknown_key([place], key, [*schema.DataEntry.model_fields, *owners])
        if value is not None:
            schema.validate(owners[key], {key: value}, place)
