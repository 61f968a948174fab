"""Finding the header in a grid, and what each column means."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice, takewhile

from bayescorr.errors import InputError, choices
from bayescorr.inspection import units, vocabulary
from bayescorr.inspection.dates import looks_like_date
from bayescorr.inspection.grids import Grid
from bayescorr.inspection.headers import header_candidates
from bayescorr.inspection.numbers import depth_in_header, is_number
from bayescorr.inspection.vocabulary import folded, header_words, text_of
from bayescorr.model.schema import BASIC_KINDS

_SEARCHED_ROWS = 100
WHERE = ("core", "area", "x", "y", "age", "date")
_SUMMARY = ("sd", "n", "mean")
MEANINGS = {
    "chloride": (*WHERE, "depth_from", "depth_to", "depth", "chloride"),
    "cover": (*WHERE, "trace", "type", *_SUMMARY, "cover"),
    "carbonation": (*WHERE, *_SUMMARY, "carbonation"),
    "measurement": (*WHERE, *_SUMMARY, "measurement"),
    **{kind: (*WHERE, kind) for kind in ("half-cell", "visual", "section-loss")},
}
_NEEDED = {
    "chloride": "core, age or date, depth (or depth_from and depth_to) and chloride",
    "cover": "cover",
    "carbonation": "depth",
    "measurement": "value, or a column called after the variable",
    "half-cell": "potential",
    "visual": "corrosion or cracking",
    "section-loss": "diameter",
}
_NO_CORE = re.compile(
    r"remarks?|comments?|notes?|opmerking\w*|bemerkung\w*|remarques?|min\w*|max\w*|no|nr|id|ph"
    r"|(?:\w+ )?(?:thickness|dikte|dicke|epaisseur|mass[ae]?|weight|gewicht|einwaage|cover|mid|midpoint)"
)


@dataclass(frozen=True)
class Layout:
    """`columns` gives the column of each meaning, and `values` those that hold readings."""

    grid: Grid
    header_row: int  # an index into the grid's rows, like `first_row`
    first_row: int
    headers: list[str]
    shape: str  # "long", "a column for each depth" or "a column for each core"
    columns: dict[str, int]
    values: list[int]
    missing: list[str] = field(default_factory=list)
    rivals: list[tuple[str, list[int]]] = field(default_factory=list)

    @property
    def titles(self) -> list[str]:
        """The rows above the header, nearest first."""
        rows = self.grid.rows[: self.header_row][::-1]
        return [text for row in rows if (text := " ".join(text_of(cell) for cell in row).strip())]

    @property
    def score(self) -> tuple[bool, bool, int, int]:
        rows = islice((row for row in self.grid.rows[self.first_row : self.first_row + 50] if any(row)), 5)
        cells = (row[column] for row in rows for column in self.values if column < len(row))
        first = next((cell for cell in cells if not vocabulary.MISSING.fullmatch(folded(text_of(cell)))), "")
        readable = is_number(first) or bool(vocabulary.NOT_DETECTED.fullmatch(folded(text_of(first))))
        return not self.missing, readable, len(self.columns) + bool(self.values), self.first_row - self.header_row

    @property
    def named_columns(self) -> int:
        """Headers with cells under them. With the wrong separator, "id,cover" over "1,45" has only one."""
        first = next((row for row in self.grid.rows[self.first_row : self.first_row + 50] if any(row)), [])
        names = [
            header for header in self.headers if header and folded(header).strip("[]()") not in (*units.MM, "inches")
        ]
        return len(names) if len(first) >= len(self.headers) else 1

    def cell_place(self, row: int, column: int) -> str:
        header = self.headers[column] if column < len(self.headers) else ""
        return f"{self.grid.place}, row {row + 1}, column " + (f'"{header}"' if header else str(column + 1))


LONG, BY_DEPTH, BY_CORE = "long", "a column for each depth", "a column for each core"


def best_layout(grid: Grid, kind: str, mapping: Mapping[str, str]) -> Layout | None:
    """The first header with readings under it or, failing that, the row that comes closest to one."""
    best = None
    for index in islice((index for index, row in enumerate(grid.rows) if any(row)), _SEARCHED_ROWS):
        for first_row, headers in header_candidates(grid, index, kind):
            layout = _interpret(grid, index, first_row, headers, kind, mapping)
            if best is None or layout.score > best.score:
                best = layout
        # One recognised word may be a title; a fuller header could still follow.
        if best and all(best.score[:2]) and index >= best.first_row + (0 if best.score[2] > 1 else 3):
            break
    return best


def check_layout(layout: Layout, kind: str, mapping: Mapping[str, str]) -> None:
    place, headers = (
        f"{layout.grid.place}, row {layout.header_row + 1}",
        [header for header in layout.headers if header],
    )
    for meaning, header in mapping.items():
        if not any(_same(header, each) for each in headers):
            raise InputError(
                f'{place}: there is no column "{header}" to read as {meaning}. {choices(header, headers[:30])}'
            )
    if layout.missing:
        found = ", ".join(f'"{header[:40]}"' for header in headers[:12])
        raise InputError(
            f'{place}: no "{layout.missing[0]}" column among {found}. A {kind} table needs {_NEEDED[kind]}. '
            f'Rename the column, or name it in [[data]]: columns = {{ {layout.missing[0]} = "its header" }}.'
        )
    for meaning, columns in layout.rivals:
        names = " and ".join(f'"{layout.headers[column]}"' for column in columns)
        raise InputError(
            f"{place}: {names} could each be the {meaning} column. "
            f'Remove one, or choose in [[data]]: columns = {{ {meaning} = "{layout.headers[columns[0]]}" }}.'
        )


def checked_mapping(kind: str, mapping: Mapping[str, str], place: str) -> dict[str, str]:
    mapping = {kind if key == "depth" and kind == "carbonation" else key: header for key, header in mapping.items()}
    for meaning in mapping:
        if meaning not in MEANINGS[kind]:
            raise InputError(
                f'{place}: columns has the key "{meaning}"; write meaning = "header". '
                f"{choices(meaning, MEANINGS[kind])}"
            )
    return mapping


def _same(wanted: str, header: str) -> bool:
    return folded(wanted) in (folded(header), re.sub(r" ?[(\[].*", "", folded(header)))


def _interpret(
    grid: Grid, index: int, first_row: int, headers: list[str], kind: str, mapping: Mapping[str, str]
) -> Layout:
    found = _by_meaning(headers, kind, mapping)
    values, shape, missing = found.pop(kind, []), LONG, []
    if kind == "chloride":
        values, shape = _chloride_values(grid, first_row, headers, found, values)
        if shape != BY_DEPTH and "depth" not in found:
            ends = [end for end in ("depth_from", "depth_to") if end not in found]
            missing += ["depth"] if len(ends) == 2 else ends
        elif shape != BY_DEPTH and (end := _unheaded_end(grid, first_row, headers, found["depth"])):
            found["depth_from"], found["depth_to"] = found.pop("depth"), [end]
    elif _is_summary(headers, kind, found, values):
        missing += [name for name in _SUMMARY[::-1] if name not in found and not (name == "mean" and values)]
        values = [*values, *found.pop("mean", [])]
    else:
        values = values or found.get("mean", [])
        found = {meaning: columns for meaning, columns in found.items() if meaning not in _SUMMARY}
    if not values:
        missing.insert(0, "depth" if kind == "carbonation" else kind)
    # "Cover 1", "Cover 2" and so on are repeated readings; any other pair is a choice for the user.
    repeats = kind != "chloride" and len({re.sub(r"\d+", "", header_words(headers[column])) for column in values}) == 1
    repeats = repeats and len({header_words(headers[column]) for column in values}) == len(values)
    rivals = [(meaning, columns) for meaning, columns in found.items() if columns[1:]]
    rivals += [(kind, values)] if values[1:] and shape == LONG and not repeats and "sd" not in found else []
    columns = {meaning: columns[0] for meaning, columns in found.items()}
    return Layout(grid, index, first_row, headers, shape, columns, values, missing, rivals)


def _unheaded_end(grid: Grid, first_row: int, headers: list[str], depth: list[int]) -> int | None:
    """One header, often merged, may span the columns in which slices start and end."""
    rows = range(first_row, min(first_row + 50, len(grid.rows)))
    spanned = takewhile(lambda at: not headers[at], range(depth[0] + 1, len(headers)))
    return next((at for at in spanned if any(is_number(grid.cell(row, at)) for row in rows)), None)


def _is_summary(headers: list[str], kind: str, found: dict[str, list[int]], values: list[int]) -> bool:
    """Statistics beside repeated readings add nothing, and a lone "Mean cover" is one reading."""
    if "sd" in found:
        return len(values) < 2
    if values or "mean" not in found:
        return False
    return "n" in found or not vocabulary.names_kind(headers[found["mean"][0]], kind)


def _by_meaning(headers: list[str], kind: str, mapping: Mapping[str, str]) -> dict[str, list[int]]:
    """For each meaning, the columns that fit it best. A column has one meaning at most."""
    found = {
        meaning: [at for at, each in enumerate(headers) if _same(header, each)] for meaning, header in mapping.items()
    }
    taken = {column for columns in found.values() for column in columns}
    for meaning in MEANINGS[kind]:
        if meaning in mapping:
            continue
        if meaning in _SUMMARY:  # a report may give the statistics of several kinds side by side
            taken |= {at for at, header in enumerate(headers) if _names_other_kind(header, kind)}
        ranks = {
            at: rank
            for at, header in enumerate(headers)
            if at not in taken and (rank := _rank(header, meaning, headers)) is not None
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


def _names_other_kind(header: str, kind: str) -> bool:
    named = [each for each in BASIC_KINDS if vocabulary.names_kind(header, each)]
    return bool(named) and kind not in (*named, "measurement")


def _rank(header: str, meaning: str, headers: list[str]) -> int | None:
    if not header or (rank := vocabulary.rank(header, meaning)) is None:
        return None
    if len(re.findall(r";|,(?=[^\W\d])", re.sub(r"[(\[][^)\]]*", "", header))) > 1:
        return None  # a whole line, split by the wrong separator
    if meaning == "x" and rank > 0 and units.length_unit(header) not in (units.MM if rank == 1 else ("m", "ft")):
        return None  # "position" without a unit is as likely a serial number, and "distance (mm)" the bars' spacing
    if meaning == "half-cell" and folded(header) == "e":
        return None  # without a unit, it is as likely the label of a grid's column
    bare_depth = meaning in ("cover", "carbonation") and vocabulary.rank(header, "depth") is not None
    others = [
        other for other in ("chloride", "cover") if other != meaning and (other == "chloride" or meaning == "cover")
    ]
    if bare_depth and any(vocabulary.rank(each, other) is not None for each in headers for other in others):
        return None  # the depth of a chloride slice
    return 0 if meaning == "chloride" else rank


def _chloride_values(
    grid: Grid, first_row: int, headers: list[str], found: dict[str, list[int]], values: list[int]
) -> tuple[list[int], str]:
    taken = {column for meaning, columns in found.items() for column in columns}
    free = [at for at in range(len(headers)) if at not in taken]
    has_depth = any(meaning in found for meaning in ("depth", "depth_from", "depth_to"))
    depths = [at for at in free if depth_in_header(headers[at]) or looks_like_date(headers[at])]
    if depths and not has_depth and (found or sum("-" in folded(headers[at]) for at in depths) > 1):
        if "core" not in found and 0 in free and 0 not in depths:
            found["core"] = [0]
        # A header among the depths that cannot be read is a fault to report, not a column to ignore.
        strays = [at for at in free if depths[0] < at < depths[-1] or re.match(r"[<>\d]", headers[at])]
        return sorted({*depths, *strays}), BY_DEPTH
    if has_depth and "core" not in found and not _one_in_two_units(headers, values):
        rows = grid.rows[first_row : first_row + 50]
        cores = [
            at
            for at in free
            if headers[at]
            and any(at < len(row) and is_number(row[at]) for row in rows)
            and not _NO_CORE.fullmatch(header_words(headers[at]))
            and vocabulary.rank(headers[at], "depth") is None
            and not vocabulary.SUMMARY_ROW.fullmatch(folded(headers[at]))
        ]
        if len(values) != 1 and len(values or cores) > 1:
            return values or cores, BY_CORE
    in_binder = [at for at in values if units.chloride_unit(headers[at]) == "%binder"]
    return (in_binder if len(in_binder) == 1 and _one_in_two_units(headers, values) else values), LONG


def _one_in_two_units(headers: list[str], values: list[int]) -> bool:
    return len({units.chloride_unit(headers[at]) for at in values}) > 1
