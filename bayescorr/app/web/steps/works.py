"""Works: what to do, when, and what to measure first."""

from functools import partial
from typing import Any

from nicegui import ui

from bayescorr.app.jobs.workspace import forms, works
from bayescorr.app.jobs.workspace.background import Task
from bayescorr.app.jobs.workspace.editing import EditedFile, Key
from bayescorr.app.jobs.workspace.forms import Field
from bayescorr.app.jobs.workspace.works import Works
from bayescorr.app.web import charts, parts, text_editor
from bayescorr.app.web.screen import Screen


def works_form(screen: Screen[Any], file: EditedFile, key: Key) -> None:
    """Of one repair, past or planned."""
    of_the_type, *others = forms.work_fields(file.get(*key, "type"))

    def set_type(_: Key, type_: str | None) -> None:
        screen.edit(forms.other_type_of_works(file, key, type_), file)

    screen.control(of_the_type.under(*key), set_type, file)
    screen.fields(others, *key, file=file)


class WorksScreen(Screen[Works]):
    step, question = "works", "Which works are worth their price?"
    _is_text = False

    def draw(self) -> None:
        self._prices = self.job.prices(self.model)
        self.files = [self.model, self.settings, self._prices]
        self._is_text, self._editor = self._is_text or not self._prices.is_valid, None
        self._shown: object = None
        with self.actions:
            text_editor.switch(self._is_text, self._switch)
            if self.job.is_a_stock:
                self.next_button("stock")
            else:
                self._compare = parts.main_button("Compare", partial(self.calculate, works.compare))
        self._answer, self._problems = parts.box("stack"), parts.box("stack")
        if self._is_text:
            self._editor = text_editor.TextEditor(self._prices, partial(self.save, redraws=False))
        else:
            self._costs()
            self._options()
            self._inspections()
        self._details = parts.box("stack")

    def _switch(self, is_text: bool) -> None:
        self._is_text = is_text
        self.redraw()

    def _change(self, changes: dict[Key, Any]) -> Any:
        return partial(self.edit, changes, self._prices)

    def _costs(self) -> None:
        with parts.box("card"):
            parts.heading("What does damage cost?")
            with parts.box("form", "wide"):
                self.fields([forms.DISCOUNT_RATE], file=self._prices)
                self.field(forms.SIZE)
                self._damage = parts.box("contents")
            parts.quiet(
                "Give what it would cost if all of it reached that state, or a price per m². Any one currency will do."
            )
        self._priced: list[str] = []

    def _options(self) -> None:
        count = self._prices.count("options")
        with parts.box("card"):
            new = {"name": f"Strategy {count + 1}", "steps": [{"repair": {"type": "patch", "where": "corroding"}}]}
            parts.heading_of_a_list("Strategies", "Add a strategy", self._change({("options", count): new}))
            if not count:
                parts.quiet("A strategy is one or more works with their prices. Doing nothing is always compared too.")
            for number in range(count):
                with parts.box("entry").props(f'role=group aria-label="Strategy {number + 1}"'):
                    self._option(number)

    def _option(self, number: int) -> None:
        prices, key = self._prices, ("options", number)
        with parts.box("line"):
            self.fields(forms.OF_AN_OPTION, *key, file=prices)
            parts.icon_button("delete", "Remove this strategy", self._change({key: None}))
        steps: list[Key] = [(*key, "steps", at) for at in range(prices.count(*key, "steps"))]
        if not steps and prices.get(*key, "repair") is None:
            with parts.box("form", "indented"):
                self.fields(forms.PRICES, *key, file=prices)
            parts.quiet("What this strategy does is under Edit as text.")
            return
        for step in steps or [key]:
            with parts.box("line", "indented"):
                with parts.box("form", "narrow"):
                    works_form(self, prices, (*step, "repair"))
                    later = [Field(("after",), "Years after the last", blank="0")] if step in steps[1:] else []
                    self.fields([*later, *forms.PRICES], *step, file=prices)
                if steps[1:]:
                    parts.icon_button("close", "Remove this step", self._change({step: None}))
        parts.button("Add a step", lambda: self.edit(forms.new_step(prices, number), prices), "add").classes("indented")

    def _inspections(self) -> None:
        count = self._prices.count("inspections")
        with parts.box("card"):
            new = {"name": f"Inspection {count + 1}", "kind": "chloride", "count": 6}
            add = self._change({("inspections", count): new})
            parts.heading_of_a_list("Further inspections", "Add an inspection", add)
            if not count:
                parts.quiet("Without any of your own, the usual ones are valued.")
            for key in (("inspections", number) for number in range(count)):
                with parts.box("line"):
                    self.fields(forms.OF_AN_INSPECTION, *key, file=self._prices)
                    parts.icon_button("delete", "Remove this inspection", self._change({key: None}))

    def look(self) -> Task[Works]:
        return self.quickly(works.works, self.job.is_a_stock)

    def present(self, view: Works) -> None:
        for state in () if self._editor else (each for each in view.limit_states if each not in self._priced):
            self._priced.append(state)
            with self._damage:
                self.fields(forms.damage_prices(state), file=self._prices)
        with self._problems.clear():
            self.show_problems(view.problems, self._editor)
        if self.job.is_a_stock:
            return
        self._compare.enabled = view.of_the_results == "current" and not view.problems
        if (shown := (view.of_the_results, view.state, view.comparison)) != self._shown:
            self._shown = shown
            self._details.clear()
            with self._answer.clear():
                self._comparison(view)

    def _comparison(self, view: Works) -> None:
        if view.of_the_results == "outdated":
            self.outdated("The results that a comparison needs are")
        elif view.of_the_results != "current":
            with parts.notice("You can enter prices now, but a comparison needs results.", "hint"):
                ui.link(*self.link_to("run" if view.of_the_results == "missing" else "results"))
        elif view.state == "missing":
            parts.notice("Enter what damage costs and the strategies that you consider, and press Compare.", "hint")
        if (found := view.comparison) is None:
            return
        if view.state == "outdated":
            parts.notice("This comparison is older than its prices or results. Compare again.", "fault")
        with parts.box("card"):
            ui.label(found.recommendation).classes("answer")
            charts.charts(found.charts)
            parts.table(found.sections[0].rows)
            parts.quiet(found.sections[0].note)
        parts.warnings(found.warnings)
        with self._details:
            parts.sections(found.sections[1:])
