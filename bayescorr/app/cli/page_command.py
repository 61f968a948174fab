"""`serve`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bayescorr.app.cli.terminal import say


def serve(
    folder: Annotated[Path, Argument(metavar="[FOLDER]", help="It holds your jobs, each in a subfolder.")] = Path(),
    port: Annotated[
        int | None, Option(min=0, max=65535, metavar="N", help="By default 8765, or else a free one.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Work in the browser: from a laboratory's spreadsheet to a report."""
    from bayescorr.app.web import serving

    serving.serve(folder, port=port, opens_a_browser=not no_browser, say=say)
