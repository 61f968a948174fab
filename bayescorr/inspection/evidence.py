"""The cells of the further kinds of evidence: measurements, potentials, visual findings and bar diameters."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from bayescorr.errors import InputError, choices
from bayescorr.inspection import units
from bayescorr.inspection.grids import Grid
from bayescorr.inspection.numbers import split_bound, split_unit
from bayescorr.inspection.records import Reading
from bayescorr.inspection.table import Table, is_blank
from bayescorr.inspection.vocabulary import folded, header_words, text_of
from bayescorr.model.catalogue import BINDER, CATALOGUE
from bayescorr.model.schema import DataEntry

FINDINGS = ("corrosion", "cracking")
# Assumed errors, where the entry gives none.
RELATIVE_ERROR = 0.05
DIAMETER_ERROR = 0.5  # mm
_SEEN = re.compile(r"1|y|yes|true|seen|present|j|ja|oui")
_NOT_SEEN = re.compile(r"0|n|no|false|not seen|none|absent|nee|nein|non")
_KEYS = {
    "variable": ("measurement", "visual"),
    "error": ("measurement", "section-loss"),
    "miss": ("visual",),
    "false_call": ("visual",),
    "electrode": ("half-cell",),
}


def check_entry(entry: DataEntry) -> None:
    place = f"[[data]] for {entry.file}"
    for key, kinds in _KEYS.items():
        if getattr(entry, key) is not None and entry.kind not in kinds:
            raise InputError(f"{place}: {key} has no meaning for {entry.kind} readings. Remove it.")
    measurable = [name for name, quantity in CATALOGUE.items() if quantity.part not in ("error", "evidence", "repair")]
    if entry.kind == "measurement" and entry.variable not in measurable:
        raise InputError(
            f'{place}: say what was measured, as in variable = "concrete_strength". '
            f"{choices(entry.variable, measurable)}"
        )
    if entry.kind == "visual" and entry.variable not in (None, *FINDINGS):
        raise InputError(f"{place}: {choices(entry.variable, FINDINGS)}")
    if entry.kind == "visual" and (entry.miss is None or entry.false_call is None):
        raise InputError(
            f"{place}: give the chances of a miss and of a false call, as in miss = 0.2 and false_call = 0.05."
        )
    if entry.kind == "half-cell" and not entry.electrode:
        raise InputError(f'{place}: state the reference electrode, as in electrode = "CSE".')


def named_column(entry: DataEntry, grid: Grid) -> dict[str, str]:
    """The column that is called after the entry's variable, as a mapping."""
    wanted = (entry.variable or "").replace("_", " ")
    cells = (text_of(cell) for row in grid.rows[:100] for cell in row)
    header = next((cell for cell in cells if wanted and header_words(cell) == wanted), None)
    return {entry.kind: header} if header else {}


def potential_factor(header: str, entry: DataEntry) -> float:
    unit = folded(entry.unit or "") or next(iter(re.findall(r"\b(m?v)\b", folded(header).replace("_", " "))), "mv")
    if unit not in ("mv", "v"):
        raise InputError(f'[[data]] for {entry.file}: unit is "{entry.unit}". Choose from: mV, V.')
    return 1000.0 if unit == "v" else 1.0


class EvidenceTable(Table):
    def value(self, row: int, column: int, meaning: str = "") -> tuple[float, str | None] | None:
        if self.kind == "section-loss":
            return super().value(row, column, meaning)
        with self.at(row, column) as cell:
            if self.kind == "visual":
                return _finding(folded(text_of(cell)))
            if is_blank(cell):
                return None
            text = folded(text_of(cell))
            if self.kind == "half-cell":
                factor = potential_factor(split_unit(cell)[1] or self.layout.headers[column], self.entry)
                self.units["potential"] = f"{'V, × 1000 to mV' if factor > 1 else 'mV'} against {self.entry.electrode}"
                return self.numbers.number(split_unit(cell)[0]) * factor, None
            bound, text = split_bound(text)
            quantity = CATALOGUE[str(self.entry.variable)]
            value = self.numbers.number(text, thousands=quantity.usual[0] >= 100) * self._factor(column)
            low, high = max(quantity.lowest - 1e-6, quantity.usual[0]), min(quantity.highest, quantity.usual[1])
            if not low <= value <= high and meaning != "sd":
                raise ValueError(
                    f"is not a possible {self.entry.variable} in {quantity.unit or 'its unit'}. "
                    "Check the value and its unit."
                )
            return value, bound

    def _factor(self, column: int) -> float:
        name, header = str(self.entry.variable), self.layout.headers[column]
        quantity, place = CATALOGUE[name], self.layout.cell_place(self.layout.header_row, column)
        stated = self.entry.unit or units.unknown_unit(header) or "".join(re.findall("%.*", header))
        if quantity.unit == BINDER:
            unit = units.named_chloride_unit(stated, place) if stated else self.source.chloride_unit or "%binder"
            factor, self.units[name] = units.to_binder(unit, self.model.concrete, place)
            return factor
        factors = {quantity.unit: 1.0, **quantity.other_units, **({"N/mm²": 1.0} if quantity.unit == "MPa" else {})}
        same = [unit for unit in factors if _spelling(unit) == _spelling(stated or quantity.unit)]
        if not same:
            raise InputError(
                f'{place}: "{stated}" is not a unit that {name} can be given in. {choices(stated, factors)}'
            )
        self.units[name] = same[0] or "no unit"
        return factors[same[0]]


def _spelling(unit: str) -> str:
    return folded(unit).replace("μ", "u").replace(" ", "").replace("^", "")


def _finding(text: str) -> tuple[float, None] | None:
    if _SEEN.fullmatch(text) or _NOT_SEEN.fullmatch(text):
        return float(bool(_SEEN.fullmatch(text))), None
    if text in ("", "n/a", "na"):
        return None
    raise ValueError("does not say whether damage was seen. Write yes, no or n/a.")


def with_details(readings: Sequence[Reading], table: Table) -> list[Reading]:
    """The readings with what their entry says about them."""
    entry = table.entry
    if entry.kind == "section-loss":
        table.notes.append(f"The error of a diameter is taken as {entry.error or DIAMETER_ERROR:g} mm.")
        return [replace(each, error=entry.error or DIAMETER_ERROR) for each in readings]
    if entry.kind == "measurement":
        table.notes.append(f"The error of a reading is taken as {f'{entry.error:g}' if entry.error else '5 % of it'}.")
        least = max(RELATIVE_ERROR * median(abs(each.value) for each in readings) / 5, 1e-9)
        return [
            replace(each, variable=entry.variable, error=entry.error or max(RELATIVE_ERROR * abs(each.value), least))
            for each in readings
        ]
    header = header_words(table.layout.headers[table.layout.values[0]])
    said = (
        "cracking"
        if re.search("crack|scheur|riss|fissur", header)
        else "corrosion"
        if re.search("[ck]orros|rust|roest|rost", header)
        else None
    )
    if len(findings := {said, entry.variable} - {None}) != 1:
        raise InputError(
            f"{table.layout.grid.place}: "
            'call the column "corrosion" or "cracking", in line with any variable in [[data]].'
        )
    table.units["finding"] = finding = str(findings.pop())
    return [replace(each, variable=finding, miss=entry.miss, false_call=entry.false_call) for each in readings]
