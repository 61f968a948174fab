"""Keeping all files that are read or written within one folder, as `serve` must."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from bayescorr._support.errors import InputError

_FOLDERS: ContextVar[tuple[Path, ...]] = ContextVar("fence", default=())


@contextmanager
def confined_to(folder: Path, *also: Path) -> Iterator[None]:
    token = _FOLDERS.set((folder, *also))
    try:
        yield
    finally:
        _FOLDERS.reset(token)


def is_inside(path: Path, folder: Path) -> bool:
    """By its name first, so that a network path is refused without being looked up. Then with links followed."""
    try:
        return all(Path(whole(path)).is_relative_to(whole(folder)) for whole in (os.path.abspath, os.path.realpath))
    except (ValueError, OSError):
        return False


def check_inside(path: Path) -> None:
    if (folders := _FOLDERS.get()) and not any(is_inside(path, each) for each in folders):
        raise InputError(f"{path} lies outside the folder that is served. Copy it into the job's folder.")
