"""The table that `[member]` may name: a row for each control section."""

import re
from pathlib import Path
from typing import Any

from bayescorr._support import limits
from bayescorr._support.errors import InputError, Problems, choices
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import folded, is_blank, text_of
from bayescorr.inputs.files.unit_parser import Conversion, conversion, is_unit
from bayescorr.inputs.layout.keyed_table import REMARKS, KeyedTable, keyed_tables
from bayescorr.inputs.layout.vocabulary import without_its_unit

_FORCE, _MOMENT, _STRESS = ("kN", "kN/m"), ("kNm", "kNm/m"), ("MPa",)
# The units of each column. Any after the first is for a metre of width.
_UNITS = {
    **dict.fromkeys(("width", "height", "flange width", "flange depth", "bars spacing", "bars depth"), ("mm",)),
    **dict.fromkeys(("stirrups spacing", "tendons depth", "tendons cover"), ("mm",)),
    **dict.fromkeys(("bars diameter", "stirrups diameter", "tendons diameter"), ("mm",)),
    **dict.fromkeys(("bars count", "stirrups legs"), ("",)),
    **dict.fromkeys(("axial", "shear permanent", "shear variable"), _FORCE),
    **{f"{moment} {part}": _MOMENT for moment in ("moment", "peak_moment") for part in ("permanent", "variable")},
    **{f"tendons {key}": _STRESS for key in ("prestress", "strength", "proof_strength", "tensile_strength", "modulus")},
    **{"tendons area": ("mm2", "mm2/m"), "x": ("m",)},
}
_TEXT = ("name", "zone", "shear_model")
_COLUMNS = {frozenset(re.split("[ _]", key)): key for key in (*_TEXT, "bars", *_UNITS)}
_SYNONYMS = {
    **dict.fromkeys(("section", "naam", "snede", "doorsnede", "schnitt", "nom"), "name"),
    **dict.fromkeys(("b", "bw", "web", "breedte", "breite", "largeur"), "width"),
    **dict.fromkeys(("h", "hoogte", "hohe", "hauteur"), "height"),
    **{"bar": "bars", "stirrup": "stirrups", "tendon": "tendons", "number": "count", "thickness": "depth"},
    **{"m": "moment", "v": "shear", "g": "permanent", "q": "variable", "mg": "moment permanent"},
    **{"mq": "moment variable", "vg": "shear permanent", "vq": "shear variable", "force": "", "of": ""},
}
_FORCES = ("moment", "peak_moment", "shear")
_FORCES_IN = re.compile(
    r"(?:moments?|forces?|loads?|shears?|units?|momente?n?|krafte|krachten|schnittgro\w+|efforts?)"
    r"(?: are)?(?: in | en |: ?| ?[(\[])(?!(?:the )?(?:span|deck|beam|slab|support|section)s?\b)"
    r"([^\s,;)\]]+)(?=[)\]]|$|[,;])"
)
_LAYER = re.compile(r"(\d+)? ?[ø⌀φϕdx×r] ?(\d+)(?: ?(?:-|/|@|at) ?(\d+))?")  # 4Ø25, or Ø16-150


def read_sections(path: Path) -> tuple[list[dict[str, Any]], list[str]]:
    """The sections as a model file has them, and the warnings."""
    tables = keyed_tables(path, _key, "sections", fewest_keys=3)
    if (count := sum(map(len, tables))) > 2 * limits.SECTIONS:  # with room for notes; the model's own check is exact
        raise InputError(
            f"{path} has {count:,} rows, over the limit of {limits.SECTIONS:,} sections. Keep those that could govern."
        )
    problems, sections = Problems(), []
    for table in tables:
        _check_header(table)
        for row in table.rows:
            with problems.noted():
                sections.append(_section(table, row))
    problems.raise_any()
    return sections, [text for table in tables for text in table.warnings]


def _key(header: str) -> str | None:
    for text in (re.split(r"[(\[]", folded(header))[0], without_its_unit(header)):
        words = " ".join(_SYNONYMS.get(word, word) for word in re.findall("[a-z]+", text))
        if key := _COLUMNS.get(frozenset(words.split())):
            return key
    return None


