"""What was read from a table, in standard units."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from statistics import fmean
from typing import TYPE_CHECKING, Any, Self, TypeVar

from bayescorr._support.errors import Place

SIMULATED = "These are the example's SIMULATED readings."
ON_PASSIVE_STEEL = "on passive steel"


@dataclass(frozen=True)
class Reading:
    """What every kind of reading has. Lengths are in mm, `x` and `height` in m, and `age` in years.

    With `n` and `sd`, it stands for `n` readings whose mean is `value`.
    """

    kind: str
    value: float
    age: float | None = None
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
    zone: str | None = None
    section: str | None = None  # the control section that it was found at
    height: float | None = None  # above high water or the road

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> None:
            """Users' programs may ask any reading for the fields of another kind."""
            if name not in FIELDS:
                raise AttributeError(name)

    def set_aside(self, reason: str) -> Self:
        return replace(self, used=False, reason=reason)

    def position(self, on_a_slab: bool) -> complex | None:
        """x, or on a slab x + iy."""
        return complex(self.x, self.y or 0) if on_a_slab and self.x is not None else self.x

    @property
    def is_slice(self) -> bool:
        return isinstance(self, Slice)

    @property
    def is_at_a_crack(self) -> bool:
        return isinstance(self, Slice) and bool(self.cracked)

    @property
    def core_name(self) -> str:
        """The same for "K1" and "k 1"."""
        return re.sub(r"(?<=\D) ", "", (self.core or "").casefold())

    @property
    def occasion(self) -> tuple[Any, ...]:
        """What tells two equal tables apart."""
        return (self.age,)

    @property
    def core_key(self) -> tuple[Any, ...]:
        """Equal for the slices of one core. Names recur between files, test areas and inspections."""
        return self.file, self.zone, self.area, self.core, self.age

    @property
    def place(self) -> Place:
        file, sheet = found.groups() if (found := re.fullmatch(r"(.*) \[([^\[]*)\]", self.file)) else (self.file, None)
        return Place(text=f"{PurePath(self.file).name}, row {self.row}", file=file, sheet=sheet, row=self.row)

    @property
    def title(self) -> str:
        return f"{self.kind} {self.value:g}"

    @property
    def label(self) -> str:
        return f"{self.title} ({self.place})"


@dataclass(frozen=True)
class Slice(Reading):
    """Of a core. Its value is in % of binder."""

    depth_from: float = 0.0
    depth_to: float = 0.0
    below: float | None = None  # if it is washed out, the content that it was set aside for being under
    cracked: bool | None = None  # whether its core was drilled on a crack, where the table says
    crack_width: float | None = None

    def set_aside(self, reason: str) -> Self:
        return replace(self, used=False, reason=reason, below=None)

    @property
    def centre(self) -> float:
        """The depth of its middle."""
        return (self.depth_from + self.depth_to) / 2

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
    def title(self) -> str:
        return f"core {self.core} at {self.depth_text}"


@dataclass(frozen=True)
class Measured(Reading):
    """With an error of its own, in the unit of its value."""

    error: float | None = None

    @property
    def title(self) -> str:
        return f"{self.variable or self.kind} {self.value:g}"


@dataclass(frozen=True)
class BarDiameter(Measured):
    bar: str | None = None  # which steel of its section was measured
    original: float | None = None  # its diameter when new
    behind: float | None = None  # how far it lies behind the outermost steel


@dataclass(frozen=True)
class Finding(Reading):
    """Its value is 1 if damage was seen, and else 0."""

    miss: float | None = None  # the chance that damage is overlooked
    false_call: float | None = None

    @property
    def occasion(self) -> tuple[Any, ...]:
        """A table of "no, no, no" may well be found in two test areas."""
        return self.age, self.area, self.zone

    @property
    def title(self) -> str:
        return f"{self.variable} {'seen' if self.value else 'not seen'}"


@dataclass(frozen=True)
class Potential(Reading):
    weight: float = 1.0  # the share of an independent reading that it is worth


@dataclass(frozen=True)
class Hollow(Reading):
    """A rectangle that sounded hollow. Its value is its area in m², and 0 if the tapping found none."""

    rectangle: Sequence[float] | None = None  # from x, from y, to x and to y
    surveyed: Sequence[Sequence[float]] | None = None  # the outline of what was tapped, if not all
    miss: float | None = None  # the chance that a cracked cell sounds whole


# The fields of all kinds, in the order of their columns in a table of readings. New ones go at the end.
FIELDS = (
    *("kind", "value", "age", "depth_from", "depth_to", "core", "area", "x", "bound", "n", "sd", "used", "reason"),
    *("file", "row", "y", "variable", "error", "miss", "false_call", "weight", "below", "zone", "cracked"),
    *("crack_width", "section", "bar", "original", "behind", "height", "rectangle", "surveyed"),
)
_Record = TypeVar("_Record", bound=Reading)


def only(record: type[_Record], readings: Iterable[Reading]) -> list[_Record]:
    return [each for each in readings if isinstance(each, record)]


def as_columns(readings: Sequence[Reading]) -> dict[str, list[Any]]:
    return {name: [getattr(each, name) for each in readings] for name in FIELDS}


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


def cores_of(readings: Iterable[Reading]) -> list[list[Slice]]:
    """The slices of each core, from the surface inwards."""
    cores: dict[tuple[Any, ...], list[Slice]] = {}
    for reading in only(Slice, readings):
        cores.setdefault(reading.core_key, []).append(reading)
    return [sorted(core, key=lambda item: (item.depth_from, item.depth_to)) for core in cores.values()]
