"""An inspection: the readings of all its tables."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

from bayescorr._support.notebook import html_table
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import FIELDS, Reading, Skipped, Slice, TableRecord, as_columns, cores_of

if TYPE_CHECKING:
    import pandas as pd

SAME_INSPECTION = 0.5  # years between readings, at most
_ALWAYS_GIVEN = ("value", "age", "core", "area", "x", "bound", "n", "sd", "used", "reason", "file", "row", "y")


@dataclass(frozen=True, repr=False)
class Inspection:
    """The result of `read_inspection`."""

    readings: tuple[Reading, ...]
    tables: tuple[TableRecord, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    warnings: tuple[str, ...] = ()

    def used(self, kind: str | None = None) -> list[Reading]:
        return [reading for reading in self.readings if reading.used and kind in (None, reading.kind)]

    def by_subject(self) -> dict[tuple[str, str | None], list[Reading]]:
        """The used readings by kind and variable, chloride first."""
        subjects: dict[tuple[str, str | None], list[Reading]] = {}
        for reading in sorted(self.used(), key=lambda each: list(KINDS).index(each.kind)):
            subjects.setdefault((reading.kind, reading.variable), []).append(reading)
        return subjects

    def only(self, *zones: str) -> Inspection:
        """With the readings of other zones set aside."""
        reason = f"not in zone {zones[0]}"
        kept = (each if each.zone in zones else each.set_aside(reason) for each in self.readings)
        return replace(self, readings=tuple(kept))

    def cores(self) -> list[list[Slice]]:
        """The chloride slices of each core, used or not, from the surface inwards."""
        return cores_of(self.readings)

    @property
    def ages(self) -> tuple[float, ...]:
        """The age at the end of each inspection. Readings less than half a year apart belong to one."""
        ages = sorted({reading.age for reading in self.used() if reading.age is not None})
        return tuple(
            age
            for age, following in zip(ages, [*ages[1:], math.inf], strict=False)
            if following - age >= SAME_INSPECTION
        )

    @property
    def age(self) -> float | None:
        """The structure's age at the latest inspection."""
        return max(self.ages, default=None)

    def to_dict(self) -> dict[str, Any]:
        """The readings of each kind, and how each table was understood."""
        document: dict[str, Any] = {"format": 1} | {kind: [] for kind in KINDS}
        for reading in self.readings:
            fields = {name: getattr(reading, name) for name in FIELDS if name != "kind"}
            given = {name: value for name, value in fields.items() if value is not None or name in _ALWAYS_GIVEN}
            document[reading.kind].append(given)
        return document | {
            "tables": [asdict(table) for table in self.tables],
            "skipped": [asdict(item) for item in self.skipped],
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Inspection:
        return cls(
            tuple(KINDS[kind].form.record(kind, **record) for kind in KINDS for record in document.get(kind, ())),
            tuple(TableRecord(**table) for table in document["tables"]),
            tuple(Skipped(**item) for item in document["skipped"]),
            tuple(document["warnings"]),
        )

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each reading."""
        import pandas as pd

        return pd.DataFrame(as_columns(self.readings))

    def _repr_html_(self) -> str:
        rows = [[table.file, table.kind, "; ".join(table.units.values())] for table in self.tables]
        return html_table(repr(self), [["File", "Kind", "Units taken"], *rows], self.warnings)

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(self.used(kind))} {kind}" for kind in KINDS if self.used(kind))
        return f"Inspection({counts or 'no'} readings used)"
