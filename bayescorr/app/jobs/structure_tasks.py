"""The calculation of one structure of a stock: what it depends on, its work, and its receipt."""

import hashlib
import json
import re
import tempfile
import threading
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayescorr._support.errors import InputError
from bayescorr._support.files import write_files
from bayescorr._support.memory import give_back
from bayescorr._support.plain_json import plain
from bayescorr._support.version import __version__
from bayescorr.analysis.forecast.forecast import forecast_of_the_priors
from bayescorr.analysis.forecast.known_curves import KnownCurves
from bayescorr.analysis.stock.outlook import Outlook
from bayescorr.analysis.stock.ranking import action_of
from bayescorr.analysis.stock.stock import POSTERIOR, common_part
from bayescorr.app.jobs.result_folder import ResultFolder
from bayescorr.inputs.inspection.checked_input import checked_input
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.model_file.building import build_model
from bayescorr.model.decision_keys import TABLES
from bayescorr.model.structure import Model

if TYPE_CHECKING:
    from bayescorr.inference.posterior.posterior import Posterior

Contents = dict[str, str | bytes]
OF_THE_PRIORS = "without-readings"
ONE_AT_A_TIME = threading.Lock()  # Dask's workers have threads, and PyMC and Matplotlib have global state
_OF_LIKE_STRUCTURES = KnownCurves()
_NOT_OF_THE_UPDATE = (*TABLES, "project", "size")


@dataclass(frozen=True)
class Task:
    inputs: str  # JSON
    key: str  # a digest of all that the result depends on
    receipt: str  # its path in the stock's folder
    folder: str | None = None  # of a structure with readings
    update_key: str | None = None  # a digest of all that its posterior depends on
    posterior: bytes | None = None  # from an earlier run, if that still holds


def digest(content: Any) -> str:
    raw = (
        content
        if isinstance(content, bytes)
        else json.dumps([__version__, content], default=str, sort_keys=True).encode()
    )
    return hashlib.sha256(raw).hexdigest()


def task_of_the_priors(model: Model, settings: Mapping[str, Any]) -> Task:
    """It is the same for all structures that differ only in their name, age, size and prices."""
    document = {key: each for key, each in common_part(model).items() if key not in TABLES}
    for zone in (document.get("zones") or {}).values():
        zone.pop("size", None)
    inputs = {"settings": {key: settings[key] for key in ("precision", "seed")}, "model": document}
    key = digest(inputs)
    return Task(json.dumps({"version": __version__, **inputs}), key, f"{OF_THE_PRIORS}/{key[:16]}.json")


def task_with_readings(model: Model, inspection: Inspection, settings: Mapping[str, Any], folder: str) -> Task:
    document, readings = model.to_dict(), inspection.to_dict()
    inputs = json.dumps({"version": __version__, "settings": settings, "model": document, "inspection": readings})
    for table in readings["tables"]:  # another structure's rows may have been added to the file
        del table["sha256"]
    of_the_update = {key: each for key, each in document.items() if key not in _NOT_OF_THE_UPDATE}
    update_key = digest([of_the_update, readings, [settings[key] for key in ("draws", "chains", "seed")]])
    return Task(inputs, digest([update_key, document, settings]), f"{folder}/receipt.json", folder, update_key)


def folder_name(name: str, identity: bytes) -> str:
    """The digest keeps structures with like names apart; users' names never become paths."""
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:40] or "structure"
    return f"{stem}-{hashlib.sha256(identity).hexdigest()[:10]}"


def checked_inputs(text: str) -> dict[str, Any]:
    inputs: dict[str, Any] = json.loads(text)
    if inputs["version"] != __version__:
        raise InputError(f"A worker has bayescorr {__version__}. Install {inputs['version']} on all of them.")
    return inputs


def posterior_in(content: bytes) -> "Posterior":
    from bayescorr.inference.posterior.posterior import load_posterior

    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, POSTERIOR)).write_bytes(content)
        return load_posterior(path)


def work(task: Task) -> tuple[Outlook, Contents]:
    inputs = checked_inputs(task.inputs)
    with ONE_AT_A_TIME, _OF_LIKE_STRUCTURES.in_use():
        model = build_model(inputs["model"])
        if task.folder is None:
            return Outlook.of(forecast_of_the_priors(model, **inputs["settings"]), {}), {}
        return _assessed(model, Inspection.from_dict(inputs["inspection"]), inputs["settings"], task.posterior)


def _assessed(
    model: Model, inspection: Inspection, settings: dict[str, Any], stored: bytes | None
) -> tuple[Outlook, Contents]:
    # Only workers wait for these imports.
    from bayescorr.app.jobs import assessment

    give_back()  # after the imports, so that their objects are searched only once
    if stored is None:
        result = assessment.assess(model, inspection, **settings)
    else:
        posterior = replace(posterior_in(stored), model=checked_input(model, inspection)[0])
        result = assessment.from_posterior(posterior, precision=settings["precision"], seed=settings["seed"])
    found = assessment.with_all_warnings(result.forecast, result.decision)
    return Outlook.of(found, action_of(result.decision)), assessment.assessment_files(result)


def save(task: Task, outlook: Outlook, files: Contents, stock: Path) -> None:
    """The receipt comes last, so that it stands only beside whole results."""
    path = stock / task.receipt
    results = ResultFolder(path.parent, ["decision.json"])
    results.save(files)
    results.finish()
    checksums = {name: digest((path.parent / name).read_bytes()) for name in files}
    receipt = {"key": task.key, "update_key": task.update_key, "files": checksums, "outlook": asdict(outlook)}
    write_files(path.parent, {path.name: json.dumps(plain(receipt), separators=(",", ":"))})


def earlier_work(task: Task, stock: Path) -> Outlook | Task:
    """An earlier run's outlook if its inputs were the same and its files are whole, or else what is left to do."""
    path = stock / task.receipt

    def is_whole(name: str) -> bool:
        return (path.parent / name).is_file() and digest((path.parent / name).read_bytes()) == receipt["files"][name]

    try:
        receipt = json.loads(path.read_bytes())
        if receipt["key"] == task.key and all(map(is_whole, receipt["files"])):
            return Outlook.from_dict(receipt["outlook"])
        if task.update_key and receipt["update_key"] == task.update_key and is_whole(POSTERIOR):
            return replace(task, posterior=(path.parent / POSTERIOR).read_bytes())
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    return task
