"""The variables that a model file may hold, with their units and physical ranges."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

SECONDS_PER_YEAR = 365.25 * 86400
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
    other_units: Mapping[str, float] = field(default_factory=dict)


_BINDER = "% of binder"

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
    "variable_load": Quantity("member", "kN/m", form="random"),
    "corrosion_rate": Quantity("member", "µA/cm²"),
    "pitting_factor": Quantity("pitting", lowest=1),
    "surface_chloride": Quantity("chloride", _BINDER, usual=(0, 50)),
    "critical_chloride": Quantity("chloride", _BINDER, usual=(0, 50)),
    "initial_chloride": Quantity("chloride", _BINDER, usual=(0, 50), default=0.0),
    "reference_diffusion": Quantity(
        "chloride", "mm²/year", POSITIVE, usual=(0.01, 1e5), other_units={"m2/s": 1e6 * SECONDS_PER_YEAR}
    ),
    "environment_factor": Quantity("chloride", lowest=POSITIVE, default=1.0),
    "age_exponent": Quantity("chloride", highest=0.999, default=0.0),
    "reference_age": Quantity("chloride", "years", POSITIVE, usual=(0.001, 200), default=0.0767, form="constant"),
    "convection_depth": Quantity("chloride", "mm", default=0.0),
    "carbonation_rate": Quantity("carbonation", "mm/year^(0.5 − η)"),
    "carbonation_exponent": Quantity("carbonation", highest=0.4999, default=0.0, form="random"),
    "chloride_error_absolute": Quantity("error", _BINDER, default=0.02, form="random"),
    "chloride_error_relative": Quantity("error", usual=(0, 2), default=0.15, form="random"),
    "cover_error": Quantity("error", "mm", POSITIVE, default=2.0, form="random"),
    "carbonation_error": Quantity("error", "mm", POSITIVE, default=1.0, form="random"),
}

# Setting one of these to `false` takes its whole mechanism out of the model.
SWITCHES = {"chloride": "surface_chloride", "carbonation": "carbonation_rate"}


def names_of(part: str) -> list[str]:
    return [name for name, quantity in CATALOGUE.items() if quantity.part == part]


def unit_of(parameter: str) -> str:
    """Of a variable, or of a learnt parameter such as `cover_sd`."""
    if parameter in CATALOGUE:
        return CATALOGUE[parameter].unit
    variable, _, part = parameter.rpartition("_")
    return CATALOGUE[variable].unit if part in ("mean", "sd") else ""
