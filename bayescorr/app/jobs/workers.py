"""Running tasks in other processes: on this machine, or on a Dask cluster that is already there."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Any, TypeVar

from bayescorr._support.progress import stop_if_cancelled
from bayescorr._support.start_up import put_off_numpys_tools, tune_the_process
from bayescorr._support.threads import thread_count, with_threads
from bayescorr.app.jobs.cluster import on_cluster

T = TypeVar("T")
_POLL = 0.2  # seconds


def run_tasks(
    function: Callable[[T], Any],
    tasks: Iterable[T],
    scheduler: str | None,
    say: Callable[[str], None] = lambda text: None,
) -> Generator[tuple[T, Any], None, None]:
    """Each task with its result or its exception, as they finish. Only a few are in memory at a time."""
    return _here(function, iter(tasks)) if scheduler is None else on_cluster(function, iter(tasks), scheduler, say)


def _completed(submit: Callable[[T], Future], tasks: Iterator[T], room: int) -> Iterator[tuple[T, Any]]:
    running: dict[Future, T] = {}
    while True:
        running |= {submit(task): task for task in islice(tasks, max(room - len(running), 0))}
        if not running:
            return
        stop_if_cancelled()
        for future in wait(running, _POLL, FIRST_COMPLETED).done:
            yield running.pop(future), future.exception() or future.result()


def _with_their_threads(tasks: Iterator[T], processors: int) -> Iterator[tuple[T, int]]:
    """The last few tasks share the processors that would else fall idle."""
    ahead = deque(islice(tasks, processors))
    while ahead:
        threads = processors // len(ahead)
        yield ahead.popleft(), threads
        ahead.extend(islice(tasks, 1))


def start_worker(parent: int) -> None:
    tune_the_process()
    put_off_numpys_tools()
    _end_with(parent)


def _end_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers, so they watch for its end."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # elsewhere, a launcher may stand between them
        threading.Thread(target=watch, daemon=True).start()


def _here(function: Callable[[T], Any], tasks: Iterator[T]) -> Generator[tuple[T, Any], None, None]:
    # loky, since the standard pool would run a user's script again in every worker.
    from loky import get_reusable_executor

    def pool() -> Any:  # a fresh one after a crash
        return get_reusable_executor(
            thread_count(),
            timeout=60,
            env={"NUMBA_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            initializer=start_worker,
            initargs=(os.getpid(),),
        )

    def submit(granted: tuple[T, int]) -> Future:
        task, threads = granted
        return pool().submit(with_threads, threads, function, task)

    def outcomes(tasks: Iterator[T], at_once: int) -> Iterator[tuple[T, Any]]:
        found = _completed(submit, _with_their_threads(tasks, thread_count()), at_once)
        return ((task, outcome) for (task, _), outcome in found)

    try:
        suspects = []
        # One task waits in the queue, so that no worker idles while a result is saved and the next input is read.
        for task, outcome in outcomes(tasks, thread_count() + 1):
            if isinstance(outcome, BrokenExecutor):
                suspects.append(task)
            else:
                yield task, outcome
        # A crash takes the other running tasks with it, so each of them gets a turn alone.
        yield from outcomes(iter(suspects), 1)
    finally:
        pool().shutdown(kill_workers=True)
