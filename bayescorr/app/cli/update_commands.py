"""`update`, `forecast`, `map`, `diagnose`, `predict` and `decide`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from bayescorr._support import defaults
from bayescorr._support.files import check_not_input, check_writable
from bayescorr.app.cli import options
from bayescorr.app.cli.terminal import NOT_CONVERGED, conclude, note, save, say, say_json, warn


def update(
    model: options.ModelName,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The posterior file to write.")] = Path(
        "posterior.nc"
    ),
    chloride: options.Chloride = None,
    cover: options.Cover = None,
    carbonation: options.Carbonation = None,
    age: options.Age = None,
    chloride_unit: options.ChlorideUnit = None,
    keep_washed_out: options.KeepWashedOut = False,
    overrides: options.Set = None,
    draws: options.Draws = defaults.DRAWS,
    chains: options.Chains = defaults.CHAINS,
    seed: options.Seed = defaults.SEED,
    sampler: Annotated[str, Option(help="fast, or pymc for PyMC's own and much slower NUTS.")] = "fast",
    zone: options.Zone = None,
) -> None:
    """Update the model's priors with inspection tables, and save the posterior."""
    from bayescorr.app.jobs.checking import read_input
    from bayescorr.inference import updating
    from bayescorr.report.terminal.input_text import input_summary

    tables = options.tables(
        chloride=chloride,
        cover=cover,
        carbonation=carbonation,
        age=age,
        chloride_unit=chloride_unit,
        keep_washed_out=keep_washed_out,
    )
    read = read_input(model, tables, overrides=overrides or (), zone=zone)
    check_not_input(output, [model, *(table.file for table in read.inspection.tables)])
    check_writable(output)
    say(input_summary(read.model, read.inspection))
    warn(read.warnings)
    posterior = updating.update(read.model, read.inspection, draws=draws, chains=chains, seed=seed, sampler=sampler)
    posterior.save(output)
    warn(posterior.warnings)
    if not posterior.converged:
        note(f"The posterior has NOT converged. It is saved in {output} for `bayescorr diagnose`.")
        note("\n".join(posterior.failures))
        raise Exit(NOT_CONVERGED)
    say(f"The posterior has converged. Next: bayescorr forecast {output}")


def forecast(
    source: options.Source,
    output: options.Folder = None,
    as_json: options.Json = False,
    method: options.Method = "sampling",
    plans: options.Plans = None,
    sensitivity: Annotated[
        bool, Option("--sensitivity", help="Calculate each life again under other values of the assumptions.")
    ] = False,
    sobol: Annotated[bool, Option("--sobol", help="Give each input's share of the variance of a life.")] = False,
    overrides: options.Set = None,
    precision: options.Precision = defaults.PRECISION,
    seed: options.Seed = defaults.SEED,
    force: options.Force = False,
    zone: options.Zone = None,
    at: options.At = None,
) -> None:
    """Give β(t) and the service life, before and after inspection."""
    from bayescorr.analysis.forecast.forecast import forecast as run_forecast
    from bayescorr.report.terminal.forecast_text import forecast_text

    if output:
        check_writable(output / "forecast.json")
    result = run_forecast(
        source,
        method=method,
        plans=plans or (),
        precision=precision,
        seed=seed,
        force=force,
        overrides=overrides or (),
        zone=zone,
        at=at or (),
        sensitivity=sensitivity,
        sobol=sobol,
    )
    if as_json:
        say_json(result.to_dict())
    else:
        say(forecast_text(result, with_importance=sensitivity or method in ("form", "sorm")))
    if output:
        from bayescorr.report.exports.result_files import forecast_files

        save(output, forecast_files(result))
    conclude(result)


