"""How many threads to use. Results never depend on it."""

import os
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextvars import Context, ContextVar
from typing import Any

_GRANTED: ContextVar[int | None] = ContextVar("threads", default=None)


def with_threads(count: int, work: Callable[..., Any], *arguments: Any) -> Any:
    """For a worker, which shares the processors with others."""
    token = _GRANTED.set(count)
    try:
        return work(*arguments)
    finally:
        _GRANTED.reset(token)


def thread_count() -> int:
    """The usable processors, or NUMBA_NUM_THREADS where that is set."""
    if granted := _GRANTED.get():
        return granted
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(asked) if asked.isdecimal() and int(asked) > 0 else min(available, 16)


def thread_pool() -> Executor:
    return ThreadPoolExecutor(count) if (count := thread_count()) > 1 else _InThisThread()


class _InThisThread(Executor):
    """Handing each batch to one other thread would only cost time."""

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future:
        done: Future = Future()
        done.set_result(Context().run(work, *arguments, **options))  # in an empty context, as on another thread
        return done
