"""The table that `[climate]` may name."""

import re
from pathlib import Path

from bayescorr._support.errors import InputError, Problems
from bayescorr._support.wording import listed
from bayescorr.inputs.layout.keyed_table import KeyedTable, keyed_tables
from bayescorr.inputs.layout.vocabulary import without_its_unit
from bayescorr.model.deterioration.climate import RANGES

_HEADERS = {
    "year": r"years?|jaar|jahr|annee",
    "co2": r"(?:atmospheric )?(?:co ?2|carbon dioxide)(?: con[ct]\w+)?",
    "temperature": r"(?:(?:mean|annual|air) )*(?:temp|temperatu+re?)|t",
    "humidity": r"(?:(?:mean|annual|relative|rel) )*(?:humidit[ye](?: relative)?|\w*feucht\w*|\w*vochtigheid)|r[hv]",
}


def read_climate(path: Path) -> tuple[dict[str, list[float]], list[str]]:
    """Its columns, and the warnings."""
    table, *others = keyed_tables(path, _key, "climate", fewest_keys=2)
    if others:
        raise InputError(f"{path} has a climate on several sheets. Keep one, or hide the others.")
    columns = {key: at for at, key in enumerate(table.keys) if key in RANGES}
    if "year" not in columns or len(columns) < 2:
        raise InputError(
            f"{path}: the header must have year, and any of co2 (ppm), temperature (°C) and humidity (%), each once."
        )
    table.refuse_twins()
    if unknown := [f'"{table.labels[at]}"' for at in table.unknown_columns()]:
        table.warn(f"{listed(unknown)} is not used. A climate has year, co2, temperature and humidity.")
    problems, values = Problems(), dict[str, list[float]]()
    for row in table.rows:
        for name, column in columns.items():
            with problems.noted():
                values.setdefault(name, []).append(_value(table, row, column, name))
    problems.raise_any()
    return values, table.warnings


def _key(header: str) -> str | None:
    return next((key for key, pattern in _HEADERS.items() if re.fullmatch(pattern, without_its_unit(header))), None)


def _value(table: KeyedTable, row: int, column: int, name: str) -> float:
    low, high, unit = RANGES[name]
    if name == "year":
        unit = table.stated_unit(column, ["year"], in_captions=False) or "year"
    elif name != "temperature":
        # ppm and % convert to each other, but a title that has both means one for each.
        is_the_only_ratio = not {"co2", "humidity"} <= set(table.keys)
        table.stated_unit(column, [unit], in_captions=is_the_only_ratio)
    if (found := table.quantity(row, column, [unit], is_large=low > 100)) is None:
        raise table.error(row, column, "is blank. Write a number, or remove the row: years between rows are filled in.")
    if not low <= found[0] <= high:
        span = f"{low} to {high} {RANGES[name][2]}".strip()
        raise table.error(row, column, f"is not from {span}. Correct it, or put its unit in the header.")
    return round(found[0], 9)
