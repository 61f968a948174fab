"""`assess` and `write_report`: from readings, or from a posterior, to a report that can be handed in."""

import hashlib
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bayescorr._support import defaults
from bayescorr._support.errors import ConvergenceError, InputError
from bayescorr._support.files import PathLike, check_not_input, check_writable, write_files
from bayescorr._support.plain_json import to_json
from bayescorr._support.progress import shown, step
from bayescorr.analysis.decisions.deciding import decision_for
from bayescorr.analysis.decisions.result import Decision
from bayescorr.analysis.forecast.at_dates import asked_ages
from bayescorr.analysis.forecast.forecast import check_precision, forecast
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.forecast.sensitivity import with_sensitivity
from bayescorr.inference.checks.diagnosis import Diagnosis, diagnose
from bayescorr.inference.posterior.posterior import Posterior, load_posterior
from bayescorr.inference.updating import update
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.model_file.loading import Overrides, load_model, load_project
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve
from bayescorr.report.exports.result_files import forecast_tables
from bayescorr.report.formats.registry import name_warnings, report_document, report_file
from bayescorr.report.pages.document import Document
from bayescorr.report.pages.findings import Findings


@dataclass(frozen=True)
class Assessment:
    """The result of `assess`."""

    posterior: Posterior
    diagnosis: Diagnosis
    forecast: Forecast
    decision: Decision | None = None  # if the model has costs

    def _repr_html_(self) -> str:
        return self.forecast._repr_html_() + self.diagnosis._repr_html_()


def assess(
    model: Model | PathLike,
    inspection: Inspection | None = None,
    *,
    folder: PathLike | None = None,
    draws: int = defaults.DRAWS,
    chains: int = defaults.CHAINS,
    precision: float = defaults.PRECISION,
    seed: int = defaults.SEED,
    force: bool = False,
    progress: bool = False,
    at: Iterable[int] | int = (),
) -> Assessment:
    """Update, diagnose and forecast. With a `folder`, leave the posterior, the forecast and the report there."""
    check_precision(precision)
    model = load_model(model)
    ages = asked_ages(model, at)
    if folder is not None:
        check_writable(Path(folder, "posterior.nc"))
    posterior = update(model, inspection, draws=draws, chains=chains, seed=seed, progress=progress)
    if not posterior.converged and not force and folder is not None:
        # An earlier result stays whole: its forecast and report must not end up beside another posterior.
        path = Path(folder, "unconverged.nc" if Path(folder, "posterior.nc").exists() else "posterior.nc")
        posterior.save(path)
        raise ConvergenceError(
            f"The posterior has not converged, and is saved as {path} for `diagnose`. {posterior.failures[0]}"
        )
    with shown(progress):
        found = forecast(posterior, precision=precision, seed=seed, force=force, at=ages)
        result = Assessment(posterior, diagnose(posterior), found, _decision(posterior, found, force=force))
        if folder is not None:
            write_files(Path(folder), assessment_files(result))
    return result


def _decision(
    posterior: Posterior, result: Forecast, *, force: bool, costs: PathLike | None = None, overrides: Overrides = ()
) -> Decision | None:
    if costs is None and result.model.choices.costs is None:
        return None
    governing = None if result.only_zone else result.first_to_end
    return decision_for(posterior, costs, None, result.seed, force, overrides, governing)


def with_all_warnings(result: Forecast, decision: Decision | None) -> Forecast:
    """For where the two are shown together."""
    return replace(result, warnings=tuple(dict.fromkeys([*result.warnings, *(decision.warnings if decision else ())])))


def _report(name: str, document: Document) -> bytes:
    with step(f"Writing {name}"):
        return report_file(name, document)


def assessment_files(result: Assessment) -> dict[str, str | bytes]:
    tried = with_sensitivity(result.forecast, result.posterior)
    findings = Findings(result.posterior, result.diagnosis, tried, tried.model.project, result.decision)
    return {
        "posterior.nc": result.posterior.to_bytes(),
        **forecast_tables(result.forecast),
        "report.html": _report("report.html", report_document(findings)),
        **({"decision.json": to_json(result.decision.to_dict())} if result.decision else {}),
    }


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
) -> Forecast:
    """Write the report, and return the forecast in it.

    A path that ends in `.docx` gets a Word document, one in `.xlsx` the tables as a workbook, and any other one
    self-contained web page. `also` are further paths for the same report.

    `each_inspection` adds the curve that was known after each earlier inspection, which takes an update for each.
    The action is the best priced option if there are `costs`, in that file or in the model. `project` is a file whose
    `[project]` takes the place of the one that was stored with the posterior.
    """
    paths, inputs = [Path(each) for each in (path, *also)], [*plans, *filter(None, (costs, project))]
    if isinstance(posterior, str | os.PathLike):
        inputs.append(posterior)
        posterior = load_posterior(posterior)
    for each in paths:
        check_not_input(each, [*inputs, *(table.file for table in posterior.inspection.tables)])
        _check_not_a_table(each, posterior)
        check_writable(each)
    words = None if project is None else load_project(project)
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
    decision = _decision(posterior, result, force=force, costs=costs, overrides=overrides)
    earlier = {}
    for age in posterior.inspection.ages[:-1] if each_inspection else ():
        curves, failures = _known_at(age, posterior, result)
        earlier[f"After {age:.0f} years{' (NOT converged)' if failures else ''}"] = curves
    diagnosis = diagnose(posterior, zone=zone)
    findings = Findings(posterior, diagnosis, result, words or result.model.project, decision, earlier)
    document = report_document(findings)
    for each in paths:
        write_files(each.parent, {each.name: _report(each.name, document)})
    of_names = (text for each in paths for text in name_warnings(each.name))
    return with_all_warnings(replace(result, warnings=(*result.warnings, *of_names)), decision)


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
