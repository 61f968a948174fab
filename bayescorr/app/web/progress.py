"""How far the job's calculation has come, on whichever of its screens is open."""

from collections.abc import Callable

from nicegui import ui

from bayescorr._support.errors import Cancelled, InputError
from bayescorr.app.jobs.workspace.background import Status
from bayescorr.app.jobs.workspace.job import Job
from bayescorr.app.web import parts
from bayescorr.app.web.desk import Calculation, Desk


class ProgressPanel:
    """It hides the screen's `actions` while a calculation runs, and tells how one of its own `step` has failed."""

    def __init__(self, desk: Desk, job: Job, step: str, actions: ui.element, when_done: Callable[[], None]) -> None:
        self._desk, self._job, self._step, self._actions, self._when_done = desk, job, step, actions, when_done
        with parts.box("card", "progress") as self._panel:
            with parts.box("title-row"):
                self._stage = ui.label().classes("heading-2 grow").props("role=status")
                self._left = parts.quiet("")
                parts.button("Cancel", self._cancel, "close")
            self._bar = ui.linear_progress(0, show_value=False, size="8px").props('rounded aria-label="Progress"')
            self._detail = parts.quiet("")
        self._ending = parts.box("stack")
        self._running: Calculation | None = None
        self._tell_the_ending(desk.latest(job))
        self.update()
        ui.timer(0.25, self.update, immediate=False)

    def update(self) -> None:
        latest, is_busy = self._desk.latest(self._job), self._desk.is_busy(self._job)
        self._panel.visible = is_busy
        self._actions.visible = not (is_busy and latest and latest.step == self._step)
        if latest and is_busy:
            self._show(latest.task.status, is_cancelled=latest.task.cancelled.is_set())
            if latest is not self._running:
                self._ending.clear()
            self._running = latest
        elif self._running:
            self._running = None
            self._tell_the_ending(latest)
            self._when_done()

    def _show(self, status: Status, *, is_cancelled: bool) -> None:
        self._stage.text = "Cancelling" if is_cancelled else status.stage
        self._bar.value, self._left.text = status.fraction, _time_left(status.seconds_left)
        self._detail.text = f"{status.detail or 'Working'}. This goes on if you close the tab."

    def _cancel(self) -> None:
        if self._running:
            self._running.task.cancel()

    def _tell_the_ending(self, latest: Calculation | None) -> None:
        if not (latest and latest.step == self._step and latest.task.future.done() and (error := latest.task.error)):
            return
        with self._ending.clear():
            if isinstance(error, Cancelled):
                parts.notice("Cancelled. Your input is as it was, and you can start again.", "hint")
                return
            for message in [each.message for each in error.problems] if isinstance(error, InputError) else [str(error)]:
                parts.notice(message, "fault")


def _time_left(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"about {max(round(seconds / 5), 1) * 5} s left" if seconds < 90 else f"about {seconds / 60:.0f} min left"
