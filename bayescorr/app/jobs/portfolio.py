"""`portfolio`: many structures, each assessed as `assess` would.

All files are read and written here, so workers need no shared disk.
"""

import hashlib
import json
import os
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bayescorr._support import defaults, limits
from bayescorr._support.errors import BayescorrError, Cancelled, ConvergenceError, InputError
from bayescorr._support.files import PathLike, check_writable, write_files
from bayescorr._support.memory import give_back
from bayescorr._support.plain_json import to_json
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr._support.version import __version__
from bayescorr.analysis.forecast.forecast import check_precision
from bayescorr.analysis.stock.ranking import Portfolio, Row, action_of, summary
from bayescorr.app.jobs.checking import check
from bayescorr.app.jobs.result_folder import ResultFolder
from bayescorr.app.jobs.workers import run_tasks
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.model_file.building import build_model
from bayescorr.inputs.model_file.loading import Overrides
from bayescorr.report.exports.csv_tables import to_csv
from bayescorr.report.formats.web import render

Contents = dict[str, str | bytes]
_RECEIPT = "receipt.json"
_ONE_AT_A_TIME = threading.Lock()  # Dask's workers have threads, and PyMC and Matplotlib have global state


@dataclass(frozen=True)
class _Task:
    path: str
    name: str
    folder: str
    inputs: str  # JSON: all that the result depends on
    key: str


@with_listener
def portfolio(
    models: Iterable[PathLike] | PathLike,
    folder: PathLike,
    *,
    scheduler: str | None = None,
    draws: int = defaults.DRAWS,
    chains: int = defaults.CHAINS,
    precision: float = defaults.PRECISION,
    seed: int = defaults.SEED,
    overrides: Overrides = (),
    progress: Callable[[str], None] | None = None,
    listener: Listener | None = None,
) -> Portfolio:
    """Assess model files, or folders of them, and write `portfolio.csv`, `index.html` and a folder for each.

    Structures whose inputs are unchanged since an earlier run are skipped. `scheduler` is a Dask scheduler's address.
    """
    check_precision(precision)
    draws, chains = limits.sampling(draws, chains)
    settings = {"precision": precision, "seed": limits.seed(seed), "draws": draws, "chains": chains}
    if progress and not callable(progress):
        raise InputError("progress is called with each line of text. Give a function, such as progress=print.")
    tell = progress or (lambda text: None)
    folder, paths, rows = Path(folder), _model_files(models, tell), []
    check_writable(folder / "portfolio.csv")

    def record(row: Row, how: str) -> None:
        rows.append(row)
        advance(1)
        tell(f"[{len(rows)}/{len(paths)}] {row.model}: {how}")

    def tasks() -> Iterator[_Task]:
        for path in paths:
            try:
                task = _prepare(path, settings, overrides)
            except Cancelled:
                raise
            except Exception as error:  # one bad structure must not stop the rest
                record(row := _failed(Path(path).stem, path, error), row.message)
                continue
            if found := _earlier(task, folder / task.folder):
                record(_row(task, found), "unchanged")
            else:
                yield task

    with (
        step("Assessing the structures", len(paths)) as advance,
        closing(run_tasks(_work, tasks(), scheduler, tell)) as run,
    ):
        for task, outcome in run:
            error = (
                outcome
                if isinstance(outcome, BaseException)
                else _saved(task, outcome[0], outcome[1], folder / task.folder)
            )
            row = _failed(task.name, task.path, error) if error else _row(task, outcome[0])
            record(row, row.message if error else "assessed")
    result = Portfolio.ranked(rows)
    _write_ranking(folder, result)
    return result


def _saved(task: _Task, found: dict[str, Any], files: Contents, folder: Path) -> InputError | None:
    """Gives the error if a file is locked, which is no reason to stop the other structures."""
    try:
        _write_results(folder, files, optional="decision.json")
        checksums = {name: _checksum(folder / name) for name in files}
        write_files(folder, {_RECEIPT: to_json({"key": task.key, "summary": found, "files": checksums})})
    except InputError as error:
        return error
    return None


