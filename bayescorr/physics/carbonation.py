"""Carbonation. Depths are in mm and ages in years.

The forms of fib's functions are second-hand: Val and others give eq. 8 but refer to fib Bulletin 34 for them.
"""

from bayescorr.physics.arrays import Array, sqrt

_TEST_HUMIDITY = 65.0  # %
_TEST_CURING = 7.0  # days
_WEATHER_AGE = 0.0767  # years


def carbonation_depth(rate: Array, age: Array, *, exponent: Array) -> Array:
    """Depth of the front for a rate in mm/year^(0.5 − η) (Val and others 2025, eq. 11)."""
    return rate * age ** (0.5 - exponent)


def humidity_factor(humidity: Array) -> Array:
    """fib's k_e, for a relative humidity in %."""
    return ((1 - (humidity / 100) ** 5) / (1 - (_TEST_HUMIDITY / 100) ** 5)) ** 2.5


def curing_factor(days: Array, exponent: Array) -> Array:
    """fib's k_c."""
    return (days / _TEST_CURING) ** exponent


def weather_exponent(driving_rain: Array, wetness: Array, regression: Array) -> Array:
    """The w in fib's weather function W = (t₀/t)^w, which is the η of eq. 11."""
    return (driving_rain * wetness) ** regression / 2


def fib_rate(inverse_resistance: Array, co2: Array, *, factors: Array, exponent: Array) -> Array:
    """Eq. 8 of Val and others 2025 as the rate of eq. 11; √t and W(t) stand outside its first root.

    The natural inverse resistance is in (mm²/year)/(kg/m³) and CO₂ in kg/m³; `factors` is k_e·k_c.
    """
    return sqrt(2 * factors * inverse_resistance * co2) * _WEATHER_AGE**exponent
