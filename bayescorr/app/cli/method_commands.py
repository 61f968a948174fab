"""`fit`, `design` and `compare`."""

import json
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Annotated, Any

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
    from bayescorr.report.terminal.text import aligned

    loaded, inspection = options.read_input(
        model, overrides, chloride, cover, carbonation, age, chloride_unit, keep_washed_out, zone
    )
    result = least_squares.fit(loaded, inspection)
    if as_json:
        say_json(result.to_dict())
    else:
        tables = [result.table() if result.cores else [], result.shape_table()]
        say("\n\n".join([*(aligned(table) for table in tables if table), *result.remarks()]))
    warn(inspection.warnings)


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
    from bayescorr.analysis.methods import cover_design
    from bayescorr.model.exposures import classes_in
    from bayescorr.report.terminal.text import design_text

    if source and not exposure and classes_in(source) and not Path(source).exists():
        source, exposure = None, source
    axes: list[Sequence[Any]] = [given or (None,) for given in (binder, water_cement, steel)]
    mixes = list(product(*axes))
    # With a class, the first mix is the design itself. Otherwise the model is.
    own_binder, own_ratio, own_steel = mixes.pop(0) if exposure else (None, None, None)
    alternatives = {text: [text] for text in alternative or ()} | _mixes_as_overrides(mixes, short=bool(exposure))
    own = [f'reinforcement.steel="{own_steel}"'] if own_steel else []
    result = cover_design.design(
        source,
        exposure=exposure,
        binder=own_binder,
        water_cement=own_ratio,
        life=life,
        alternatives=alternatives,
        covers=chart_cover or None,
        method=method,
        seed=seed,
        force=force,
        overrides=[*own, *(overrides or ())],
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


def _mixes_as_overrides(mixes: Sequence[Sequence[Any]], *, short: bool) -> dict[str, list[str]]:
    """By label. The `short` keys also bring the binder's environment factor and carbonation."""
    from bayescorr.model.materials import concrete_priors, steel_priors

    found = {}
    for binder, ratio, steel in mixes:
        if chosen := concrete_priors(binder, ratio) | steel_priors(steel):
            label = ", ".join(name for variable, name in chosen.items() if variable != "age_exponent")
            keys = {"concrete.binder": binder, "concrete.water_cement": ratio, "reinforcement.steel": steel}
            named = {f"variables.{variable}": name for variable, name in chosen.items()}
            found[label] = [f"{key}={json.dumps(each)}" for key, each in (keys if short else named).items() if each]
    return found


def compare(
    paths: Annotated[list[Path], Argument(metavar="POSTERIOR...", help="Posterior files made from the same readings.")],
    as_json: options.Json = False,
    force: options.Force = False,
) -> None:
    """Rank models of the same readings by leave-one-out prediction."""
    from bayescorr.analysis.methods import comparison
    from bayescorr.report.terminal.text import aligned

    result = comparison.compare(paths, force=force)
    if as_json:
        say_json(result.to_dict())
    else:
        say(f"{aligned(result.table())}\n\n{result.verdict}")
    warn(result.warnings)
