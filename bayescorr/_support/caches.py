"""The folders in which the libraries keep their caches. None of them is worth a lost run."""

import atexit
import os
import shlex
import shutil
import tempfile
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from bayescorr._support.errors import InputError
from bayescorr._support.files import check_writable, write_files


@cache
def prepare_caches() -> None:
    """Before ArviZ, PyTensor or Matplotlib is imported. Where a home cannot be written, they get a passing folder."""
    if not _is_writable(user_cache_path("arviz", "arviz")):
        os.environ["XDG_CACHE_HOME"] = _passing_folder()
    if not os.access(Path("~").expanduser(), os.W_OK) or not Path("~").expanduser().is_dir():
        os.environ.setdefault("MPLCONFIGDIR", _passing_folder())
        if "compiledir" not in (flags := os.environ.get("PYTENSOR_FLAGS", "")):
            os.environ["PYTENSOR_FLAGS"] = f"{compiledir_flag(_passing_folder())},{flags}"
    # ArviZ 0.23 writes this through a draft of a fixed name, over which processes that start together collide.
    stamp, today = user_cache_path("arviz", "arviz") / "daily_warning", date.today().isoformat()
    with suppress(InputError, OSError):
        if not stamp.is_file() or stamp.read_bytes() != today.encode():
            write_files(stamp.parent, {stamp.name: today})


def compiledir_flag(folder: str) -> str:
    """PyTensor splits its flags as a POSIX shell would, which drops backslashes and stops at a comma or a #."""
    return f"base_compiledir={shlex.quote(folder)}"


def _is_writable(folder: Path) -> bool:
    try:
        check_writable(folder / "probe")
    except InputError:
        return False
    return True


@cache
def _passing_folder() -> str:
    folder = tempfile.mkdtemp(prefix="bayescorr-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
