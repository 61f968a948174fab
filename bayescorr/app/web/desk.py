"""What all tabs share: the folder of jobs, the workers, and each job's latest long calculation."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from bayescorr.app.jobs.workspace.background import Task, Worker
from bayescorr.app.jobs.workspace.folders import Workspace
from bayescorr.app.jobs.workspace.job import Job
from bayescorr.app.web import downloads

_FOR_THE_SCREENS = ("bayescorr.app.jobs.workspace.structure", "bayescorr.app.jobs.workspace.report")
_FOR_POSTERIORS = "bayescorr.inference.assembly"


@dataclass(frozen=True)
class Calculation:
    step: str  # the screen that started it
    task: Task[Any]


class Desk:
    def __init__(self, root: Path, prefix: str) -> None:
        self.workspace, self.prefix = Workspace(root), prefix
        self.quick = Worker(root, (*_FOR_THE_SCREENS, _FOR_POSTERIORS))  # so that no screen waits for a run
        self._slow = Worker(root)
        self._latest: dict[Job, Calculation] = {}

    def start(self) -> None:
        self.quick.start()

    def close(self) -> None:
        self.quick.close()
        self._slow.close()

    def calculate(self, job: Job, step: str, function: Callable[..., Any], *arguments: Any) -> None:
        """It goes on when the tab is closed."""
        if not self.is_busy(job):
            self._latest[job] = Calculation(step, self._slow.submit(job.folder, function, *arguments))

    def latest(self, job: Job) -> Calculation | None:
        return self._latest.get(job)

    def is_busy(self, job: Job) -> bool:
        return job in self._latest and not self._latest[job].task.future.done()

    def forget(self, job: Job) -> None:
        """When it is renamed or deleted, since another may take its name."""
        self._latest.pop(job, None)

    def file_address(self, job: Job, name: str, **more: object) -> str:
        return f"{self.prefix}{downloads.PATH}?{urlencode({'job': job.name, 'name': name, **more})}"


def address_of(job: Job, step: str = "structure") -> str:
    return f"/{step}?{urlencode({'job': job.name})}"
