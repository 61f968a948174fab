"""Jobs: which structure to work on."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from bayescorr._support.errors import BayescorrError
from bayescorr.app.jobs.workspace.folders import EXAMPLES, Listed
from bayescorr.app.jobs.workspace.job import MODEL, Job
from bayescorr.app.web import parts
from bayescorr.app.web.desk import Desk, address_of


class JobList:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._workspace = desk, desk.workspace
        with parts.box("title-row"):
            parts.heading("Which structure do you want to assess?", 1)
            parts.button("New stock from an inventory", partial(self._ask_for_a_name, is_a_stock=True))
            parts.main_button("New job", self._ask_for_a_name)
        with parts.box("split", "wide-left"):
            self._list = parts.box("stack")
            with parts.box("card"):
                parts.heading("Or start from an example")
                for example, words in EXAMPLES.items():
                    start = partial(self._open, partial(self._workspace.start_from, example))
                    parts.button(words, start, "arrow_forward").props("align=left")
                parts.quiet("The examples are made up, and their readings are simulated.")
        self._shown: object = None
        self._draw()
        ui.timer(2, self._draw, immediate=False)

    def _draw(self) -> None:
        jobs, deleted = self._workspace.listed(), self._workspace.deleted()
        if (shown := (jobs, deleted, [self._desk.is_busy(each.job) for each in jobs])) == self._shown:
            return
        self._shown = shown
        with self._list.clear():
            if (self._workspace.root / MODEL).is_file():
                parts.notice("This folder is itself a job. To open it, serve the folder above it.", "hint")
            if not jobs:
                parts.empty("There are no jobs yet. Start a new one, or look at an example first.")
            for each in jobs:
                self._row(each)
            if deleted:
                parts.heading("Deleted")
            for job in deleted:
                with parts.box("card", "job"):
                    parts.quiet(job.name).classes("grow")
                    undo = parts.button("Undo", partial(self._do, job, self._workspace.restore), "undo")
                    undo.props["aria-label"] = f"Undo deleting {job.name}"
            parts.quiet(f"Each job is a folder in {self._workspace.root}")

    def _row(self, listed: Listed) -> None:
        job, workspace = listed.job, self._workspace
        state = "Calculating" if self._desk.is_busy(job) else listed.state

        def rename(name: str) -> None:
            self._do(job, lambda job: workspace.rename(job, name))

        with parts.box("card", "job"):
            with parts.box("grow"):
                ui.link(listed.title, address_of(job)).classes("job-link")
                parts.quiet(f"{state} · changed {listed.changed:%d %b %Y, %H:%M} · folder {job.name}")
            ask = partial(parts.ask, "Rename the job", "Name", "Rename", rename, listed.title)
            parts.icon_button("edit", f"Rename {listed.title}", ask)
            parts.icon_button("content_copy", f"Copy {listed.title}", partial(self._do, job, workspace.copy))
            parts.icon_button("delete", f"Delete {listed.title}", partial(self._do, job, workspace.delete))

    def _ask_for_a_name(self, is_a_stock: bool = False) -> None:
        def start(name: str) -> None:
            self._open(partial(self._workspace.start, name, is_a_stock=is_a_stock))

        parts.ask(f"What is the {'stock' if is_a_stock else 'structure'} called?", "Name", "Start", start)

    def _open(self, start: Callable[[], Job]) -> None:
        try:
            job = start()
        except BayescorrError as error:
            return parts.tell(str(error), "fault")
        with self._list:
            ui.navigate.to(address_of(job))

    def _do(self, job: Job, action: Callable[[Job], Any]) -> None:
        if self._desk.is_busy(job):
            return parts.tell("This job is being calculated. Wait for that, or open it and cancel.", "caution")
        try:
            action(job)
        except BayescorrError as error:
            parts.tell(str(error), "fault")
        self._desk.forget(job)
        self._draw()
