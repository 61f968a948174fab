"""`read_inspection`: from the files that a laboratory sent to readings in standard units."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from operator import attrgetter

from bayescorr._support import limits
from bayescorr._support.errors import InputError, Place, Problems
from bayescorr._support.files import PathLike, bundled
from bayescorr._support.wording import counted, listed
from bayescorr.inputs.checks.repeats import without_repeated_table
from bayescorr.inputs.checks.slice_screening import WASHED_OUT, screen
from bayescorr.inputs.inspection.after_repairs import (
    BEHIND_THE_REPAIR,
    in_their_concrete,
    repair_warnings,
    with_tested_repairs,
)
from bayescorr.inputs.inspection.groups import group_warnings
from bayescorr.inputs.inspection.heights import unused_heights, with_stated_height
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.learnt_from import without_its_own_lesson
from bayescorr.inputs.inspection.on_a_slab import (
    EARLIER_SURVEY,
    check_on_the_slab,
    slab_warnings,
    with_latest_surveys,
    with_zones_by_outline,
)
from bayescorr.inputs.inspection.requirements import check_learnable, uniformity_warnings, with_implied_priors
from bayescorr.inputs.inspection.shared_tables import SharedTables
from bayescorr.inputs.inspection.zoning import (
    NO_CRACK_MODEL,
    crack_warnings,
    placed_by_core,
    unknown_areas,
    with_every_zone,
    with_stated_zones,
)
from bayescorr.inputs.kinds.chloride_doubts import doubts_about_cores
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.model_file.loading import sound_part
from bayescorr.inputs.values.chloride_units import named_chloride_unit
from bayescorr.inputs.values.crack_marks import speaks_of_a_crack
from bayescorr.inputs.values.records import ON_PASSIVE_STEEL, SIMULATED, Reading, TableReadings
from bayescorr.inputs.values.table import Source
from bayescorr.model.schema import DataEntry
from bayescorr.model.structure import Model

_OF_ZONES = re.compile(r"(?i)expos|shelter|beschut|element|onderdeel|bauteil")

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
    problems = Problems()
    sound = sound_part(model, (), problems)
    files = {"chloride": chloride, "cover": cover, "carbonation": carbonation}
    if sound is not None:
        with problems.noted():
            inspection = _inspection(sound, files, _Options(age, chloride_unit, keep_washed_out))
    problems.raise_any()
    return inspection


def read_from(model: Model, tables: SharedTables) -> Inspection:
    """The model's `[[data]]`, from files that other structures are read from too."""
    return _inspection(model, {}, _Options(tables=tables))


@dataclass(frozen=True)
class _Options:
    age: float | None = None
    chloride_unit: str | None = None
    keep_washed_out: bool = False
    tables: SharedTables = field(default_factory=SharedTables)


def _tables(model: Model, entries: Sequence[DataEntry], options: _Options) -> list[TableReadings]:
    """One for each entry."""
    age = options.age
    if age is not None and not 0 < age <= limits.HORIZON:
        raise InputError(f"--age is {age:g}. Give the years since construction, above 0 and up to {limits.HORIZON:,}.")
    unit = None if options.chloride_unit is None else named_chloride_unit(options.chloride_unit, "--chloride-unit")
    problems, tables = Problems(), []
    for entry in entries:
        with problems.noted(file=entry.file):
            source = Source(entry, None if age is None else float(age), unit, options.tables.new_log(entry))
            table = _read_entry(source, model.any_zone, options.tables)
            placed = with_stated_height(with_stated_zones(table.readings, entry, model), entry, model)
            tables.append(replace(table, readings=placed))
        if sum(len(each.readings) for each in tables) > 2 * limits.READINGS:  # before more memory is spent
            _check_limits(tables, entry.file)
    problems.raise_any()
    return tables


def _inspection(model: Model, files: Mapping[str, Files], options: _Options) -> Inspection:
    entries = [*model.data, *(DataEntry(kind=kind, file=file) for kind in files for file in _paths(files[kind]))]
    tables: list[TableReadings] = []
    warnings: list[str] = []
    kept_whole: set[str] = set()
    for entry, table in zip(entries, _tables(model, entries, options), strict=True):
        if twin := next((other for other in tables if _is_same_table(other, table)), None):
            if entry.leave_out:
                raise InputError(
                    f"{entry.file} is the same table as {twin.record.file}, where the readings that it leaves out "
                    "would count. Remove one of the two entries.",
                    Place(file=entry.file),
                )
            warnings.append(f"{entry.file} is the same table as {twin.record.file}, and is counted once.")
            continue
        readings = without_repeated_table(table.readings, [other.readings for other in tables])
        tables.append(replace(table, readings=readings))
        warnings += table.warnings
        kept_whole |= {readings[0].file} if options.keep_washed_out or entry.keep_washed_out else set()
        _check_limits(tables, entry.file)
    tables = _combined(tables, model.any_zone)
    screened = placed_by_core(screen([each for table in tables for each in table.readings], kept_whole))
    if model.slab:
        check_on_the_slab(model, [each for each in screened if each.used])
    zoned = with_every_zone(with_zones_by_outline(screened, model), model)
    inspection = Inspection(
        readings=tuple(with_latest_surveys(in_their_concrete(zoned, model), model)),
        tables=tuple(table.record for table in tables),
        skipped=tuple(each for table in tables for each in sorted(table.skipped, key=attrgetter("file", "row"))),
    )
    model = with_tested_repairs(with_implied_priors(model, inspection), inspection)
    check_learnable(model, inspection)
    warnings += [*_mixed_with_the_example(inspection), *uniformity_warnings(model, inspection)]
    warnings += [*_repeats(inspection), *_doubts(tables, model), *doubts_about_cores(inspection.cores())]
    warnings += [
        *crack_warnings(model, inspection),
        *unknown_areas(model, inspection),
        *repair_warnings(model, inspection),
    ]
    warnings += [*slab_warnings(model, inspection), *without_its_own_lesson(model, inspection)[1]]
    warnings += () if model.zones or model.height else group_warnings(inspection)
    return replace(inspection, warnings=tuple(warnings))


