"""The errors that bayescorr raises on purpose, and the problems in the input that they report."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches

MOST_PROBLEMS = 20
_END_OF_THE_CAUSE = re.compile(r'(?<=[^\s.]\.) (?=[A-Z`])(?=(?:[^"]*"[^"]*")*[^"]*$)')  # not within quotes


@dataclass(frozen=True, kw_only=True)
class Place:
    """Where in the input something is. Rows and columns count from 1, as an editor or a spreadsheet shows them."""

    text: str = ""  # as a message names it
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None  # its header
    column_number: int | None = None
    key: str | None = None  # of a model file, such as "variables.cover"

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, kw_only=True)
class Problem:
    """One thing that is wrong with the input. What is not known of its place is None."""

    message: str  # the place, the cause and the advice together
    cause: str
    advice: str
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    column_number: int | None = None
    key: str | None = None

    @property
    def cell(self) -> str | None:
        """As a spreadsheet names it, such as "C7"."""
        if self.row is None or self.column_number is None:
            return None
        return f"{column_letters(self.column_number)}{self.row}"


def column_letters(number: int) -> str:
    """Of a spreadsheet's column, counted from 1."""
    letters = ""
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


class BayescorrError(Exception):
    """Base class. The message is written for the user."""


class InputError(BayescorrError):
    """A file, option or argument is wrong. `problems` has a record of each fault, and the message a line."""

    def __init__(self, message: str = "", place: Place | None = None) -> None:
        """The `message` starts with its place. Its first sentence gives the cause, and the rest the advice."""
        super().__init__(message)
        place = place or Place()
        finding = str(message).removeprefix(f"{place.text}: ")
        cause, advice = (*_END_OF_THE_CAUSE.split(finding, maxsplit=1), "")[:2]
        where = {name: value for name, value in vars(place).items() if name != "text"}
        self.problems: tuple[Problem, ...] = (Problem(message=str(message), cause=cause, advice=advice, **where),)

    @classmethod
    def of(cls, problems: Sequence[Problem], *, are_all: bool = True) -> InputError:
        lines = [each.message for each in problems] + ([] if are_all else ["There may be more."])
        error = cls("\n".join(lines))
        error.problems = tuple(problems)
        return error

    def within(self, context: str = "", *, file: str | None = None, key: str | None = None) -> InputError:
        """With a `context` before each message, and the file and the key of the problems that have none."""

        def placed(problem: Problem) -> Problem:
            message = f"{context}: {problem.message}" if context else problem.message
            return replace(problem, message=message, file=problem.file or file, key=problem.key or key)

        return InputError.of([placed(each) for each in self.problems])


class ConvergenceError(BayescorrError):
    """A result missed its convergence checks."""


class Cancelled(BayescorrError):
    """The job was cancelled through its listener. What it had saved by then is kept."""


class Problems:
    """Gathers the faults of separate parts of the input, so that they can be reported together."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    @contextmanager
    def noted(self, *, file: str | None = None) -> Iterator[None]:
        """An `InputError` within it ends that part only, until there are too many."""
        try:
            yield
        except InputError as error:
            self.found += (each for each in error.within(file=file).problems if not self._is_known(each))
            if len(self.found) >= MOST_PROBLEMS:
                raise InputError.of(self.found[:MOST_PROBLEMS], are_all=False) from None

    def _is_known(self, new: Problem) -> bool:
        """A fault of a whole table shows in each of its rows, and is reported for the first."""
        is_of_a_row = new.row is not None and new.column_number is None
        return any(
            old.message == new.message or (is_of_a_row and (old.file, old.cause) == (new.file, new.cause))
            for old in self.found
        )

    def raise_any(self) -> None:
        if self.found:
            raise InputError.of(self.found)


@contextmanager
def at_key(key: str, context: str = "") -> Iterator[None]:
    """An `InputError` within it is about this key of the model file."""
    try:
        yield
    except InputError as error:
        raise error.within(context, key=key) from None


def choices(given: object, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely one, then all the valid ones."""
    names = list(valid)
    likely = get_close_matches(str(given)[:80], names, n=1)
    hint = f'Did you mean "{likely[0]}"? ' if likely else ""
    return f"{hint}Choose from: {', '.join(names)}."
