"""The errors that bayescorr raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class BayescorrError(Exception):
    """Base class. The message is written for the user."""


class InputError(BayescorrError):
    """A file, option or argument is wrong. The message names the place and the fix."""


class ConvergenceError(BayescorrError):
    """A result missed its convergence checks."""


def choices(given: object, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely one, then all the valid ones."""
    names = list(valid)
    likely = get_close_matches(str(given)[:80], names, n=1)
    hint = f'Did you mean "{likely[0]}"? ' if likely else ""
    return f"{hint}Choose from: {', '.join(names)}."