def _write_ranking(folder: Path, result: Portfolio) -> None:
    page = render("portfolio.html", rows=result.rows, spending=result.spending_table())
    files: Contents = {"portfolio.csv": to_csv(result.columns()), "index.html": page}
    if spending := result.spending():
        files["spending.csv"] = to_csv({"year": list(spending), "spending": list(spending.values())})
    _write_results(folder, files, optional="spending.csv")


def _write_results(folder: Path, files: Contents, *, optional: str) -> None:
    """An earlier run's `optional` file must not pass for a result of this one."""
    results = ResultFolder(folder, [optional])
    results.save(files)
    results.finish()


def _model_files(models: Iterable[PathLike] | PathLike, tell: Callable[[str], None]) -> list[str]:
    paths: dict[str, str] = {}
    for model in [models] if isinstance(models, str | os.PathLike) else models:
        found: list[PathLike] = _model_files_in(Path(model)) if os.path.isdir(model) else [model]
        if not found:
            tell(
                f"Warning: {model} holds no .toml file, so nothing in it is assessed. Its subfolders are not searched."
            )
        for path in found:
            paths.setdefault(os.path.realpath(path), os.fspath(path))
    if not paths:
        raise InputError("There are no model files to assess. Name them, or a folder that holds .toml files.")
    return list(paths.values())


def _model_files_in(folder: Path) -> list[PathLike]:
    """Without the "._" files in which macOS keeps a file's attributes."""
    return [each for each in sorted(folder.iterdir()) if each.suffix.lower() == ".toml" and each.name[:2] != "._"]


def _prepare(path: str, settings: dict[str, Any], overrides: Overrides) -> _Task:
    read = check(path, overrides=overrides)
    model, inspection = read.model, read.inspection
    if not model.data:
        raise InputError(f"{path} lists no inspection tables. Add a [[data]] entry for each.")
    inputs = json.dumps(
        {
            "version": __version__,
            "settings": settings,
            "model": model.to_dict(),
            "inspection": inspection.to_dict(),
        }
    )
    # The path's digest keeps structures with the same file name apart; users' names never become paths.
    place = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:10]
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", Path(path).stem).strip("-")[:40] or "structure"
    return _Task(path, model.name, f"{stem}-{place}", inputs, hashlib.sha256(inputs.encode()).hexdigest())


def _work(task: _Task) -> tuple[dict[str, Any], dict[str, str | bytes]]:
    inputs = json.loads(task.inputs)
    if inputs["version"] != __version__:
        raise InputError(f"A worker has bayescorr {__version__}. Install {inputs['version']} on all of them.")
    with _ONE_AT_A_TIME:
        from bayescorr.app.jobs.assessment import (
            assess,
            assessment_files,
            with_all_warnings,
        )  # only workers wait for it

        give_back()
        result = assess(build_model(inputs["model"]), Inspection.from_dict(inputs["inspection"]), **inputs["settings"])
        found = summary(with_all_warnings(result.forecast, result.decision)) | action_of(result.decision)
        return found, assessment_files(result)


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _earlier(task: _Task, folder: Path) -> dict[str, Any] | None:
    """The summary of an earlier run, if its inputs were the same and its files are still whole."""
    try:
        receipt = json.loads((folder / _RECEIPT).read_bytes())
        whole = receipt["key"] == task.key and all(
            _checksum(folder / name) == held for name, held in receipt["files"].items()
        )
        return receipt["summary"] if whole else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _row(task: _Task, found: dict[str, Any]) -> Row:
    return Row(name=task.name, model=task.path, folder=task.folder, **found)


def _failed(name: str, path: str, error: BaseException) -> Row:
    message = (
        str(error)
        if isinstance(error, BayescorrError)
        else f"It failed unexpectedly ({type(error).__name__}: {error})."
    )
    return Row(
        name=name,
        model=path,
        status="not converged" if isinstance(error, ConvergenceError) else "error",
        message=message,
    )
