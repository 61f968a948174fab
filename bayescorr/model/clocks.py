"""A changing climate, as clocks that run faster or slower than the calendar."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Climate:
    """Each clock gives, at whole ages from 0, the years that the first year's climate would have needed."""

    warmth: np.ndarray  # for chloride diffusion
    carbonation: np.ndarray
    corrosion: np.ndarray

    @property
    def clocks(self) -> np.ndarray:
        return np.array([self.warmth, self.carbonation, self.corrosion])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Climate) and np.array_equal(self.clocks, other.clocks)

    def since(self, age: int) -> "Climate":
        """For concrete that was placed at this age."""
        return Climate(*(each[age:] - each[age] for each in self.clocks))


def climate_in(values: Mapping[str, Any]) -> Climate | None:
    """It travels with the values of the variables, since each repair and zone has its own."""
    return values.get("climate")


def on_clock(clock: np.ndarray, age: np.ndarray | float) -> np.ndarray:
    """Beyond the horizon, the last year's climate goes on."""
    end = len(clock) - 1
    return np.interp(age, np.arange(len(clock)), clock) + np.maximum(age - end, 0) * (clock[-1] - clock[-2])


def from_clock(clock: np.ndarray, reading: np.ndarray | float) -> np.ndarray:
    """The age at which the clock shows `reading`."""
    return np.interp(reading, clock, np.arange(len(clock))) + np.maximum(reading - clock[-1], 0) / (
        clock[-1] - clock[-2]
    )
