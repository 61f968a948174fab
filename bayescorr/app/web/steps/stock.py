"""Stock: which structures come first, and what the budget buys."""

from datetime import date
from functools import partial
from pathlib import PureWindowsPath
from typing import Any

from nicegui import ui
from pydantic import ValidationError

from bayescorr._support import defaults
from bayescorr._support.errors import BayescorrError
from bayescorr.app.jobs.workspace import forms, stock
from bayescorr.app.jobs.workspace.background import Task
from bayescorr.app.jobs.workspace.forms import Field
from bayescorr.app.jobs.workspace.stock import Budget, Planned, Ranking, Stock
from bayescorr.app.web import charts, parts
from bayescorr.app.web.screen import Screen


class StockScreen(Screen[Stock]):
    step, question = "stock", "Which structures come first, and what does the budget buy?"

    def draw(self) -> None:
        self._shown: dict[str, object] = {}
        self._problems, self._ranking = parts.box("stack"), parts.box("stack")
        with parts.box("card") as self._budget_form, parts.box("title-row"):
            parts.heading("Budget")
            usual = self._usual_budget()
            self.field(Field(("budget", "amount"), "Each year"), self.settings)
            self.field(Field(("budget", "years"), "For how many years", blank=str(usual["years"])), self.settings)
            self.field(Field(("budget", "start"), "From", blank=str(usual["start"])), self.settings)
        self._budget_form.visible = False
        self._programme = parts.box("stack")
        with parts.box("card"):
            parts.heading(
                "The inventory" + (f": {PureWindowsPath(self.job.inventory).name}" if self.job.inventory else "")
            )
            parts.upload("Drop a table with a row for each structure, or choose one", self._add_inventory)
            self._columns = parts.box("form", "wide")
        with self._ranking:
            parts.waiting()

    def _usual_budget(self) -> dict[str, int]:
        return {"years": defaults.PROGRAMME_YEARS, "start": date.today().year + 1}

    def _budget(self) -> Budget | None:
        try:
            return Budget(**(self._usual_budget() | (self.settings.get("budget") or {})))
        except (ValidationError, TypeError):
            return None

    def _add_inventory(self, name: str, content: bytes) -> None:
        if file := self.add_file(name, content):
            self.edit({("inventory",): file}, self.settings)

    def look(self) -> Task[Stock]:
        return self.quickly(stock.stock, self.job.inventory, self._budget())

    def _has_changed(self, part: str, *shown: object) -> bool:
        before, self._shown[part] = self._shown.get(part), shown
        return before != shown

    def present(self, view: Stock) -> None:
        with self._problems.clear():
            for each in view.problems:
                parts.notice(each.message, "fault")
            if view.of_the_ranking == "outdated":
                parts.notice("This ranking is older than its inventory, template or readings. Rank again.", "fault")
        self._buttons(view)
        self._budget_form.visible = view.ranking is not None
        if self._has_changed("ranking", view.ranking and view.ranking.stamp, view.of_the_ranking == "unread"):
            with self._ranking.clear():
                self._show_ranking(view.ranking) if view.ranking else self._nothing_yet(view)
        if self._has_changed("programme", view.planned, view.of_the_plan) and view.planned:
            with self._programme.clear():
                self._show_programme(view.planned, is_current=view.of_the_plan == "current")
        if self._has_changed("columns", view.headers, view.columns):
            with self._columns.clear():
                self._column_form(view)

    def _buttons(self, view: Stock) -> None:
        with self.actions.clear():
            if view.of_the_ranking == "current":
                parts.main_button("Plan within the budget", self._plan)
            elif self.job.inventory and not view.problems:
                parts.main_button("Rank the stock", partial(self.calculate, stock.rank, self.job.inventory))

    def _plan(self) -> None:
        if budget := self._budget():
            return self.calculate(stock.plan, budget)
        parts.tell("Give the budget for each year under the ranking, and whole numbers for the years.", "caution")

    def _nothing_yet(self, view: Stock) -> None:
        if not self.job.inventory:
            parts.empty("Add your inventory below: a table with a name and a year of construction for each structure.")
        elif view.of_the_ranking == "unread":
            parts.empty(
                "This stock was ranked elsewhere. Rank it to show it here: what is unchanged is not calculated again."
            )
        else:
            parts.empty("Check below that the inventory's columns were understood, and rank the stock.")

    def _column_form(self, view: Stock) -> None:
        headers = {each: each for each in view.headers}
        for key, words in forms.INVENTORY_COLUMNS.items() if headers else ():
            taken = view.columns.get(".".join(key))
            blank = f"{taken} (found)" if taken else "from the template"
            self.field(Field(("inventory", "columns", *key), words, "choice", headers, blank=blank))

    def _show_ranking(self, ranking: Ranking) -> None:
        async def selected() -> None:
            if row := await grid.get_selected_row():
                await self._open(row["number"], opened)

        with parts.box("split", "narrow-right"):
            with parts.box("card"):
                with parts.box("title-row"):
                    ui.label(ranking.headline).classes("answer grow")
                    search = ui.input("Filter").props("outlined dense clearable debounce=200")
                grid = ui.aggrid(_grid_options(ranking), theme="balham").style("height: 380px")
                search.on_value_change(
                    lambda event: grid.run_grid_method("setGridOption", "quickFilterText", event.value)
                )
                grid.on("selectionChanged", selected, [])
            with parts.box("card") as opened:
                parts.quiet("Choose a structure to open it: click it, or press the space bar on it.")
        parts.warnings(ranking.warnings)

    async def _open(self, number: int, place: ui.element) -> None:
        try:
            found = await self.answer(stock.structure, number)
        except BayescorrError as error:
            return parts.tell(str(error), "fault")
        with place.clear():
            parts.heading(found.name)
            if found.chart:
                charts.chart(found.chart, 200)
            for text in found.facts:
                ui.label(text)
            if found.report:
                link = ui.button("Open its report", icon="open_in_new").props("outline no-caps target=_blank")
                link.props["href"] = self.desk.file_address(self.job, found.report)
            parts.warnings(filter(None, [found.message]))

    def _show_programme(self, planned: Planned, *, is_current: bool) -> None:
        if not is_current:
            parts.notice("This programme is older than its ranking, prices or budget. Plan again.", "fault")
        with parts.box("card"):
            with parts.box("title-row"):
                ui.label(" ".join(planned.summary)).classes("answer grow")
                for words, file in stock.DOWNLOADS.items() if is_current else ():
                    parts.download(words, self.desk.file_address(self.job, file, save=1))
            for text in planned.cautions:
                parts.notice(text, "caution")
            charts.charts(planned.charts)
        parts.sections(planned.sections)
        parts.warnings(planned.warnings)


def _grid_options(ranking: Ranking) -> dict[str, Any]:
    def words(field: str, header: str, flex: float) -> dict[str, Any]:
        order = f"(_, __, one, other) => one.data.{field}_order - other.data.{field}_order"
        return {"field": field, "headerName": header, "flex": flex, ":comparator": order, "tooltipField": field}

    def figures(field: str, header: str, width: int) -> dict[str, Any]:
        return {"field": field, "headerName": header, "width": width, "cellDataType": "number"}

    return {
        "columnDefs": [
            figures("rank", "Rank", 76),
            {"field": "name", "headerName": "Structure", "flex": 1.5, "tooltipField": "name"},
            figures("built", "Built", 88),
            words("remaining", "Remaining life", 1.7),
            words("life", "Own life", 2),
            words("damage", f"In {ranking.year}", 1.7),
            {"field": "status", "headerName": "Basis", "width": 104},
        ],
        "rowData": ranking.rows,
        "defaultColDef": {"filter": True, "suppressMovable": True},
        "rowSelection": {"mode": "singleRow", "checkboxes": False, "enableClickSelection": True},
        "animateRows": False,
        ":tabToNextCell": "() => false",
    }
