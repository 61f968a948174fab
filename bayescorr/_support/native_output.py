"""Keeping what a compiled library prints off the standard output."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_STANDARD_OUTPUT = 1


@contextmanager
def without_native_output() -> Iterator[None]:
    """It holds for the whole process, so keep it short."""
    try:
        if sys.stdout:
            sys.stdout.flush()
        kept = os.dup(_STANDARD_OUTPUT)
    except (OSError, ValueError):  # there is none
        yield
        return
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        yield
    finally:
        with suppress(OSError, AttributeError):  # C has a buffer of its own
            ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
        os.dup2(kept, _STANDARD_OUTPUT)
        os.close(kept)
