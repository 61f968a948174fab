"""The layouts of chloride profiles: long, with a column for each depth, or with one for each core."""

import re
from itertools import takewhile

from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.dates import looks_like_date
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.header_candidates import depth_in_header
from bayescorr.inputs.layout.layout import BY_CORE, BY_DEPTH, LONG, Layout
from bayescorr.inputs.layout.statistics import is_a_summary_column
from bayescorr.inputs.layout.vocabulary import header_words
from bayescorr.inputs.values import chloride_units

_ASSUMED = re.compile(r"assum|nominal|based on|aangenomen|aanname|angenommen|annahme|suppos|hypoth")
_BINDER = re.compile(r"[cz][ei]ment|binder|bind(?:e)?mi[dt]|liant")
_NO_CORE = re.compile(
    r"remarks?|comments?|notes?|opmerking\w*|bemerkung\w*|remarques?|min\w*|max\w*|no|nr|id|ph"
    r"|(?:\w+ )?(?:thickness|dikte|dicke|epaisseur|mass[ae]?|weight|gewicht|einwaage|cover|mid|midpoint)"
)


def unheaded_end(grid: Grid, first_row: int, headers: list[str], depth: list[int]) -> int | None:
    """One header, often merged, may span the columns in which slices start and end."""
    rows = range(first_row, min(first_row + 50, len(grid.rows)))
    spanned = takewhile(lambda at: not headers[at], range(depth[0] + 1, len(headers)))
    return next((at for at in spanned if any(is_number(grid.cell(row, at)) for row in rows)), None)


def slice_columns(
    grid: Grid, first_row: int, headers: list[str], found: dict[str, list[int]], values: list[int]
) -> tuple[list[int], str]:
    """The columns that hold contents, and the layout that they show."""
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
        ]
        plain = [at for at in cores if not vocabulary.names_a_summary(header_words(headers[at]))]
        body = range(first_row, first_row + len(rows))
        cores = [at for at in cores if not is_a_summary_column(grid, body, header_words(headers[at]), at, plain)]
        if len(values) != 1 and len(values or cores) > 1:
            return values or cores, BY_CORE
    in_binder = [at for at in values if chloride_units.chloride_unit(headers[at]) == "%binder"]
    return (in_binder if len(in_binder) == 1 and _one_in_two_units(headers, values) else values), LONG


def _one_in_two_units(headers: list[str], values: list[int]) -> bool:
    return len({chloride_units.chloride_unit(headers[at]) for at in values}) > 1


def assumed_binder(layout: Layout) -> str | None:
    """The words, in the header or in a line of text, by which a laboratory says that it assumed the binder content."""
    lines = (" ".join(map(text_of, row)).strip() for row in layout.grid.rows if not any(map(is_number, row)))
    return next((line for line in lines if _ASSUMED.search(folded(line[:500])) and _BINDER.search(folded(line))), None)


def column_by_sample(layout: Layout) -> int | None:
    """The one that has the readings' contents by the mass of the sample."""
    for at, header in enumerate(layout.headers):
        is_a_twin = layout.shape == LONG and at not in layout.values and vocabulary.rank(header, "chloride") is not None
        if is_a_twin and chloride_units.chloride_unit(header) in ("%concrete", "ppm"):
            return at
    return None
