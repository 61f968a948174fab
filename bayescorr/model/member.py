"""What every type of member must be able to say. The types themselves are in `bayescorr.members`."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bayescorr.model.quantities import Quantities
from bayescorr.model.schema import Table
from bayescorr.model.variables import Values, Variables
from bayescorr.physics.arrays import Array

EXAMPLE_MEMBER = "Collapse is that of the EXAMPLE beam of the TNO report"  # how that warning starts


@dataclass(frozen=True)
class Corrosion:
    """How the steel of sampled members corrodes. Tables are [sample, section]."""

    current: Array  # µA/cm²
    pitting: Array
    pits: bool  # hemispherical pits, instead of a pitting factor on the whole radius
    first_onset: np.ndarray
    chloride_onset: np.ndarray
    clock: np.ndarray  # the corroding time that has passed by the end of each year
    periods: np.ndarray  # [sample, section, cover], on that clock: uniform loss starts, pitting starts, both end


@dataclass(frozen=True)
class Capacity:
    """Tables are [sample, year]."""

    load: np.ndarray  # the variable load that the member can just carry
    governing: np.ndarray  # section × the number of modes + mode
    corrosion: Corrosion  # of the steel that decides each section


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
    bar_variables: ClassVar[tuple[str, ...]]  # those behind `bar_diameter`

    @abstractmethod
    def positions(self, variables: Variables) -> np.ndarray:
        """Of its sections, in m from its end."""

    @abstractmethod
    def describe(self, variables: Variables) -> str: ...

    @abstractmethod
    def bar_diameter(self, values: Values) -> Array: ...

    @abstractmethod
    def capacity(self, values: Values, positions: np.ndarray, corrode: Callable[[Values], Corrosion]) -> Capacity:
        """`corrode` gives the corrosion of steel that lies under the cover in the values passed to it."""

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
