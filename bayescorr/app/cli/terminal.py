"""Printing, and the exit status. Users' text is printed as it is, never as markup or control codes."""

import codecs
import io
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import typer

from bayescorr._support import progress
from bayescorr._support.errors import BayescorrError, ConvergenceError
from bayescorr._support.files import write_files

if TYPE_CHECKING:
    from bayescorr.analysis.forecast.result import Forecast

BAD_INPUT, NOT_CONVERGED = 2, 3
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SPELT_OUT = {"β": "beta", "≥": ">=", "η": "eta", "−": "-", "→": "->", "√": "sqrt"}


def _write(stream: TextIO, text: str) -> None:
    text, encoding = _CONTROL.sub("?", text), getattr(stream, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeError:  # such as output sent to a file on Windows
        text = text.translate(str.maketrans(_SPELT_OUT)).encode(encoding, "replace").decode(encoding)
    with progress.aside():
        print(text, file=stream, flush=True)


def spell_out_what_cannot_be_encoded() -> None:
    """For the help and the progress, which do not pass through `say`."""

    def spelt_out(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return "".join(_SPELT_OUT.get(letter, "?") for letter in error.object[error.start : error.end]), error.end

    codecs.register_error("spelt-out", spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelt-out")


def say(text: str) -> None:
    _write(sys.stdout, text)


def note(text: str) -> None:
    _write(sys.stderr, text)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        note(f"Warning: {message}")


def save(folder: Path, contents: Mapping[str, str | bytes]) -> None:
    note(f"Wrote {', '.join(map(str, write_files(folder, contents)))}")


def conclude(result: "Forecast") -> None:
    warn(result.warnings)
    if not result.precise:
        raise typer.Exit(NOT_CONVERGED)


def say_json(document: Any) -> None:
    from bayescorr._support.plain_json import to_json

    say(to_json(document).rstrip())


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        try:
            with progress.shown():
                command(*arguments, **options)
        except BayescorrError as error:
            note(f"Error: {error}")
            raise typer.Exit(NOT_CONVERGED if isinstance(error, ConvergenceError) else BAD_INPUT) from None

    return run
