"""What every type of member must be able to say. The types themselves are in `members`."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from bayescorr.model.quantities import Quantities
from bayescorr.model.schema import Table
from bayescorr.model.variables import Values, Variables
from bayescorr.physics.arrays import Array

EXAMPLE_MEMBER = "Collapse is that of the EXAMPLE"  # how that warning starts


@dataclass(frozen=True)
class Corrosion:
    """How the steel of sampled members corrodes. Tables are [sample, section]."""

    current: Array  # µA/cm²
    pitting: Array
    pits: bool  # hemispherical pits, instead of a pitting factor on the whole radius
    first_onset: np.ndarray
    chloride_onset: np.ndarray
    clock: np.ndarray  # the corroding time that has passed by the end of each year
    # [sample, section, spell]. On that clock: uniform loss starts, pitting starts, both end; then a factor on the rate.
    periods: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence[tuple[Sequence[int], "Corrosion"]]) -> "Corrosion":
        """From parts that each fill some columns. Those with fewer repairs get covers that never corrode."""
        first, covers = parts[0][1], max(part.periods.shape[2] for _, part in parts)
        shape = len(first.first_onset), sum(len(columns) for columns, _ in parts)
        tables = {name: np.empty(shape) for name in ("current", "pitting", "first_onset", "chloride_onset")}
        periods = np.full((*shape, covers, 4), 1e9)
        for columns, part in parts:
            periods[:, columns, : part.periods.shape[2]] = part.periods
            for name, table in tables.items():
                table[:, columns] = getattr(part, name)
        return cls(pits=first.pits, clock=first.clock, periods=periods, **tables)


class Corrode(Protocol):
    """How a member's surroundings attack its steel."""

    def __call__(
        self, values: Values, zone: str | None = None, columns: int | None = None, repaired: bool = True
    ) -> Corrosion:
        """Of steel under the cover in `values`, which have a column for each section unless `columns` counts them."""

    def mean_cover(self, zone: str | None) -> float:
        """As the model expects it, before any reading."""

    def at(self, values: Values, zone: str | None, sections: np.ndarray) -> Values:
        """A zone's variables at some of the sections, for a member that spans zones."""


@dataclass(frozen=True)
class Steel:
    """In mm."""

    diameter: float
    behind: float = 0.0  # the outermost steel, which `cover` reaches
    own_cover: float | None = None


@dataclass(frozen=True)
class SectionCheck:
    """Uncorroded, at mean values and without model factors."""

    section: str
    mode: str
    resistance: float
    effect: float
    unit: str


@dataclass(frozen=True)
class Capacity:
    """Tables are [sample, year]."""

    load: np.ndarray  # the variable load that the member can just carry
    governing: np.ndarray  # section × the number of modes + mode
    corrosion: Corrosion  # of the steel that decides each section
    load_on: Callable[[Collection[str], int], np.ndarray] | None = None  # `load` of some named sections, in one year


@dataclass(frozen=True)
class UnityCheck:
    effect: float
    resistance: float
    unit: str

    @property
    def ratio(self) -> float:
        return self.effect / self.resistance


class Member(Table):
    """A subclass's fields are its keys under `[member]`."""

    type: str
    name: ClassVar[str]  # its `type`
    modes: ClassVar[tuple[str, ...]]
    quantities: ClassVar[Quantities]  # the variables that it needs
    bar_variables: ClassVar[tuple[str, ...]]  # steel_area and bar_count, or none if its `bar_diameter` is fixed
    spans_zones: ClassVar[bool] = False  # otherwise it is assessed as lying wholly in each zone in turn

    @abstractmethod
    def positions(self, variables: Variables) -> np.ndarray:
        """Of its sections, in m from its end."""

    @abstractmethod
    def describe(self, variables: Variables) -> str: ...

    def idealisation(self, variables: Variables) -> str:
        """What the structure is taken to be, with whatever a reader might otherwise assume it to have."""
        return self.describe(variables)

    def as_given(self) -> list[list[str]]:
        """What a checker needs beyond the variables to repeat its resistance, under a header."""
        return []

    @abstractmethod
    def bar_diameter(self, values: Values) -> Array: ...

    @abstractmethod
    def capacity(self, values: Values, positions: np.ndarray, corrode: Corrode) -> Capacity: ...

    def surface(self, variables: Variables, zone: str | None) -> np.ndarray:
        """The positions that stand for its surface in a zone."""
        return self.positions(variables)

    @property
    def section_names(self) -> tuple[str, ...]:
        """Empty where sections are known by their position."""
        return ()

    @property
    def zones(self) -> tuple[str | None, ...]:
        """Those that it lies in, if it spans zones."""
        return (None,)

    @property
    def checked_modes(self) -> tuple[str, ...]:
        return self.modes

    def steel_of(self, section: str) -> tuple[str | None, Mapping[str, Steel]]:
        """A named section's zone, and its steel by label."""
        raise NotImplementedError

    def check_zones(self, by_zone: Mapping[str | None, Variables]) -> list[str]:
        """Like `check`, for what needs the variables of all zones."""
        return []

    def mean_checks(self, means: Mapping[str | None, Values]) -> Iterable[SectionCheck]:
        """From the mean of each variable, by zone."""
        return ()

    @property
    def bar_length(self) -> float | None:
        """The length in m that a section stands for, within which its deepest pit counts."""
        return None

    def check(self, variables: Variables) -> list[str]:
        """Refuse what is impossible, and return warnings about what is doubtful."""
        return []

    def unity_checks(self, variables: Variables) -> tuple[str, dict[str, UnityCheck]] | None:
        """The values that the engineer's own sheet can be compared with, in words, and the check of each mode."""
        return None
