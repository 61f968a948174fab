"""`init`, `check` and `models`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bayescorr._support import limits
from bayescorr._support.errors import InputError
from bayescorr._support.files import check_not_input
from bayescorr.app.cli import options
from bayescorr.app.cli.terminal import save, say, say_json, warn


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write the files.")],
    model: Annotated[str, Option(metavar="NAME", help="The built-in model to start from.")] = "coastal-site",
    binder: Annotated[str | None, Option(help=options.BINDERS)] = None,
    water_cement: Annotated[float | None, Option(help="With --binder; 0.45 by default.")] = None,
    exposure: Annotated[str | None, Option(help=options.EXPOSURES)] = None,
    steel: Annotated[str | None, Option(help=options.STEELS)] = None,
    member: Annotated[str | None, Option(help="none for durability alone, beam or sections.")] = None,
    zone: Annotated[
        list[str] | None, Option(metavar="NAME=EXPOSURE", help="A zone and its exposure. Repeatable.")
    ] = None,
    example: Annotated[
        str | None, Option(metavar="JOB", help="A whole job from the manual: deck, car-park or quay.")
    ] = None,
) -> None:
    """Write a commented model file and example tables to start from."""
    from bayescorr.app.jobs.init import init as run_init

    zones = {name.strip(): kind.strip() for name, _, kind in (text.partition("=") for text in zone or ())}
    if len(zones) < len(zone or ()) or not all(zones.values()):
        raise InputError("Write each --zone once, as NAME=EXPOSURE: --zone top=de-icing --zone soffit=atmospheric.")
    written = run_init(
        folder,
        model=model,
        binder=binder,
        water_cement=water_cement,
        exposure=exposure,
        steel=steel,
        member=member,
        zones=zones,
        example=example,
    )
    say("\n".join(f"Wrote {path}" for path in written))
    say(f"Any example readings are simulated. Put in your own, then run: bayescorr check {written[0]}")


def check(
    model: options.ModelName,
    chloride: options.Chloride = None,
    cover: options.Cover = None,
    carbonation: options.Carbonation = None,
    age: options.Age = None,
    chloride_unit: options.ChlorideUnit = None,
    keep_washed_out: options.KeepWashedOut = False,
    overrides: options.Set = None,
    as_json: options.Json = False,
    zone: options.Zone = None,
    output: options.Folder = None,
) -> None:
    """Show how the model and the tables are read, without sampling."""
    from bayescorr.report.terminal.text import (
        inspection_text,
        model_heading,
        section_checks,
        section_text,
        short_form_text,
        unity_document,
        unity_text,
    )

    loaded, inspection = options.read_input(
        model, overrides, chloride, cover, carbonation, age, chloride_unit, keep_washed_out, zone
    )
    if len(inspection.readings) > limits.SITES:
        from bayescorr.inference.likelihood import Likelihood

        Likelihood(loaded, inspection)  # refuses what `update` would
    if as_json:
        member = {"unity_checks": unity_document(loaded), "sections": list(map(vars, section_checks(loaded)))}
        say_json(inspection.to_dict() | {"name": loaded.name} | member)
    else:
        tables = inspection_text(loaded, inspection, in_full=True) or "No inspection tables are given."
        say(f"{model_heading(loaded)}\n{short_form_text(loaded)}{unity_text(loaded)}{section_text(loaded)}{tables}")
    if output:
        from bayescorr.report.exports.check_files import check_files

        for name in ("readings.csv", "readings.png"):
            check_not_input(output / name, (table.file for table in inspection.tables))
        save(output, check_files(loaded, inspection))
    warn([*loaded.warnings, *inspection.warnings])


def models(
    name: Annotated[
        str | None, Argument(help="A model to print with its sources, or a variable for its named priors.")
    ] = None,
) -> None:
    """List the built-in models and named priors, or print one with its sources."""
    from bayescorr.inputs.model_file.loading import load_model
    from bayescorr.model.library import list_models, named_priors
    from bayescorr.report.terminal.text import aligned, library_text, model_text, named_priors_text

    if name is None:
        say(f"{aligned(list(list_models().items()))}\n\n{library_text()}")
    else:
        say(named_priors_text(name) if name in named_priors() else model_text(load_model(name)))
