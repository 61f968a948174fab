"""`report` and `assess`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from bayescorr._support import defaults
from bayescorr.app.cli import options
from bayescorr.app.cli.terminal import conclude, say

_Folder = Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the results.")]


def report(
    path: options.PosteriorFile,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The file to write: .html, .docx or .xlsx.")
    ] = Path("report.html"),
    also: Annotated[
        list[Path] | None, Option(metavar="FILE", help="The same report in another format. Repeatable.")
    ] = None,
    project: Annotated[
        Path | None, Option(metavar="FILE", help="A model file with the project's present names and conclusions.")
    ] = None,
    template: Annotated[
        Path | None, Option(metavar="FILE", help="Your firm's Word file, for the pages and styles of a .docx report.")
    ] = None,
    at: options.At = None,
    each_inspection: Annotated[
        bool, Option("--each-inspection", help="Add the curve known after each earlier inspection.")
    ] = False,
    plans: options.Plans = None,
    overrides: options.Set = None,
    precision: options.Precision = defaults.PRECISION,
    seed: options.Seed = defaults.SEED,
    force: options.Force = False,
    zone: options.Zone = None,
    costs: options.Costs = None,
) -> None:
    """Write the report to hand in, as a web page, a Word document or a workbook."""
    from bayescorr.app.jobs.reporting import write_report

    result = write_report(
        path,
        output,
        each_inspection=each_inspection,
        plans=plans or (),
        precision=precision,
        seed=seed,
        force=force,
        overrides=overrides or (),
        zone=zone,
        costs=costs,
        at=at or (),
        project=project,
        also=also or (),
        template=template,
    )
    say(f"Wrote {', '.join(map(str, [output, *(also or ())]))}")
    conclude(result)


def assess(
    model: options.ModelName,
    output: _Folder,
    chloride: options.Chloride = None,
    cover: options.Cover = None,
    carbonation: options.Carbonation = None,
    age: options.Age = None,
    chloride_unit: options.ChlorideUnit = None,
    keep_washed_out: options.KeepWashedOut = False,
    overrides: options.Set = None,
    draws: options.Draws = defaults.DRAWS,
    chains: options.Chains = defaults.CHAINS,
    precision: options.Precision = defaults.PRECISION,
    seed: options.Seed = defaults.SEED,
    force: options.Force = False,
    zone: options.Zone = None,
    at: options.At = None,
) -> None:
    """Update, diagnose, forecast and report in one go."""
    from bayescorr.app.jobs import checking
    from bayescorr.app.jobs.head_start import head_start
    from bayescorr.report.terminal.forecast_text import forecast_text
    from bayescorr.report.terminal.input_text import input_summary

    tables = options.tables(
        chloride=chloride,
        cover=cover,
        carbonation=carbonation,
        age=age,
        chloride_unit=chloride_unit,
        keep_washed_out=keep_washed_out,
    )
    read = checking.check(model, overrides=overrides or (), zone=zone, **tables)
    say(input_summary(read.model, read.inspection))
    with head_start(read, precision=precision, seed=seed):  # already during the slow imports
        from bayescorr.app.jobs import assessment

        result = assessment.assess(
            read.model,
            read.inspection,
            folder=output,
            draws=draws,
            chains=chains,
            precision=precision,
            seed=seed,
            force=force,
            at=at or (),
        )
    advice = f"\n\n{result.decision.recommendation}" if result.decision else ""
    say(f"{forecast_text(result.forecast)}{advice}\n\nThe report is {output / 'report.html'}")
    conclude(assessment.with_all_warnings(result.forecast, result.decision))
