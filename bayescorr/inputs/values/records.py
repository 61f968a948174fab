"""What was read from a table, in standard units."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from statistics import fmean
from typing import Any

SIMULATED = "These are the example's SIMULATED readings."


@dataclass(frozen=True)
class Reading:
    """Chloride in % of binder, lengths in mm, `x` and `height` in m, and `age` in years.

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
    below: float | None = None  # for a washed-out slice, the content that it was set aside for being under
    zone: str | None = None
    cracked: bool | None = None  # whether its core was drilled on a crack, where the table says
    crack_width: float | None = None  # mm
    section: str | None = None  # the control section that it was found at
    bar: str | None = None  # which steel of that section was measured
    original: float | None = None  # its diameter when new, in mm
    behind: float | None = None  # how far it lies behind the outermost steel
    height: float | None = None  # above high water or the road

    def set_aside(self, reason: str) -> "Reading":
        return replace(self, used=False, reason=reason)

    def position(self, on_a_slab: bool) -> complex | None:
        """x, or on a slab x + iy."""
        return complex(self.x, self.y or 0) if on_a_slab and self.x is not None else self.x

    @property
    def is_slice(self) -> bool:
        return self.depth_from is not None

    @property
    def centre(self) -> float:
        """The depth of a slice's middle."""
        return ((self.depth_from or 0) + (self.depth_to or 0)) / 2

    @property
    def core_name(self) -> str:
        """The same for "K1" and "k 1"."""
        return re.sub(r"(?<=\D) ", "", (self.core or "").casefold())

    @property
    def occasion(self) -> tuple[Any, ...]:
        """What tells two equal tables apart. Only "no, no, no" is likely to be found in two test areas."""
        return (self.age,) if self.miss is None else (self.age, self.area, self.zone)

    @property
    def core_key(self) -> tuple[Any, ...]:
        """Equal for the slices of one core. Names recur between files, test areas and inspections."""
        return self.file, self.zone, self.area, self.core, self.age

    @property
    def place(self) -> str:
        return f"{PurePath(self.file).name}, row {self.row}"

    @property
    def depth_text(self) -> str:
        top, bottom = self.depth_from, self.depth_to
        return f"{top:.4g} mm" if top == bottom else f"{top:.4g}–{bottom:.4g} mm"

    @property
    def core_title(self) -> str:
        crack = f"{self.crack_width:g} mm crack" if self.crack_width else "cracked" if self.cracked else None
        height = None if self.height is None else f"{self.height:.3g} m up"
        facts = [self.zone, None if self.x is None else f"x = {self.x:g} m", height, crack]
        return f"{self.core} ({', '.join(filter(None, facts))})" if any(facts) else str(self.core)

    @property
    def label(self) -> str:
        if self.is_slice:
            return f"core {self.core} at {self.depth_text} ({self.place})"
        if self.miss is not None:
            return f"{self.variable} {'seen' if self.value else 'not seen'} ({self.place})"
        measured = self.variable if self.variable and self.error else self.kind
        return f"{measured} {self.value:g} ({self.place})"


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
    titles: list[str] = field(default_factory=list)  # the rows above the header

    @property
    def is_simulated(self) -> bool:
        return SIMULATED in self.notes


@dataclass(frozen=True)
class TableReadings:
    """All that one table gave."""

    readings: list[Reading]
    record: TableRecord
    skipped: list[Skipped]
    warnings: list[str]


def mean_of(readings: Sequence[Reading]) -> float:
    """A summary counts for all the readings that it stands for."""
    return fmean([each.value for each in readings], [each.n for each in readings])


def cores_of(readings: Iterable[Reading]) -> list[list[Reading]]:
    """The slices of each core, from the surface inwards."""
    cores: dict[tuple[Any, ...], list[Reading]] = {}
    for reading in readings:
        if reading.is_slice:
            cores.setdefault(reading.core_key, []).append(reading)
    return [sorted(core, key=lambda item: (item.depth_from, item.depth_to)) for core in cores.values()]
