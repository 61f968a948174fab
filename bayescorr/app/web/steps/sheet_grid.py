"""A sheet's cells, each in the look of its role."""

from collections.abc import Callable
from typing import Any

from nicegui import events, ui

from bayescorr._support.errors import column_letters
from bayescorr.app.jobs.workspace.sheet import Sheet
from bayescorr.app.web import parts

_ROLES = {
    "reading": "reading",
    "label": "says where or when",
    "header": "header",
    "set-aside": "set aside",
    "left-out": "left out by you",
    "problem": "problem",
    "unused": "not used",
}
_ROW_HEIGHT, _MOST_ROWS_IN_VIEW = 24, 14


class SheetGrid:
    """`choose` gets the row's number and the column's index of the cell that has the focus."""

    def __init__(self, sheet: Sheet, choose: Callable[[int, int], None], in_view: tuple[int, int] | None) -> None:
        self._numbers = list(sheet.rows)
        row, column = in_view or (1, sheet.meanings.index("reading") if "reading" in sheet.meanings else 0)
        at = self._numbers.index(row) if row in self._numbers else 0
        scroll = f"api.ensureColumnVisible('c{column}'); api.ensureIndexVisible({at}, 'middle')"

        def focused(event: events.GenericEventArguments) -> None:
            if event.args.get("rowIndex") is not None and event.args.get("colId", "").startswith("c"):
                choose(self._numbers[event.args["rowIndex"]], int(event.args["colId"][1:]))

        numbers = {"field": "row", "headerName": "", "width": 56, "pinned": "left", "cellClass": "role-header"}
        options = {
            "columnDefs": [numbers, *(_column(sheet, at) for at in range(len(sheet.meanings)))],
            "rowData": [_row(number, cells) for number, cells in sheet.rows.items()],
            "defaultColDef": {"sortable": False, "suppressMovable": True, "cellDataType": False},
            "rowHeight": _ROW_HEIGHT,
            "headerHeight": 28,
            "tooltipShowDelay": 300,
            "animateRows": False,
            ":onFirstDataRendered": f"({{ api }}) => {{ {scroll} }}",
            ":tabToNextCell": "() => false",  # the arrows move within it, and Tab leaves it
        }
        height = _ROW_HEIGHT * min(len(sheet.rows), _MOST_ROWS_IN_VIEW) + 48
        self._grid = ui.aggrid(options, theme="balham", auto_size_columns=False).style(f"height: {height}px")
        self._grid.on("cellFocused", focused, ["rowIndex", "colId"])
        with parts.box("buttons"):
            for role, words in _ROLES.items():
                ui.label(words).classes(f"key role-{role}")
            if len(sheet.rows) < sheet.row_count:
                parts.quiet(f"{len(sheet.rows):,} of its {sheet.row_count:,} rows are shown. All are read.")

    def go_to(self, row: int, column: int) -> None:
        if row in self._numbers:
            self._grid.run_grid_method("ensureIndexVisible", self._numbers.index(row), "middle")
            self._grid.run_grid_method("ensureColumnVisible", f"c{column}")
            self._grid.run_grid_method("setFocusedCell", self._numbers.index(row), f"c{column}")


def _column(sheet: Sheet, at: int) -> dict[str, Any]:
    header = column_letters(at + 1) + (f": {sheet.meanings[at]}" if sheet.meanings[at] else "")
    longest = max(len(header), *(len(cells[at].text) for cells in sheet.rows.values()), 0)
    return {
        "field": f"c{at}",
        "headerName": header,
        "tooltipField": f"note{at}",
        "width": min(7 * longest + 34, 220),
        ":cellClass": f"cell => 'role-' + cell.data.role{at}",
    }


def _row(number: int, cells: list[Any]) -> dict[str, Any]:
    row: dict[str, Any] = {"row": number}
    for at, cell in enumerate(cells):
        row |= {f"c{at}": cell.text, f"role{at}": cell.role, f"note{at}": cell.note}
    return row
