"""ISO 2394's closed-form update of a normal variable, as in Val and others 2025, section 4.1."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Knowledge:
    """A mean worth `n` readings, and a standard deviation worth `dof` degrees of freedom."""

    mean: float
    sd: float
    n: float
    dof: float

    @classmethod
    def from_moments(cls, mean: float, mean_sd: float, sd: float, sd_sd: float) -> "Knowledge":
        """From the expected values of the mean and the sd, each with its own standard deviation."""
        return cls(mean, sd, (sd / mean_sd) ** 2, (sd / sd_sd) ** 2 / 2)

    def updated(self, sample: "Knowledge") -> "Knowledge":
        """The gap between the two means adds a degree of freedom, where the paper takes one away."""
        n, dof = self.n + sample.n, self.dof + sample.dof + 1
        squares = (
            self.dof * self.sd**2 + sample.dof * sample.sd**2 + self.n * sample.n / n * (self.mean - sample.mean) ** 2
        )
        return Knowledge((self.n * self.mean + sample.n * sample.mean) / n, math.sqrt(squares / dof), n, dof)
