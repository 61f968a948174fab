"""The page around the screens: its style, its addresses and its row of steps."""

from importlib import import_module
from pathlib import Path

from nicegui import PageArguments, ui

from bayescorr._support.errors import InputError
from bayescorr.app.jobs.workspace.folders import title_of
from bayescorr.app.jobs.workspace.job import Job
from bayescorr.app.web import parts
from bayescorr.app.web.desk import Desk, address_of
from bayescorr.app.web.job_list import JobList

STEPS = "bayescorr.app.web.steps.registry"  # imported after the first page, which should not wait for the equations
ICON = (
    "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E%3Crect width='16' height='16' "
    "rx='3' fill='%2300598c'/%3E%3Cpath d='M3 3q1 9 10 10' fill='none' stroke='white' stroke-width='2'/%3E%3C/svg%3E"
)
_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")


def page(desk: Desk) -> None:
    ui.add_css(_STYLE)
    ui.colors(primary="#00598c", negative="#a33f00", warning="#8a5a00")

    def jobs() -> None:
        _bar()
        with parts.box("screen"):
            JobList(desk)

    def step(step: str, arguments: PageArguments) -> None:
        job = desk.workspace.job(arguments.query_parameters.get("job", ""))
        try:
            _show(desk, job, step)
        except InputError as error:
            with parts.box("screen"):
                parts.notice(str(error), "fault")
                ui.link("Back to the jobs", "/")

    ui.sub_pages({"/": jobs, "/{step}": step})


def _show(desk: Desk, job: Job, step: str) -> None:
    if not job.exists:
        raise InputError("This job is not here. It may have been renamed or deleted.")
    screens = import_module(STEPS).screens_of(job)
    step = step if step in screens else next(iter(screens))
    with _bar():
        ui.label(title_of(job)).classes("job-name")
        with ui.element("nav").props('aria-label="Steps"'):
            for name in screens:
                link = ui.link(name.capitalize(), address_of(job, name)).classes("step")
                if name == step:
                    link.props("aria-current=page")
    with parts.box("screen"):
        screens[step](desk, job).show()


def _bar() -> ui.element:
    with ui.element("header").classes("bar") as bar:
        ui.label("bayescorr").classes("brand")
        ui.link("Jobs", "/").classes("step")
    return bar
