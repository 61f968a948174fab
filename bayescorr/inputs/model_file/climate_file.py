"""The table that `[climate]` may name."""

import csv
import re
from pathlib import Path

from bayescorr._support import limits
from bayescorr._support.errors import InputError
from bayescorr._support.files import decode, read_bytes
from bayescorr.inputs.files.cells import folded
from bayescorr.model.deterioration.climate import RANGES

_OTHER_UNITS = {"co2": r"ppb|%|mg", "temperature": r"\b(?:f|k|fahrenheit|kelvin)\b", "humidity": r"^-$|fraction"}


def read_climate(path: Path) -> dict[str, list[float]]:
    """The columns of a CSV file. They go into the resolved model, so that a posterior needs no other file."""
    lines = decode(read_bytes(path, limits.MODEL_BYTES), str(path))[0].splitlines()
    numbered = [(number, line.rstrip(" ;,\t")) for number, line in enumerate(lines, 1) if line.strip(" ;,\t")]
    separator = max(",;\t", key=numbered[0][1].count) if numbered else ","
    try:
        header, *rows = csv.reader((line for _, line in numbered), delimiter=separator)
    except (ValueError, csv.Error):
        header, rows = [], []
    names = [re.sub(r"\s*[(\[].*", "", cell.strip().casefold()).replace("₂", "2") for cell in header]
    if "year" not in names or len(set(names)) < len(names) or not set(names) <= set(RANGES):
        raise InputError(
            f"{path}: the header must have year, and any of co2 (ppm), temperature (°C) and humidity (%), each once."
        )
    for name, cell in zip(names, header, strict=True):
        for unit in re.findall(r"[(\[]([^)\]]*)", cell) if name in _OTHER_UNITS else ():
            if re.search(_OTHER_UNITS[name], folded(unit)):
                raise InputError(f'{path}: "{cell}" has another unit than ppm, °C or %. Convert the column.')
    columns: dict[str, list[float]] = {name: [] for name in names}
    for (number, _), row in zip(numbered[1:], rows, strict=False):
        try:
            for name, cell in zip(names, row, strict=True):
                columns[name].append(float(cell.replace(",", ".")))
        except ValueError:
            raise InputError(f"{path}, row {number}: write one number in each of the {len(names)} columns.") from None
    return columns
