"""One job: a folder with a model file, its tables and its results."""

import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path, PureWindowsPath

from bayescorr._support import limits
from bayescorr._support.errors import InputError
from bayescorr._support.fence import confined_to, is_inside
from bayescorr._support.files import write_files
from bayescorr.app.jobs.workspace.editing import EditedFile
from bayescorr.model.decision_keys import TABLES

MODEL, PRICES, POSTERIOR = "model.toml", "costs.toml", "posterior.nc"
SETTINGS = "page.toml"  # what only the page needs: a drawing, a budget, a Word template
SHOWN = ".page"  # what the page has calculated for itself, which may be deleted
GIVEN = "files"  # what the user has added, apart from the results so that none can overwrite it
_RESERVED = re.compile(r"(?i)(?:con|prn|aux|nul|com\d|lpt\d)(?:\..*)?")  # on Windows


@dataclass(frozen=True)
class Job:
    root: Path
    name: str  # of its folder

    @property
    def folder(self) -> Path:
        return self.root / self.name

    @property
    def exists(self) -> bool:
        is_a_subfolder = self.name == PureWindowsPath(self.name).name and not self.name.startswith(".")
        return bool(self.name) and is_a_subfolder and self.file(MODEL) is not None

    def file(self, name: str) -> Path | None:
        """None unless it exists within the served folder."""
        path = self.folder / name
        try:
            return path if is_inside(path, self.root) and path.is_file() else None
        except OSError:
            return None

    def edited(self, name: str) -> EditedFile:
        return EditedFile(self.folder / name, self.root)

    def prices(self, model: EditedFile) -> EditedFile:
        """The model's own, if it has any."""
        return model if set(TABLES) & set(model.content) else self.edited(PRICES)

    @property
    def inventory(self) -> str | None:
        chosen = self.edited(SETTINGS).get("inventory")
        usual = (each.name for each in sorted(self.folder.glob("inventory.*")))
        return chosen if isinstance(chosen, str) else next(usual, None)

    @property
    def is_a_stock(self) -> bool:
        return self.inventory is not None or "inventory" in self.edited(MODEL).content

    def add_file(self, name: str, content: bytes) -> str:
        """Gives its path from the job's folder. No other file is replaced."""
        if len(content) > limits.TABLE_BYTES:
            raise InputError(f"{name} is over the limit of {limits.TABLE_BYTES / 1e6:g} MB. Keep only what is needed.")
        given = PureWindowsPath(name)
        stem, suffix = safe_name(given.stem), re.sub(r"[^\w.]", "", given.suffix)[:10]
        for number in count(1):
            path = self.folder / GIVEN / f"{stem}{f'-{number}' if number > 1 else ''}{suffix}"
            if not path.exists() or (self.file(f"{GIVEN}/{path.name}") and path.read_bytes() == content):
                break
        with confined_to(self.root):
            write_files(path.parent, {path.name: content})
        return f"{GIVEN}/{path.name}"

    def signature(self) -> set[tuple[str, int, int]]:
        """It changes when a file does."""
        found = set()
        for path in (*self.folder.glob("[!.]*"), *self.folder.glob(f"{GIVEN}/[!.]*")):
            try:
                status = path.stat()
            except OSError:
                continue
            found.add((path.name, status.st_mtime_ns, status.st_size))
        return found


def safe_name(name: str) -> str:
    """For a file or a folder, on any system."""
    plain = re.sub(r'[\\/:*?"<>|\x00-\x1f\ud800-\udfff]+', "-", name)[:60].strip(" .-") or "unnamed"
    return f"{plain}-1" if _RESERVED.fullmatch(plain) else plain
