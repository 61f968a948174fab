"""A laboratory's export may list several substances in one column of results."""

import re
from dataclasses import replace

from bayescorr.inputs.files.cells import text_of
from bayescorr.inputs.files.numbers import is_number
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.layout import LONG, Layout
from bayescorr.inputs.layout.table_form import Form

_HEADER = re.compile(
    r"(?:analy[ts]\w*|parameter|parametre|determinand|component\w*|substance|compound|test|quantity|property|stof+"
    r"|element|bepaling|measurement|type)(?: name| type)?"
)


def one_analyte(layout: Layout, form: Form) -> tuple[Layout, dict[int, str]]:
    """Without the rows of other substances, and for each of those rows its substance."""
    if layout.shape != LONG or form.kind not in vocabulary.MAIN_KINDS:
        return layout, {}
    if form.is_named_by(layout.headers[layout.values[0]]):
        return layout, {}  # then such a column gives the method
    grid = layout.grid
    rows = [row for row in range(layout.first_row, len(grid.rows)) if is_number(grid.cell(row, layout.values[0]))]
    for column, header in enumerate(layout.headers):
        if column in layout.values or not _HEADER.fullmatch(vocabulary.header_words(header)):
            continue
        names = {row: text_of(grid.cell(row, column)) for row in rows}
        if any(map(form.is_named_by, set(names.values()))):
            others = {row: name for row, name in names.items() if name and not form.is_named_by(name)}
            # Their other cells stay, since the rows below may take their core or age from them.
            kept = {*layout.columns.values()}
            cells = [
                [cell if at in kept else "" for at, cell in enumerate(row)] if number in others else row
                for number, row in enumerate(grid.rows)
            ]
            return replace(layout, grid=replace(grid, rows=cells)), others
    return layout, {}
