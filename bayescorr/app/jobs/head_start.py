"""A second process that calculates the forecast's curves, while the first updates, saves and draws.

Most of that is Python code, which leaves all processors but one idle.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING

from bayescorr._support.progress import stop_if_cancelled
from bayescorr._support.threads import thread_count
from bayescorr.analysis.forecast.forecast import curves_after_inspection, curves_without_readings
from bayescorr.analysis.forecast.known_curves import KnownCurves, Wanted
from bayescorr.app.jobs.checking import Check
from bayescorr.app.jobs.workers import start_worker
from bayescorr.inputs.inspection.checked_input import checked_input
from bayescorr.reliability.curve import Curve

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior


class _Helper:
    def __init__(self, precision: float, seed: int, age: float | None) -> None:
        from loky import ProcessPoolExecutor

        self.settings, self.known = (precision, seed, age), KnownCurves()
        self._process = ProcessPoolExecutor(1, initializer=start_worker, initargs=(os.getpid(),))
        self._process.submit(int)  # which starts it
        self._queue = ThreadPoolExecutor(1)  # the process gets one curve at a time, so the rest can be taken back

    def take_on(self, curves: Iterable[Wanted]) -> None:
        for wanted in curves:
            if wanted not in self.known:
                self.known.add(wanted, partial(_fetched, self._queue.submit(self._calculate, wanted)))

    def _calculate(self, wanted: Wanted) -> Curve:
        curve: Curve = self._process.submit(wanted.calculate).result()
        return curve

    def stop(self) -> None:
        self._queue.shutdown(wait=False, cancel_futures=True)
        self._process.shutdown(wait=False, kill_workers=True)


_HELPER: ContextVar[_Helper | None] = ContextVar("helper", default=None)


@contextmanager
def head_start(read: Check, *, precision: float, seed: int) -> Iterator[None]:
    """It begins with the priors and the design basis. Within another head start, this does nothing."""
    with ExitStack() as stack:
        helper = None
        if thread_count() > 1 and _HELPER.get() is None:
            with suppress(OSError, RuntimeError, AssertionError):  # not every process may start another
                helper = _Helper(precision, seed, read.inspection.age)
        if helper:
            stack.callback(helper.stop)
            stack.callback(_HELPER.reset, _HELPER.set(helper))
            stack.enter_context(helper.known.in_use())
            model, _ = checked_input(read.model, read.inspection)
            helper.take_on(Wanted(part, name, *helper.settings) for part, name in curves_without_readings(model))
        yield


def go_on_with(posterior: Posterior) -> bool:
    """Whether a helper now works on this posterior's curves. It starts with those that the forecast asks for last."""
    helper = _HELPER.get()
    if helper is None:
        return False
    curves = [Wanted(part, name, *helper.settings, draws) for part, name, draws in curves_after_inspection(posterior)]
    helper.take_on(reversed(curves))
    return bool(curves)


def dismiss_the_helper() -> None:
    """Which frees its memory."""
    if helper := _HELPER.get():
        helper.stop()


def _fetched(future: Future) -> Curve | None:
    """None if it has not been started, or after any failure. The forecast then calculates it, and reports the cause."""
    if future.cancel():
        return None
    while not wait([future], 0.2).done:
        stop_if_cancelled()
    return None if future.exception() else future.result()
