"""Views that took long to calculate are kept in the job's folder, with a digest of what they were made from."""

import hashlib
import json
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from bayescorr._support.errors import InputError
from bayescorr._support.files import require_file, write_files
from bayescorr._support.version import __version__
from bayescorr.app.jobs.workspace.job import SHOWN
from bayescorr.app.jobs.workspace.views import Stored

V = TypeVar("V", bound=Stored)


def digest(*parts: Any) -> str:
    """Of plain values. A path stands for its file's content."""

    def of_a_file(value: Any) -> str | None:
        if not isinstance(value, Path):
            return str(value)
        try:
            require_file(value)
            with value.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
        except (InputError, OSError):
            return None

    return hashlib.sha256(json.dumps([__version__, *parts], default=of_a_file, sort_keys=True).encode()).hexdigest()


def keep(view: Stored) -> None:
    write_files(Path(SHOWN), {f"{type(view).__name__.lower()}.json": view.model_dump_json()})


def kept(kind: type[V]) -> V | None:
    path = Path(SHOWN, f"{kind.__name__.lower()}.json")
    try:
        require_file(path)
        return kind.model_validate_json(path.read_bytes())
    except (InputError, OSError, ValidationError):
        return None
