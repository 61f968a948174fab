"""Which cells say where and when a row's readings were taken: its own, or ones above that it does not repeat."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from bayescorr._support.errors import InputError
from bayescorr.inputs.files.cells import Cell, is_blank, text_of
from bayescorr.inputs.layout.layout import BY_DEPTH
from bayescorr.inputs.layout.table_form import CRACKS, STEEL
from bayescorr.inputs.values.table import Table

Cells = dict[str, tuple[int, int]]  # meaning: the row and column that state it

_DITTO = ('"', "〃", "„", "''", "idem", "ditto", "dito")
_TIMES = ("age", "date")


def is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and text_of(cell).lower() in _DITTO


def is_gap(cell: Cell, meaning: str) -> bool:
    is_a_label = meaning in ("core", "area", "zone", *CRACKS, *STEEL)  # in which "x" and "?" say something
    return is_ditto(cell) or (cell in ("", "-") if is_a_label else is_blank(cell))


def filled_down(
    table: Table, columns: Mapping[str, int], rows: Sequence[int], headings: Collection[int]
) -> dict[int, Cells]:
    """By row. `headings` are notes in the core column, which end the core above."""
    own = {row: {key: (row, at) for key, at in columns.items() if not is_gap(table.cell(row, at), key)} for row in rows}
    has_slices = table.form.has_depths and table.layout.shape != BY_DEPTH
    carried = _given_once(table, columns, own, has_slices=has_slices)
    stated: dict[int, Cells] = {}
    above: Cells = {}
    for row in sorted({*own, *headings}):
        if row not in own:
            above = {key: cell for key, cell in above.items() if key != "core"}
            continue
        dittos = {key: cell for key, cell in above.items() if is_ditto(table.cell(row, columns[key]))}
        cells = dittos | own[row]
        is_a_further_slice = has_slices and _is_the_same_core(table, cells, above)
        kept = set(above) if is_a_further_slice else set(carried)
        if "area" in kept and "area" not in cells and not table.entry.zone:
            kept.add("zone")
        if any(key in cells for key in _TIMES):
            kept -= set(_TIMES)
        inherited = {key: cell for key, cell in above.items() if key in kept and key not in cells}
        if "zone" in inherited and not is_a_further_slice and table.model.default_zone:
            raise InputError(
                f"{table.layout.cell_place(row, columns['zone'])} is empty, which could mean the zone above it or the "
                "default zone. Fill it in.",
                table.layout.cell_place(row, columns["zone"]),
            )
        stated[row] = above = inherited | cells
    return stated


def _is_the_same_core(table: Table, cells: Cells, above: Cells) -> bool:
    return "core" not in cells or ("core" in above and table.cell(*cells["core"]) == table.cell(*above["core"]))


def _given_once(table: Table, columns: Mapping[str, int], own: Mapping[int, Cells], *, has_slices: bool) -> set[str]:
    """The meanings that stand only at the head of a block of rows. A date may also stand once for the whole table."""
    counts = {key: Counter(table.cell(*cells[key]) for cells in own.values() if key in cells) for key in columns}
    unique = {key for key, count in counts.items() if max(count.values(), default=0) == 1}
    found = unique & {"zone", "area", "core", *_TIMES}
    found |= {key for key in _TIMES if len(counts.get(key, ())) == 1}
    if has_slices or "trace" in table.layout.columns:
        found.discard("core")
    steps = zip(own, pairwise([{}, *own.values()]), strict=True)
    heads = [row for row, (above, cells) in steps if not (has_slices and _is_the_same_core(table, cells, above))]
    for key in (
        key for key in ("zone", "area") if counts.get(key) and key not in found and not _is_settled(table, key)
    ):
        written = (table.cell(row, columns[key]) for row in heads)
        names = [None if is_gap(cell, key) else cell for cell in written if not is_ditto(cell)]
        if None in names and _heads_blocks(names):
            table.warn(f"where a row has no {key}, it is taken to have the one above it. If it has not, fill it in.")
            found.add(key)
        elif None in names and key == "area" and "x" not in columns:
            table.warn(
                "some rows have no test area, and count as independent spots. If they belong to one, fill it in."
            )
    return found


def _is_settled(table: Table, key: str) -> bool:
    """Whether the model file says what an empty zone or test area means."""
    lists_areas = any(part.zone and part.zone.areas for part in table.model.parts)
    return bool(table.entry.area if key == "area" else table.entry.zone or lists_areas)


def _heads_blocks(names: Sequence[Cell | None]) -> bool:
    """A name may come back further down, but never stands in two rows running."""
    return names[0] is not None and not any(first is not None and first == second for first, second in pairwise(names))
