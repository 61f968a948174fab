"""`assess`: from readings to a report that can be handed in."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from bayescorr._support import defaults
from bayescorr._support.errors import ConvergenceError
from bayescorr._support.files import PathLike, check_writable
from bayescorr._support.plain_json import to_json
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr._support.progress_line import shown
from bayescorr.analysis.decisions.deciding import decision_for
from bayescorr.analysis.decisions.result import Decision
from bayescorr.analysis.forecast.at_dates import asked_ages
from bayescorr.analysis.forecast.forecast import check_precision, forecast
from bayescorr.analysis.forecast.result import Forecast
from bayescorr.analysis.forecast.sensitivity import with_sensitivity
from bayescorr.analysis.maps.mapping import map_damage, why_not_mapped
from bayescorr.analysis.maps.result import DamageMap
from bayescorr.app.jobs.checking import Check, check, check_assessable
from bayescorr.app.jobs.head_start import dismiss_the_helper, go_on_with, head_start
from bayescorr.app.jobs.result_folder import ResultFolder
from bayescorr.inference.checks.diagnosis import Diagnosis, diagnose
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inference.updating import update
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.on_a_slab import mapped_readings
from bayescorr.inputs.model_file.loading import Overrides, load_model
from bayescorr.model.structure import Model
from bayescorr.report.exports.result_files import Contents, forecast_tables, map_files
from bayescorr.report.formats.registry import report_document, report_file
from bayescorr.report.pages.checker_pages import fit_pictures
from bayescorr.report.pages.document import Pictures
from bayescorr.report.pages.findings import Findings

_RESULTS = ("forecast.json", "forecast.csv", "beta.png", "extent.png", "decision.json", "decision.png", "report.html")
_OF_A_MAP = ("map.json", "map.csv", "map.png", "patches.geojson", "patches.dxf")


@dataclass(frozen=True)
class Assessment:
    """The result of `assess`."""

    posterior: Posterior
    diagnosis: Diagnosis
    forecast: Forecast
    decision: Decision | None = None  # if the model has costs
    map: DamageMap | None = None  # of a slab whose readings have positions

    def _repr_html_(self) -> str:
        return self.forecast._repr_html_() + self.diagnosis._repr_html_()


@with_listener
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
    listener: Listener | None = None,
) -> Assessment:
    """Update, diagnose and forecast. With a `folder`, save each part there as it finishes, and then the report."""
    check_precision(precision)
    read = check(model) if inspection is None else Check(load_model(model), inspection)
    if inspection is not None:
        check_assessable(read.model, inspection)
    ages, results = asked_ages(read.model, at), None
    if folder is not None:
        check_writable(Path(folder, "posterior.nc"))
        results = ResultFolder(Path(folder), (*_RESULTS, *_OF_A_MAP))
    # The shares are those of a usual job's time.
    shares, ahead = 7 + 3 * bool(results) + 4 * bool(read.model.choices.costs), ExitStack()
    with shown(progress), step("", shares), ahead:
        if results:
            ahead.enter_context(head_start(read, precision=precision, seed=seed))
        with step("Updating", share=4):
            posterior = update(read.model, read.inspection, draws=draws, chains=chains, seed=seed)
        if folder is not None and not (posterior.converged or force):
            raise _saved_unconverged(posterior, Path(folder))
        try:
            is_helped = posterior.converged and go_on_with(posterior)
        finally:  # the helper starts first, but no fault in that may cost the update
            _save(results, lambda: {"posterior.nc": posterior.to_bytes()})
        drawn = _drawn_meanwhile(posterior) if is_helped else None
        return from_posterior(
            posterior, precision=precision, seed=seed, force=force, at=ages, results=results, drawn=drawn
        )


def _drawn_meanwhile(posterior: Posterior) -> list[Pictures]:
    """The report's pictures that need no forecast."""
    pictures = fit_pictures(posterior, None)
    with step("Drawing the readings"), suppress(Exception):  # the report raises it again, once the forecast is saved
        for each in pictures:
            each.draw_now()
    return pictures


def from_posterior(
    posterior: Posterior,
    *,
    precision: float,
    seed: int,
    force: bool = False,
    at: Iterable[int] = (),
    results: ResultFolder | None = None,
    drawn: list[Pictures] | None = None,
) -> Assessment:
    """All of `assess` that follows the update. `drawn` are its `fit_pictures`."""
    with step("Forecasting", share=2.5):
        found = forecast(posterior, precision=precision, seed=seed, force=force, at=at)
    dismiss_the_helper()
    _save(results, lambda: forecast_tables(found))
    with step("Checking the posterior", share=0.5):
        diagnosis = diagnose(posterior)
    result = Assessment(
        posterior,
        diagnosis,
        found,
        priced_options(posterior, found, force=force),
        mapped(posterior, found, force=force),
    )
    _save(results, lambda: _map_files(result))
    _save(results, lambda: _decision_file(result))
    if results:
        with step("Writing the report", share=3):
            results.save(_report_file(result, drawn))
        results.finish()
    return result


def _save(results: ResultFolder | None, contents: Callable[[], Contents]) -> None:
    if results:
        results.save(contents())


def _saved_unconverged(posterior: Posterior, folder: Path) -> ConvergenceError:
    """An earlier result stays whole: it is better than none."""
    path = folder / ("unconverged.nc" if (folder / "posterior.nc").exists() else "posterior.nc")
    posterior.save(path)
    return ConvergenceError(
        f"The posterior has not converged, and is saved as {path} for `diagnose`. {posterior.failures[0]}"
    )


def priced_options(
    posterior: Posterior, result: Forecast, *, force: bool, costs: PathLike | None = None, overrides: Overrides = ()
) -> Decision | None:
    if costs is None and result.model.choices.costs is None:
        return None
    governing = None if result.only_zone else result.first_to_end
    with step("Weighing the options", share=4):
        return decision_for(
            posterior, costs=costs, seed=result.seed, force=force, overrides=overrides, governing=governing
        )


def mapped(posterior: Posterior, result: Forecast, *, force: bool, overrides: Overrides = ()) -> DamageMap | None:
    if why_not_mapped(result.model) or not (result.age and mapped_readings(result.model, posterior.inspection)):
        return None
    return map_damage(posterior, at=result.asked_ages, seed=result.seed, force=force, overrides=overrides)


def _map_files(result: Assessment) -> Contents:
    return map_files(result.map) if result.map else {}


def with_all_warnings(result: Forecast, decision: Decision | None) -> Forecast:
    """For where the two are shown together."""
    return replace(result, warnings=tuple(dict.fromkeys([*result.warnings, *(decision.warnings if decision else ())])))


def _decision_file(result: Assessment) -> Contents:
    return {"decision.json": to_json(result.decision.to_dict())} if result.decision else {}


def _report_file(result: Assessment, drawn: list[Pictures] | None = None) -> Contents:
    with step("", 2):
        with step("", share=1):
            tried = with_sensitivity(result.forecast, result.posterior)
        findings = Findings(
            result.posterior, result.diagnosis, tried, tried.model.project, result.decision, map=result.map, drawn=drawn
        )
        return {"report.html": report_file("report.html", report_document(findings))}


def assessment_files(result: Assessment) -> Contents:
    """All that `assess` saves."""
    posterior: Contents = {"posterior.nc": result.posterior.to_bytes()}
    return (
        posterior
        | forecast_tables(result.forecast)
        | _report_file(result)
        | _decision_file(result)
        | _map_files(result)
    )
