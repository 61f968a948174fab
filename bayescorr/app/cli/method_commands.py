"""`fit`, `design` and `compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bayescorr._support import defaults
from bayescorr.app.cli import options
from bayescorr.app.cli.terminal import save, say, say_json, warn

_COMPARE = "Alternatives (each repeatable)"


def fit(
    model: options.ModelName = "coastal-site",
    chloride: options.Chloride = None,
    cover: options.Cover = None,
    carbonation: options.Carbonation = None,
    age: options.Age = None,
    chloride_unit: options.ChlorideUnit = None,
    keep_washed_out: options.KeepWashedOut = False,
    overrides: options.Set = None,
    as_json: options.Json = False,
    zone: options.Zone = None,
) -> None:
    """Fit each core by least squares, with the lives and counts of CUR 121."""
    from bayescorr.analysis.methods import least_squares
    from bayescorr.app.jobs.checking import read_input
    from bayescorr.report.terminal.layout import aligned

    tables = options.tables(
        chloride=chloride,
        cover=cover,
        carbonation=carbonation,
        age=age,
        chloride_unit=chloride_unit,
        keep_washed_out=keep_washed_out,
    )
    read = read_input(model, tables, overrides=overrides or (), zone=zone)
    result = least_squares.fit(read.model, read.inspection)
    if as_json:
        say_json(result.to_dict())
    else:
        fits = [result.table() if result.cores else [], result.shape_table()]
        say("\n\n".join([*(aligned(table) for table in fits if table), *result.remarks()]))
    warn(read.inspection.warnings)


def design(
    source: Annotated[
        str | None,
        Argument(metavar="CLASS|MODEL|POSTERIOR", help="A class of EN 206 such as XS3, a model or a posterior file."),
    ] = None,
    life: Annotated[float | None, Option(metavar="YEARS", help="The design life; by default the model's.")] = None,
    exposure: Annotated[str | None, Option(help=options.EXPOSURES)] = None,
    output: options.Folder = None,
    as_json: options.Json = False,
    method: options.Method = "sampling",
    chart_cover: Annotated[
        list[float] | None,
        Option(metavar="MM", help="A cover for the chart. Repeatable; by default five around the answer."),
    ] = None,
    binder: Annotated[list[str] | None, Option(help=options.BINDERS, rich_help_panel=_COMPARE)] = None,
    water_cement: Annotated[
        list[float] | None, Option(help="With --binder; 0.45 by default.", rich_help_panel=_COMPARE)
    ] = None,
    steel: Annotated[list[str] | None, Option(help=options.STEELS, rich_help_panel=_COMPARE)] = None,
    alternative: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Any other change, as for --set.", rich_help_panel=_COMPARE)
    ] = None,
    overrides: options.Set = None,
    seed: options.Seed = defaults.SEED,
    force: options.Force = False,
    zone: options.Zone = None,
) -> None:
    """Find the cover for a design life, with c_min and c_nom, and compare mixes and steels."""
    from bayescorr.app.jobs.designing import design_mixes, mixes
    from bayescorr.report.terminal.text import design_text

    result = design_mixes(
        source,
        mixes(binder or (), water_cement or (), steel or ()),
        exposure=exposure,
        changes=alternative or (),
        life=life,
        covers=chart_cover or None,
        method=method,
        seed=seed,
        force=force,
        overrides=overrides or (),
        zone=zone,
    )
    if as_json:
        say_json(result.to_dict())
    else:
        say(design_text(result))
    if output:
        from bayescorr.report.exports.result_files import design_files

        save(output, design_files(result))
    warn(result.warnings)


def compare(
    paths: Annotated[list[Path], Argument(metavar="POSTERIOR...", help="Posterior files made from the same readings.")],
    as_json: options.Json = False,
    force: options.Force = False,
) -> None:
    """Rank models of the same readings by leave-one-out prediction."""
    from bayescorr.analysis.methods import comparison
    from bayescorr.report.terminal.layout import aligned

    result = comparison.compare(paths, force=force)
    if as_json:
        say_json(result.to_dict())
    else:
        say(f"{aligned(result.table())}\n\n{result.verdict}")
    warn(result.warnings)
