"""The job's model and tables, read as `check` reads them. Every screen needs them, so the latest are kept."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bayescorr._support.errors import InputError, Problem, Problems
from bayescorr.app.jobs.checking import check_assessable
from bayescorr.app.jobs.workspace import stored
from bayescorr.app.jobs.workspace.job import MODEL
from bayescorr.inputs.inspection.checked_input import checked_input
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.read_inspection import read_from
from bayescorr.inputs.inspection.shared_tables import SharedTables
from bayescorr.inputs.model_file.loading import load_document, sound_part
from bayescorr.inputs.values.cell_log import CellLog
from bayescorr.model.decision_keys import TABLES
from bayescorr.model.schema import tables_under
from bayescorr.model.structure import Model

_ANY_YEAR = 1800  # for a stock's template, whose structures each have their own
_NOT_OF_THE_RESULTS = (*TABLES, "project", "name", "description")


@dataclass(frozen=True)
class Read:
    """With `problems`, it holds what could be read in spite of them."""

    model: Model | None
    inspection: Inspection | None
    problems: list[Problem]
    logs: list[CellLog]

    @cached_property
    def inputs(self) -> str | None:
        """The digest that a posterior of them would have."""

        if self.model and self.inspection and not self.problems:
            with suppress(InputError):
                return inputs_digest(*checked_input(self.model, self.inspection))
        return None


_LATEST: dict[tuple[str | None, bool], Read] = {}


def read_job(*, is_a_stock: bool = False) -> Read:
    key = files_digest(), is_a_stock
    if key in _LATEST:
        return _LATEST[key]
    read = _read(is_a_stock)
    if key[0] and key[0] == files_digest():  # or they were edited meanwhile
        _LATEST.clear()
        _LATEST[key] = read
    return read


def _read(is_a_stock: bool) -> Read:
    problems, tables, model, inspection = Problems(), SharedTables(keeps_logs=True), None, None
    with suppress(InputError):  # too many problems to go on
        model = sound_part(MODEL, {"built": _ANY_YEAR} if is_a_stock else (), problems)
        if model is not None:
            with problems.noted():
                inspection = read_from(model, tables)
                if not is_a_stock:
                    check_assessable(model, inspection)
    return Read(model, inspection, problems.found, tables.logs)


def files_digest() -> str | None:
    """Of the model and of all the files that it names. None if it cannot be read."""
    try:
        document = load_document(MODEL)
    except InputError:
        return None
    return stored.digest(document, [Path(str(each.get("file"))) for each in tables_under(document, "data")])


def inputs_digest(model: Model, inspection: Inspection) -> str:
    """Without what no life depends on, such as the project's words and where the files lie."""
    document = {key: each for key, each in model.to_dict().items() if key not in _NOT_OF_THE_RESULTS}
    readings = {kind: each for kind, each in inspection.to_dict().items() if kind not in ("tables", "warnings")}
    for record in (record for each in readings.values() if isinstance(each, list) for record in each):
        del record["file"]
    return stored.digest(document, readings)
