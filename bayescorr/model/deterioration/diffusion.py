"""How far chloride has spread at a given age, whatever the shape of its profile."""

from functools import partial

from bayescorr.model.clocks import climate_in, on_clock
from bayescorr.model.deterioration import height
from bayescorr.model.quantities import POSITIVE, Quantity
from bayescorr.model.variables import Values
from bayescorr.physics import ingress
from bayescorr.physics.arrays import Array, maximum, minimum, where
from bayescorr.physics.units import SECONDS_PER_YEAR

_allowance = partial(Quantity, "chloride", lowest=POSITIVE, optional=True, allows_for_the_site=True)
QUANTITIES = {
    "reference_diffusion": Quantity(
        "chloride", "mm²/year", POSITIVE, usual=(0.01, 1e5), other_units={"m2/s": 1e6 * SECONDS_PER_YEAR}
    ),
    "environment_factor": Quantity("chloride", lowest=POSITIVE, default=1.0),
    "age_exponent": Quantity("chloride", highest=0.999, default=0.0),
    "reference_age": Quantity("chloride", "years", POSITIVE, usual=(0.001, 200), default=0.0767, form="constant"),
    "convection_depth": Quantity("chloride", "mm", default=0.0),
    "curing_factor": Quantity("chloride", lowest=POSITIVE, optional=True),
    "site_factor": _allowance(form="random"),
    "zone_factor": _allowance(form="random", per_zone=True),
    "site_age": _allowance("years", usual=(0.001, 200), form="constant"),
    "ageing_stops": Quantity("chloride", "years", POSITIVE, usual=(0.1, 1e4), form="constant", optional=True),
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
}
FACTORS = ("environment_factor", "curing_factor", "site_factor", "zone_factor")
EXPECTED_EXPONENT = "expected_age_exponent"  # a constant that comes with `site_age`: the median of the prior


def reference_diffusion(values: Values) -> Array:
    """In the structure's own environment, in mm²/year (TNO 2025 R10142, eq. 4.4; Lollini and others, eq. 3)."""
    diffusion = values["reference_diffusion"]
    for name in FACTORS:
        if name in values:
            diffusion = diffusion * values[name]
    if height.AT in values:
        diffusion = diffusion * height.factor(values, "diffusion")
    if "temperature" in values:
        reference, coefficient = values["reference_temperature"], values["temperature_coefficient"]
        warmth = ingress.temperature_factor(values["temperature"], reference=reference, coefficient=coefficient)
        diffusion = diffusion * warmth
    if "site_age" in values:
        # The diffusion at `site_age` is then the same for every exponent, so finding it says nothing about ageing.
        surplus = values["age_exponent"] - values[EXPECTED_EXPONENT]
        diffusion = diffusion * (values["site_age"] / values["reference_age"]) ** surplus
    return diffusion


def apparent_diffusion(values: Values, age: Array) -> Array:
    aged, exponent = minimum(age, values["ageing_stops"]) if "ageing_stops" in values else age, values["age_exponent"]
    diffusion = ingress.apparent_diffusion(
        reference_diffusion(values), aged, reference_age=values["reference_age"], exponent=exponent
    )
    if "ageing_stops" in values:
        diffusion = diffusion * ingress.after_ageing(age, stopped=aged, exponent=exponent)
    return diffusion * (on_clock(climate.warmth, age) / age) if (climate := climate_in(values)) else diffusion


def diffusion_length(values: Values, age: Array) -> Array:
    """With a delay, as in TNO 2025 R10108, eq. 11."""
    exposure = maximum(age - values["exposure_delay"], 1e-9) if "exposure_delay" in values else age
    return ingress.diffusion_length(apparent_diffusion(values, age), exposure)


def age_at_length(values: Values, length: Array, latest: float) -> Array:
    """The age, at most about `latest`, at which the diffusion length reaches `length`."""
    exponent, reference_age = values["age_exponent"], values["reference_age"]
    age = ingress.age_at_length(
        length, reference_diffusion(values), reference_age=reference_age, exponent=exponent, latest=latest
    )
    if "ageing_stops" not in values:
        return age
    stopped = values["ageing_stops"]
    without_ageing = ingress.age_without_ageing(age, stopped=stopped, exponent=exponent)
    return where(age > stopped, minimum(without_ageing, latest), age)


def exposed(values: Values, age: Array) -> Array:
    """1 once the surface has met chloride, and 0 before."""
    return where(age > values["exposure_delay"], 1.0, 0.0) if "exposure_delay" in values else 1.0


def is_power_of_age(values: Values) -> bool:
    """Whether the diffusion length grows as a power of the age while the concrete ages, as `age_at_length` needs."""
    return "climate" not in values and "exposure_delay" not in values
