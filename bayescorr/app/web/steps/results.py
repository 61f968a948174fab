"""Results: how long the structure can stay."""

from nicegui import ui

from bayescorr._support.errors import BayescorrError
from bayescorr.app.jobs.workspace import results
from bayescorr.app.jobs.workspace.background import Task
from bayescorr.app.jobs.workspace.results import Results
from bayescorr.app.jobs.workspace.views import DamagePlan, State
from bayescorr.app.web import charts, fields, parts
from bayescorr.app.web.screen import Screen
from bayescorr.app.web.slab_picture import SlabPicture

_View = tuple[State, Results | None]


class ResultsScreen(Screen[_View]):
    step, question = "results", "How long can it stay?"
    _has_read = False  # a posterior that the commands made

    def draw(self) -> None:
        self._shown: _View | None = None
        with parts.box("stack") as self._answer:
            parts.waiting()

    def look(self) -> Task[_View]:
        return self.quickly(results.results)

    def present(self, view: _View) -> None:
        state, found = view
        if state == "unread" and self.is_settled and not self._has_read:
            self._has_read = True
            self.calculate(results.read_posterior)
        if found and view == self._shown:
            return
        self._shown = view
        self.actions.clear()
        with self._answer.clear():
            if found is None:
                is_coming = self.desk.is_busy(self.job)
                text = "The results will appear here." if is_coming else "There are no results yet."
                return parts.empty(text, None if is_coming else self.link_to("run"))
            if state == "outdated":
                self.outdated("These results are")
            self.next_button("report")
            self._lives(found)
            if found.map:
                self._map(found.map)
            self._assumptions(found)
            parts.sections(found.sections)
            parts.warnings(found.warnings)

    def _lives(self, found: Results) -> None:
        def show(name: str) -> None:
            with pictures.clear():
                charts.charts(found.charts[name], 235)

        names = list(found.charts)
        with parts.box("card"):
            with parts.box("line"):
                ui.label(found.headline or names[0]).classes("answer grow")
                if names[1:]:
                    choice = ui.select(names, value=names[0], label="Show", on_change=lambda event: show(event.value))
                    choice.props("outlined dense options-dense").style("min-width: 240px")
            pictures = parts.box()
            show(names[0])
            parts.table(found.verdicts)
            parts.quiet("Ranges hold the truth in 9 cases of 10. The end of a life is no date of failure.")
        for text in found.cautions:
            parts.notice(text, "caution")

    def _map(self, found: DamagePlan) -> None:
        with parts.box("card"):
            parts.heading("Where is the damage, and how will it grow?")
            SlabPicture("The chance of damage in each cell", outline=found.outline, map=found.model_dump())
            for text in found.remarks:
                parts.quiet(text)

    def _assumptions(self, found: Results) -> None:
        async def try_it() -> None:
            try:
                given = [fields.number(each.value) if each.value.strip() else None for each in (threshold, target)]
                rows = await self.answer(results.what_if, *given)
            except (BayescorrError, ValueError) as error:
                with outcome.clear():
                    parts.notice(str(error), "fault")
                return
            with outcome.clear():
                parts.table(rows)
                parts.quiet(
                    "A quick look, which changes nothing. To keep a value, set it under Structure and run again."
                )

        with parts.box("card"):
            parts.heading("What if other assumptions hold?")
            parts.table(found.assumptions)
            with parts.box("buttons"):
                threshold, target = ui.input("Chloride threshold (% of binder)"), ui.input("Target β for the surface")
                for each in (threshold, target):
                    each.props("outlined dense stack-label").style("width: 230px").on("keydown.enter", try_it)
                parts.button("Try it", try_it, "science")
            outcome = parts.box("stack")
