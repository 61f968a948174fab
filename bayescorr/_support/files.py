"""Reading users' files within limits, and replacing output files atomically."""

import codecs
import os
import secrets
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from bayescorr._support.errors import InputError, Place, Problems
from bayescorr._support.fence import check_inside
from bayescorr._support.progress import stop_if_abandoned

PathLike = str | os.PathLike[str]

_DRAFT_LIFE = 600  # seconds
_PAUSES = (0.02, 0.05, 0.2)  # seconds
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def bundled(folder: str) -> Path:
    """`models` or `data`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    inside = package / "_bundled" / folder
    return inside if inside.is_dir() else package.parent / folder


def require_file(path: Path) -> None:
    check_inside(path)
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not os.path.isfile(path):
        raise InputError(f"{path}: there is no such file. Check the name and the folder.")


def read_bytes(path: Path, limit: int) -> bytes:
    require_file(path)
    try:
        if (size := path.stat().st_size) > limit:
            raise InputError(
                f"{path} is {size / 1e6:.1f} MB, over the limit of {limit / 1e6:g} MB. "
                "Keep only the part that is needed."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Close it in other programs.") from None


def decode(raw: bytes, place: str, encoding: str | None = None) -> tuple[str, str]:
    """The text and the encoding taken. Text that is not Unicode is read as Western Windows text."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    start = raw[:2000]
    if marked or encoding:
        candidates = [marked or encoding or ""]
    elif start.count(0) > len(start) / 4:
        candidates = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252", "latin-1"]
    for name in candidates:
        try:
            text = raw.decode(name)
        except (UnicodeError, LookupError, ValueError):
            continue
        if name == "cp1252" and not encoding and (mixed := _line_by_line(raw)) != text:
            text, name = mixed, "mixed utf-8 and cp1252"
        if "\0" not in text:
            return text, name
    raise InputError(f"{place} is not readable as {candidates[0]} text. Save it again as UTF-8.")


def _line_by_line(raw: bytes) -> str:
    """Rows that were added to a UTF-8 file in a Windows editor."""

    def decoded(line: bytes) -> str:
        try:
            return line.decode()
        except UnicodeError:
            return line.decode("cp1252")

    return "".join(map(decoded, raw.splitlines(keepends=True)))


def check_writable(path: Path) -> None:
    """Fail now, not after minutes of computing, if `path` cannot be written."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Give the name of a file in it.")
    with _draft(path):
        pass


def check_not_input(path: Path, inputs: Iterable[PathLike]) -> None:
    if os.path.exists(path) and any(os.path.exists(each) and path.samefile(each) for each in inputs):
        raise InputError(f"{path} is an input of this run, and would be overwritten. Choose another name after -o.")


@contextmanager
def _draft(path: Path) -> Iterator[Path]:
    check_inside(path.parent)
    draft = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.touch()
            yield draft
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(
            f"{path} cannot be written ({reason}). Close it in other programs or choose another place."
        ) from None


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    """Write every file in full before any of them replaces an earlier result.

    A file that cannot be replaced, as one that is open in Excel, gets its new content beside it, and an error says so.
    """
    stop_if_abandoned()
    problems = Problems()
    with ExitStack() as stack:
        drafts = {name: stack.enter_context(_draft(folder / name)) for name in contents}
        for name, content in contents.items():
            with drafts[name].open("wb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
        for name, draft in drafts.items():
            with problems.noted():
                _put_in_place(draft, folder / name)
    _remove_old_drafts(folder)
    problems.raise_any()
    return [folder / name for name in contents]


def _put_in_place(draft: Path, path: Path) -> None:
    try:
        _replace(draft, path)
    except OSError as error:
        names = (path.with_stem(f"{path.stem}.new{number or ''}") for number in count())
        draft.replace(beside := next(each for each in names if not each.exists()))
        why = "is a folder" if path.is_dir() else f"cannot be written ({error.strerror or error})"
        raise InputError(
            f"{path} {why}, so it is still the OLD one. The new result is {beside}: "
            "close or move the old one, and rename the new one.",
            Place(file=str(path)),
        ) from None


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while any program reads the old file, as a virus scanner does for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)


def _remove_old_drafts(folder: Path) -> None:
    """Those of a run that was killed."""
    for draft in folder.glob(f".{'[0-9a-f]' * 12}.part"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _DRAFT_LIFE:
                draft.unlink()
