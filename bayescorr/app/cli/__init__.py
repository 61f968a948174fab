"""The command line: commands parse, call the library and print. Heavy imports wait until a command needs them."""

import gc
import signal
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from bayescorr._support.start_up import put_off_numpys_tools, tune_the_process
from bayescorr._support.version import __version__
from bayescorr.app.cli import (
    method_commands,
    model_commands,
    page_command,
    report_commands,
    stock_commands,
    update_commands,
)
from bayescorr.app.cli.terminal import reporting_errors, say, spell_out_what_cannot_be_encoded

_OWN_PROCESS = "own process"

app = typer.Typer(
    help=(
        "Service life of concrete structures, updated with inspection data. "
        "Start with `serve`; or with `init`, then `update` and `forecast`."
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)

_GROUPS: dict[str, tuple[Callable[..., None], ...]] = {
    "In the browser": (page_command.serve,),
    "The main job": (
        update_commands.update,
        update_commands.forecast,
        update_commands.map,
        update_commands.diagnose,
        update_commands.predict,
        update_commands.decide,
    ),
    "Preparing": (model_commands.init, model_commands.check, model_commands.models),
    "Handing in": (report_commands.report, report_commands.assess),
    "A stock": (stock_commands.portfolio, stock_commands.learn, stock_commands.programme),
    "Other methods": (method_commands.fit, method_commands.design, method_commands.compare),
}
for _title, _commands in _GROUPS.items():
    for _command in _commands:
        app.command(rich_help_panel=_title)(
            reporting_errors(_command, shows_progress=_command is not page_command.serve)
        )


def _show_version(asked: bool) -> None:
    if asked:
        say(f"bayescorr {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    if context.obj == _OWN_PROCESS:  # only now, so that --help need not wait for NumPy
        put_off_numpys_tools()


def main() -> None:
    spell_out_what_cannot_be_encoded()
    tune_the_process()
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that drafts and workers are cleared up
    try:
        app(prog_name="bayescorr", obj=_OWN_PROCESS)
    finally:
        gc.freeze()
