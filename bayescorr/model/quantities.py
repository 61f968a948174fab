"""What a variable of a given name is: its unit, its physical range and its default."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

POSITIVE = 1e-6
BINDER = "% of binder"


@dataclass(frozen=True)
class Quantity:
    """Draws outside `lowest` to `highest` count as that bound. A median outside `usual` is a slip of unit."""

    part: str  # the part of the model that it belongs to
    unit: str = ""
    lowest: float = 0.0
    highest: float = math.inf
    usual: tuple[float, float] = (-math.inf, math.inf)
    lowest_if_stated: float | None = None  # how far a distribution's own `lower` may go below `lowest`
    default: float | None = None
    form: str = "field"  # the most it may be: "constant", "random" or "field"
    whole: bool = False  # a count
    optional: bool = False
    per_reading: bool = False  # drawn anew each year or reading, so that a member has no one value of it
    per_inspection: bool = False  # each inspection has a value of its own, which all its readings share
    per_zone: bool = False  # each zone has a value of its own. It has no effect unless there are several
    allows_for_the_site: bool = False  # it lets readings depart from published values, so no design has it
    goes_with: str = ""  # the optional variable that makes it needed
    harm: int = 0  # 1 if more of it brings collapse nearer once corrosion has started, −1 if less does
    default_source: str = "Default (assumption)"
    other_units: Mapping[str, float] = field(default_factory=dict)


Quantities = Mapping[str, Quantity]
