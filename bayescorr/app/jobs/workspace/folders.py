"""The served folder: starting, copying, renaming and deleting its jobs."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from bayescorr._support.errors import InputError
from bayescorr._support.fence import check_inside, confined_to
from bayescorr._support.files import bundled, write_files
from bayescorr.app.jobs.workspace.job import MODEL, POSTERIOR, Job, safe_name

TRASH = ".trash"
EXAMPLES = {
    "deck": "A salted deck with zones",
    "car-park": "A car park with works to choose from",
    "quay": "A quay beam and its strength",
    "survey": "A surveyed deck with a map",
    "stock": "A stock of 30 bridges",
}
_NEW = """\
# Whatever is not set here comes from the model "coastal-site".
format = 1
extends = "coastal-site"
name = ""
horizon = 100                   # years to forecast
member = false                  # durability alone
"""


@dataclass(frozen=True)
class Listed:
    job: Job
    title: str
    state: str
    changed: datetime


@dataclass(frozen=True)
class Workspace:
    root: Path

    def job(self, name: str) -> Job:
        return Job(self.root, name)

    def listed(self) -> list[Listed]:
        """The latest changed first."""
        jobs = (self.job(each.name) for each in self.root.iterdir())
        return sorted((_listed(job) for job in jobs if job.exists), key=lambda each: each.changed, reverse=True)

    def start(self, name: str, *, is_a_stock: bool = False) -> Job:
        job = self._unused(_checked(name))
        write_files(job.folder, {MODEL: _NEW + ("\n[inventory]\n" if is_a_stock else "")})
        job.edited(MODEL).change({("name",): name.strip()})
        return job

    def start_from(self, example: str) -> Job:
        job, files = self._unused(example), (bundled("data") / "examples" / example).iterdir()
        write_files(job.folder, {each.name: each.read_bytes() for each in files})
        return job

    def copy(self, job: Job) -> Job:
        copied = self._unused(f"{job.name[:50]} (copy)")
        with _reported(job, "copied"):
            shutil.copytree(job.folder, copied.folder, symlinks=True)
        with suppress(InputError):  # a faulty file keeps its name
            copied.edited(MODEL).change({("name",): f"{title_of(job)} (copy)"})
        return copied

    def rename(self, job: Job, name: str) -> Job:
        renamed = job if safe_name(_checked(name)) == job.name else self._unused(name)
        job.edited(MODEL).change({("name",): name.strip()})
        with _reported(job, "renamed"):
            job.folder.rename(renamed.folder)
        return renamed

    def delete(self, job: Job) -> None:
        """Into the trash, from which `restore` takes it."""
        place = self.root / TRASH / f"{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"
        with confined_to(self.root), _reported(job, "deleted"):
            check_inside(place)
            place.mkdir(parents=True)
            job.folder.rename(place / job.name)

    def deleted(self) -> list[Job]:
        """The latest first."""
        with confined_to(self.root), suppress(InputError):
            check_inside(self.root / TRASH)
            models = sorted(self.root.glob(f"{TRASH}/*/*/{MODEL}"), reverse=True)
            return [Job(each.parents[1], each.parent.name) for each in models]
        return []

    def restore(self, deleted: Job) -> Job:
        job = self._unused(deleted.name)
        with _reported(deleted, "restored"):
            deleted.folder.rename(job.folder)
        with suppress(OSError):
            deleted.root.rmdir()
        return job

    def _unused(self, name: str) -> Job:
        names = (safe_name(name) + (f" {number}" if number > 1 else "") for number in count(1))
        return self.job(next(each for each in names if not (self.root / each).exists()))


def title_of(job: Job) -> str:
    with suppress(InputError):
        if isinstance(name := job.edited(MODEL).get("name"), str) and name.strip():
            return name
    return job.name


def _listed(job: Job) -> Listed:
    state = "Has results" if job.file(POSTERIOR) else "Not run yet"
    with suppress(InputError):
        state = "A stock" if job.is_a_stock else state
    return Listed(job, title_of(job), state, datetime.fromtimestamp((job.folder / MODEL).stat().st_mtime))


def _checked(name: str) -> str:
    if not name.strip():
        raise InputError("Give the job a name.")
    return name


@contextmanager
def _reported(job: Job, what: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or "some of its files cannot be read"
        raise InputError(f"{job.name} cannot be {what} ({reason}). Close its files in other programs.") from None
