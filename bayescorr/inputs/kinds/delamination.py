"""Areas that sounded hollow when a slab was tapped. What was tapped and is not listed sounded whole."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from bayescorr._support.errors import InputError, Problems
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.kinds.damage import Damage
from bayescorr.inputs.kinds.potential_grids import age_of
from bayescorr.inputs.kinds.terms import Term
from bayescorr.inputs.layout.keyed_table import KeyedTable, tables_among
from bayescorr.inputs.layout.table_form import Form
from bayescorr.inputs.layout.vocabulary import without_its_unit
from bayescorr.inputs.values.records import Hollow, Reading, Skipped, TableReadings, TableRecord
from bayescorr.inputs.values.table import Source
from bayescorr.model import schema
from bayescorr.model.deterioration import corrosion
from bayescorr.model.structure import Model

_FROM, _TO = "(?:from|start|min|1|0|van|von)", "(?:to|end|max|2|tot|bis)"
_HEADERS = {
    **{f"{axis} from": rf"{axis} ?{_FROM}|{_FROM} {axis}" for axis in "xy"},
    **{f"{axis} to": rf"{axis} ?{_TO}|{_TO} {axis}" for axis in "xy"},
    **{axis: rf"{axis}(?: cent(?:re|er))?" for axis in "xy"},
    **{"area": r"(?:hollow |delaminated )?(?:area|size)(?: m2)?|oppervlakte?|flache|surface"},
    **{"length": "length|lengte|lange|longueur|dx", "width": "width|breedte|breite|largeur|dy"},
}
_FORMS = (("x from", "y from", "x to", "y to"), ("x", "y", "length", "width"), ("x", "y", "area"))


class _Keys(schema.Table):
    surveyed: schema.Outline | None = None
    miss: Annotated[float, Field(ge=0.001, le=0.95)] | None = None


class Delamination(Damage):
    form = Form("delamination", "x from, x to, y from and y to; or x, y and area", record=Hollow)
    keys = _Keys
    is_mapped = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        return corrosion.corrosion_variables(model, pitting=False)

    def term(self, model: Model, reading: Reading) -> type[Term]:
        raise InputError(
            f"{reading.file}: tapped areas count only in the map that `update` makes of a slab. "
            "Leave this table out here, or give its zone an outline."
        )

    def check_keys(self, entry: schema.DataEntry, model: Model) -> None:
        self.keys_of(entry)
        if model.slab is None:
            raise InputError(f'{entry.file}: tapped areas need a [slab] to lie on. Add one, or use kind = "visual".')

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        corrosion.require_corrosion(model, needed_for=readings[0].file)

    def unit(self, model: Model, variable: str | None) -> str:
        return "m²"

    def summary(self, model: Model, readings: Sequence[Reading]) -> str:
        return f"{sum(each.value for each in readings):.4g} m² sounded hollow"

    def read(self, grids: Sequence[Grid], source: Source, model: Model, checksum: str) -> TableReadings:
        entry, keys = source.entry, self.keys_of(source.entry)
        named = {without_its_unit(header): key.replace("_", " ") for key, header in entry.columns.items()}
        table, *others = tables_among(grids, lambda header: _key(header, named), self.name, fewest_keys=3)
        if others:
            raise InputError(
                f'{entry.file} lists hollow areas on several sheets. Set sheet = "{table.grid.sheet}" in [[data]].'
            )
        table.refuse_twins()
        if not (form := next((each for each in _FORMS if set(each) <= set(table.keys)), None)):
            raise InputError(f"{table.grid.place} needs the columns {self.form.needed}. Rename its headers.")
        surveyed = keys.surveyed and tuple(map(tuple, keys.surveyed))
        found = Hollow(self.name, 0.0, age_of(source, model), file=entry.file, surveyed=surveyed, miss=keys.miss)
        problems, readings, skipped = Problems(), list[Reading](), []
        source.log.grids[table.grid.sheet], first = table.grid, table.keys.index(form[0])
        for row in table.rows:
            with problems.noted():
                if why := source.log.why_left_out(table.grid, row, first):
                    skipped.append(Skipped(self.name, entry.file, row + 1, why))
                    continue
                readings.append(_with_its_rectangle(replace(found, row=row + 1), table, row, form, entry))
                source.log.cells[table.grid.sheet, row, first] = readings[-1]
        problems.raise_any()
        record = TableRecord(
            kind=self.name,
            file=entry.file,
            sha256=checksum,
            container=table.grid.container,
            layout="rectangles" if "area" not in form else "points with an area",
            columns={key: table.labels[table.keys.index(key)] for key in form},
            ignored_columns=[table.labels[at] for at in table.unknown_columns()],
            units={"x": "m"},
            notes=[f"{'The surveyed part' if surveyed else 'The whole slab'} is taken to have been tapped."],
            titles=table.captions,
        )
        if not readings:  # all that was tapped sounded whole
            assert model.slab is not None
            x, y = (keys.surveyed or model.slab.corners)[0]
            readings = [replace(found, x=x, y=y, row=1)]
        return TableReadings(readings, record, skipped, table.warnings)


def _key(header: str, named: dict[str, str]) -> str | None:
    words = without_its_unit(header)
    return named.get(words) or next((key for key, each in _HEADERS.items() if re.fullmatch(each, words)), None)


def _with_its_rectangle(
    reading: Hollow, table: KeyedTable, row: int, form: Sequence[str], entry: schema.DataEntry
) -> Hollow:
    numbers = []
    for key in form:
        column, unit = table.keys.index(key), "m2" if key == "area" else "m"
        table.assume_unit(column, entry.x_unit and (f"{entry.x_unit}2" if key == "area" else entry.x_unit))
        if (found := table.quantity(row, column, [unit], is_large=False)) is None:
            raise table.error(row, column, "is blank. Fill it in, or remove the row.")
        numbers.append(found[0])
    x, y, *rest = numbers
    if "x to" in form:
        x, y, length, width = (x + rest[0]) / 2, (y + rest[1]) / 2, abs(rest[0] - x), abs(rest[1] - y)
    else:
        length, width = rest if len(rest) == 2 else [math.sqrt(max(rest[0], 0))] * 2
    if min(length, width) <= 0:
        raise table.error(row, table.keys.index(form[-1]), "leaves the rectangle without an area. Correct its row.")
    rectangle = (x - length / 2, y - width / 2, x + length / 2, y + width / 2)
    return replace(reading, value=round(length * width, 9), x=x, y=y, rectangle=rectangle)
