"""Report: the project's words, and the document to sign."""

from functools import partial
from pathlib import PureWindowsPath

from nicegui import ui

from bayescorr._support.errors import BayescorrError
from bayescorr.app.jobs.workspace import forms, report
from bayescorr.app.jobs.workspace.background import Task
from bayescorr.app.jobs.workspace.report import Report
from bayescorr.app.web import parts
from bayescorr.app.web.screen import Screen


class ReportScreen(Screen[Report]):
    step, question = "report", "Is this the report that you will sign?"
    _has_written = False

    @property
    def _template(self) -> str | None:
        return file if isinstance(file := self.settings.get("word_template"), str) else None

    def draw(self) -> None:
        self._previewed: str | None = None
        *details, conclusions = forms.OF_THE_PROJECT
        with parts.box("split", "narrow-right"):
            with parts.box("stack"):
                self._notices = parts.box("stack")
                with parts.box("stack") as self._preview:
                    parts.waiting()
            with parts.box("stack"):
                with parts.box("card"):
                    with parts.box("form", "pairs"):
                        self.fields(details)
                    self.field(conclusions).element.props("rows=9")
                with parts.box("card"):
                    parts.heading("Your firm's Word template")
                    if self._template:
                        with parts.box("title-row"):
                            ui.label(PureWindowsPath(self._template).name).classes("grow")
                            remove = partial(self.edit, {("word_template",): None}, self.settings)
                            parts.icon_button("close", "Stop using this template", remove)
                    else:
                        parts.upload("Drop it here, or choose it", self._add_template, ".docx,.dotx")
                    parts.quiet("The report goes at {{report}}, or at its end. {{client}} and the like are filled in.")

    async def _add_template(self, name: str, content: bytes) -> None:
        if (file := self.add_file(name, content)) is None:
            return
        try:
            await self.answer(report.check_template, file)
        except BayescorrError as error:
            return parts.tell(str(error), "fault")
        self.edit({("word_template",): file}, self.settings)

    def look(self) -> Task[Report]:
        return self.quickly(report.report, self._template)

    def present(self, view: Report) -> None:
        can_be_written = view.of_the_results == "current" and not view.problems
        if can_be_written and self.is_settled and not self._has_written:
            self._has_written = True
            if view.state != "current":
                self._write()
        elsewhere = self.at_their_fields(view.problems)
        with self._notices.clear():
            for each in elsewhere:
                parts.notice(each.message, "fault")
            if view.of_the_results == "outdated":
                self.outdated("The results are")
            elif view.state == "outdated" and not self.desk.is_busy(self.job):
                parts.notice("This preview is older than your latest changes. Update the report.", "caution")
        with self.actions.clear():
            if view.state == "current":
                for words, file in sorted(report.FILES.items(), key=lambda each: each[0] == "Word"):
                    parts.download(words, self.desk.file_address(self.job, file, save=1), is_main=words == "Word")
            elif can_be_written:
                parts.main_button("Update the report", self._write)
        if not view.stamp or view.stamp != self._previewed:
            self._previewed = view.stamp
            with self._preview.clear():
                self._show_preview(view)

    def _write(self) -> None:
        self.calculate(report.write, self._template)

    def _show_preview(self, view: Report) -> None:
        if view.stamp:
            frame = ui.element("iframe").classes("preview")
            address = self.desk.file_address(self.job, report.FILES["HTML"], version=view.stamp[:12])
            frame.props.update({"src": address, "title": "Preview of the report", "sandbox": ""})
        elif view.of_the_results == "current":
            parts.empty("The report will appear here once it is written.")
        else:
            step = "results" if view.of_the_results == "unread" else "run"
            parts.empty("A report needs results. You can fill in the project's details meanwhile.", self.link_to(step))
