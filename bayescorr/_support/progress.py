"""Showing what a long job is doing, on the standard error stream: one line that is rewritten, or a log."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Event, Lock, Thread

_QUIET = 2.0  # seconds; a job that is done by then shows nothing
_BETWEEN_FRAMES = 0.25
_BETWEEN_LINES = (5.0, 60.0)  # seconds, at first and at most


@dataclass(eq=False)
class _Step:
    title: str
    total: float | None
    done: float = 0.0

    def advance(self, amount: float) -> None:
        self.done += amount

    def __str__(self) -> str:
        return f"{self.title} {min(self.done / self.total, 1):.0%}" if self.total else self.title


class _Display:
    def __init__(self) -> None:
        self.steps: list[_Step] = []  # under way, the outermost first
        self.ended = Event()
        self._stream, self._lock, self._width = sys.stderr, Lock(), 0
        self._started = self._last_line = time.monotonic()

    def watch(self) -> None:
        self.ended.wait(_QUIET)
        while not self.ended.wait(_BETWEEN_FRAMES):
            with self._lock:
                self._show(time.monotonic())

    def _show(self, now: float) -> None:
        doing = ": ".join(map(str, list(self.steps))) or "Working"
        line = "".join(filter(str.isprintable, f"{doing} ({now - self._started:.0f} s)"))
        if self._stream.isatty():
            line = line[: shutil.get_terminal_size().columns - 1].ljust(self._width)
            print(f"\r{line}", end="", file=self._stream, flush=True)
            self._width = len(line)
        elif now - self._last_line > min(max(_BETWEEN_LINES[0], (now - self._started) / 5), _BETWEEN_LINES[1]):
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
def step(title: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Gives the function that counts towards `total`, from any thread. It is only seen within `shown`."""
    display, own = _DISPLAY.get(), _Step(title, total)
    steps = display.steps if display else []
    steps.append(own)
    try:
        yield own.advance
    finally:
        steps.remove(own)


@contextmanager
def shown(wanted: bool = True) -> Iterator[None]:
    if not wanted or _DISPLAY.get() or sys.stderr is None:
        yield
        return
    token = _DISPLAY.set(display := _Display())
    (watcher := Thread(target=display.watch, daemon=True)).start()
    try:
        yield
    finally:
        display.ended.set()
        watcher.join()
        with display.cleared():
            _DISPLAY.reset(token)


@contextmanager
def aside() -> Iterator[None]:
    """For printing something else."""
    with display.cleared() if (display := _DISPLAY.get()) else nullcontext():
        yield
