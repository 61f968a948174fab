"""How long a bar has been corroding at a known age, for the laws and climates whose onset has no closed form.

A search has no slope for the sampler to follow. So the front is found on fixed dates, and taken as straight between.
"""

from collections.abc import Callable

import numpy as np

from bayescorr.model.clocks import climate_in, on_clock
from bayescorr.model.deterioration import carbonation, chloride
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array, clip, maximum, per_node, total

_DATES = np.linspace(0.01, 1, 25) ** 2  # shares of the time exposed; close at first, when the front moves fast


def years_corroding(values: Values, age: Array) -> tuple[Array, Array]:
    """Since chloride, and since carbonation, reached the bar: in years of the first year's climate."""
    by_chloride: Array = 0.0
    by_carbonation: Array = 0.0
    if chloride.SWITCH in values:
        by_chloride = _years_beyond_the_bar(chloride.front, values, float(values.get("exposure_delay", 0.0)), age)
    if carbonation.carbonation_law(values):
        by_carbonation = _years_beyond_the_bar(carbonation.front, values, 0.0, age)
    return by_chloride, by_carbonation


def _years_beyond_the_bar(front: Callable[[Values, Array], Array], values: Values, start: float, age: Array) -> Array:
    dates = start + per_node(np.maximum(age - start, 0.0)) * _DATES
    clock = on_clock(climate.corrosion, dates) if (climate := climate_in(values)) else dates
    by_date = {name: per_node(value) for name, value in values.items()}
    beyond = front(by_date, dates) - by_date["cover"]
    before, after = beyond[..., :-1], beyond[..., 1:]
    return total(np.diff(clock) * clip(after / maximum(after - before, 1e-6), 0.0, 1.0))
