"""A second process that does one task at a time. A crash costs only that task. It needs no fork and no signals."""

import multiprocessing
import os
import pickle
import queue
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import chdir, suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, TypeVar

from bayescorr._support.errors import BayescorrError, Cancelled
from bayescorr._support.fence import confined_to
from bayescorr._support.files import bundled
from bayescorr._support.progress import Progress, with_listener
from bayescorr._support.start_up import tune_the_process

T = TypeVar("T")
_POLL = 0.1  # seconds
_TO_WIND_UP = 2.0  # seconds that a cancelled task gets, before its process is ended
_CANCEL = b"cancel"
_CRASHED = "The calculation stopped unexpectedly, perhaps for want of memory. Your input is safe: try again."


@dataclass(frozen=True)
class Status:
    stage: str = "Waiting for another calculation"
    detail: str = ""
    fraction: float = 0.0
    seconds_left: float | None = None


@dataclass(eq=False)
class Task(Generic[T]):
    folder: Path
    function: Callable[..., T]
    arguments: tuple[Any, ...]
    future: Future[T] = field(default_factory=Future)
    status: Status = field(default_factory=Status)
    cancelled: threading.Event = field(default_factory=threading.Event)

    def cancel(self) -> None:
        self.cancelled.set()
        self.future.cancel()  # which only works while it waits

    @property
    def error(self) -> BaseException | None:
        """Once it is done."""
        return Cancelled("The job was cancelled.") if self.future.cancelled() else self.future.exception()


class Worker:
    """Tasks can reach no file outside `root`. `modules` are imported before the first one needs them."""

    def __init__(self, root: Path, modules: Sequence[str] = ()) -> None:
        self._root, self._modules = root, modules
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._process: Any = None
        self._pipe: Any = None
        self._closing = threading.Event()
        self._manager = threading.Thread(target=self._manage, daemon=True)

    def start(self) -> None:
        if self._manager.ident is None:
            self._manager.start()

    def submit(self, folder: Path, function: Callable[..., T], *arguments: Any) -> Task[T]:
        self.start()
        self._tasks.put(task := Task(folder, function, arguments))
        return task

    def close(self) -> None:
        self._closing.set()
        self._tasks.put(None)
        if self._manager.ident is not None:
            self._manager.join()

    def _manage(self) -> None:
        self._renew()
        while (task := self._tasks.get()) and not self._closing.is_set():
            if task.future.set_running_or_notify_cancel():
                try:
                    task.future.set_result(self._outcome(task))
                except Exception as error:
                    task.future.set_exception(error)
                if task.cancelled.is_set() and not self._closing.is_set():
                    self._renew()  # a cancelled calculation may still be running in it
        self._end()

    def _outcome(self, task: Task[T]) -> T:
        if not self._process.is_alive():
            self._renew()
        task.status, deadline = Status("Starting"), None
        try:
            self._pipe.send((task.folder, task.function, task.arguments))
            while deadline is None or time.monotonic() < deadline:
                if deadline is None and (task.cancelled.is_set() or self._closing.is_set()):
                    self._pipe.send_bytes(_CANCEL)
                    deadline = time.monotonic() + _TO_WIND_UP
                if not self._pipe.poll(_POLL):
                    if not self._process.is_alive():  # its own workers may be holding the pipe open
                        raise EOFError
                elif isinstance(message := self._pipe.recv(), Status):
                    task.status = message
                elif isinstance(message, BayescorrError):
                    raise message
                else:
                    return message
        except (EOFError, OSError):
            self._end()
            raise BayescorrError(_CRASHED) from None
        raise Cancelled("The job was cancelled.")

    def _renew(self) -> None:
        self._end()
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        # Not a daemon, since those may not start workers of their own. It ends when its pipe closes.
        self._process = context.Process(target=_work, args=(far_end, self._root, self._modules))
        self._process.start()
        far_end.close()

    def _end(self) -> None:
        if self._process is not None:
            self._pipe.close()
            self._process.kill()
            self._process.join()


def _work(pipe: Any, root: Path, modules: Sequence[str]) -> None:
    tune_the_process()
    tasks, cancelled = queue.SimpleQueue[Any](), threading.Event()

    def receive() -> None:
        with suppress(EOFError, OSError):
            while True:
                if (message := pipe.recv_bytes()) == _CANCEL:
                    cancelled.set()
                else:
                    tasks.put(message)  # unpickling imports, which is the main thread's work
        os._exit(0)  # the server has gone

    def listen(progress: Progress) -> None:
        pipe.send(Status(progress.stage, progress.detail, progress.fraction, progress.seconds_left))
        if cancelled.is_set():
            progress.cancel()

    threading.Thread(target=receive, daemon=True).start()
    with suppress(KeyboardInterrupt):  # which is meant for the server
        for name in modules:
            import_module(name)
        while True:
            folder, function, arguments = pickle.loads(tasks.get())
            pipe.send(_result(folder, function, arguments, root, listen))


def _result(
    folder: Path, function: Callable[..., Any], arguments: Sequence[Any], root: Path, listen: Callable[[Progress], None]
) -> Any:
    @with_listener
    def run(listener: object) -> Any:
        return function(*arguments)

    try:
        with confined_to(root, bundled("models")), chdir(folder):
            return run(listener=listen)
    except BayescorrError as error:
        return error
    except Exception as error:
        traceback.print_exc()
        return BayescorrError(f"It failed unexpectedly ({type(error).__name__}: {error}). Your input is safe.")
