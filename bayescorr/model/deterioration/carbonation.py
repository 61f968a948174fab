"""The carbonation front, and the age at which it reaches the bar."""

from collections.abc import Container

import numpy as np

from bayescorr.model.clocks import climate_in, from_clock, on_clock
from bayescorr.model.deterioration.carbonation_laws import fib, given_rate
from bayescorr.model.deterioration.carbonation_laws.law import CarbonationLaw
from bayescorr.model.deterioration.chloride import NEVER
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array, maximum
from bayescorr.physics.carbonation import carbonation_depth
from bayescorr.physics.ingress import age_at_depth

CARBONATION_LAWS = (given_rate.LAW, fib.LAW)
QUANTITIES = {name: quantity for law in CARBONATION_LAWS for name, quantity in law.quantities.items()}


def carbonation_law(names: Container[str]) -> CarbonationLaw | None:
    """The law that these variables choose, if any."""
    return next((law for law in CARBONATION_LAWS if law.switch in names), None)


def front(values: Values, age: Array) -> Array:
    """Its depth in mm."""
    law = carbonation_law(values)
    assert law is not None
    age = on_clock(climate.carbonation, age) if (climate := climate_in(values)) else age
    return carbonation_depth(law.rate(values), age, exponent=law.exponent(values))


def excess(values: Values, age: Array) -> Array:
    """The logarithm of the carbonation depth over the cover."""
    return np.log(np.maximum(front(values, age), 1e-300) / np.maximum(values["cover"], 1e-9))


def onset(values: Values) -> Array:
    """The age at which the front reaches the bar."""
    if (law := carbonation_law(values)) is None:
        return np.float64(3 * NEVER)
    power = maximum(0.5 - law.exponent(values), 1e-4)
    age = age_at_depth(values["cover"], law.rate(values), power=power, latest=3 * NEVER)
    return from_clock(climate.carbonation, age) if (climate := climate_in(values)) else age
