"""Keeping a process quick and small, where it is bayescorr's own."""

import ctypes
import gc
from contextlib import suppress

_SELDOM = 200_000  # new objects between two searches


def collect_seldom() -> None:
    """The libraries make millions of objects that last. Searching them for garbage takes a fifth of a short command."""
    gc.set_threshold(_SELDOM)


def give_back() -> None:
    """After one of many jobs. Figures die in cycles, and glibc keeps the gaps that they leave, at 3 MB for each job."""
    gc.collect()
    if gc.get_threshold()[0] == _SELDOM:  # our own process, in which what outlives a job belongs to a library
        gc.freeze()
    with suppress(OSError, AttributeError, TypeError):  # other systems have no such call
        ctypes.CDLL(None).malloc_trim(0)