def _paths(files: Files) -> list[str]:
    return [os.fspath(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]


def _read_entry(source: Source, model: Model, tables: SharedTables) -> TableReadings:
    entry, kind = source.entry, KINDS[source.entry.kind]
    kind.check_keys(entry, model)
    opened = tables.open(entry)
    table = kind.read(
        opened.grids, replace(source, entry=opened.entry), model, hashlib.sha256(opened.content).hexdigest()
    )
    table.warnings.extend([*opened.warnings, *source.log.warnings(entry.file, is_whole=not entry.structure)])
    _remark_on_ignored_columns(table, entry, model)
    table.record.notes.extend(unused_heights(table.record, model))
    if table.record.sha256 in _example_checksums():
        table.record.notes.append(SIMULATED)
    return table


def _remark_on_ignored_columns(table: TableReadings, entry: DataEntry, model: Model) -> None:
    ignored = table.record.ignored_columns
    has_zones = entry.zone or "zone" in table.record.columns
    if not has_zones and (header := next(filter(_OF_ZONES.search, ignored), None)):
        advice = f'If "{header}" tells zones apart, name it in [[data]]: columns = {{ zone = "{header}" }}.'
        if model.default_zone:
            table.warnings.append(f"{entry.file}: its readings go to the default zone. {advice}")
        elif not model.zones:
            table.record.notes.append(advice)
    if entry.kind == "carbonation" and (header := next(filter(speaks_of_a_crack, ignored), None)):
        table.warnings.append(
            f'{entry.file}: "{header}" is ignored, since carbonation at cracks is not modelled. '
            "All its readings count as those of sound concrete."
        )


@cache
def _example_checksums() -> set[str]:
    return {hashlib.sha256(path.read_bytes()).hexdigest() for path in bundled("data").rglob("simulated-*.csv")}


def _combined(tables: list[TableReadings], model: Model) -> list[TableReadings]:
    by_kind = {
        kind: iter(KINDS[kind].combined([table for table in tables if table.record.kind == kind], model))
        for kind in {table.record.kind for table in tables}
    }
    return [next(by_kind[table.record.kind]) for table in tables]


def _is_same_table(first: TableReadings, second: TableReadings) -> bool:
    how_read = attrgetter("kind", "sha256", "container", "columns")
    if how_read(first.record) != how_read(second.record):
        return False
    when_and_where = attrgetter("occasion", "height")
    is_a_copy = list(map(when_and_where, first.readings)) == list(map(when_and_where, second.readings))
    return is_a_copy or first.record.file == second.record.file


def _check_limits(tables: list[TableReadings], file: str) -> None:
    readings = [each for table in tables for each in table.readings]
    cores = {each.core_key for each in readings if each.is_slice}
    for count, limit, what in ((len(readings), limits.READINGS, "readings"), (len(cores), limits.CORES, "cores")):
        if count > limit:
            raise InputError(
                f"{file} brings the inspection to {count:,} {what}, over the limit of {limit:,}. "
                "Assess the structure in parts."
            )


def _mixed_with_the_example(inspection: Inspection) -> Iterator[str]:
    simulated = [table.file for table in inspection.tables if table.is_simulated]
    if 0 < len(simulated) < len(inspection.tables):
        yield (
            f"The example's SIMULATED readings ({', '.join(simulated)}) are mixed with others. "
            "Remove them from [[data]]."
        )


def _repeats(inspection: Inspection) -> Iterator[str]:
    by_file: dict[str, list[Reading]] = {}
    for reading in inspection.readings:
        if reading.reason not in (
            None,
            WASHED_OUT,
            NO_CRACK_MODEL,
            BEHIND_THE_REPAIR,
            EARLIER_SURVEY,
            ON_PASSIVE_STEEL,
        ):
            by_file.setdefault(reading.file, []).append(reading)
    for file, twice in by_file.items():
        details = listed([f"row {reading.row} ({reading.reason})" for reading in twice], 3)
        yield f"{file}: {counted(len(twice), 'reading')} set aside, so as not to count twice: {details}."


def _doubts(tables: list[TableReadings], model: Model) -> Iterator[str]:
    for table in tables:
        doubts: list[str] = []
        for zone in dict.fromkeys(each.zone for each in table.readings):
            own = replace(table, readings=[each for each in table.readings if each.zone == zone])
            doubts += KINDS[table.record.kind].doubts(own, model.zones.get(zone or "", model.any_zone))
        yield from (f"{table.readings[0].file}: {doubt}" for doubt in dict.fromkeys(doubts))
