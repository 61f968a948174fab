"""`read_inspection`: from the files that a laboratory sent to readings in standard units."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from bayescorr import limits
from bayescorr.errors import InputError
from bayescorr.files import PathLike, bundled, read_bytes
from bayescorr.inspection import evidence, plausibility, potentials, scanner, screening, strays, units, vocabulary
from bayescorr.inspection.grids import Grid, text_grids
from bayescorr.inspection.layout import LONG, Layout, best_layout, check_layout, checked_mapping
from bayescorr.inspection.records import SIMULATED, Inspection, Reading, Skipped, TableRecord
from bayescorr.inspection.requirements import check_learnable, uniformity_warnings
from bayescorr.inspection.rows import Rows
from bayescorr.inspection.table import Source, Table
from bayescorr.inspection.workbooks import is_workbook, workbook_grids
from bayescorr.model.catalogue import DAYS_PER_YEAR
from bayescorr.model.loading import load_model
from bayescorr.model.schema import BASIC_KINDS, DataEntry, Kind
from bayescorr.model.structure import Model

Files = PathLike | Iterable[PathLike]


def read_inspection(
    model: Model | PathLike,
    *,
    chloride: Files = (),
    cover: Files = (),
    carbonation: Files = (),
    age: float | None = None,
    chloride_unit: str | None = None,
    keep_washed_out: bool = False,
) -> Inspection:
    """Read the model's `[[data]]` and the files given here.

    `age` and `chloride_unit` serve tables that state neither.
    """
    model = load_model(model)
    if age is not None and not 0 < age <= limits.HORIZON:
        raise InputError(f"--age is {age:g}. Give the years since construction, above 0 and up to {limits.HORIZON:,}.")
    unit = None if chloride_unit is None else units.named_chloride_unit(chloride_unit, "--chloride-unit")
    given: dict[Kind, Files] = {"chloride": chloride, "cover": cover, "carbonation": carbonation}
    entries = [
        *model.data,
        *(DataEntry(kind=kind, file=file) for kind, files in given.items() for file in _paths(files)),
    ]

    tables: list[list[Reading]] = []
    records: list[TableRecord] = []
    skipped: list[Skipped] = []
    warnings, keep = [], set()
    for entry in entries:
        readings, record, not_read, remarks = _read_entry(
            Source(entry, None if age is None else float(age), unit), model
        )
        if twin := next(
            (other for other, held in zip(records, tables, strict=True) if _same_table(other, held, record, readings)),
            None,
        ):
            warnings.append(f"{entry.file} is the same table as {twin.file}, and is counted once.")
            continue
        tables.append(screening.without_repeated_table(readings, tables))
        records.append(record)
        skipped += sorted(not_read, key=lambda item: (item.file, item.row))
        warnings += remarks
        keep |= {readings[0].file} if keep_washed_out or entry.keep_washed_out else set()
        _check_limits(tables, entry.file)

    inspection = Inspection(
        tuple(screening.screen([each for table in tables for each in table], keep)), tuple(records), tuple(skipped)
    )
    check_learnable(model, inspection)
    warnings += _mixed_with_the_example(records)
    warnings += uniformity_warnings(model, inspection)
    return replace(inspection, warnings=(*warnings, *plausibility.warnings_for(inspection, model)))


def _mixed_with_the_example(records: list[TableRecord]) -> list[str]:
    simulated = [record.file for record in records if record.is_simulated]
    if 0 < len(simulated) < len(records):
        return [
            (
                f"The example's SIMULATED readings ({', '.join(simulated)}) are mixed with others. "
                "Remove them from [[data]]."
            )
        ]
    return []


def _paths(files: Files) -> list[str]:
    return [os.fspath(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]


def _read_entry(source: Source, model: Model) -> tuple[list[Reading], TableRecord, list[Skipped], list[str]]:
    entry = source.entry
    evidence.check_entry(entry)
    raw, mapping = (
        read_bytes(Path(entry.file), limits.TABLE_BYTES),
        checked_mapping(entry.kind, entry.columns, entry.file),
    )
    checksum = hashlib.sha256(raw).hexdigest()
    grids = (
        workbook_grids(raw, entry.file, entry.sheet)
        if is_workbook(raw)
        else text_grids(raw, entry.file, entry.encoding)
    )
    layouts = [
        layout
        for grid in grids
        if (layout := best_layout(grid, entry.kind, evidence.named_column(entry, grid) | mapping))
    ]
    if not layouts:
        raise InputError(f"{entry.file} holds no table. It needs a header row, and a row for each reading.")
    if entry.kind == "half-cell" and not mapping and not any(map(_is_list_of_potentials, layouts)):
        return _read_potential_grids([layout.grid for layout in layouts], source, model, checksum)
    layout = _chosen(layouts, entry)
    check_layout(layout, entry.kind, mapping)
    table = (Table if entry.kind in BASIC_KINDS else evidence.EvidenceTable)(layout, source, model)
    rows = Rows(table)
    readings = _readings(table, rows)
    if entry.kind == "half-cell":
        readings = potentials.checked(potentials.weighted_list(readings), entry)
        table.notes.append(potentials.worth(readings))
    elif entry.kind not in BASIC_KINDS:
        readings = evidence.with_details(readings, table)
    elif entry.kind != "chloride":
        strays.warn_of_strays(table, readings)
    if checksum in _example_checksums():
        table.notes.append(SIMULATED)
    return readings, _described(checksum, table, rows), rows.skipped, table.warnings


@cache
def _example_checksums() -> set[str]:
    return {hashlib.sha256(path.read_bytes()).hexdigest() for path in bundled("data").glob("simulated-*.csv")}


def _is_list_of_potentials(layout: Layout) -> bool:
    placed = layout.columns.get("x") == 0 or any(meaning in layout.columns for meaning in ("age", "date", "area"))
    return placed or all(layout.score[:2])


def _read_potential_grids(
    grids: list[Grid], source: Source, model: Model, checksum: str
) -> tuple[list[Reading], TableRecord, list[Skipped], list[str]]:
    entry, age = source.entry, source.entry.age or source.age
    if entry.date and model.built and not entry.age:
        age = (entry.date - model.built).days / DAYS_PER_YEAR
    if age is None or age <= 0:
        raise InputError(
            f'{entry.file} has no column "potential", so it is read as a grid. '
            "Set its age, or a date after built, in [[data]]."
        )
    grids = (
        [grid for grid in grids if potentials.numbers_in(grid)]
        if grids[0].sheet
        else [max(grids, key=potentials.numbers_in)]
    )
    parts = [potentials.grid_readings(grid, entry, age) for grid in grids]
    readings = potentials.checked([each for found, _ in parts for each in found], entry)
    unit = {"potential": f"{entry.unit or 'mV'} against {entry.electrode}"}
    notes = [f"Each of its {len(grids)} grids is one test area.", potentials.worth(readings)]
    record = TableRecord(entry.kind, entry.file, checksum, grids[0].container, "grid", {}, [], unit, notes)
    return readings, record, [each for _, skipped in parts for each in skipped], []


def _chosen(layouts: list[Layout], entry: DataEntry) -> Layout:
    sheets = [layout for layout in layouts if layout.grid.sheet is not None and not layout.missing]
    if len(sheets) < 2:
        return max(layouts, key=lambda layout: (layout.score[:3], layout.named_columns, layout.score))
    # A column called "depth" may hold any kind of depth, so a name that says which goes first.
    named = [
        layout
        for layout in sheets
        if entry.kind == "chloride"
        or any(vocabulary.names_kind(text, entry.kind) for text in (layout.grid.sheet or "", *layout.headers))
    ]
    if len(named) == 1:
        return named[0]
    names = ", ".join(f'"{layout.grid.sheet}"' for layout in sheets)
    raise InputError(
        f"{entry.file}: the sheets {names} each hold a {entry.kind} table. "
        f'Add a [[data]] entry with sheet = "{sheets[0].grid.sheet}" for each one to be used.'
    )


def _readings(table: Table, rows: Rows) -> list[Reading]:
    readings = (
        scanner.bars_of(table, rows)
        if scanner.is_scan(table)
        else screening.without_repeated_rows(rows.readings, table)
    )
    if not readings:
        raise InputError(
            f"{table.layout.grid.place} has no readings under its header in row "
            f"{table.layout.header_row + 1}. Add them."
        )
    if table.kind == "chloride" and table.layout.shape == LONG and "core" not in table.layout.columns:
        slices = {(each.area, each.age, each.depth_from, each.depth_to) for each in readings}
        if len(slices) < len(readings):
            raise InputError(
                f'{table.layout.grid.place}: depths recur, but there is no "core" column to tell the cores apart. '
                'Add one, or name it in [[data]]: columns = { core = "its header" }.'
            )
    return readings


def _described(checksum: str, table: Table, rows: Rows) -> TableRecord:
    layout = table.layout
    columns = {meaning: at for meaning, at in layout.columns.items() if meaning != "type" or scanner.is_scan(table)}
    columns |= {} if rows.bound_column is None else {"bound": rows.bound_column}
    named = {meaning: layout.headers[at] for meaning, at in columns.items()}
    named["depth" if table.kind == "carbonation" else table.kind] = ", ".join(
        layout.headers[at] for at in layout.values
    )
    ignored = [
        header for at, header in enumerate(layout.headers) if header and at not in (*columns.values(), *layout.values)
    ]
    return TableRecord(
        table.kind,
        table.entry.file,
        checksum,
        layout.grid.container,
        layout.shape,
        named,
        ignored,
        table.units,
        table.notes,
    )


def _same_table(first: TableRecord, held: list[Reading], second: TableRecord, readings: list[Reading]) -> bool:
    same_bytes = (first.kind, first.sha256, first.container, first.columns) == (
        second.kind,
        second.sha256,
        second.container,
        second.columns,
    )
    return same_bytes and (first.file == second.file or [each.age for each in held] == [each.age for each in readings])


def _check_limits(tables: list[list[Reading]], file: str) -> None:
    cores = {each.core_key for table in tables for each in table if each.kind == "chloride"}
    for count, limit, what in (
        (sum(map(len, tables)), limits.READINGS, "readings"),
        (len(cores), limits.CORES, "cores"),
    ):
        if count > limit:
            raise InputError(
                f"{file} brings the inspection to {count:,} {what}, over the limit of {limit:,}. "
                "Assess the structure in parts."
            )
