"""Structure: what it is made of and exposed to, and the life that a designer would give it."""

from functools import partial
from typing import Any

from nicegui import ui

from bayescorr.app.jobs.workspace import forms
from bayescorr.app.jobs.workspace.background import Task
from bayescorr.app.jobs.workspace.forms import Field
from bayescorr.app.jobs.workspace.structure import Structure, structure
from bayescorr.app.web import charts, parts, text_editor
from bayescorr.app.web.screen import Screen
from bayescorr.app.web.steps.works import works_form


class StructureScreen(Screen[Structure]):
    step, question = "structure", "What is the structure, and how long was it meant to last?"
    _is_text = False

    def draw(self) -> None:
        self._is_text = self._is_text or not self.model.is_valid
        self._editor, self._ticks = None, dict[str, tuple[ui.checkbox, Any]]()
        with self.actions:
            text_editor.switch(self._is_text, self._switch)
        self.next_button("data")
        with parts.box("split", "wide-left" * self._is_text):
            with parts.box("stack"):
                if self._is_text:
                    self._editor = text_editor.TextEditor(self.model, partial(self.save, redraws=False))
                else:
                    self._form()
            with parts.box("stack", "sticky") as self._answer:
                parts.waiting("Calculating the design life…")
        if not self._is_text:
            self._zones()
            self._past_works()
            self._sections()
        self._resistances = parts.box("card")
        with ui.expansion("All that is assumed, with ranges and sources", icon="menu_book").classes("fold"):
            self._priors = parts.box("stack")

    def _switch(self, is_text: bool) -> None:
        if not (is_text or self.model.is_valid):
            return parts.tell("The form cannot be shown until the fault in the text is mended.", "caution")
        self._is_text = is_text
        self.redraw()

    def _form(self) -> None:
        with parts.box("card"):
            if self.job.is_a_stock:
                parts.quiet("This is what all structures of the stock share. The inventory's columns come before it.")
            with parts.box("form", "pairs"):
                bars = () if self.model.get("member") else (forms.BAR_DIAMETER,)  # a member has its own
                self.fields((*forms.GENERAL, *forms.MATERIALS, *bars, forms.HEIGHTS, *forms.OF_THE_LABORATORY))
        with parts.box("card"):
            parts.heading("What ends its life?")
            with parts.box("form", "pairs"):
                for state, words in forms.STATE_WORDS.items():
                    given = self.model.get("limit_states", state)
                    is_assessed = given is not False and (state != "cracking" or given is not None)
                    tick = parts.tick(words, is_assessed, partial(self._assess, state))
                    beta = self.field(Field(("limit_states", state, "beta"), f"Target β for {state}")).element
                    tick.visible = beta.visible = state != "collapse" or self.model.get("member") is not False
                    self._ticks[state] = tick, beta
            carbonates = self.model.get("variables", "carbonation_rate") is not False
            parts.tick("Carbonation counts too", carbonates, self._carbonation)

    def _assess(self, state: str, is_assessed: bool) -> None:
        self.edit(forms.assessing(state, is_assessed))

    def _carbonation(self, counts: bool) -> None:
        self.edit({("variables", "carbonation_rate"): None if counts else False}, redraws=False)

    def _zones(self) -> None:
        def add(name: str) -> None:
            self.edit({("zones", name.strip()): self.model.get("zones", name.strip()) or {}})

        with parts.box("card"):
            parts.heading_of_a_list(
                "Zones", "Add a zone", partial(parts.ask, "What is the zone called?", "Name", "Add", add)
            )
            if not (names := self.model.names("zones")):
                parts.quiet("Parts that differ in exposure, such as joints and a soffit, each get a life of their own.")
            for name in names:
                with parts.box("line").props("role=group") as line:
                    line.props["aria-label"] = f"Zone {name}"
                    ui.label(name).classes("entry-name")
                    for each in forms.OF_A_ZONE:
                        self.field(each.under("zones", name), redraws=each.type == "tick")
                    if self.model.get("zones", name, "cracked"):
                        self.fields(forms.OF_CRACKS, "zones", name)
                    parts.icon_button("delete", f"Remove the zone {name}", partial(self.edit, {("zones", name): None}))

    def _past_works(self) -> None:
        count = self.model.count("repairs")
        with parts.box("card"):
            add = partial(self.edit, {("repairs", count): {"type": "patch", "where": "cracked"}})
            parts.heading_of_a_list("Past works", "Add works", add)
            if not count:
                parts.quiet("Patches, a membrane or a new cover that it has had. Future ones are compared under Works.")
            for key in (("repairs", number) for number in range(count)):
                with parts.box("line"):
                    with parts.box("form"):
                        works_form(self, self.model, key)
                        self.fields((Field(("age",), "At an age of (years)"), forms.ZONES), *key)
                    parts.icon_button("delete", "Remove these works", partial(self.edit, {key: None}))

    def _sections(self) -> None:
        count = self.model.count("member", "sections")
        with parts.box("card"):
            parts.heading_of_a_list(
                "A member's sections", "Add a section", lambda: self.edit(forms.new_section(self.model))
            )
            if not count:
                parts.quiet("To assess collapse, give each section that could govern, with your own analysis's forces.")
                return
            with parts.box("form"):
                self.fields(forms.OF_A_MEMBER)
            with parts.box("sections"):
                for label in (*(each.label for each in forms.OF_A_SECTION), ""):
                    parts.quiet(label)
                for number in range(count):
                    self.fields(forms.OF_A_SECTION, "member", "sections", number)
                    remove = partial(self.edit, forms.without_section(self.model, number))
                    parts.icon_button("delete", f"Remove section {number + 1}", remove)
            parts.quiet("Flanges, tendons, further layers and the scatter of the loads are under Edit as text.")

    def look(self) -> Task[Structure]:
        return self.quickly(structure)

    def present(self, view: Structure) -> None:
        with self._answer.clear():
            self.show_problems(view.problems, self._editor)
            if view.problems:
                parts.empty("The design life comes back once the marked input is mended.")
                return
            with parts.box("card"):
                parts.heading("Before any inspection")
                if view.chart:
                    charts.chart(view.chart, 270)
                parts.table(view.lives)
                parts.quiet("A quick calculation from published values. Your readings will tell how this one differs.")
            parts.warnings(view.warnings, is_open=True)
        self._show_defaults(view)
        with self._priors.clear():
            parts.table(view.priors)
        with self._resistances.clear():
            parts.table(view.resistances)

    def _show_defaults(self, view: Structure) -> None:
        for control in (each for each in self.controls if each.field.variable):
            control.show_hint(view.hints.get(control.field.variable, ""))
        for state, (tick, beta) in self._ticks.items():
            tick.value = state in view.targets
            beta.props.update(
                {"placeholder": f"{view.targets[state]:g}" if tick.value else "", "disable": not tick.value}
            )
        if self._ticks:
            tick, beta = self._ticks["collapse"]
            tick.visible = beta.visible = view.has_a_member
