"""`portfolio`: many structures, each assessed as `assess` would or, without readings, forecast from its priors.

All files are read and written here, so workers need no shared disk.
"""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from bayescorr._support import defaults, limits
from bayescorr._support.errors import BayescorrError, Cancelled, ConvergenceError, InputError
from bayescorr._support.files import PathLike, check_not_input, check_writable
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr._support.wording import counted
from bayescorr.analysis.forecast.forecast import check_precision
from bayescorr.analysis.stock import stock
from bayescorr.analysis.stock.outlook import Outlook
from bayescorr.analysis.stock.ranking import Portfolio
from bayescorr.analysis.stock.stock import Stock, Structure
from bayescorr.app.jobs import structure_tasks
from bayescorr.app.jobs.checking import check_assessable
from bayescorr.app.jobs.result_folder import ResultFolder
from bayescorr.app.jobs.stock_sources import listed_structures
from bayescorr.app.jobs.structure_tasks import Task
from bayescorr.app.jobs.workers import run_tasks
from bayescorr.inputs.inspection.learnt_from import as_it_taught
from bayescorr.inputs.inspection.read_inspection import read_from
from bayescorr.inputs.inventory.structures import Inventory, Listed
from bayescorr.inputs.model_file.loading import Overrides
from bayescorr.model.structure import Model

_RESULTS = ("portfolio.csv", "portfolio.xlsx", "spending.csv")


@with_listener
def portfolio(
    models: Iterable[PathLike] | PathLike,
    folder: PathLike,
    *,
    template: PathLike | None = None,
    year: int | None = None,
    scheduler: str | None = None,
    draws: int = defaults.DRAWS,
    chains: int = defaults.CHAINS,
    precision: float = defaults.PRECISION,
    seed: int = defaults.SEED,
    overrides: Overrides = (),
    progress: Callable[[str], None] | None = None,
    listener: Listener | None = None,
) -> Portfolio:
    """Assess model files, folders of them, or an inventory with its `template`, and write their ranking to `folder`.

    `year` is that of the damaged shares, and of the ages of structures without readings; by default this one.
    What is unchanged since an earlier run is not calculated again. `scheduler` is a Dask scheduler's address.
    """
    check_precision(precision)
    draws, chains = limits.sampling(draws, chains)
    settings = {"precision": precision, "seed": limits.seed(seed), "draws": draws, "chains": chains}
    year = date.today().year if year is None else limits.calendar_year("--year", year)
    if progress and not callable(progress):
        raise InputError("progress is called with each line of text. Give a function, such as progress=print.")
    tell, folder = progress or (lambda text: None), Path(folder)
    models = [models] if isinstance(models, str | os.PathLike) else list(models)
    for name in _RESULTS:
        check_not_input(folder / name, models)
    check_writable(folder / "portfolio.csv")
    with step("Reading the structures"):
        inventory = listed_structures(models, template, overrides, tell)
    with step("Assessing the structures", len(inventory.structures)) as advance:
        run = _Run(inventory, folder, settings, year=year, by_name=template is not None, tell=tell, advance=advance)
        with closing(run_tasks(structure_tasks.work, run.tasks(), scheduler, tell)) as outcomes:
            for task, outcome in outcomes:
                run.finish(task, outcome)
    assessed = run.stock()
    with step("Writing the ranking"):
        _write(assessed)
    return assessed.portfolio


