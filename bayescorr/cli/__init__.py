"""The command line: commands parse, call the library and print. Heavy imports wait until a command needs them."""

from collections.abc import Callable
from typing import Annotated

import typer

from bayescorr import __version__
from bayescorr.cli import familiar, handing_in, main_job, preparing
from bayescorr.cli.terminal import reporting_errors, say

app = typer.Typer(
    help=(
        "Service life of concrete structures, updated with inspection data. "
        "Start with `init`, then `update` and `forecast`."
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)

_GROUPS: dict[str, tuple[Callable[..., None], ...]] = {
    "The main job": (main_job.update, main_job.forecast, main_job.diagnose),
    "Preparing": (preparing.init, preparing.check, preparing.models),
    "Handing in": (handing_in.report, handing_in.assess, handing_in.portfolio),
    "Other methods": (familiar.fit, familiar.design, familiar.compare),
}
for _title, _commands in _GROUPS.items():
    for _command in _commands:
        app.command(rich_help_panel=_title)(reporting_errors(_command))


def _show_version(asked: bool) -> None:
    if asked:
        say(f"bayescorr {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    app(prog_name="bayescorr")
