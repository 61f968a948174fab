"""`portfolio`, `learn` and `programme`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from bayescorr._support import defaults
from bayescorr.app.cli import options
from bayescorr.app.cli.terminal import BAD_INPUT, NOT_CONVERGED, note, say, say_json, warn

_Stock = Annotated[Path, Argument(metavar="DIR", help="The folder that `portfolio` wrote.")]
_Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead of this machine.")]


def portfolio(
    models: Annotated[
        list[str],
        Argument(metavar="INVENTORY|MODEL...", help="A table of structures; or model files, or folders of them."),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the results.")],
    template: Annotated[
        str | None, Option(metavar="MODEL", help="The model that each row of the inventory starts from.")
    ] = None,
    year: Annotated[int | None, Option(help="The calendar year to give the damage in; by default this one.")] = None,
    scheduler: _Scheduler = None,
    overrides: options.Set = None,
    draws: options.Draws = defaults.DRAWS,
    chains: options.Chains = defaults.CHAINS,
    precision: options.Precision = defaults.PRECISION,
    seed: options.Seed = defaults.SEED,
) -> None:
    """Assess many structures, and rank them by remaining life."""
    from bayescorr.app.jobs.portfolio import portfolio as run_portfolio
    from bayescorr.report.terminal.stock_text import portfolio_text

    result = run_portfolio(
        models,
        output,
        template=template,
        year=year,
        scheduler=scheduler,
        draws=draws,
        chains=chains,
        precision=precision,
        seed=seed,
        overrides=overrides or (),
        progress=note,
    )
    say(f"{portfolio_text(result)}\n\nThe ranking is in {output / 'index.html'} and {output / 'portfolio.csv'}")
    warn(result.warnings)
    if statuses := {row.status for row in result.rows} & {"error", "imprecise", "not converged"}:
        raise Exit(BAD_INPUT if "error" in statuses else NOT_CONVERGED)


def learn(
    stock: _Stock,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The model file to write.")] = Path(
        "priors.toml"
    ),
    as_json: options.Json = False,
    seed: options.Seed = defaults.SEED,
) -> None:
    """Learn from a stock's structures with readings the priors for its others."""
    from bayescorr.app.jobs.learning import learn as run_learn
    from bayescorr.report.terminal.layout import aligned

    result = run_learn(stock, output, seed=seed)
    if as_json:
        say_json(result.to_dict())
    else:
        say(f"{result.headline}\n\n{aligned(result.table())}\n")
        say(f'Next: write extends = "{output.name}" in the template, and run `portfolio` again.')
    warn(result.warnings)


def programme(
    stock: _Stock,
    budget: Annotated[
        list[str], Option(metavar="AMOUNT", help="For every year; or for one, as in `2028=250000`. Repeatable.")
    ],
    years: Annotated[int, Option(help="How many years to plan.")] = defaults.PROGRAMME_YEARS,
    start: Annotated[
        int | None, Option("--from", metavar="YEAR", help="The first of them; by default next year.")
    ] = None,
    costs: options.Costs = None,
    committed: Annotated[
        Path | None, Option(metavar="FILE", help="A table of works that are decided: structure, option, year and cost.")
    ] = None,
    targets: Annotated[str, Option(help="Those that come first: safety, or all for the surface's too.")] = "safety",
    output: options.Folder = None,
    as_json: options.Json = False,
    scheduler: _Scheduler = None,
    seed: options.Seed = defaults.SEED,
) -> None:
    """Choose a stock's works and inspections for each year, within a budget."""
    from bayescorr.app.jobs.programming import programme as run_programme
    from bayescorr.report.terminal.stock_text import programme_text

    result = run_programme(
        stock,
        budget=budget,
        years=years,
        start=start,
        costs=costs,
        committed_works=committed,
        targets=targets,
        folder=output,
        scheduler=scheduler,
        seed=seed,
    )
    if as_json:
        say_json(result.to_dict())
    else:
        say(programme_text(result))
    if output:
        note(f"The owner's page is {output / 'programme.html'}, and the workbook {output / 'programme.xlsx'}")
    warn(result.warnings)
