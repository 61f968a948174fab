"""What was read from the inspection tables, in standard units."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from bayescorr.model.schema import KINDS
from bayescorr.notebook import html_table

if TYPE_CHECKING:
    import pandas as pd

SIMULATED = "These are the example's SIMULATED readings."
_OF_EVIDENCE = ("variable", "error", "miss", "false_call", "weight")


@dataclass(frozen=True)
class Reading:
    """Chloride in % of binder, lengths in mm, `x` in m and `age` in years.

    With `n` and `sd`, it stands for `n` readings whose mean is `value`.
    """

    kind: str
    value: float
    age: float | None = None
    depth_from: float | None = None
    depth_to: float | None = None
    core: str | None = None
    area: str | None = None
    x: float | None = None
    bound: str | None = None  # "<" or ">" when the true value lies beyond `value`
    n: int = 1
    sd: float | None = None
    used: bool = True
    reason: str | None = None  # why it is set aside
    file: str = ""
    row: int = 0
    y: float | None = None
    variable: str | None = None  # what was measured or looked for; for potentials, the electrode
    error: float | None = None
    miss: float | None = None
    false_call: float | None = None
    weight: float | None = None  # the share of an independent reading that it is worth

    @property
    def core_key(self) -> tuple[Any, ...]:
        """Equal for the slices of one core. Names recur between files, test areas and inspections."""
        return self.file, self.area, self.core, self.age

    @property
    def place(self) -> str:
        return f"{PurePath(self.file).name}, row {self.row}"

    @property
    def depth_text(self) -> str:
        top, bottom = self.depth_from, self.depth_to
        return f"{top:.4g} mm" if top == bottom else f"{top:.4g}–{bottom:.4g} mm"

    @property
    def label(self) -> str:
        what = f"{self.variable if self.kind == 'measurement' else self.kind} {self.value:g}"
        if self.kind == "chloride":
            what = f"core {self.core} at {self.depth_text}"
        elif self.kind == "visual":
            what = f"{self.variable} {'seen' if self.value else 'not seen'}"
        return f"{what} ({self.place})"


@dataclass(frozen=True)
class Skipped:
    """A row or cell that holds no reading."""

    kind: str
    file: str
    row: int
    reason: str


@dataclass(frozen=True)
class TableRecord:
    """How one table was understood."""

    kind: str
    file: str
    sha256: str
    container: str
    layout: str
    columns: Mapping[str, str]  # meaning: header
    ignored_columns: list[str]
    units: Mapping[str, str]  # meaning: the unit taken and its conversion
    notes: list[str] = field(default_factory=list)

    @property
    def is_simulated(self) -> bool:
        return SIMULATED in self.notes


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
        for reading in sorted(self.used(), key=lambda each: KINDS.index(each.kind)):
            subjects.setdefault((reading.kind, reading.variable), []).append(reading)
        return subjects

    def cores(self) -> list[list[Reading]]:
        """The chloride slices of each core, used or not, from the surface inwards."""
        cores: dict[tuple[Any, ...], list[Reading]] = {}
        for reading in self.readings:
            if reading.kind == "chloride":
                cores.setdefault(reading.core_key, []).append(reading)
        return [sorted(core, key=lambda item: (item.depth_from, item.depth_to)) for core in cores.values()]

    @property
    def ages(self) -> tuple[float, ...]:
        """The age at the end of each inspection. Readings less than half a year apart belong to one."""
        ages = sorted({reading.age for reading in self.used() if reading.age is not None})
        return tuple(age for age, following in zip(ages, [*ages[1:], math.inf], strict=False) if following - age >= 0.5)

    @property
    def age(self) -> float | None:
        """The structure's age at the latest inspection."""
        return max(self.ages, default=None)

    def to_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        document: dict[str, Any] = {"format": 1} | {kind: [] for kind in KINDS}
        for reading in self.readings:
            record = {
                key: value for key, value in vars(reading).items() if value is not None or key not in _OF_EVIDENCE
            }
            if record.pop("kind") != "chloride":
                del record["depth_from"], record["depth_to"]
            document[reading.kind].append(record)
        return document | {
            "tables": [asdict(table) for table in self.tables],
            "skipped": [asdict(item) for item in self.skipped],
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Inspection:
        return cls(
            tuple(Reading(kind, **record) for kind in KINDS for record in document.get(kind, ())),
            tuple(TableRecord(**table) for table in document["tables"]),
            tuple(Skipped(**item) for item in document["skipped"]),
            tuple(document["warnings"]),
        )

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each reading."""
        import pandas as pd

        return pd.DataFrame([vars(reading) for reading in self.readings], columns=list(Reading.__dataclass_fields__))

    def _repr_html_(self) -> str:
        rows = [[table.file, table.kind, "; ".join(table.units.values())] for table in self.tables]
        return html_table(repr(self), [["File", "Kind", "Units taken"], *rows], self.warnings)

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(self.used(kind))} {kind}" for kind in KINDS if self.used(kind))
        return f"Inspection({counts or 'no'} readings used)"
