"""Data: the laboratory's tables, as they were understood."""

from functools import partial
from pathlib import PureWindowsPath
from typing import Any

from nicegui import ui

from bayescorr._support.errors import BayescorrError, Problem, column_letters
from bayescorr.app.jobs.workspace import forms, tables
from bayescorr.app.jobs.workspace.background import Task
from bayescorr.app.jobs.workspace.editing import Key
from bayescorr.app.jobs.workspace.forms import Field
from bayescorr.app.jobs.workspace.sheet import Sheet
from bayescorr.app.jobs.workspace.tables import Table
from bayescorr.app.web import charts, parts
from bayescorr.app.web.advice import in_the_pages_words
from bayescorr.app.web.screen import Screen
from bayescorr.app.web.steps.sheet_grid import SheetGrid

_NOT_USED = "(not used)"
# Fields of the structure that are offered here too, once a message asks for them in these words.
_OF_THE_STRUCTURE = {"built": forms.BUILT, "binder_content": forms.BINDER_CONTENT, "density": forms.DENSITY}
_OF_THE_STRUCTURE |= {"[height]": forms.HEIGHTS}


class DataScreen(Screen[Table]):
    step, question = "data", "Were the readings understood?"
    _number = 0  # of the table that is shown
    _cell: tuple[int, int] | None = None
    _shows_columns = False

    @property
    def _key(self) -> Key:
        return "data", self._number

    def draw(self) -> None:
        count = self.model.count("data")
        self._number, self._drawn_with = max(min(self._number, count - 1), 0), object()
        self.next_button("works" if self.job.is_a_stock else "plan" if self.model.get("slab") else "run")
        with parts.box("split", "narrow-left"):
            with parts.box("stack"):
                with parts.box("card"):
                    for number in range(count):
                        self._tab(number)
                    parts.upload("Drop files here, or choose them", self._add, multiple=True)
                    paste = partial(parts.ask, "Paste cells, with their header", "Cells", "Add", self._paste, lines=12)
                    parts.button("Paste cells", paste, "content_paste")
                self._corrections = parts.box("card")
            with parts.box("stack") as self._answer:
                parts.waiting()

    def _tab(self, number: int) -> None:
        kind, file, sheet = (self.model.get("data", number, key) for key in ("kind", "file", "sheet"))
        name = PureWindowsPath(str(file)).name + (f", {sheet}" if sheet else "")
        with parts.box("line"):
            tab = parts.button(f"{forms.KIND_WORDS.get(str(kind), kind)}: {name}", partial(self._choose, number))
            tab.classes("tab grow").props(f"align=left aria-pressed={str(number == self._number).lower()}")
            tab.style("flex: 1")
            parts.icon_button("close", f"Stop using {name}", partial(self.edit, {("data", number): None}))

    def _choose(self, number: int) -> None:
        self._number, self._cell = number, None
        self.redraw()

    def _paste(self, text: str) -> Any:
        return self._add("pasted.txt", text.encode())

    async def _add(self, name: str, content: bytes) -> None:
        if (file := self.add_file(name, content)) is None:
            return
        with self.actions:  # which stays when another file of the same drop redraws the screen
            try:
                entries = await self.answer(tables.entries_for, file)
            except BayescorrError as error:
                return parts.tell(str(error), "fault")
            count = self.model.count("data")
            present = [at for at in range(count) if self.model.get("data", at, "file") == file]
            if present:
                parts.tell(f"{name} is here already.")
                return self._choose(present[0])
            self._number, self._cell = count, None
            self.edit({("data", count + at): each for at, each in enumerate(entries)})

    def look(self) -> Task[Table]:
        entry = self.model.get(*self._key)
        from_the_end = self.model.count("data") - self._number
        return self.quickly(tables.table, entry if isinstance(entry, dict) else {}, from_the_end, self.job.is_a_stock)

    def present(self, view: Table) -> None:
        if not self.model.count("data"):
            with self._answer.clear():
                for each in view.problems:
                    parts.notice(each.message, "fault")
                parts.empty(
                    "Add the laboratory's table as it came: Excel, CSV or text. Chloride profiles, covers, "
                    "carbonation depths and surveys are recognised. Your file is copied, and never changed."
                )
            return
        self._draw_corrections(view)
        elsewhere = self.at_their_fields(view.problems)
        with self._answer.clear():
            problems = parts.box("stack", "problems")
            if view.chart:
                with parts.box("card"):
                    parts.notice(view.summary, "good")
                    charts.chart(view.chart, 220)
            grid = self._sheet(view.sheet, view.notes) if view.sheet else None
            parts.warnings(view.warnings, is_open=True)
        with problems:
            for each in elsewhere:
                self._problem(each, grid)
            if any("[[data]]" in in_the_pages_words(each.message) for each in elsewhere):
                parts.quiet("What is to be set in [[data]] has its field on the left, perhaps under Columns or More.")

    def _problem(self, problem: Problem, grid: SheetGrid | None) -> None:
        files = [PureWindowsPath(str(self.model.get("data", at, "file"))) for at in range(self.model.count("data"))]
        own = [at for at, file in enumerate(files) if problem.file and file == PureWindowsPath(problem.file)]
        if self._number in own and grid and problem.row:
            with parts.notice(f"{problem.cause} {problem.advice}", "fault"):
                go = partial(grid.go_to, problem.row, (problem.column_number or 1) - 1)
                parts.button(f"Cell {problem.cell}" if problem.cell else f"Row {problem.row}", go)
            return
        with parts.notice(problem.message, "fault"):
            if own and self._number not in own:
                parts.button("Show", partial(self._choose, own[0]))

    def _draw_corrections(self, view: Table) -> None:
        """Anew only if it has other choices, since the user may be typing in it."""
        kind, messages = self.model.get(*self._key, "kind"), " ".join(each.message for each in view.problems)
        messages += " ".join([*view.notes, *view.warnings])
        lacking = [each for words, each in _OF_THE_STRUCTURE.items() if words in messages]
        if (kind, view.sheet_names, view.headers, view.columns) != self._drawn_with:
            self._drawn_with = kind, view.sheet_names, view.headers, view.columns
            with self._corrections.clear():
                self._correction_form(view, kind)
        shown = [each.field for each in self.controls if not each.element.is_deleted]
        with self._of_the_structure:
            self.fields(each for each in lacking if each not in shown)

    def _correction_form(self, view: Table, kind: object) -> None:
        def set_kind(key: Key, value: str | None) -> None:
            self.edit(forms.other_kind_of_table(self.model, self._key, value or str(kind)))

        usual, rest = forms.table_fields(kind, self.model.names("zones"))
        parts.heading("What the table does not say")
        with parts.box("form", "pairs"):
            self.control(Field((*self._key, "kind"), "Kind", "choice", forms.KIND_WORDS), set_kind)
            if view.sheet_names[1:]:
                sheets = {each: each for each in view.sheet_names}
                self.fields([Field(("sheet",), "Sheet", "choice", sheets, blank="the one that fits")], *self._key)
            self.fields(usual, *self._key)
        self._of_the_structure = parts.box("form", "pairs")
        with ui.expansion("Columns", value=self._shows_columns).classes("fold") as columns, parts.box("form"):
            for meaning, (words, taken) in view.columns.items():
                self._column(meaning, words, taken, view.headers)
        columns.on_value_change(lambda event: setattr(self, "_shows_columns", event.value))
        with ui.expansion("More").classes("fold"), parts.box("form"):
            self.fields(rest, *self._key)
        again = {name: each for name in ("kind", "file", "sheet") if (each := self.model.get(*self._key, name))}
        parts.button("Read another kind from this file", partial(self._read_again, again), "add")

    def _column(self, meaning: str, words: str, taken: str, headers: list[str]) -> None:
        def save(key: Key, header: str | None) -> None:
            self.edit({key: "" if header == _NOT_USED else header}, redraws=False)

        key = (*self._key, "columns", meaning)
        blank = _NOT_USED if self.model.get(*key) == "" else f"{taken} (found)" if taken else "none found"
        self.control(Field(key, words, "choice", {each: each for each in (*headers, _NOT_USED)}, blank=blank), save)

    def _read_again(self, entry: dict[str, Any]) -> None:
        self._number, self._cell = self.model.count("data"), None
        self.edit({self._key: entry | {"kind": "carbonation" if entry.get("kind") == "cover" else "cover"}})

    def _sheet(self, sheet: Sheet, notes: list[str]) -> SheetGrid:
        with parts.box("card"):
            with parts.box("title-row") as self._chosen:
                parts.quiet("Choose a cell to see how it was read, or to leave a reading out.")
            grid = SheetGrid(sheet, partial(self._show_cell, sheet), self._cell)
            for text in notes:
                parts.quiet(in_the_pages_words(text))
            self._left_out()
        return grid

    def _show_cell(self, sheet: Sheet, row: int, column: int) -> None:
        cell, name = sheet.rows[row][column], f"{column_letters(column + 1)}{row}"
        self._cell = row, column

        def leave_out(reason: str) -> None:
            entry = {"cell": name, "holds": cell.text, "reason": reason.strip()}
            entry |= {"sheet": sheet.name} if sheet.is_one_of_several and sheet.name else {}
            self.edit({(*self._key, "leave_out", self.model.count(*self._key, "leave_out")): entry}, redraws=False)

        with self._chosen.clear():
            ui.label(f"{name}: {cell.note or 'not used'}").classes("grow").props("role=status")
            if cell.holds_a_reading and cell.role != "left-out":
                question = f"Why is {cell.text} in cell {name} left out? The report prints your reason."
                parts.button("Leave out", partial(parts.ask, question, "Reason", "Leave out", leave_out), "block")

    def _left_out(self) -> None:
        for number in range(self.model.count(*self._key, "leave_out")):
            key = (*self._key, "leave_out", number)
            cell, holds, reason = (self.model.get(*key, each) for each in ("cell", "holds", "reason"))
            with parts.notice(f"{cell} ({holds}) is left out: {reason}", "caution"):
                parts.button("Use it again", partial(self.edit, {key: None}))
