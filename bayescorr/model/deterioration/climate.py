"""A climate scenario: how much faster each year is than the first."""

import math

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr.model.clocks import Climate
from bayescorr.model.schema import ClimateTable
from bayescorr.physics.carbonation import humidity_factor
from bayescorr.physics.ingress import ZERO_CELSIUS, temperature_factor

# 2 °C more speeds diffusion and corrosion by 12 % (Val and others 2025, section 4.2); taken to hold at 20 °C.
_COEFFICIENT = math.log(1.12) / (1 / (20 + ZERO_CELSIUS) - 1 / (22 + ZERO_CELSIUS))
# In a dry climate, 5 points less humidity slow corrosion by 15 % (Val, section 4.2, after Breysse and others).
_PER_HUMIDITY = -math.log(0.85) / 5
RANGES = {
    "year": (1800, 3500, ""),
    "co2": (150, 5000, "ppm"),
    "temperature": (-30, 50, "°C"),
    "humidity": (5, 99, "%"),
}


def build_climate(
    table: ClimateTable, built: float | None, horizon: int, carbonation_exponent: float, *, is_dry: bool
) -> Climate:
    columns = {name: np.array(values) for name, values in table if values is not None}
    years = columns["year"]
    if built is None:
        raise InputError("[climate] has calendar years, so it needs the year of construction. Add built = YEAR.")
    for name, values in columns.items():
        low, high, unit = RANGES[name]
        if len(values) != len(years) or len(values) < 2 or not ((values >= low) & (values <= high)).all():
            span = f"{low} to {high} {unit}".strip()
            raise InputError(f"climate.{name} needs a value from {span} for each of at least two years.")
    if len(columns) == 1 or (np.diff(years) <= 0).any():
        raise InputError("[climate] needs rising years, and co2, temperature or humidity.")
    if years[0] > built or years[-1] < int(built) + horizon:
        raise InputError(
            f"[climate] runs from {years[0]:g} to {years[-1]:g}, but the forecast from {int(built)} to "
            f"{int(built) + horizon}. "
            "Extend the table, or shorten the horizon."
        )
    yearly = {name: np.interp(built + np.arange(horizon) + 0.5, years, values) for name, values in columns.items()}
    warmth = np.ones(horizon)
    if "temperature" in yearly:
        warmth = temperature_factor(yearly["temperature"], reference=yearly["temperature"][0], coefficient=_COEFFICIENT)
    drive = warmth * yearly.get("co2", 1.0) * humidity_factor(yearly.get("humidity", 65.0))
    # On this clock a steady climate scales the depth by √drive, as in fib's law, and the front never retreats.
    drive = (drive / drive[0]) ** (1 / (1 - 2 * min(carbonation_exponent, 0.4)))
    rate = warmth * np.exp(_PER_HUMIDITY * yearly["humidity"]) if is_dry else warmth
    return Climate(*(np.append(0.0, np.cumsum(speed / speed[0])) for speed in (warmth, drive, rate)))
