"""The heights of readings, for a model with `[height]`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from bayescorr._support.errors import InputError
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.values.records import Reading, TableRecord
from bayescorr.model.schema import DataEntry
from bayescorr.model.structure import Model


def with_stated_height(readings: Sequence[Reading], entry: DataEntry, model: Model) -> list[Reading]:
    """The entry's height serves the rows that give none."""
    if entry.height is None:
        return list(readings)
    if not (model.any_zone.height and KINDS[entry.kind].varies_with_height):
        raise InputError(
            f"[[data]] for {entry.file} has a height, which needs [height] in the model, "
            "and readings of chloride or damage. Remove it."
        )
    return [replace(each, height=entry.height) if each.height is None else each for each in readings]


def check_heights(part: Model, readings: Sequence[Reading]) -> None:
    """Of one kind, in one zone."""
    if not (part.height and KINDS[readings[0].kind].varies_with_height):
        return
    for reading in (each for each in readings if each.height is None):
        raise InputError(
            f'{reading.place} has no height, which [height] needs. Add a column "height", in m above high water or '
            "the road, or height = 1.5 to its [[data]] entry. A zone where height plays no part takes height = false.",
            reading.place,
        )


def unused_heights(record: TableRecord, model: Model) -> Iterator[str]:
    """A note for a table of cores with heights, under a model without."""
    if model.height is None and KINDS[record.kind].form.has_depths:
        for header in (each for each in record.ignored_columns if vocabulary.rank(each, "height") == 0):
            yield f'If chloride varies with "{header}", add [height] to the model, with range = [LOWEST, HIGHEST] in m.'
