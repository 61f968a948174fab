"""The variables that a model file may hold, with their units and physical ranges."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

DAYS_PER_YEAR = 365.25
SECONDS_PER_YEAR = DAYS_PER_YEAR * 86400
POSITIVE = 1e-6


@dataclass(frozen=True)
class Quantity:
    """Draws outside `lowest` to `highest` count as that bound. A median outside `usual` is a slip of unit."""

    part: str  # the part of the model that it belongs to
    unit: str = ""
    lowest: float = 0.0
    highest: float = math.inf
    usual: tuple[float, float] = (-math.inf, math.inf)
    default: float | None = None
    form: str = "field"  # the most it may be: "constant", "random" or "field"
    optional: bool = False
    per_reading: bool = False  # drawn anew each year or reading, so that a member has no one value of it
    goes_with: str = ""  # the optional variable that makes it needed
    default_source: str = "Default (assumption)"
    other_units: Mapping[str, float] = field(default_factory=dict)


BINDER = "% of binder"
_FIB = "fib Bulletin 34, mean value (second-hand)"

CATALOGUE = {
    "cover": Quantity("always", "mm", usual=(1, 1000)),
    "span": Quantity("member", "m", POSITIVE, usual=(0.1, 500), form="constant"),
    "width": Quantity("member", "mm", POSITIVE, usual=(20, 1e5)),
    "height": Quantity("member", "mm", POSITIVE, usual=(20, 1e5)),
    "steel_area": Quantity("member", "mm²", POSITIVE, usual=(1, 1e7)),
    "bar_count": Quantity("member", lowest=1, form="constant"),
    "yield_strength": Quantity("member", "MPa", POSITIVE, usual=(10, 5000)),
    "concrete_strength": Quantity("member", "MPa", POSITIVE, usual=(1, 500)),
    "steel_modulus": Quantity("member", "MPa", POSITIVE, usual=(1e4, 1e6)),
    "aggregate_size": Quantity("member", "mm", usual=(0, 200)),
    "bond_factor": Quantity("member", lowest=POSITIVE, highest=1),
    "permanent_load": Quantity("member", "kN/m", form="random"),
    "variable_load": Quantity("member", "kN/m", form="random", per_reading=True),
    "corrosion_rate": Quantity("corrosion", "µA/cm²"),
    "resistivity": Quantity("corrosion", "Ωm", POSITIVE, usual=(1, 1e6)),
    "chloride_rate_factor": Quantity("corrosion", goes_with="resistivity"),
    "resistivity_age": Quantity(
        "corrosion", "years", POSITIVE, 1, default=0.0767, form="constant", goes_with="resistivity"
    ),
    "resistivity_exponent": Quantity("corrosion", highest=1, default=0.0, goes_with="resistivity"),
    "resistivity_humidity_factor": Quantity("corrosion", lowest=POSITIVE, default=1.0, goes_with="resistivity"),
    "resistivity_chloride_factor": Quantity("corrosion", lowest=POSITIVE, default=1.0, goes_with="resistivity"),
    "resistivity_temperature_coefficient": Quantity("corrosion", "K", optional=True, goes_with="resistivity"),
    "bar_diameter": Quantity("cracking", "mm", POSITIVE, usual=(2, 100)),
    "crack_growth": Quantity("cracking", lowest=POSITIVE),
    "extra_cover": Quantity("repair", "mm", usual=(0, 500)),
    "active_potential": Quantity("evidence", "mV", -math.inf, form="random", per_reading=True),
    "passive_potential": Quantity("evidence", "mV", -math.inf, form="random", per_reading=True),
    "load_trend": Quantity("member", "per year", -0.001, usual=(-1, 0.1), form="random", optional=True),
    "pitting_factor": Quantity("pitting", lowest=1),
    "surface_chloride": Quantity("chloride", BINDER, usual=(0, 50)),
    "critical_chloride": Quantity("chloride", BINDER, usual=(0, 50)),
    "initial_chloride": Quantity("chloride", BINDER, usual=(0, 50), default=0.0),
    "reference_diffusion": Quantity(
        "chloride", "mm²/year", POSITIVE, usual=(0.01, 1e5), other_units={"m2/s": 1e6 * SECONDS_PER_YEAR}
    ),
    "environment_factor": Quantity("chloride", lowest=POSITIVE, default=1.0),
    "age_exponent": Quantity("chloride", highest=0.999, default=0.0),
    "reference_age": Quantity("chloride", "years", POSITIVE, usual=(0.001, 200), default=0.0767, form="constant"),
    "convection_depth": Quantity("chloride", "mm", default=0.0),
    "curing_factor": Quantity("chloride", lowest=POSITIVE, optional=True),
    "temperature": Quantity("chloride", "°C", -100, usual=(-30, 60), optional=True),
    "reference_temperature": Quantity(
        "chloride", "°C", usual=(0, 60), default=20.0, form="constant", goes_with="temperature"
    ),
    "temperature_coefficient": Quantity(
        "chloride",
        "K",
        default=4800.0,
        goes_with="temperature",
        default_source="TNO 2025 R10108, section 5.5, mean value",
    ),
    "exposure_delay": Quantity("chloride", "years", form="constant", optional=True),
    "surface_exponent": Quantity("chloride", highest=1, optional=True),
    "surface_age": Quantity("chloride", "years", POSITIVE, form="constant", goes_with="surface_exponent"),
    "skin_depth": Quantity("chloride", "mm", optional=True),
    "skin_factor": Quantity("chloride", lowest=0.02, highest=50, goes_with="skin_depth"),
    "exposed_faces": Quantity("chloride", lowest=1, highest=2, form="constant", optional=True),
    "carbonation_rate": Quantity("carbonation", "mm/year^(0.5 − η)"),
    "carbonation_exponent": Quantity("carbonation", highest=0.4999, default=0.0, form="random"),
    "inverse_resistance": Quantity(
        "fib carbonation", "(mm²/year)/(kg/m³)", usual=(100, 1e6), other_units={"m5/(s kg)": 1e6 * SECONDS_PER_YEAR}
    ),
    "carbonation_test_factor": Quantity("fib carbonation", default=1.25, form="random", default_source=_FIB),
    "carbonation_test_error": Quantity(
        "fib carbonation", "(mm²/year)/(kg/m³)", POSITIVE, default=315.5, form="random", default_source=_FIB
    ),
    "co2": Quantity(
        "fib carbonation", "kg/m³", POSITIVE, usual=(1e-4, 0.1), default=0.00082, form="random", default_source=_FIB
    ),
    "humidity": Quantity("fib carbonation", "%", highest=99.9, usual=(5, 100), form="random"),
    "curing_days": Quantity("fib carbonation", "days", 0.1, form="random"),
    "curing_exponent": Quantity(
        "fib carbonation", lowest=-5, highest=0, default=-0.567, form="random", default_source=_FIB
    ),
    "driving_rain": Quantity("fib carbonation", highest=1, form="random"),
    "time_of_wetness": Quantity("fib carbonation", highest=1, form="random"),
    "weather_exponent": Quantity("fib carbonation", lowest=0.01, default=0.446, form="random", default_source=_FIB),
    "chloride_error_absolute": Quantity("error", BINDER, default=0.02, form="random"),
    "chloride_error_relative": Quantity("error", usual=(0, 2), default=0.15, form="random"),
    "cover_error": Quantity("error", "mm", POSITIVE, default=2.0, form="random"),
    "carbonation_error": Quantity("error", "mm", POSITIVE, default=1.0, form="random"),
}

# Setting one of these to `false` takes its whole mechanism out of the model.
SWITCHES = {"chloride": "surface_chloride", "carbonation": "carbonation_rate", "fib carbonation": "inverse_resistance"}

POTENTIALS = ("active_potential", "passive_potential")


def names_of(part: str) -> list[str]:
    return [name for name, quantity in CATALOGUE.items() if quantity.part == part]


def unit_of(parameter: str) -> str:
    """Of a variable, or of a learnt parameter such as `cover_sd`."""
    if parameter in CATALOGUE:
        return CATALOGUE[parameter].unit
    variable, _, part = parameter.rpartition("_")
    return CATALOGUE[variable].unit if part in ("mean", "sd") else ""