def _check_header(table: KeyedTable) -> None:
    for at in table.unknown_columns():  # it could be a force
        fix = choices(folded(table.labels[at]), [*_COLUMNS.values(), REMARKS])
        raise InputError(f"{table.place(None, at)} is no key of a section. {fix}", table.place(None, at))
    table.refuse_twins()
    columns = {key: at for at, key in enumerate(table.keys) if key in _UNITS}
    unusual = {}
    for key, at in columns.items():
        # A title's cm or m is of the section's sizes. Bars are in mm on every drawing, and positions in m.
        stated = table.stated_unit(at, _UNITS[key], in_captions=not key.endswith("diameter") and key != "x")
        is_in_its_header = units.unit_in_header(table.labels[at], _UNITS[key]) is not None
        if stated and not is_in_its_header and conversion(stated, _UNITS[key][0]) != Conversion(1.0):
            unusual[key] = stated
    forces = [key for key in columns if _UNITS[key] in (_FORCE, _MOMENT)]
    for text in table.captions:
        if unknown := [word for word in _FORCES_IN.findall(folded(text)) if not is_unit(word)]:
            table.warn(
                f'"{text[:80]}": if "{unknown[0]}" is a unit, it is NOT applied. Forces are in kN and kNm by default.'
            )
    unstated = [key for key in forces if table.stated_unit(columns[key], _UNITS[key]) is None]
    if unstated and (stated := next((unusual[key] for key in forces if key in unusual), None)):
        place = table.place(None, columns[unstated[0]])
        raise InputError(
            f'{place} has no unit, while other forces are in "{stated}". Put its unit in its header.', place
        )


def _section(table: KeyedTable, row: int) -> dict[str, Any]:
    columns = {key: at for at, key in enumerate(table.keys) if key not in (None, REMARKS)}
    filled = {key: at for key, at in columns.items() if key and not _is_empty(key, text_of(table.grid.cell(row, at)))}
    _check_blanks(table, row, {key: at for key, at in columns.items() if key and key not in filled}, list(filled))
    section: dict[str, Any] = {"name": f"{table.grid.sheet or ''} row {row + 1}".strip()}
    for key, at in sorted(filled.items(), key=lambda item: item[0] != "width"):
        group, _, part = key.partition(" ")
        if group != "name" and group in section and not (part and isinstance(section[group], dict)):
            raise table.error(row, at, f"gives the {group} a second time. Use one column for them, or several.")
        value = _value(table, row, at, key, section.get("width"))
        section[group] = {**section.get(group, {}), part: value} if part else value
    return section


def _is_empty(key: str, text: str) -> bool:
    return text in ("", "-") if key in _TEXT else is_blank(text)


def _check_blanks(table: KeyedTable, row: int, blank: dict[str, int], filled: list[str]) -> None:
    """A blank is never 0. A force is left out only if both its parts are."""
    groups = {key.partition(" ")[0] for key in filled}
    for key, at in blank.items():
        group = key.partition(" ")[0]
        if group in groups and (group in _FORCES or key == "stirrups legs"):
            place, fix = (
                table.place(row, at),
                "Write 0 if there is none." if group in _FORCES else "Write their number.",
            )
            raise InputError(f"{place} is blank, but the rest of the {group} is given. {fix}", place)
        if key == "axial":
            table.warn("sections with a blank axial force are taken to have none. Write 0 to confirm that.")


def _value(table: KeyedTable, row: int, column: int, key: str, width: float | None) -> Any:
    if key in _TEXT:
        return table.grid.label(row, column)
    if key == "bars":
        return _layers(table, row, column)
    found = table.quantity(row, column, _UNITS[key], is_large=key != "x")
    assert found is not None
    value, unit = found
    if unit != _UNITS[key][0] and width is None:
        raise table.error(row, column, "is for a metre of width, but the row has no width. Fill that in.")
    return round(value if unit == _UNITS[key][0] else value * (width or 0) / 1000, 9)


def _layers(table: KeyedTable, row: int, column: int) -> list[dict[str, float]]:
    layers = [_LAYER.fullmatch(part.strip()) for part in folded(text_of(table.grid.cell(row, column))).split("+")]
    if not all(found and bool(found[1]) != bool(found[3]) for found in layers):
        raise table.error(row, column, "is no set of bars. Write 4Ø25, 4Ø25 + 2Ø20 or Ø16-150.")
    stated = table.stated_unit(column, ["mm"]) or "mm"
    if (spacing := conversion(stated, "mm")) is None:
        raise table.error(row, column, f'is in "{stated}", which is no unit of bars. Use mm or cm.')
    sizes = {"count": 1.0, "diameter": 1.0, "spacing": spacing.factor}  # Ø12/20 in cm has its diameter in mm
    return [
        {name: float(part) * sizes[name] for name, part in zip(sizes, each.groups(), strict=True) if part}
        for each in layers
        if each
    ]
