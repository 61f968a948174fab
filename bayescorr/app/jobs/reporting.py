"""`write_report`: from a posterior to a report that can be handed in."""

import hashlib
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from bayescorr._support import defaults
from bayescorr._support.errors import InputError, Problems
from bayescorr._support.files import PathLike, check_not_input, check_writable, write_files
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr.analysis.forecast.forecast import forecast
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.app.jobs.assessment import mapped, priced_options, with_all_warnings
from bayescorr.inference.checks.diagnosis import diagnose
from bayescorr.inference.posterior.posterior import Posterior, load_posterior
from bayescorr.inference.updating import update
from bayescorr.inputs.model_file.loading import Overrides, load_project
from bayescorr.reliability.curve import Curve
from bayescorr.report.formats.registry import name_warnings, report_document, report_file
from bayescorr.report.pages.document import Document
from bayescorr.report.pages.findings import Findings


@with_listener
def write_report(
    posterior: Posterior | PathLike,
    path: PathLike,
    *,
    each_inspection: bool = False,
    plans: Sequence[PathLike] = (),
    precision: float = defaults.PRECISION,
    seed: int = defaults.SEED,
    force: bool = False,
    overrides: Overrides = (),
    zone: str | None = None,
    costs: PathLike | None = None,
    at: Iterable[int] | int = (),
    project: PathLike | None = None,
    also: Sequence[PathLike] = (),
    template: PathLike | None = None,
    listener: Listener | None = None,
) -> Forecast:
    """Write the report, and return the forecast in it.

    A path that ends in `.docx` gets a Word document, one in `.xlsx` the tables as a workbook, and any other one
    self-contained web page. `also` are further paths for the same report.

    `each_inspection` adds the curve that was known after each earlier inspection, which takes an update for each.
    The action is the best priced option if there are `costs`, in that file or in the model. `project` is a file whose
    `[project]` takes the place of the one that was stored with the posterior. `template` is a firm's own Word file.
    """
    paths, inputs = [Path(each) for each in (path, *also)], [*plans, *filter(None, (costs, project, template))]
    if isinstance(posterior, str | os.PathLike):
        inputs.append(posterior)
        posterior = load_posterior(posterior)
    for each in paths:
        check_not_input(each, [*inputs, *(table.file for table in posterior.inspection.tables)])
        _check_not_a_table(each, posterior)
        check_writable(each)
    words = None if project is None else load_project(project)
    word_template = None if template is None else _word_template(Path(template), paths)
    with step("", 8 + 4 * bool(costs or posterior.model.choices.costs)):
        with step("Forecasting", share=5):
            result = forecast(
                posterior,
                precision=precision,
                seed=seed,
                force=force,
                overrides=overrides,
                plans=plans,
                zone=zone,
                at=at,
                sensitivity=True,
            )
        decision = priced_options(posterior, result, force=force, costs=costs, overrides=overrides)
        earlier = {}
        earlier_ages = posterior.inspection.ages[:-1] if each_inspection else ()
        for age in earlier_ages:
            with step(f"Updating with the readings up to {age:.0f} years"):
                curves, failures = _known_at(age, posterior, result)
            earlier[f"After {age:.0f} years{' (NOT converged)' if failures else ''}"] = curves
        with step("Writing the report", share=3):
            diagnosis = diagnose(posterior, zone=zone)
            plan = mapped(posterior, result, force=force, overrides=overrides)
            findings = Findings(posterior, diagnosis, result, words or result.model.project, decision, earlier, plan)
            _write(report_document(findings, word_template), paths)
    of_names = (text for each in paths for text in name_warnings(each.name))
    return with_all_warnings(replace(result, warnings=(*result.warnings, *of_names)), decision)


def _word_template(template: Path, paths: Sequence[Path]) -> bytes:
    from bayescorr.report.formats.word_template import read_template  # python-docx is slow to import

    if not any(each.suffix.lower() == ".docx" for each in paths):
        raise InputError("--template is for a Word report. Name a .docx file after -o or --also.")
    return read_template(template)


def _write(document: Document, paths: Sequence[Path]) -> None:
    """One that is locked does not keep the others from being written."""
    problems = Problems()
    for each in paths:
        with problems.noted():
            write_files(each.parent, {each.name: report_file(each.name, document)})
    problems.raise_any()


def _check_not_a_table(path: Path, posterior: Posterior) -> None:
    """A workbook of readings is known by its content, since the posterior may have moved."""
    checksums = {table.sha256 for table in posterior.inspection.tables}
    if os.path.isfile(path) and os.access(path, os.R_OK) and hashlib.sha256(path.read_bytes()).hexdigest() in checksums:
        raise InputError(f"{path} holds the readings, and would be overwritten. Choose another name after -o.")


def _known_at(age: float, posterior: Posterior, result: Forecast) -> tuple[dict[str, Curve], tuple[str, ...]]:
    readings = tuple(reading for reading in posterior.inspection.readings if (reading.age or 0) <= age)
    sizes = posterior.groups["posterior"].sizes
    then = update(
        result.model,
        replace(posterior.inspection, readings=readings),
        draws=sizes["draw"],
        chains=sizes["chain"],
        seed=posterior.seed,
    )
    known = forecast(then, precision=result.precision, seed=result.seed, force=True, zone=result.only_zone)
    return dict(known.latest), then.failures