def map(
    path: options.PosteriorFile,
    output: options.Folder = None,
    as_json: options.Json = False,
    at: Annotated[
        list[int] | None, Option(metavar="YEAR", help="Also map this age or calendar year. Repeatable.")
    ] = None,
    margin: Annotated[float, Option(metavar="METRES", help="The margin around each patch.")] = defaults.MARGIN,
    overrides: options.Set = None,
    seed: options.Seed = defaults.SEED,
    force: options.Force = False,
) -> None:
    """Show where a slab corrodes, and over how many square metres."""
    from bayescorr.analysis.maps.mapping import map_damage
    from bayescorr.report.terminal.text import map_text

    if output:
        check_writable(output / "map.json")
    result = map_damage(path, at=at or (), margin=margin, seed=seed, force=force, overrides=overrides or ())
    if as_json:
        say_json(result.to_dict())
    else:
        say(map_text(result))
    if output:
        from bayescorr.report.exports.result_files import map_files

        save(output, map_files(result))
    warn(result.warnings)


def diagnose(
    path: options.PosteriorFile, output: options.Folder = None, as_json: options.Json = False, zone: options.Zone = None
) -> None:
    """Check the sampling, the fit to the readings, and the priors."""
    from bayescorr.inference.checks.diagnosis import diagnose as run_diagnose
    from bayescorr.inference.posterior.posterior import load_posterior
    from bayescorr.report.terminal.text import diagnosis_text

    posterior = load_posterior(path)
    diagnosis = run_diagnose(posterior, zone=zone)
    if as_json:
        say_json(diagnosis.to_dict())
    else:
        say(diagnosis_text(diagnosis))
    if output:
        from bayescorr.report.exports.result_files import diagnosis_files

        save(output, diagnosis_files(posterior, diagnosis, zone))
    if not diagnosis.converged:
        raise Exit(NOT_CONVERGED)


def predict(
    source: options.Source,
    output: options.Folder = None,
    as_json: options.Json = False,
    chloride: options.Chloride = None,
    cover: options.Cover = None,
    carbonation: options.Carbonation = None,
    data: options.DataOf = None,
    age: options.Age = None,
    chloride_unit: options.ChlorideUnit = None,
    keep_washed_out: options.KeepWashedOut = False,
    overrides: options.Set = None,
    seed: options.Seed = defaults.SEED,
    force: options.Force = False,
    zone: options.Zone = None,
) -> None:
    """Compare new readings with what a posterior, or a model's priors, expected."""
    from bayescorr.app.jobs.predicting import predict_tables
    from bayescorr.report.terminal.text import prediction_text

    tables = options.tables(
        chloride=chloride,
        cover=cover,
        carbonation=carbonation,
        age=age,
        chloride_unit=chloride_unit,
        keep_washed_out=keep_washed_out,
    )
    result = predict_tables(source, tables, data=data, overrides=overrides or (), seed=seed, force=force, zone=zone)
    if as_json:
        say_json(result.to_dict())
    else:
        say(prediction_text(result))
    if output:
        from bayescorr.report.exports.result_files import prediction_files

        save(output, prediction_files(result))
    warn(result.warnings)


def decide(
    source: options.Source,
    costs: options.Costs = None,
    output: options.Folder = None,
    as_json: options.Json = False,
    samples: Annotated[
        int | None, Option(help="The structures to try the options on; by default as suits the work.")
    ] = None,
    overrides: options.Set = None,
    seed: options.Seed = defaults.SEED,
    force: options.Force = False,
    zone: options.Zone = None,
) -> None:
    """Say what to do and when, and which inspection is worth making first."""
    from bayescorr.analysis.decisions.deciding import decide as run_decide
    from bayescorr.report.terminal.text import decision_text

    if output:
        check_writable(output / "decision.json")
    result = run_decide(
        source, costs=costs, samples=samples, seed=seed, force=force, overrides=overrides or (), zone=zone
    )
    if as_json:
        say_json(result.to_dict())
    else:
        say(decision_text(result))
    if output:
        from bayescorr.report.exports.result_files import decision_files

        save(output, decision_files(result))
    warn(result.warnings)
