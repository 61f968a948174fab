"""What a law of carbonation must supply."""

from collections.abc import Callable
from dataclasses import dataclass

from bayescorr.model.quantities import Quantities
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array


@dataclass(frozen=True)
class CarbonationLaw:
    """The front lies at rate × age^(0.5 − exponent)."""

    switch: str  # the variable that chooses it
    quantities: Quantities
    rate: Callable[[Values], Array]
    exponent: Callable[[Values], Array]
