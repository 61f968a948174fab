"""`init`, `check` and `models`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import bayescorr
from bayescorr.cli import options
from bayescorr.cli.terminal import say, say_json, warn


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write the files.")],
    model: Annotated[str, Option(metavar="NAME", help="The built-in model to start from.")] = "coastal-site",
) -> None:
    """Write a commented model file and example tables to start from."""
    written = bayescorr.init(folder, model=model)
    say("\n".join(f"Wrote {path}" for path in written))
    say(f"The example readings are simulated. Put in your own, then run: bayescorr check {written[0]}")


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
) -> None:
    """Show how the model and the tables are read, without sampling."""
    from bayescorr.report.text import inspection_text, model_heading

    loaded, inspection = options.read_input(
        model, overrides, chloride, cover, carbonation, age, chloride_unit, keep_washed_out
    )
    if as_json:
        say_json(inspection.to_dict() | {"name": loaded.name})
    else:
        say(
            f"{model_heading(loaded)}\n{inspection_text(inspection, in_full=True) or 'No inspection tables are given.'}"
        )
    warn([*loaded.warnings, *inspection.warnings])


def models(
    name: Annotated[str | None, Argument(help="A model to print with its priors and their sources.")] = None,
) -> None:
    """List the built-in models, or print one with its sources."""
    from bayescorr.report.text import aligned, model_text

    say(aligned(list(bayescorr.list_models().items())) if name is None else model_text(bayescorr.load_model(name)))
