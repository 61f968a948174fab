"""Finding the header in a grid, and what each column means."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import islice

from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.core_layouts import slice_columns, unheaded_end
from bayescorr.inputs.layout.header_candidates import header_candidates
from bayescorr.inputs.layout.layout import BY_DEPTH, GRID, LONG, Layout
from bayescorr.inputs.layout.table_form import SUMMARY, Form
from bayescorr.inputs.layout.turned_tables import grid_columns
from bayescorr.inputs.layout.vocabulary import MAIN_KINDS, header_words

_SEARCHED_ROWS = 100


def best_layout(grid: Grid, form: Form, mapping: Mapping[str, str]) -> Layout | None:
    """The first header with readings under it or, failing that, the row that comes closest to one."""
    best = None
    for index in islice((index for index, row in enumerate(grid.rows) if any(row)), _SEARCHED_ROWS):
        for first_row, headers in header_candidates(grid, index, form):
            layout = _interpret(grid, index, first_row, headers, form, mapping)
            if best is None or layout.score > best.score:
                best = layout
        # One recognised word may be a title; a fuller header could still follow.
        if best and all(best.score[:2]) and index >= best.first_row + (0 if best.score[2] > 1 else 3):
            break
    return best


def check_layout(layout: Layout, form: Form, mapping: Mapping[str, str]) -> None:
    place, headers = layout.grid.at(layout.header_row), [header for header in layout.headers if header]
    for meaning, header in mapping.items():
        if header and not any(_same(header, each) for each in headers):
            raise InputError(
                f'{place}: there is no column "{header}" to read as {meaning}. {choices(header, headers[:30])}', place
            )
    if layout.missing:
        _refuse_variants(layout, form)
        found = ", ".join(f'"{header[:40]}"' for header in headers[:12])
        raise InputError(
            f'{place}: no "{layout.missing[0]}" column among {found}. A {form.kind} table needs {form.needed}. '
            f'Rename the column, or name it in [[data]]: columns = {{ {layout.missing[0]} = "its header" }}.',
            place,
        )
    for meaning, columns in layout.rivals:
        names = " and ".join(f'"{layout.headers[column]}"' for column in columns)
        if len({folded(layout.headers[column]) for column in columns}) == 1:
            raise InputError(
                f'{place}: {len(columns)} columns are called "{layout.headers[columns[0]]}". If these are separate '
                "tables, put them under each other, with a column that names each core or area. If not, rename one.",
                place,
            )
        raise InputError(
            f"{place}: {names} could each be the {meaning} column. "
            f'Remove one, or choose in [[data]]: columns = {{ {meaning} = "{layout.headers[columns[0]]}" }}.',
            place,
        )


def _refuse_variants(layout: Layout, form: Form) -> None:
    for row, cells in enumerate(layout.grid.rows[: layout.first_row]):
        for text in (cell for cell in cells if isinstance(cell, str) and vocabulary.names_a_variant(cell, form.kind)):
            raise InputError(
                f'{layout.grid.at(row)}: "{text[:80]}" is another {form.kind} than the model needs. '
                f'To use it regardless, name it in [[data]]: columns = {{ {form.kind} = "its header" }}.',
                layout.grid.at(row),
            )


def checked_mapping(form: Form, mapping: Mapping[str, str], place: str) -> dict[str, str]:
    mapping = {form.kind if key == form.alias else key: header for key, header in mapping.items()}
    for meaning in mapping:
        if meaning == "zone" and not form.has_zones:
            raise InputError(
                f"{place}: columns names a zone column, but the model has no [zones]. Add a [zones.NAME] for each."
            )
        if meaning == "height" and not form.has_heights:
            raise InputError(
                f"{place}: columns names a height column, which needs [height] in the model, "
                "and readings of chloride or damage."
            )
        if meaning not in form.meanings:
            raise InputError(
                f'{place}: columns has the key "{meaning}"; write meaning = "header". {choices(meaning, form.meanings)}'
            )
    return mapping


def _same(wanted: str, header: str) -> bool:
    """With or without the unit, which may have come from the row below."""
    text = folded(header)
    return bool(wanted) and folded(wanted) in (
        text,
        re.sub(r" ?[(\[].*", "", text),
        re.sub(r" ?[(\[][^(\[]*$", "", text),
    )


def _interpret(
    grid: Grid, index: int, first_row: int, headers: list[str], form: Form, mapping: Mapping[str, str]
) -> Layout:
    found = _by_meaning(headers, form, mapping)
    if (hidden := grid.appearance.hidden_columns) and form.kind not in mapping:  # raw readings beside corrected ones
        shown = _by_meaning(["" if at in hidden else header for at, header in enumerate(headers)], form, mapping)
        found |= {form.kind: shown[form.kind]} if form.kind in shown and form.kind in found else {}
    values, shape, missing = found.pop(form.kind, []), LONG, []
    if "age" not in mapping and _holds_words(grid, first_row, headers, found.get("age", [])):
        del found["age"]
    if not form.has_depths and len(values) == 1 and (gridded := grid_columns(grid, first_row, headers, values[0])):
        named = [f"{headers[values[0]]} {header}" if at in gridded else header for at, header in enumerate(headers)]
        named[values[0]] = "labels of the grid"
        return Layout(grid, index, first_row, named, GRID, {}, gridded)
    if form.has_depths:
        values, shape = slice_columns(grid, first_row, headers, found, values)
        if shape != BY_DEPTH and "depth" not in found:
            ends = [end for end in ("depth_from", "depth_to") if end not in found]
            missing += ["depth"] if len(ends) == 2 else ends
        elif shape != BY_DEPTH and (end := unheaded_end(grid, first_row, headers, found["depth"])):
            found["depth_from"], found["depth_to"] = found.pop("depth"), [end]
    elif _is_summary(headers, form, found, values):
        missing += [name for name in SUMMARY[::-1] if name not in found and not (name == "mean" and values)]
        values = [*values, *found.pop("mean", [])]
    else:
        values = values or found.get("mean", [])
        found = {meaning: columns for meaning, columns in found.items() if meaning not in SUMMARY}
    if not values:
        missing.insert(0, form.alias or form.kind)
    # "Cover 1", "Cover 2" and so on are repeated readings; any other pair is a choice for the user.
    names = {header_words(headers[column]) for column in values}
    repeats = (
        not form.has_depths and len(names) == len(values) and len({re.sub(r"\d+", "", each) for each in names}) == 1
    )
    rivals = [(meaning, columns) for meaning, columns in found.items() if columns[1:]]
    rivals += [(form.kind, values)] if values[1:] and shape == LONG and not repeats and "sd" not in found else []
    columns = {meaning: columns[0] for meaning, columns in found.items()}
    return Layout(grid, index, first_row, headers, shape, columns, values, missing, rivals)


def _holds_words(grid: Grid, first_row: int, headers: list[str], ages: list[int]) -> bool:
    """A column called "Exposure" may hold its length, or its class."""
    if not ages or any(header_words(headers[at]) != "exposure" for at in ages):
        return False
    rows = range(first_row, min(first_row + _SEARCHED_ROWS, len(grid.rows)))
    return not any(is_number(grid.cell(row, at)) for row in rows for at in ages)


def _is_summary(headers: list[str], form: Form, found: dict[str, list[int]], values: list[int]) -> bool:
    """Statistics beside repeated readings add nothing, and a lone "Mean cover" is one reading."""
    if "sd" in found:
        return len(values) < 2
    if values or "mean" not in found:
        return False
    return "n" in found or not form.is_named_by(headers[found["mean"][0]])


def _by_meaning(headers: list[str], form: Form, mapping: Mapping[str, str]) -> dict[str, list[int]]:
    """For each meaning, the columns that fit it best. A column has one meaning at most."""
    found = {
        meaning: [at for at, each in enumerate(headers) if _same(header, each)] for meaning, header in mapping.items()
    }
    taken = {column for columns in found.values() for column in columns}
    for meaning in form.meanings:
        if meaning in mapping:
            continue
        if meaning in SUMMARY:  # a report may give the statistics of several kinds side by side
            taken |= {at for at, header in enumerate(headers) if _names_other_kind(header, form)}
        ranks = {
            at: rank
            for at, header in enumerate(headers)
            if at not in taken and (rank := _rank(header, meaning, headers, form)) is not None
        }
        found[meaning] = [at for at, rank in ranks.items() if rank == min(ranks.values())]
        taken.update(found[meaning])
    if found.get("depth_from") and found.get("depth_to") and "depth" not in mapping:
        found["depth"] = []
    elif (
        found.get("depth")
        and not found.get("depth_from")
        and any(
            header_words(headers[at]) != "a"
            for at in found.get("depth_to", ())  # a lone "A" is a core, not the French "to"
        )
    ):
        found["depth_from"], found["depth"] = found["depth"], []
    elif found.get("depth"):
        found["depth_from"] = found["depth_to"] = []
    return {meaning: columns for meaning, columns in found.items() if columns}


def _names_other_kind(header: str, form: Form) -> bool:
    named = [each for each in MAIN_KINDS if vocabulary.names_kind(header, each)]
    return bool(named) and form.kind in MAIN_KINDS and form.kind not in named


def _rank(header: str, meaning: str, headers: list[str], form: Form) -> int | None:
    if not header or (rank := form.rank(header, meaning)) is None:
        return None
    if len(re.findall(r";|,(?=[^\W\d])", re.sub(r"[(\[][^)\]]*", "", header))) > 1:
        return None  # a whole line, split by the wrong separator
    if meaning == "x" and rank > 0 and units.length_unit(header) not in (units.MM if rank == 1 else ("m", "ft")):
        return None  # "position" without a unit is as likely a serial number, and "distance (mm)" the bars' spacing
    bare_depth = meaning in ("cover", "carbonation") and vocabulary.rank(header, "depth") is not None
    if bare_depth and any(vocabulary.rank(each, "chloride") is not None for each in headers):
        return None  # the depth of a chloride slice
    return 0 if meaning == "chloride" else rank
