"""Forecasting the priors and the design basis in a second process, while the first one updates.

Most of an update's time goes to Python code, which leaves all processors but one idle.
"""

import os
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import partial

from bayescorr._support.progress import stop_if_cancelled
from bayescorr._support.threads import thread_count
from bayescorr.analysis.forecast.forecast import curves_without_readings
from bayescorr.analysis.forecast.known_curves import KnownCurves, Wanted
from bayescorr.app.jobs.workers import start_worker
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve


@contextmanager
def head_start(model: Model, *, precision: float, seed: int, age: float | None) -> Iterator[None]:
    if thread_count() < 2:
        yield
        return
    from loky import ProcessPoolExecutor

    known, pool = KnownCurves(), None
    try:
        with suppress(OSError, RuntimeError, AssertionError):  # not every process may start another
            pool = ProcessPoolExecutor(1, initializer=start_worker, initargs=(os.getpid(),))
            for part, name in curves_without_readings(model):
                if (wanted := Wanted(part, name, precision, seed, age)) not in known:
                    known.add(wanted, partial(_fetched, pool.submit(wanted.calculate)))
            pool.submit(int).add_done_callback(lambda _: pool.shutdown(wait=False))  # which frees its memory
        with known.in_use():
            yield
    finally:
        if pool:
            pool.shutdown(wait=False, kill_workers=True)


def _fetched(future: Future) -> Curve | None:
    """None after any failure, so that the forecast calculates it itself and reports the cause."""
    while not wait([future], 0.2).done:
        stop_if_cancelled()
    return None if future.cancelled() or future.exception() else future.result()
