"""`init`, `check` and `models`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bayescorr._support.errors import InputError
from bayescorr.app.cli import options
from bayescorr.app.cli.terminal import note_written, say, say_json, warn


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
        str | None, Option(metavar="JOB", help="A whole job from the manual: deck, car-park, quay, survey or stock.")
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
    command = f"check {written[0]}"
    if (inventory := folder / "inventory.csv") in written:
        command = f"portfolio {inventory} --template {written[0]} -o {folder / 'results'}"
    say(f"Any example readings are simulated. Put in your own, then run: bayescorr {command}")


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
    from bayescorr.app.jobs import checking
    from bayescorr.report.terminal.input_text import check_text

    tables = options.tables(
        chloride=chloride,
        cover=cover,
        carbonation=carbonation,
        age=age,
        chloride_unit=chloride_unit,
        keep_washed_out=keep_washed_out,
    )
    result = checking.check(model, overrides=overrides or (), zone=zone, **tables)
    if as_json:
        say_json(result.to_dict())
    else:
        say(check_text(result.model, result.inspection))
    if output:
        note_written(checking.save_readings(result, output))
    warn(result.warnings)


def models(
    name: Annotated[
        str | None, Argument(help="A model to print with its sources, or a variable for its named priors.")
    ] = None,
) -> None:
    """List the built-in models and named priors, or print one with its sources."""
    from bayescorr.report.terminal.input_text import library_text

    say(library_text(name))
