"""How far a job has come, and cancelling it.

Work is done in nested `step`s. They cost nothing unless a `Tracker` is at hand, as it is for a job with a listener.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from functools import wraps
from threading import Event, Thread
from typing import Any, ParamSpec, TypeVar

from bayescorr._support.errors import Cancelled, InputError

_BETWEEN_REPORTS = 0.2  # seconds
_TO_WIND_UP = 1.0  # seconds that a cancelled job is waited for
_ENOUGH_TO_TELL = 0.03  # of a job, to estimate the time left

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Progress:
    """What a job tells its listener, about five times a second. `fraction` runs from 0 to 1, and never falls."""

    stage: str
    detail: str
    fraction: float
    seconds_left: float | None  # a rough estimate; None at first
    _cancelled: Event = field(repr=False, compare=False)

    def cancel(self) -> None:
        """Make the job raise `Cancelled`. This may be called from any thread."""
        self._cancelled.set()


Listener = Callable[[Progress], object]


@dataclass(eq=False)
class _Step:
    title: str
    total: float | None
    share: float
    done: float = 0.0

    def __str__(self) -> str:
        return f"{self.title} {min(self.done / self.total, 1):.0%}" if self.total and self.title else self.title


class Tracker:
    def __init__(self) -> None:
        self.steps: list[_Step] = []  # under way, the outermost first
        self.cancelled, self.is_abandoned = Event(), False
        self.started, self._fraction, self._stage = time.monotonic(), 0.0, "Starting"

    def progress(self) -> Progress:
        steps, inner, share = list(self.steps), 0.0, 0.0
        for each in reversed(steps):  # a step without a total is as far as the one within it
            inner = min((each.done + share * inner) / each.total, 1.0) if each.total else inner
            share = each.share
        self._fraction = fraction = max(self._fraction, min(inner, 0.99))
        titled = [each for each in steps if each.title]
        self._stage = titled[0].title if titled else self._stage
        elapsed = time.monotonic() - self.started
        left = elapsed * (1 - fraction) / fraction if fraction > _ENOUGH_TO_TELL else None
        return Progress(self._stage, ": ".join(map(str, titled[1:])), fraction, left, self.cancelled)

    def stop_if_cancelled(self) -> None:
        if self.cancelled.is_set():
            raise Cancelled("The job was cancelled.")


TRACKER: ContextVar[Tracker | None] = ContextVar("tracker", default=None)


@contextmanager
def step(title: str, total: float | None = None, *, share: float = 0.0) -> Iterator[Callable[[float], None]]:
    """Gives the function that counts towards `total`, from any thread. `share` is its part of the total around it.

    A cancelled job stops when a step starts or counts.
    """
    tracker, own = TRACKER.get() or Tracker(), _Step(title, total, share)
    around = tracker.steps[-1] if tracker.steps else None

    def advance(amount: float) -> None:
        tracker.stop_if_cancelled()
        own.done += amount

    tracker.stop_if_cancelled()
    tracker.steps.append(own)
    try:
        yield advance
    finally:
        tracker.steps.remove(own)
        if around:
            around.done += share


def stop_if_cancelled() -> None:
    if tracker := TRACKER.get():
        tracker.stop_if_cancelled()


def stop_if_abandoned() -> None:
    """Before saving. Once its caller has gone on, a cancelled job must change no file."""
    if (tracker := TRACKER.get()) and tracker.is_abandoned:
        tracker.stop_if_cancelled()


def with_listener(job: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function with the keyword argument `listener`, which this serves."""

    @wraps(job)
    def run(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        listener = options.get("listener")
        if listener is None:
            return job(*arguments, **options)
        if not callable(listener):
            raise InputError("The listener is called with each `Progress`. Give a function, such as listener=print.")
        return _listened_to(lambda: job(*arguments, **options), listener)

    return run


def _listened_to(work: Callable[[], _Result], listener: Listener) -> _Result:
    """The work has a thread of its own, so that cancelling need not wait for a compiler or a library."""
    tracker, outcome = Tracker(), dict[str, Any]()

    def run() -> None:
        TRACKER.set(tracker)
        try:
            outcome["result"] = work()
        except BaseException as error:
            outcome["error"] = error

    (worker := Thread(target=copy_context().run, args=(run,))).start()
    try:
        while worker.is_alive():
            listener(tracker.progress())
            tracker.stop_if_cancelled()
            worker.join(_BETWEEN_REPORTS)
    except BaseException:  # also an interrupt, or the listener's own error
        tracker.cancelled.set()
        worker.join(_TO_WIND_UP)
        tracker.is_abandoned = True
        raise
    if "error" in outcome:
        raise outcome["error"]
    listener(Progress("Done", "", 1.0, 0.0, tracker.cancelled))
    return outcome["result"]
