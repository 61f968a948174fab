"""Showing what a long job is doing, on the standard error stream: one line that is rewritten, or a log."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from threading import Event, Lock, Thread

from bayescorr._support.progress import TRACKER, Tracker

_QUIET = 2.0  # seconds; a job that is done by then shows nothing
_BETWEEN_FRAMES = 0.25
_BETWEEN_LINES = (5.0, 60.0)  # seconds, at first and at most


class _Display:
    def __init__(self, tracker: Tracker) -> None:
        self.ended = Event()
        self._tracker, self._stream, self._lock, self._width = tracker, sys.stderr, Lock(), 0
        self._last_line = time.monotonic()

    def watch(self) -> None:
        self.ended.wait(_QUIET)
        while not self.ended.wait(_BETWEEN_FRAMES):
            with self._lock:
                self._show(time.monotonic())

    def _show(self, now: float) -> None:
        progress, elapsed = self._tracker.progress(), now - self._tracker.started
        doing = ": ".join(filter(None, [progress.stage, progress.detail]))
        left = "" if progress.seconds_left is None else f", about {progress.seconds_left:.0f} s left"
        line = "".join(filter(str.isprintable, f"{doing} ({elapsed:.0f} s{left})"))
        if self._stream.isatty():
            line = line[: shutil.get_terminal_size().columns - 1].ljust(self._width)
            print(f"\r{line}", end="", file=self._stream, flush=True)
            self._width = len(line)
        elif now - self._last_line > min(max(_BETWEEN_LINES[0], elapsed / 5), _BETWEEN_LINES[1]):
            print(line, file=self._stream, flush=True)
            self._last_line = now

    @contextmanager
    def cleared(self) -> Iterator[None]:
        with self._lock:
            if self._width:
                print(f"\r{' ' * self._width}\r", end="", file=self._stream, flush=True)
            self._width, self._last_line = 0, time.monotonic()
            yield


_DISPLAY: ContextVar[_Display | None] = ContextVar("display", default=None)


@contextmanager
def shown(wanted: bool = True) -> Iterator[None]:
    if not wanted or _DISPLAY.get() or sys.stderr is None:
        yield
        return
    tracker = TRACKER.get() or Tracker()
    tracking, showing = TRACKER.set(tracker), _DISPLAY.set(display := _Display(tracker))
    (watcher := Thread(target=display.watch, daemon=True)).start()
    try:
        yield
    finally:
        display.ended.set()
        watcher.join()
        with display.cleared():
            _DISPLAY.reset(showing)
            TRACKER.reset(tracking)


@contextmanager
def aside() -> Iterator[None]:
    """For printing something else."""
    with display.cleared() if (display := _DISPLAY.get()) else nullcontext():
        yield
