"""Rows that are called "mean" or the like: which are summaries, and which are readings at a place of that name."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from itertools import islice, pairwise
from statistics import fmean, median

from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.numbers import split_bound, split_unit
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.table_form import CRACKS
from bayescorr.inputs.values.table import Table

_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    r"media[an]": median,
    r"mean|average|avg|gem|mittel|durchschnitt|mw|moy": fmean,
    r"min\w*\W*$": min,
    r"max\w*\W*$": max,
}
_OF_A_SUMMARY = re.compile(r"values?|depth|areas?|cores?|readings?|dev\w*|type|waarde|wert|\w*vakken|\w*til\w*")
_ANSWERS = frozenset(("y", "yes", "j", "ja", "oui", "no", "nee", "nein", "non"))
_Group = tuple[object, ...]


def _summary_label(table: Table, row: int, answers: Collection[int]) -> str | None:
    """`answers` are the columns in which "n" means no."""
    layout, cells = table.layout, table.layout.grid.rows[row]
    filled = [at for at, cell in enumerate(cells) if cell != ""]
    columns = [*filled[:1], *(at for meaning, at in layout.columns.items() if meaning not in CRACKS)]
    has_a_name = any(table.cell(row, layout.columns.get(key)) for key in ("core", "area"))
    if filled and not has_a_name and cells[0] in ("", table.cell(row, layout.values[0])):
        columns += [at for at in filled if text_of(cells[at]).isalpha()]  # such a row may say "mean" anywhere
    labels = ((at, text_of(table.cell(row, at))) for at in columns)
    for at, text in labels:
        stands_like_a_label = at not in answers and at in (*filled[:1], *layout.columns.values())
        if _is_summary(text) or (text == "n" and (stands_like_a_label or _ends_with_its_count(table, row))):
            return text
    return None


def _ends_with_its_count(table: Table, row: int) -> bool:
    """The row holds the number of readings above it, and no reading follows."""
    column, rows = table.layout.values[0], table.layout.grid.rows

    def is_a_reading(at: int) -> bool:
        return _number(table, at, column) is not None and not any(_is_summary(text_of(cell)) for cell in rows[at])

    if not (found := _number(table, row, column)) or (row + 1 < len(rows) and is_a_reading(row + 1)):
        return False
    if not 2 < (stated := found[0]) <= row:
        return False
    above = filter(is_a_reading, range(table.body.start, row))
    return len(list(islice(above, int(stated) + 1))) == stated  # no further, since a long table may ask in every row


def _yes_or_no_columns(table: Table) -> set[int]:
    layout = table.layout
    found = {at for meaning, at in layout.columns.items() if meaning in CRACKS}
    for above, row in pairwise([[], *layout.grid.rows[layout.first_row :]]):
        found |= {
            at
            for at, cell in enumerate(row)
            if str(cell).lower() in _ANSWERS or (cell == "n" and above[at : at + 1] == ["n"])
        }
    return found - {layout.columns.get("area"), layout.columns.get("core")}


def _is_summary(text: str) -> bool:
    return vocabulary.names_a_summary(text[:80])


def summaries(table: Table) -> dict[int, str]:
    """The label of each row that is no reading. One that is not what it claims to be gets a warning."""
    answers = _yes_or_no_columns(table)
    labelled = {row: label for row in table.body if (label := _summary_label(table, row, answers))}
    if not labelled:
        return labelled
    if "sd" in table.layout.columns:
        return _among_summaries(table, labelled)
    wrong = _not_their_statistic(table, labelled)
    places = {labelled[row] for row in wrong if _is_a_place(table, row, labelled)}
    for label in sorted(places):
        table.warn(f'"{label}" is taken as a place, since its values are no summary of the other readings.')
    left_out = {row: label for row, label in labelled.items() if label not in places}
    doubtful = [row for row in left_out if row not in wrong and _may_be_a_place(table, row, labelled)]
    _question(table, doubtful, labelled)
    for row in [row for row in wrong if row in left_out][:3]:
        table.warn(
            f'row {row + 1} is called "{labelled[row]}" and is not used, but it is not that of the readings. '
            "Check that none is missing; if the row is a reading, rename it."
        )
    return left_out


def _among_summaries(table: Table, labelled: Mapping[int, str]) -> dict[int, str]:
    """In a table whose rows are summaries themselves, only the label can tell."""
    odd = [row for row in labelled if _may_be_a_place(table, row, labelled)]
    left_out = {row: label for row, label in labelled.items() if not (row in odd and _is_a_median(label))}
    with_an_sd = (row for row in left_out if _number(table, row, table.layout.columns["sd"]))
    _question(table, [row for row in with_an_sd if row in odd or folded(labelled[row]) == "median"], labelled)
    return left_out


def _question(table: Table, rows: Sequence[int], labelled: Mapping[int, str]) -> None:
    for row in rows[:3]:
        table.warn(
            f'row {row + 1}, "{labelled[row]}", is taken as a summary and is not used. If it is a place, rename it.'
        )


def _is_a_median(label: str) -> bool:
    return folded(label).startswith("media")


def _is_a_place(table: Table, row: int, labelled: Mapping[int, str]) -> bool:
    """A road has a median, a summary has no core's name, and none comes twice running."""
    label, core = labelled[row], text_of(table.cell(row, table.layout.columns.get("core")))
    among_summaries = any(labelled.get(row + step, label) != label for step in (-1, 1))
    is_repeated = " " in label and labelled.get(row + 1) == label and _names(table, row) == _names(table, row + 1)
    is_a_median = _is_a_median(label) and not among_summaries
    in_the_area_column = label == text_of(table.cell(row, table.layout.columns.get("area")))
    return is_repeated or is_a_median or (in_the_area_column and bool(core) and not _is_summary(core))


