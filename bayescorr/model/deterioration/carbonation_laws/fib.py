"""fib's law, from an accelerated test and the weather (Val and others 2025, eq. 8)."""

from functools import partial

from bayescorr.model.deterioration.carbonation_laws.law import CarbonationLaw
from bayescorr.model.quantities import POSITIVE, Quantity
from bayescorr.model.variables import Values
from bayescorr.physics import carbonation
from bayescorr.physics.arrays import Array
from bayescorr.physics.units import SECONDS_PER_YEAR

_RESISTANCE = "(mm²/year)/(kg/m³)"
_input = partial(
    Quantity,
    "carbonation",
    form="random",
    goes_with="inverse_resistance",
    default_source="fib Bulletin 34, mean value (second-hand)",
)
_QUANTITIES = {
    "inverse_resistance": Quantity(
        "carbonation", _RESISTANCE, usual=(100, 1e6), optional=True, other_units={"m5/(s kg)": 1e6 * SECONDS_PER_YEAR}
    ),
    "carbonation_test_factor": _input(default=1.25),
    "carbonation_test_error": _input(_RESISTANCE, POSITIVE, default=315.5),
    "co2": _input("kg/m³", POSITIVE, usual=(1e-4, 0.1), default=0.00082),
    "humidity": _input("%", highest=99.9, usual=(5, 100)),
    "curing_days": _input("days", 0.1),
    "curing_exponent": _input(lowest=-5, highest=0, default=-0.567),
    "driving_rain": _input(highest=1),
    "time_of_wetness": _input(highest=1),
    "weather_exponent": _input(lowest=0.01, default=0.446),
}


def _exponent(values: Values) -> Array:
    return carbonation.weather_exponent(values["driving_rain"], values["time_of_wetness"], values["weather_exponent"])


def _rate(values: Values) -> Array:
    natural = values["carbonation_test_factor"] * values["inverse_resistance"] + values["carbonation_test_error"]
    curing = carbonation.curing_factor(values["curing_days"], values["curing_exponent"])
    factors = carbonation.humidity_factor(values["humidity"]) * curing
    return carbonation.fib_rate(natural, values["co2"], factors=factors, exponent=_exponent(values))


LAW = CarbonationLaw("inverse_resistance", _QUANTITIES, _rate, _exponent)
