"""Run: updating with the readings, and whether the calculation can be trusted."""

from functools import partial

from nicegui import ui

from bayescorr._support import defaults
from bayescorr._support.errors import ConvergenceError
from bayescorr._support.wording import counted
from bayescorr.app.jobs.workspace import results
from bayescorr.app.jobs.workspace.background import Task
from bayescorr.app.jobs.workspace.results import Readiness, Verdict
from bayescorr.app.web import parts
from bayescorr.app.web.screen import Screen

_LONGER = 4  # times the usual draws


class RunScreen(Screen[Readiness]):
    step, question = "run", "Can the calculation be trusted?"
    _has_not_converged = False

    def draw(self) -> None:
        with parts.box("stack") as self._answer:
            parts.waiting()

    def look(self) -> Task[Readiness]:
        return self.quickly(results.readiness)

    def present(self, view: Readiness) -> None:
        latest = self.desk.latest(self.job)
        outcome = latest.task if latest and latest.step == self.step and latest.task.future.done() else None
        if outcome and outcome.function is results.run:  # and not the plots, which may have come since
            self._has_not_converged = isinstance(outcome.error, ConvergenceError)
        has_not_converged = self._has_not_converged
        self._buttons(view, has_not_converged=has_not_converged)
        with self._answer.clear():
            for each in view.problems:
                parts.notice(each.message, "fault")
            if view.problems or not view.counts:
                why = (
                    "The input has problems that must be mended first."
                    if view.problems
                    else "There are no readings yet."
                )
                return parts.empty(why, self.link_to("data"))
            if view.state == "outdated":
                parts.notice("The input has changed since the last run, so its results are out of date.", "caution")
            if has_not_converged:
                parts.notice("The calculation has not converged, so it gives no result. Run it longer.", "caution")
            elif view.state == "current":
                self._checks(view.checks)
            if view.state == "current" or has_not_converged:
                plots = outcome.future.result() if outcome and not outcome.error else None
                self._plots(plots or [])
            with parts.box("card"):
                parts.heading("The readings" if view.state == "current" else "Ready to run, with these readings")
                for text in view.counts:
                    ui.label(text)
                parts.quiet("Most runs take under a minute. The very first takes a minute more, to set itself up.")
            parts.warnings(view.warnings, is_open=view.state != "current")

    def _buttons(self, view: Readiness, *, has_not_converged: bool) -> None:
        run = partial(self.calculate, results.run)
        with self.actions.clear():
            if view.problems or not view.counts:
                return
            if has_not_converged:
                parts.main_button("Run longer", partial(run, _LONGER * defaults.DRAWS))
            elif view.state == "current":
                parts.button("Run again", run, "replay")
                self.next_button("results")
            else:
                parts.main_button("Run", run)

    def _checks(self, checks: list[Verdict]) -> None:
        passed = [each for each in checks if each.status == "pass"]
        doubts = [each for each in checks if each.status != "pass"]
        with parts.box("card"):
            ending = "Read these findings before you rely on it." if doubts else "It passed every check."
            ui.label(f"The calculation has converged. {ending}").classes("answer")
            for each in doubts:
                parts.notice(each.message, "fault" if each.status == "fail" else "caution")
        with ui.expansion(f"{counted(len(passed), 'check')} passed", icon="check_circle").classes("fold"):
            for each in passed:
                parts.notice(each.message, "good")

    def _plots(self, files: list[str]) -> None:
        if not files:
            parts.button("Show the statistical plots", partial(self.calculate, results.diagnostic_plots), "insights")
            return
        with parts.box("card"):
            parts.heading("The chains, the priors against the posterior, and the fit")
            for file in files:
                name = file.rpartition("/")[2].removesuffix(".png").replace("-", " ")
                image = ui.element("img").classes("plot")
                image.props.update({"src": self.desk.file_address(self.job, file), "alt": f"Plot: {name}"})
