"""Running tasks in other processes: on this machine, or on a Dask cluster that is already there."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Any, TypeVar

from bayescorr.errors import InputError
from bayescorr.threads import thread_count

T = TypeVar("T")
_PATIENCE = 20  # seconds, for the scheduler and then for its first worker


def run_tasks(function: Callable[[T], Any], tasks: Iterable[T], scheduler: str | None) -> Iterator[tuple[T, Any]]:
    """Each task with its result or its exception, as they finish. Only a few are in memory at a time."""
    return _here(function, iter(tasks)) if scheduler is None else _on_cluster(function, iter(tasks), scheduler)


def _completed(submit: Callable[[T], Future], tasks: Iterator[T], room: Callable[[], int]) -> Iterator[tuple[T, Any]]:
    running: dict[Future, T] = {}
    while True:
        running |= {submit(task): task for task in islice(tasks, max(room() - len(running), 0))}
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.exception() or future.result()


def _here(function: Callable[[T], Any], tasks: Iterator[T]) -> Iterator[tuple[T, Any]]:
    # loky, since the standard pool would run a user's script again in every worker.
    from loky import get_reusable_executor

    def pool() -> Any:  # a fresh one after a crash
        return get_reusable_executor(
            thread_count(), timeout=60, env={"NUMBA_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        )

    def submit(task: T) -> Future:
        return pool().submit(function, task)

    try:
        suspects = []
        for task, outcome in _completed(submit, tasks, thread_count):
            if isinstance(outcome, BrokenExecutor):
                suspects.append(task)
            else:
                yield task, outcome
        # A crash takes the other running tasks with it, so each of them gets a turn alone.
        yield from _completed(submit, iter(suspects), lambda: 1)
    finally:
        pool().shutdown(kill_workers=True)


def _on_cluster(function: Callable[[T], Any], tasks: Iterator[T], address: str) -> Iterator[tuple[T, Any]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install bayescorr with its extra: pip install '.[cluster]'."
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False, direct_to_workers=False)
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address, such as tcp://HOST:8786."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {address} has no workers. Start some with `dask worker {address}`."
            ) from None
        executor = client.get_executor(pure=False)
        yield from _completed(
            lambda task: executor.submit(function, task), tasks, lambda: 2 * sum(client.nthreads().values()) + 1
        )
