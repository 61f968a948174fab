"""Arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Argument, Option

if TYPE_CHECKING:
    from bayescorr.app.jobs.checking import Tables

_DATA = "Inspection data"

ModelName = Annotated[str, Argument(metavar="MODEL", help="A model file, or the name of a built-in model.")]
BINDERS = "portland, slag, fly-ash or silica-fume."
EXPOSURES = (
    "A class of EN 206, such as XS3; or submerged, tidal, splash, de-icing or atmospheric; "
    "or, for carbonation alone, sheltered or unsheltered."
)
STEELS = "black, galvanized, stainless-1.4307 or stainless-1.4462."

Source = Annotated[str, Argument(metavar="POSTERIOR|MODEL", help="A posterior file, a model file or a built-in model.")]
Method = Annotated[
    str, Option(help="sampling; quick, for a first look; or form or sorm, for depassivation and your own margins.")
]
PosteriorFile = Annotated[Path, Argument(metavar="POSTERIOR", help="The file that `update` wrote.")]
Set = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Override a key of the model: `variables.cover=75`.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Folder = Annotated[
    Path | None, Option("--output", "-o", metavar="DIR", help="Write the results and figures to this folder.")
]
Seed = Annotated[int, Option(help="The same seed and input give the same result.")]
Draws = Annotated[int, Option(help="Posterior draws in each chain.")]
Chains = Annotated[int, Option(help="Independent chains.")]
Precision = Annotated[float, Option(metavar="SE", help="The standard error of β to reach in the forward sampling.")]
Plans = Annotated[list[Path] | None, Option("--plan", metavar="FILE", help="A file of repairs to compare. Repeatable.")]
Zone = Annotated[str | None, Option(metavar="NAME", help="Only this zone of the model.")]
Costs = Annotated[Path | None, Option(metavar="FILE", help="Costs, options and inspections, in place of the model's.")]
At = Annotated[
    list[int] | None,
    Option(metavar="YEAR", help="Also give β, probability and damaged share at this age or calendar year. Repeatable."),
]
Force = Annotated[bool, Option("--force", help="Accept a posterior that has not converged.")]

Chloride = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Chloride profiles. Repeatable.", rich_help_panel=_DATA)
]
Cover = Annotated[list[Path] | None, Option(metavar="FILE", help="Cover readings. Repeatable.", rich_help_panel=_DATA)]
Carbonation = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Carbonation depths. Repeatable.", rich_help_panel=_DATA)
]
DataOf = Annotated[
    Path | None,
    Option("--data", metavar="MODEL", help="A model file whose data entries name the tables.", rich_help_panel=_DATA),
]
Age = Annotated[
    float | None,
    Option(metavar="YEARS", help="The structure's age, for tables without ages or dates.", rich_help_panel=_DATA),
]
ChlorideUnit = Annotated[
    str | None,
    Option(
        metavar="UNIT",
        help="For tables that state none: %binder, %concrete, ppm, kg/m3 or lb/yd3.",
        rich_help_panel=_DATA,
    ),
]
KeepWashedOut = Annotated[
    bool,
    Option(
        "--keep-washed-out", help="Also use shallow slices that are lower than a deeper one.", rich_help_panel=_DATA
    ),
]


def tables(**options: Any) -> Tables:
    """Those that were given on the command line."""
    return cast("Tables", {name: value for name, value in options.items() if value is not None})