def _may_be_a_place(table: Table, row: int, labelled: Mapping[int, str]) -> bool:
    """In the column of test areas, with a further word that no summary has."""
    label, column = labelled[row], table.layout.columns.get("area")
    areas = " ".join(
        {text_of(table.cell(at, column)) for at in range(max(row - 50, table.body.start), row) if at not in labelled}
    )
    words = [word for word in re.findall("[a-z]{3,}", folded(label))[1:] if word not in folded(areas)]
    is_odd = any(
        not (_is_summary(word) or table.form.is_named_by(word) or _OF_A_SUMMARY.fullmatch(word)) for word in words
    )
    return is_odd and label == text_of(table.cell(row, column))


def _names(table: Table, row: int) -> list[object]:
    return [table.cell(row, at) for at in table.layout.columns.values()]


def _number(table: Table, row: int, column: int) -> tuple[float, float] | None:
    """A cell's value, and how far its rounding may have moved it."""
    text = split_bound(split_unit(table.cell(row, column))[0])[1]
    try:
        value = table.numbers.number(text, inches=True)
    except ValueError:
        return None
    return value, 0.5001 * 10 ** -min(len(re.split("[.,]", text + ".")[1]), 6)


def _groups_of(table: Table, row: int, run: int) -> list[_Group]:
    """A summary is of all rows, of those since the last summary, or of those that share its depth or its name."""
    columns = table.layout.columns
    depth = tuple(table.cell(row, at) for meaning, at in columns.items() if meaning.startswith("depth"))
    named = [(key, table.cell(row, columns[key])) for key in ("area", "core") if key in columns]
    return [("all",), ("run", run), ("depth", depth), ("run at depth", run, depth), *named]


def _not_their_statistic(table: Table, labelled: Mapping[int, str]) -> list[int]:
    values: dict[tuple[_Group, int | None], list[float]] = {}
    runs, run, summed_up = {}, 0, False
    for row in table.body:
        numbers = [(column, found[0]) for column in table.layout.values if (found := _number(table, row, column))]
        if row in labelled:
            runs[row], summed_up = run, True
        elif numbers:
            run, summed_up = run + summed_up, False
            for group in _groups_of(table, row, run):
                for column, value in numbers:
                    values.setdefault((group, column), []).append(value)
                    values.setdefault((group, None), []).append(value)

    @cache
    def statistic(pattern: str, group: _Group, column: int | None) -> float:
        return _STATISTICS[pattern](values[group, column]) if (group, column) in values else float("nan")

    def is_wrong(row: int) -> bool:
        pattern = next((each for each in _STATISTICS if re.search(each, folded(labelled[row]))), None)
        stated = [(column, found) for column in table.layout.values if (found := _number(table, row, column))]
        if pattern is None:  # a count or a limit, which is not checked
            return bool(stated) and labelled.get(row + 1) == labelled[row] and not table.form.has_depths
        return bool(stated) and not any(
            abs(statistic(pattern, group, of) - value) <= rounding
            for column, (value, rounding) in stated
            for group in _groups_of(table, row, runs[row])
            for of in (column, None)
        )

    return [row for row in labelled if is_wrong(row)]
