"""The job's report in all its formats, as `report` writes it, with the project's present words and prices."""

from pathlib import Path
from typing import Any

from bayescorr._support.errors import InputError
from bayescorr.app.jobs.workspace import results, stored, works
from bayescorr.app.jobs.workspace.job import MODEL, POSTERIOR, SHOWN
from bayescorr.app.jobs.workspace.views import Checked, State, Stored
from bayescorr.inputs.model_file.loading import load_model

# Apart from the job's own files, so that a report that was edited in Word is never overwritten.
FILES = {words: f"{SHOWN}/report.{suffix}" for words, suffix in (("HTML", "html"), ("Word", "docx"), ("Excel", "xlsx"))}


class Written(Stored):
    pass


class Report(Checked):
    of_the_results: State
    state: State = "missing"
    stamp: str = ""


def _changes() -> dict[str, Any]:
    model = load_model(MODEL)
    return {"name": model.name, "project": model.project.model_dump(), **works.prices()}


def _stamp(changes: dict[str, Any], template: str | None) -> str:
    return stored.digest(Path(POSTERIOR), changes, template and Path(template))


def report(template: str | None) -> Report:
    view, written = Report(of_the_results=results.results()[0]), stored.kept(Written)
    if written and all(Path(each).exists() for each in FILES.values()):
        view.state, view.stamp = "outdated", written.stamp
    try:
        if view.stamp == _stamp(_changes(), template) and view.of_the_results == "current":
            view.state = "current"
    except InputError as error:
        view.problems = list(error.problems)
    return view


def write(template: str | None) -> None:
    from bayescorr.app.jobs.reporting import write_report  # only the workers wait for this

    changes, (first, *others) = _changes(), FILES.values()
    stamp = _stamp(changes, template)
    write_report(results.posterior(), first, also=others, overrides=changes, template=template)
    stored.keep(Written(stamp=stamp))


def check_template(template: str) -> None:
    from bayescorr.report.formats.word_template import read_template

    read_template(Path(template))
