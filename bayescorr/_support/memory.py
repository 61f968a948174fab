"""Keeping a process quick and small, where it is bayescorr's own."""

import ctypes
import gc
from contextlib import suppress

_SELDOM = 200_000  # new objects between two searches
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def collect_seldom() -> None:
    """The libraries make millions of objects that last. Searching them for garbage takes a fifth of a short command."""
    gc.set_threshold(_SELDOM)


def keep_what_is_freed() -> None:
    """glibc would hand each large array back to the system, and fetch it again page by page for the next batch."""
    with suppress(OSError, AttributeError, TypeError):  # other systems have no such call
        set_option = ctypes.CDLL(None).mallopt
        set_option(_M_MMAP_THRESHOLD, 8 * 2**20)
        set_option(_M_TRIM_THRESHOLD, 32 * 2**20)


def give_back() -> None:
    """After one of many jobs. Figures die in cycles, and glibc keeps the gaps that they leave, at 3 MB for each job."""
    gc.collect()
    if gc.get_threshold()[0] == _SELDOM:  # our own process, in which what outlives a job belongs to a library
        gc.freeze()
    with suppress(OSError, AttributeError, TypeError):  # other systems have no such call
        ctypes.CDLL(None).malloc_trim(0)
