"""Printing, and the exit status. Users' text is printed as it is, never as markup or control codes."""

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import typer

from bayescorr._support import progress_line
from bayescorr._support.errors import MOST_PROBLEMS, BayescorrError, ConvergenceError, InputError
from bayescorr._support.files import write_files

if TYPE_CHECKING:
    from bayescorr.analysis.forecast.result import Forecast

BAD_INPUT, NOT_CONVERGED = 2, 3
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_LOST_OUTPUT: list[str] = []  # reported once the command has saved its files
_SPELT_OUT = {"β": "beta", "≥": ">=", "η": "eta", "−": "-", "→": "->", "√": "sqrt"}


def _write(stream: TextIO, text: str) -> None:
    text, encoding = _CONTROL.sub("?", text), getattr(stream, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeError:  # such as output sent to a file on Windows
        text = text.translate(str.maketrans(_SPELT_OUT)).encode(encoding, "replace").decode(encoding)
    with progress_line.aside():
        try:
            print(text, file=stream, flush=True)
        except BrokenPipeError:  # as after `| head`; the files are still wanted
            _discard(stream)
        except OSError as error:
            _discard(stream)
            if stream is sys.stdout:
                _LOST_OUTPUT.append(
                    f"The output cannot be written ({error.strerror}). Make room, or send it elsewhere."
                )


def _discard(stream: TextIO) -> None:
    """Or Python would try to write what is left when it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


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
    note_written(write_files(folder, contents))


def note_written(paths: Iterable[Path]) -> None:
    note(f"Wrote {', '.join(map(str, paths))}")


def conclude(result: "Forecast") -> None:
    warn(result.warnings)
    if not result.precise:
        raise typer.Exit(NOT_CONVERGED)


def say_json(document: Any) -> None:
    from bayescorr._support.plain_json import to_json

    say(to_json(document).rstrip())


def _messages(error: BayescorrError) -> list[str]:
    if not isinstance(error, InputError):
        return [str(error)]
    more = ["There may be more."] if len(error.problems) >= MOST_PROBLEMS else []
    return [*(each.message for each in error.problems), *more]


def reporting_errors(command: Callable[..., None], *, shows_progress: bool = True) -> Callable[..., None]:
    @wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        try:
            with progress_line.shown(shows_progress):
                command(*arguments, **options)
            if _LOST_OUTPUT:
                raise InputError(_LOST_OUTPUT.pop())
        except BayescorrError as error:
            for message in _messages(error):
                note(f"Error: {message}")
            raise typer.Exit(NOT_CONVERGED if isinstance(error, ConvergenceError) else BAD_INPUT) from None

    return run
