"""Numba's compiler, with a cache on disk that cannot hand one function another's code."""

import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from inspect import getfile
from pathlib import Path
from pickle import UnpicklingError
from types import ModuleType
from typing import Any

from numba import njit, version_info
from numba.core.runtime import rtsys

_LATEST_TESTED = (0, 65)  # of Numba


def compiled(*, variant: str = "", using: Iterable[ModuleType] = (), **options: Any) -> Callable[[Any], Any]:
    """Compile a function that releases the GIL. `using` names the other modules whose code it takes in.

    Numba numbers the cache files of one name, and writes their index first. If the code's write then fails, the index
    points at whatever had that number before. So each variant, and each version of the source, gets a name of its own.
    """

    def compile_(function: Any) -> Any:
        paths = [Path(getfile(each)) for each in (function, *using)]
        sources = b"".join(each.read_bytes() for each in paths)
        function.__qualname__ = f"{function.__name__}_{variant}_{zlib.crc32(sources):08x}"
        dispatcher = njit(nogil=True, error_model="numpy", **options)(function)
        dispatcher.sources = paths  # for `machine_code`
        with suppress(RuntimeError):  # there is no folder that can be written
            dispatcher.enable_caching()
            cache = getattr(dispatcher, "_cache", None)
            if version_info.short <= _LATEST_TESTED and hasattr(cache, "load_overload"):
                _load_without_the_compiler(cache)
            _forgive(cache, "save_overload")
            _forgive(cache, "load_overload")
        return dispatcher

    return compile_


def _load_without_the_compiler(cache: Any) -> None:
    """Numba prepares its whole compiler before it looks in the cache, which takes a fifth of a short forecast.

    Code that is compiled already needs only the runtime. This leans on Numba's insides, so newer versions go without.
    """

    usual = cache.load_overload

    def load(signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return cache._load_overload(signature, context)
        except (AttributeError, TypeError):  # its insides have changed
            return usual(signature, context)

    cache.load_overload = load


def _forgive(cache: Any, method: str) -> None:
    """A full disk or a damaged file costs a compilation, not the run. Numba has no public way to ask for that."""
    if (strict := getattr(cache, method, None)) is None:
        return

    def lenient(*arguments: Any) -> Any:
        with suppress(OSError, EOFError, UnpicklingError):
            return strict(*arguments)

    setattr(cache, method, lenient)