class _Run:
    """Structures that share a receipt are calculated once."""

    def __init__(
        self,
        inventory: Inventory,
        folder: Path,
        settings: Mapping[str, Any],
        *,
        year: int,
        by_name: bool,
        tell: Callable[[str], None],
        advance: Callable[[float], None],
    ) -> None:
        self._inventory, self._folder, self._settings, self._year = inventory, folder, settings, year
        self._by_name, self._tell, self._advance, self._done = by_name, tell, advance, 0
        self._is_simulated = False
        self._structures: list[Structure] = []
        self._waiting: dict[str, list[Structure]] = {}  # by receipt, like the next
        self._outcomes: dict[str, Outlook | BaseException] = {}
        self._numbers: dict[str, int] = {}  # of the distinct models, by their text
        self._shared: dict[str, tuple[int, Task]] = {}  # of the models without readings

    def tasks(self) -> Iterator[Task]:
        """Those without readings come last, when it is known how many share each."""
        of_the_priors: dict[str, Task] = {}
        for listed in self._inventory.structures:
            try:
                structure, task = self._prepared(listed)
            except Cancelled:
                raise
            except Exception as error:  # one bad structure must not stop the rest
                self._structures.append(structure := _failed(_as_listed(listed), error))
                self._report([structure], structure.message)
                continue
            self._structures.append(structure)
            self._waiting.setdefault(task.receipt, []).append(structure)
            if task.folder:
                yield from self._unless_done(task)
            else:
                of_the_priors[task.receipt] = task
        for task in of_the_priors.values():
            yield from self._unless_done(task)

    def _prepared(self, listed: Listed) -> tuple[Structure, Task]:
        if (model := listed.model) is None:
            raise listed.error or InputError("It has no model.")
        structure = replace(_as_listed(listed), **stock.facts_of(model))
        structure = replace(structure, warnings=(*listed.warnings, *model.warnings))
        age = structure.age_in(self._year)
        if model.data:
            inspection = read_from(model, self._inventory.tables)
            model, inspection = as_it_taught(model, inspection)
            check_assessable(model, inspection)
            self._is_simulated |= any(table.is_simulated for table in inspection.tables)
            stem = listed.name if self._by_name else Path(listed.origin).stem
            folder = structure_tasks.folder_name(stem, os.fsencode(listed.identity))
            number, task = (
                self._number(model),
                structure_tasks.task_with_readings(model, inspection, self._settings, folder),
            )
        elif age is not None and age > model.horizon:
            raise InputError(f"Its age of {age} years lies beyond the horizon. Use --set horizon={age + 100}.")
        else:
            if model._resolved not in self._shared:
                task = structure_tasks.task_of_the_priors(model, self._settings)
                self._shared[model._resolved] = self._number(model), task
            number, task = self._shared[model._resolved]
        if age is not None and age < 0:
            structure = replace(structure, warnings=(*structure.warnings, f"It is built after {self._year}."))
        return replace(structure, model=number, receipt=task.receipt, folder=task.folder), task

    def _number(self, model: Model) -> int:
        return self._numbers.setdefault(json.dumps(stock.common_part(model)), len(self._numbers))

    def _unless_done(self, task: Task) -> Iterator[Task]:
        if isinstance(found := structure_tasks.earlier_work(task, self._folder), Task):
            yield found
        else:
            self._outcomes[task.receipt] = found
            self._report(self._waiting.pop(task.receipt), "unchanged")

    def finish(self, task: Task, outcome: Any) -> None:
        if not isinstance(outcome, BaseException):
            try:
                structure_tasks.save(task, outcome[0], outcome[1], self._folder)
                outcome = outcome[0]
            except InputError as error:  # a locked file is no reason to stop the other structures
                outcome = error
        self._outcomes[task.receipt] = outcome
        how = "assessed" if task.folder else "forecast from the priors"
        how += ", with the earlier update" if task.posterior else ""
        self._report(self._waiting.pop(task.receipt), how if isinstance(outcome, Outlook) else _message(outcome))

    def _report(self, structures: list[Structure], how: str) -> None:
        self._done += len(structures)
        self._advance(len(structures))
        first = structures[0].name if self._by_name else structures[0].origin
        others = f" and {counted(len(structures) - 1, 'other')}" if structures[1:] else ""
        self._tell(f"[{self._done}/{len(self._inventory.structures)}] {first}{others}: {how}")

    def stock(self) -> Stock:
        errors = {receipt: each for receipt, each in self._outcomes.items() if isinstance(each, BaseException)}
        return Stock(
            folder=self._folder,
            year=self._year,
            structures=[
                _failed(each, errors[each.receipt]) if each.receipt in errors else each for each in self._structures
            ],
            models=list(map(json.loads, self._numbers)),
            warnings=[*([stock.SIMULATED] if self._is_simulated else []), *self._inventory.warnings],
            outlooks={receipt: each for receipt, each in self._outcomes.items() if isinstance(each, Outlook)},
        )


def _as_listed(listed: Listed) -> Structure:
    return Structure(name=listed.name, origin=listed.origin, id=listed.id, north=listed.north, east=listed.east)


def _failed(structure: Structure, error: BaseException) -> Structure:
    status = "not converged" if isinstance(error, ConvergenceError) else "error"
    return replace(structure, failure=status, message=_message(error), folder=None)


def _message(error: BaseException) -> str:
    if isinstance(error, BayescorrError):
        return str(error)
    return f"It failed unexpectedly ({type(error).__name__}: {error})."


def _write(assessed: Stock) -> None:
    from bayescorr.report.exports.stock_files import portfolio_files  # Matplotlib is slow to import

    results = ResultFolder(assessed.folder, ["spending.csv"])
    results.save({stock.FILE: assessed.to_json(), **portfolio_files(assessed)})
    for path in assessed.folder.glob(f"{structure_tasks.OF_THE_PRIORS}/{'[0-9a-f]' * 16}.json"):
        if f"{path.parent.name}/{path.name}" not in assessed.outlooks:
            with suppress(OSError):
                path.unlink()
    results.finish()
