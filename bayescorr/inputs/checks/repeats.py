"""Rows and tables that repeat others, and are set aside so as not to count twice."""

from collections.abc import Sequence

from bayescorr.inputs.values.records import Reading
from bayescorr.inputs.values.table import Table

_CONTENT = ("kind", "variable", "value", "bound", "n", "sd", "x", "y", "height", "core", "depth_from", "section", "bar")


def without_repeated_rows(readings: list[Reading], table: Table) -> list[Reading]:
    """Equal covers are common, so a row is a duplicate only if its other cells single a reading out."""
    values = table.layout.values
    rows = {reading.row: table.layout.grid.rows[reading.row - 1] for reading in readings}
    whole = {number: tuple(cells) for number, cells in rows.items()}
    labels = {tuple(cell for at, cell in enumerate(cells) if at not in values) for cells in rows.values()}
    singled_out = len(labels) > 1 and len(labels) >= 0.9 * len(set(whole.values())) and len(labels) >= len(rows) / 2
    first: dict[tuple[object, ...], int] = {}
    screened = []
    for reading in readings:
        earlier = first.setdefault((whole[reading.row], reading.area, reading.age), reading.row)
        repeated = earlier != reading.row and (singled_out or reading.sd is not None)
        screened.append(reading.set_aside(f"duplicate of row {earlier}") if repeated else reading)
    return screened


def without_repeated_table(readings: list[Reading], earlier: Sequence[Sequence[Reading]]) -> list[Reading]:
    """The same readings saved twice, perhaps as another type of file."""

    def content(reading: Reading) -> tuple[object, ...]:
        return *reading.occasion, *(getattr(reading, name) for name in _CONTENT)

    for other in earlier:
        if (
            sum(reading.n for reading in readings) >= 3
            and len(other) == len(readings)
            and all(content(each) == content(twin) for each, twin in zip(readings, other, strict=True))
        ):
            return [
                reading.set_aside(f"duplicate of {twin.place}") for reading, twin in zip(readings, other, strict=True)
            ]
    return readings
