"""A folder of results that is filled part by part, and in which no old file passes for a new one."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from bayescorr._support.errors import InputError, Place, Problems
from bayescorr._support.files import write_files
from bayescorr._support.progress import stop_if_abandoned


class ResultFolder:
    """`names` are all the files that an earlier run may have left. A locked file stops nothing until `finish`."""

    def __init__(self, folder: Path, names: Collection[str]) -> None:
        self._folder, self._old, self._problems = folder, set(names), Problems()

    def save(self, contents: Mapping[str, str | bytes]) -> None:
        stop_if_abandoned()
        self._old -= set(contents)
        self._mark_outdated()
        for name, content in contents.items():
            with self._problems.noted():
                write_files(self._folder, {name: content})
                with suppress(OSError):
                    self._outdated(name).unlink()

    def _outdated(self, name: str) -> Path:
        return self._folder / f"{name}.outdated"

    def _mark_outdated(self) -> None:
        for name in (name for name in self._old if (self._folder / name).is_file()):
            with suppress(OSError):
                (self._folder / name).replace(self._outdated(name))

    def finish(self) -> None:
        for path in (self._folder / name for name in sorted(self._old) if (self._folder / name).is_file()):
            with self._problems.noted():
                raise InputError(f"{path} is an OLD result that no longer applies. Remove it.", Place(file=str(path)))
        self._problems.raise_any()
