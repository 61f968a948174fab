"""A climate scenario: how much faster each year is than the first."""

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bayescorr import limits
from bayescorr.errors import InputError
from bayescorr.files import decode, read_bytes
from bayescorr.model.schema import ClimateTable
from bayescorr.physics.carbonation import humidity_factor
from bayescorr.physics.ingress import ZERO_CELSIUS, temperature_factor

# 2 °C more speeds diffusion and corrosion by 12 % (Val and others 2025, section 4.2); taken to hold at 20 °C.
_COEFFICIENT = math.log(1.12) / (1 / (20 + ZERO_CELSIUS) - 1 / (22 + ZERO_CELSIUS))
_RANGES = {
    "year": (1800, 3500, ""),
    "co2": (150, 5000, "ppm"),
    "temperature": (-30, 50, "°C"),
    "humidity": (5, 99, "%"),
}


@dataclass(frozen=True, eq=False)
class Climate:
    """Each clock gives, at whole ages from 0, the years that the first year's climate would have needed."""

    warmth: np.ndarray  # for chloride diffusion and corrosion
    carbonation: np.ndarray

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Climate) and np.array_equal(
            [self.warmth, self.carbonation], [other.warmth, other.carbonation]
        )


def on_clock(clock: np.ndarray, age: np.ndarray | float) -> np.ndarray:
    """Beyond the horizon, the last year's climate goes on."""
    end = len(clock) - 1
    return np.interp(age, np.arange(len(clock)), clock) + np.maximum(age - end, 0) * (clock[-1] - clock[-2])


def from_clock(clock: np.ndarray, reading: np.ndarray | float) -> np.ndarray:
    """The age at which the clock shows `reading`."""
    return np.interp(reading, clock, np.arange(len(clock))) + np.maximum(reading - clock[-1], 0) / (
        clock[-1] - clock[-2]
    )


def build_climate(table: ClimateTable, built: float | None, horizon: int, carbonation_exponent: float) -> Climate:
    columns = {name: np.array(values) for name, values in table if values is not None}
    years = columns["year"]
    if built is None:
        raise InputError("[climate] has calendar years, so it needs the year of construction. Add built = YEAR.")
    for name, values in columns.items():
        low, high, unit = _RANGES[name]
        if len(values) != len(years) or len(values) < 2 or not ((values >= low) & (values <= high)).all():
            raise InputError(
                f"climate.{name} needs a value from {low} to {high} {unit} for each of at least two years.".replace(
                    "  ", " "
                )
            )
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
    return Climate(*(np.append(0.0, np.cumsum(speed / speed[0])) for speed in (warmth, drive)))


def read_climate(path: Path) -> dict[str, list[float]]:
    """The columns of a CSV file. They go into the resolved model, so that a posterior needs no other file."""
    lines = decode(read_bytes(path, limits.MODEL_BYTES), str(path))[0].splitlines()
    numbered = [(number, line) for number, line in enumerate(lines, 1) if line.strip(" ;,\t")]
    separator = max(",;\t", key=numbered[0][1].count) if numbered else ","
    try:
        header, *rows = csv.reader((line for _, line in numbered), delimiter=separator)
    except (ValueError, csv.Error):
        header, rows = [], []
    names = [re.sub(r"\s*[(\[].*", "", cell.strip().casefold()).replace("₂", "2") for cell in header]
    if "year" not in names or len(set(names)) < len(names) or not set(names) <= set(_RANGES):
        raise InputError(
            f"{path}: the header must have year, and any of co2 (ppm), temperature (°C) and humidity (%), each once."
        )
    columns: dict[str, list[float]] = {name: [] for name in names}
    for (number, _), row in zip(numbered[1:], rows, strict=False):
        try:
            for name, cell in zip(names, row, strict=True):
                columns[name].append(float(cell.replace(",", ".")))
        except ValueError:
            raise InputError(f"{path}, row {number}: write one number in each of the {len(names)} columns.") from None
    return columns
