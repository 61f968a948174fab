"""`assess` and `write_report`: from readings, or from a posterior, to a page that can be handed in."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bayescorr import defaults
from bayescorr.decisions.deciding import decide
from bayescorr.decisions.result import Decision
from bayescorr.documents import to_json
from bayescorr.errors import ConvergenceError
from bayescorr.files import PathLike, check_not_input, check_writable, write_files
from bayescorr.forecasting.forecast import check_precision, forecast
from bayescorr.forecasting.result import Forecast
from bayescorr.inference.diagnosis import Diagnosis, diagnose
from bayescorr.inference.updating import update
from bayescorr.inspection.contents import Inspection
from bayescorr.model.structure import Model
from bayescorr.model_file.loading import Overrides
from bayescorr.posterior.contents import Posterior, load_posterior
from bayescorr.reliability.curve import Curve
from bayescorr.report.outputs import forecast_tables
from bayescorr.report.page import report_page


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
) -> Assessment:
    """Update, diagnose and forecast. With a `folder`, leave the posterior, the forecast and the report there."""
    check_precision(precision)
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
    result = Assessment(
        posterior, diagnose(posterior), forecast(posterior, precision=precision, seed=seed, force=force)
    )
    if posterior.model.choices.costs:
        result = replace(result, decision=decide(posterior, seed=seed, force=force, progress=progress))
    if folder is not None:
        write_files(Path(folder), assessment_files(result))
    return result


def assessment_files(result: Assessment) -> dict[str, str | bytes]:
    return {
        "posterior.nc": result.posterior.to_bytes(),
        **forecast_tables(result.forecast),
        "report.html": report_page(result.posterior, result.diagnosis, result.forecast, decision=result.decision),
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
) -> Forecast:
    """Write one self-contained page, and return the forecast in it.

    `each_inspection` adds the curve that was known after each earlier inspection, which takes an update for each.
    The page recommends an action if there are `costs`, in that file or in the model.
    """
    path = Path(path)
    if isinstance(posterior, str | os.PathLike):
        check_not_input(path, [posterior])
        posterior = load_posterior(posterior)
    check_writable(path)
    result = forecast(
        posterior, precision=precision, seed=seed, force=force, overrides=overrides, plans=plans, zone=zone
    )
    is_costed = costs is not None or result.model.choices.costs is not None
    decision = decide(posterior, costs=costs, seed=seed, force=force, overrides=overrides) if is_costed else None
    earlier = {}
    for age in posterior.inspection.ages[:-1] if each_inspection else ():
        curves, failures = _known_at(age, posterior, result)
        earlier[f"After {age:.0f} years{' (NOT converged)' if failures else ''}"] = curves
    write_files(
        path.parent, {path.name: report_page(posterior, diagnose(posterior, zone=zone), result, earlier, decision)}
    )
    return result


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
