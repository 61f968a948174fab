"""Every filled cell is accounted for. What no table has read or listed is listed here, and numbers get a warning."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from bayescorr._support.wording import listed
from bayescorr.inputs.checks import remarks
from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.layout import Layout
from bayescorr.inputs.layout.statistics import is_a_summary_column
from bayescorr.inputs.layout.table_form import WHERE
from bayescorr.inputs.values.records import Skipped, TableReadings
from bayescorr.inputs.values.rows import Rows

# Headers that say that their numbers are something else.
_OF_A_SURVEY = re.compile(r"resistivit|potenti[ae]|corrosion rate")  # one table often holds several
_OTHER = re.compile(
    r"\b(?:no|nr|n|id|number|nummer|ph|quality|diam\w*|spacing|temp\w*|mass\w*|weight|height|level|w [bc]|thickness"
    r"|size|signal|strength|rebound"
    r"|min\w*|max\w*|limit|nominal|design|required|threshold|free|water|lod|loq|error|uncertainty|sul[fp]\w+|mid\w*)\b"
)
_SIGNATURE = re.compile(r"\b(?:checked|approved|signed|measured|tested|prepared) by\b")


@dataclass(frozen=True)
class Block:
    """A table that has been read."""

    layout: Layout
    rows: Rows
    used_columns: Collection[int]
    is_chosen: bool  # the data entry names the column of readings


def joined(sheet: Grid, parts: Sequence[TableReadings], blocks: Sequence[Block]) -> TableReadings:
    """The tables of one sheet as one, with all else that the sheet holds."""
    records, unused = [part.record for part in parts], _unused_cells(sheet, blocks)
    top, first = min(block.layout.header_row for block in blocks), records[0]
    texts = {row: "; ".join(text_of(sheet.cell(row, at)) for at in columns)[:200] for row, columns in unused.items()}
    outside = [
        Skipped(first.kind, blocks[0].rows.file, row + 1, f'outside the table: "{text}"')
        for row, text in texts.items()
        if row >= top
    ]
    units = {
        key: " and ".join(_once(each.units[key] for each in records if key in each.units))
        for record in records
        for key in record.units
    }
    record = replace(
        first,
        layout=first.layout + (f", in {len(blocks)} blocks" if blocks[1:] else ""),
        ignored_columns=_once(header for each in records for header in each.ignored_columns),
        units=units,
        notes=_once(note for each in records for note in each.notes),
        titles=[text for row, text in texts.items() if row < top],
    )
    warnings = [*(text for part in parts for text in part.warnings)]
    warnings += (f"{sheet.place}: {doubt}" for doubt in _doubts(sheet, blocks, unused))
    skipped = [*(each for part in parts for each in part.skipped), *outside]
    return TableReadings([each for part in parts for each in part.readings], record, skipped, _once(warnings))


def _once(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))


def _unused_cells(sheet: Grid, blocks: Sequence[Block]) -> dict[int, list[int]]:
    """By row, the filled cells that are in no header, under no header of a row that was read, and in no listed row."""
    unused = {}
    for row, cells in enumerate(sheet.rows):
        left = [at for at, cell in enumerate(cells) if cell != ""]
        for block in blocks:
            left = [at for at in left if not _accounts_for(block, row, at)]
        if left:
            unused[row] = left
    return unused


def _accounts_for(block: Block, row: int, column: int) -> bool:
    layout = block.layout
    if row in block.rows.of_other_analytes:
        return True
    if row < layout.header_row or layout.grid.cell(row, column) == "":
        return False
    is_headed = column in block.used_columns or any(layout.headers[column : column + 1])
    return row < layout.first_row or row in block.rows.passed_over or is_headed


def _doubts(sheet: Grid, blocks: Sequence[Block], unused: dict[int, list[int]]) -> Iterator[str]:
    top = min(block.layout.header_row for block in blocks)
    numeric = [row for row, columns in unused.items() if any(is_number(sheet.cell(row, at)) for at in columns)]
    # In a title, a word and a number state a fact, such as the project's number.
    facts = {row for row in numeric if row < top and len(unused[row]) == 2 and not _is_under_a_header(sheet, row)}
    if rows := [str(row + 1) for row in numeric if row not in facts]:
        yield (
            f"the numbers in row {listed(rows, 4)} that lie outside the table are not used. "
            "If they are readings, give them a header, or a file of their own."
        )
    for block in blocks:
        yield from _ignored_numbers(block)
        yield from _headings(block)
    yield from remarks.quoted(_remarks(sheet, blocks))


def _remarks(sheet: Grid, blocks: Sequence[Block]) -> Iterator[tuple[int | None, str]]:
    """In the sheet's name, the readings' header, the lines of text, and beside the readings that are used."""
    kind = blocks[0].rows.readings[0].kind
    texts: list[tuple[int | None, str]] = [(None, sheet.sheet or "")]
    for block in blocks:
        layout = block.layout
        texts += [(layout.header_row, layout.headers[at]) for at in layout.values if not block.is_chosen]
        for row in (*range(layout.header_row), *sorted(block.rows.passed_over)):
            if row < layout.header_row or not any(map(is_number, layout.grid.rows[row])):
                texts.append((row, " ".join(map(text_of, layout.grid.rows[row])).strip()))
        for row in sorted({each.row - 1 for each in block.rows.readings}):
            for header, text in _beside_a_reading(block, row):
                if remarks.is_a_flag(header, text):
                    yield row, text
                texts.append((row, text))
            marks = filter(None, (layout.grid.appearance.marks.get((row, at)) for at in layout.values))
            yield from ((row, mark) for mark in marks)
    telling = {text for text in {text for _, text in texts} if remarks.changes_the_meaning(text, kind)}
    yield from ((row, text) for row, text in texts if text in telling)


def _beside_a_reading(block: Block, row: int) -> Iterator[tuple[str, str]]:
    """The words in its row that were not applied, each after its header."""
    unapplied = None if block.rows.bound_in(row) else block.rows.bound_column
    for at, (header, cell) in enumerate(zip_longest(block.layout.headers, block.layout.grid.rows[row], fillvalue="")):
        if cell != "" and (at == unapplied or at not in block.used_columns) and not is_number(cell):
            yield header, text_of(cell)


def _is_under_a_header(sheet: Grid, row: int) -> bool:
    above = (text_of(cell) for cells in sheet.rows[:row] for cell in cells[1:])
    return any(vocabulary.rank(text, kind) is not None for text in above for kind in vocabulary.MAIN_KINDS)


def _ignored_numbers(block: Block) -> Iterator[str]:
    layout, rows = block.layout, sorted({each.row - 1 for each in block.rows.readings})[:200]
    found = []
    for column, header in enumerate(layout.headers):
        if column in block.used_columns or not header:
            continue
        if (column < layout.values[0] or _is_explained(header)) and not _may_hold_readings(block, column, rows):
            continue
        texts = [text_of(cell) for row in rows if (cell := layout.grid.cell(row, column)) != ""]
        if texts and sum(map(is_number, texts)) > len(texts) / 2 and not _is_serial(texts):
            found.append(f'"{header}"')
    if hidden := [header for header in found if _is_hidden(layout, header[1:-1])]:
        yield f"the hidden column {listed(hidden, 4)} is not used. If its readings should count, show it in the sheet."
    if found := [header for header in found if header not in hidden]:
        yield (
            f"the numbers under {listed(found, 4)} are not used. If they are readings too, "
            f'head them like "{layout.headers[layout.values[0]]}", numbered 1, 2 and so on.'
        )


def _is_hidden(layout: Layout, header: str) -> bool:
    return layout.headers.index(header) in layout.grid.appearance.hidden_columns


def _may_hold_readings(block: Block, column: int, rows: Sequence[int]) -> bool:
    """It is a hidden one of a numbered set, or it is called a summary of the readings and is none."""
    layout = block.layout
    name, first = (vocabulary.header_words(layout.headers[at]) for at in (column, layout.values[0]))
    if column in layout.grid.appearance.hidden_columns:
        return name != first and re.sub(r"\d+", "", name) == re.sub(r"\d+", "", first)
    if not vocabulary.names_a_summary(name) or not layout.values[1:] or "sd" in layout.columns:
        return False
    return not is_a_summary_column(layout.grid, rows, name, column, layout.values)


def _is_explained(header: str) -> bool:
    meanings = (*WHERE, *vocabulary.MAIN_KINDS, "depth", "n", "mean", "sd", "trace", "crack_width", "height")
    is_known = any(vocabulary.rank(header, meaning) is not None for meaning in meanings)
    is_a_statistic = vocabulary.names_a_summary(header)
    is_known = is_known or bool(_OF_A_SURVEY.search(vocabulary.header_words(header)))
    return is_known or bool(is_a_statistic or _OTHER.search(vocabulary.header_words(header)))


def _is_serial(texts: Sequence[str]) -> bool:
    return len(texts) > 2 and all(map(str.isdecimal, texts)) and all(int(b) - int(a) == 1 for a, b in pairwise(texts))


def _headings(block: Block) -> Iterator[str]:
    layout, read = block.layout, {each.row - 1 for each in block.rows.readings}
    if any(each.area or each.core or each.x is not None for each in block.rows.readings) or "trace" in layout.columns:
        return
    lone = {
        row: filled[0]
        for row in range(layout.first_row, max(read))
        if row not in read and len(filled := [cell for cell in layout.grid.rows[row] if cell != ""]) == 1
    }
    texts = [text for cell in lone.values() if re.search("[a-z]{3}", folded(text := text_of(cell)))]
    headings = [f'"{text[:40]}"' for text in texts if not _SIGNATURE.search(folded(text))]
    if headings:
        yield (
            f"{listed(headings, 3)} may head the readings of a test area, but all count as independent spots, which "
            'is optimistic. If so, name each row\'s test area in a column "area".'
        )
