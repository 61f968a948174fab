"""Running tasks on a Dask cluster that is already there, and that may fail at any time."""

import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from itertools import chain, islice
from typing import Any, TypeVar

from bayescorr._support.errors import Cancelled, InputError
from bayescorr._support.progress import stop_if_cancelled
from bayescorr._support.version import __version__

T = TypeVar("T")
_PATIENCE = 20  # seconds, for the scheduler and then for its first worker
_WITHOUT_WORKERS = 120  # seconds, in which lost workers may come back
_LOST = object()  # a result that went with its worker, and is being computed again
_POLL = 0.2  # seconds
_KEPT = "What was finished is kept: run the same command again."


def on_cluster(
    function: Callable[[T], Any], tasks: Iterator[T], address: str, say: Callable[[str], None]
) -> Generator[tuple[T, Any], None, None]:
    """If the cluster is lost, each task that is left gets the error that says so."""
    client = _connected(address)
    running: dict[Any, T] = {}
    try:
        _check_versions(client, address)
        suspects: list[T] = []
        lost = yield from _while_it_lasts(client, function, tasks, running, suspects=suspects, say=say)
        # A crash takes the worker's other tasks with it, so each of them gets a turn alone.
        again = iter(suspects)
        lost = lost or (yield from _while_it_lasts(client, function, again, running, suspects=None, say=say))
        for task in chain(running.values(), again, tasks):
            yield task, InputError(f"Not assessed: {lost} {_KEPT}")
    finally:
        with suppress(Exception):  # a dead scheduler cannot be taken leave of
            client.close(timeout=5)


def _connected(address: str) -> Any:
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
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        client.close()
        raise InputError(
            f"The Dask scheduler at {address} has no workers. Start some with `dask worker {address}`."
        ) from None
    return client


def _check_versions(client: Any, address: str) -> None:
    """With a function of the standard library, which runs where bayescorr is missing too."""
    try:
        found = {f"scheduler at {address}": client.run_on_scheduler(version, "bayescorr")}
    except ImportError:
        found = {f"scheduler at {address}": None}
    found |= {f"worker at {name}": each for name, each in client.run(version, "bayescorr", on_error="return").items()}
    for place, installed in found.items():
        if installed != __version__:
            raise InputError(
                f"The Dask {place} has {f'bayescorr {installed}' if isinstance(installed, str) else 'no bayescorr'}. "
                f"Install {__version__} on the scheduler and on every worker, and restart them."
            )


def _while_it_lasts(
    client: Any,
    function: Callable[[T], Any],
    tasks: Iterator[T],
    running: dict[Any, T],
    *,
    suspects: list[T] | None,
    say: Callable[[str], None],
) -> Generator[tuple[T, Any], None, str | None]:
    """Gives the reason if it could not finish, with the unfinished tasks left in `running`.

    Tasks whose worker crashed go to `suspects`. Without that list, one task runs at a time.
    """
    last_seen, had_workers = time.monotonic(), True
    while True:
        stop_if_cancelled()
        try:
            threads = _threads(client)
            for task in islice(tasks, max((2 * threads + 1 if suspects is not None else 1) - len(running), 0)):
                running[pending := object()] = task  # in case the scheduler dies just now
                running[client.submit(function, task, pure=False)] = running[pending]
                del running[pending]
            done = [future for future in running if future.done()]
            outcomes = [(future, outcome) for future in done if (outcome := _outcome(future)) is not _LOST]
        except Cancelled:
            raise
        except Exception:  # Dask reports a lost scheduler through many unrelated types
            return "the Dask scheduler stopped answering."
        if not running:
            return None
        for future, outcome in outcomes:
            if suspects is not None and type(outcome).__name__ == "KilledWorker":
                suspects.append(running.pop(future))
            else:
                yield running.pop(future), outcome
        if had_workers and not threads:
            say(f"The Dask cluster has no workers left. Waiting {_WITHOUT_WORKERS} seconds for one to join.")
        had_workers = bool(threads)
        if threads or outcomes:
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > _WITHOUT_WORKERS:
            return f"the Dask cluster had no workers for {_WITHOUT_WORKERS} seconds."
        time.sleep(0 if outcomes else _POLL)


def _threads(client: Any) -> int:
    if client.status != "running":
        raise ConnectionError
    return int(sum(client.nthreads().values()))


def _outcome(future: Any) -> Any:
    if future.status == "cancelled":
        raise CancelledError
    try:
        return future.exception(timeout=_PATIENCE) or future.result(timeout=_PATIENCE)
    except TimeoutError:
        return _LOST
