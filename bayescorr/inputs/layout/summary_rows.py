"""Rows that are called "mean" or the like: which are summaries, and which are readings at a place of that name."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import islice, pairwise

from bayescorr._support.wording import ranges
from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.statistics import Shown, lies_in, shown, span_of, statistics_named
from bayescorr.inputs.layout.table_form import CRACKS
from bayescorr.inputs.values.table import Table

_OF_A_SUMMARY = re.compile(r"values?|depth|areas?|cores?|readings?|dev\w*|type|waarde|wert|\w*vakken|\w*til\w*")
_ONLY_A_MEAN = re.compile(r"(?:mean|average|avg|gemiddelde?|mittelwert|durchschnitt|moyenne)\W*")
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
    if not 2 < (stated := found.value) <= row:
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
    readings = {row for row in wrong if _could_be_a_reading(table, row, labelled[row])}
    readings -= {row for row in readings if _is_an_outdated_mean(table, row, labelled)}
    for label in sorted({labelled[row] for row in readings}):
        rows = {row for row in labelled if labelled[row] == label}
        if 2 * len(rows & readings) >= len(rows):  # then the others agree by chance
            readings |= rows
        table.warn(
            f'"{label}" in row {ranges(sorted(row + 1 for row in rows & readings))} is taken as a place, since its '
            "values are no summary of the other readings. If it is a summary, correct or remove it."
        )
    left_out = {row: label for row, label in labelled.items() if row not in readings}
    doubtful = [row for row in left_out if row not in wrong and _may_be_a_place(table, row, labelled)]
    _question(table, doubtful, labelled)
    for row in [row for row in wrong if row in left_out][:3]:
        table.warn(
            f'row {row + 1} is called "{labelled[row]}" and is not used. Its figure does not fit the readings. '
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


def _is_an_outdated_mean(table: Table, row: int, labelled: Mapping[int, str]) -> bool:
    """A table's one closing row with a word that names no place. A reading above it may have been changed."""
    later = (at for at in range(row + 1, table.body.stop) if at not in labelled)
    if not _ONLY_A_MEAN.fullmatch(folded(labelled[row])) or list(labelled.values()).count(labelled[row]) > 1:
        return False
    return not any(_number(table, at, column) for at in later for column in table.layout.values)


def _could_be_a_reading(table: Table, row: int, label: str) -> bool:
    """Its label stands where a name may, and a slice has its depth."""
    cells = {meaning: text_of(table.cell(row, at)) for meaning, at in table.layout.columns.items()}
    if any(text == label for meaning, text in cells.items() if meaning not in ("core", "area", "zone")):
        return False
    return all(text for meaning, text in cells.items() if meaning.startswith("depth"))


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


def _number(table: Table, row: int, column: int) -> Shown | None:
    return shown(table.cell(row, column), table.numbers)


def _groups_of(table: Table, row: int, run: int) -> list[_Group]:
    """A summary is of all rows, of those since the last summary, or of those that share its depth or its name."""
    columns = table.layout.columns
    depth = tuple(table.cell(row, at) for meaning, at in columns.items() if meaning.startswith("depth"))
    named = [(key, table.cell(row, columns[key])) for key in ("area", "core") if key in columns]
    return [("all",), ("run", run), ("depth", depth), ("run at depth", run, depth), *named]


def _not_their_statistic(table: Table, labelled: Mapping[int, str]) -> list[int]:
    values: dict[tuple[_Group, int | None], list[Shown]] = {}
    runs, run, summed_up = {}, 0, False
    for row in table.body:
        numbers = [(column, found) for column in table.layout.values if (found := _number(table, row, column))]
        if row in labelled:
            runs[row], summed_up = run, True
        elif numbers:
            run, summed_up = run + summed_up, False
            for group in _groups_of(table, row, run):
                for column, value in numbers:
                    values.setdefault((group, column), []).append(value)
                    values.setdefault((group, None), []).append(value)

    @cache
    def spans(label: str, group: _Group, column: int | None) -> list[tuple[float, float]]:
        return span_of(label, values.get((group, column), []))

    def is_wrong(row: int) -> bool:
        stated = [(column, found) for column in table.layout.values if (found := _number(table, row, column))]
        if not statistics_named(labelled[row]):
            return bool(stated) and labelled.get(row + 1) == labelled[row] and not table.form.has_depths
        agree = [
            any(
                lies_in(found, spans(labelled[row], group, of))
                for group in _groups_of(table, row, runs[row])
                for of in (column, None)
            )
            for column, found in stated
        ]
        return 2 * sum(agree) < len(agree)

    return [row for row in labelled if is_wrong(row)]
