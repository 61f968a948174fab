"""Size limits, set well above real use and checked before memory is spent."""

from numbers import Integral

from bayescorr._support.errors import InputError

MODEL_BYTES = 1_000_000
TABLE_BYTES = 20_000_000
UNPACKED_WORKBOOK_BYTES = 100_000_000
ROWS = 101_000  # the most readings, with their titles and headers
COLUMNS = 2_000
CELLS = 2_000_000
READINGS = 100_000
CORES = 1_000
SITES = 2_000  # separately modelled spots or test areas of one field
SECTIONS = 1_001
SLAB_POINTS = 60_000
SLAB_SIDE = 1_000  # cells
REPAIRS = 20
ZONES = 50
LIMIT_STATES = 100
MARGIN_LENGTH = 2_000  # characters
MARGIN_DEPTH = 100
HORIZON = 1_000
EXTENDS_DEPTH = 10
DRAWS = 100_000
CHAINS = 32
STORED_VALUES = 200_000_000  # draws × unknowns in one posterior


def whole_number(name: str, value: object, lowest: int, highest: int) -> int:
    """`value` as an int, or an error that gives the allowed range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(f"{name} is {value!r}. Give a whole number from {lowest:,} to {highest:,}.")
    return int(value)


def seed(value: object) -> int:
    return whole_number("The seed", value, 0, 2**63 - 1)


def calendar_year(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1800 <= int(value) <= 2500:
        raise InputError(f"{name} is {value!r}. Give a calendar year, such as 2027.")
    return int(value)


def sampling(draws: object, chains: object) -> tuple[int, int]:
    return whole_number("--draws", draws, 4, DRAWS), whole_number("--chains", chains, 1, CHAINS)
