"""`programme`: works and inspections for an assessed stock, within a budget."""

import json
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import Any

from bayescorr._support import defaults, limits
from bayescorr._support.errors import BayescorrError, InputError, choices
from bayescorr._support.files import PathLike, check_writable, write_files
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr._support.version import __version__
from bayescorr._support.wording import counted, listed
from bayescorr.analysis.forecast.heights import roughly_at_worst_heights
from bayescorr.analysis.forecast.sources import resolve
from bayescorr.analysis.stock import alternatives
from bayescorr.analysis.stock.alternatives import Alternatives, Period
from bayescorr.analysis.stock.choosing import TARGETS, Chooser
from bayescorr.analysis.stock.committed import Budget, committed, yearly_budgets
from bayescorr.analysis.stock.outlook import Outlook
from bayescorr.analysis.stock.pricing import Like, priced
from bayescorr.analysis.stock.programme import Programme
from bayescorr.analysis.stock.stock import SIMULATED, Stock, Structure, load_stock
from bayescorr.app.jobs import structure_tasks
from bayescorr.app.jobs.workers import run_tasks
from bayescorr.inputs.inventory.commitments import read_commitments
from bayescorr.inputs.model_file.building import build_model
from bayescorr.inputs.model_file.loading import load_choices
from bayescorr.model.decision_keys import TABLES, choices_in

_PRICED = "priced"  # the folder in which the costed alternatives are kept
_LONGEST = 50  # years
_AGES_TOGETHER = 10  # of members that may collapse, since those that stand at one age tell little of a far later one


@dataclass(frozen=True)
class _Group:
    """Structures whose options are tried together."""

    numbers: Sequence[int]
    inputs: str  # JSON
    file: str
    posterior: bytes | None


@with_listener
def programme(
    stock: PathLike,
    *,
    budget: Budget,
    years: int = defaults.PROGRAMME_YEARS,
    start: int | None = None,
    costs: PathLike | None = None,
    committed_works: PathLike | None = None,
    targets: str = "safety",
    folder: PathLike | None = None,
    scheduler: str | None = None,
    seed: int = defaults.SEED,
    listener: Listener | None = None,
) -> Programme:
    """Choose works and inspections for the stock that `portfolio` has assessed, for so many `years` from `start`.

    `budget` is one amount for every year, a list with one for each, or a mapping by calendar year. `costs` is a file
    of prices in place of the models' own, and `committed_works` a table of what is decided already. With
    `targets="all"`, those of the surface must be kept too. A `folder` gets the page and the workbook.
    """
    first = date.today().year + 1 if start is None else limits.calendar_year("--from", start)
    period = Period(first, limits.whole_number("--years", years, 1, _LONGEST))
    budgets, seed = yearly_budgets(budget, period), limits.seed(seed)
    if targets not in TARGETS:
        raise InputError(f'--targets is "{targets}". {choices(targets, TARGETS)}')
    commitments, warnings = read_commitments(Path(committed_works)) if committed_works else ([], [])
    prices = None if costs is None else load_choices(costs).model_dump(exclude_defaults=True)
    if folder is not None:
        check_writable(Path(folder, "programme.json"))
    assessed = load_stock(stock)
    with step("", 10):
        pricing = _Pricing(assessed, prices, period, seed)
        with step("Trying the options", len(pricing.found), share=8) as advance:
            for count in pricing.run(scheduler):
                advance(count)
        settled = committed(commitments, assessed.structures, pricing.found, period)
        with step("", share=1.5):
            chooser = Chooser(assessed, pricing.found, settled, period, targets)
            simulated = [each for each in assessed.warnings if each == SIMULATED]
            result = chooser.programme(budgets, [*simulated, *pricing.warnings(), *warnings])
        if folder is not None:
            from bayescorr.report.exports.stock_files import programme_files  # Matplotlib is slow to import

            with step("Writing the page", share=0.5):
                write_files(Path(folder), programme_files(result))
    return result


class _Pricing:
    """`found` has each structure's alternatives, by its number. One whose options cannot be tried can only be left."""

    def __init__(self, stock: Stock, prices: Mapping[str, Any] | None, period: Period, seed: int) -> None:
        self._stock, self._period, self._seed = stock, period, seed
        self.found: dict[int, Alternatives] = {}
        self._remarks: dict[str, list[str]] = {}  # each with the structures that it is about
        self._members: dict[tuple[Any, ...], list[tuple[Like, int]]] = {}
        self._documents: dict[tuple[Any, ...], dict[str, Any]] = {}
        for number, structure in enumerate(stock.structures):
            try:
                self._add(number, structure, prices)
            except InputError as error:
                self._remark(f"No options can be tried. {error}", [number])
        if not self._members:
            reasons = " ".join(self.warnings()[:3])
            raise InputError(f"No structure has options to choose from. {reasons}")

    def _remark(self, text: str, numbers: Sequence[int]) -> None:
        self._remarks.setdefault(text, []).extend(self._stock.structures[each].name for each in numbers)

    def warnings(self) -> list[str]:
        def whose(names: Sequence[str]) -> str:
            return names[0] if len(names) == 1 else f"{counted(len(names), 'structure')} ({listed(names, 3)})"

        return [f"{whose(names)}: {text}" for text, names in self._remarks.items()]

    def _add(self, number: int, structure: Structure, prices: Mapping[str, Any] | None) -> None:
        outlook, age = self._stock.outlook(structure), structure.age_in(self._period.first)
        if outlook is None:
            return self._remark("NOT in the programme, for want of a result. The ranking says why.", [number])
        if age is None:
            return self._remark("NOT in the programme, for want of the year in which it was built.", [number])
        shares = {course.zone: structure.share_of(course.zone) for course in outlook.courses}
        self.found[number] = alternatives.untouched(outlook, age, self._period, shares)
        if not structure.area:
            self._remark("Not in the damaged area, for want of a size.", [number])
        if age + self._period.length >= outlook.horizon:
            raise InputError(
                "The programme reaches the horizon. Run `portfolio` with a longer one: --set horizon=YEARS."
            )
        document = self._stock.document(structure)
        if prices is not None:
            document = {key: each for key, each in document.items() if key not in TABLES} | dict(prices)
        if not (document.get("costs") and document.get("options")):
            raise InputError("There are no [costs] with [[options]]. Add them to the model, or give --costs FILE.")
        costs = choices_in({"costs": document["costs"]}).for_area(structure.area).costs
        assert costs is not None
        can_collapse = any(course.share is None for course in outlook.courses)
        key = (
            (structure.receipt, structure.model, costs.discount_rate, tuple(costs.failure), bool(structure.area)),
            structure.size if document.get("zones") or document.get("slab") else None,
            age // _AGES_TOGETHER if can_collapse else None,
        )
        first = self._documents.setdefault(key, document)
        factor = structure.size / first["size"] if structure.size and first.get("size") else 1.0
        self._members.setdefault(key, []).append((Like(age, factor, costs.failure), number))

    def run(self, scheduler: str | None) -> Iterator[int]:
        """Gives the number of structures of each group that is done."""
        groups = {key: self._group(key) for key in self._members}
        waiting = [key for key, group in groups.items() if not self._take_stored(group)]
        yield len(self.found) - sum(len(groups[key].numbers) for key in waiting)
        errors: list[BaseException] = []
        tasks = (self._group(key, with_its_posterior=True) for key in waiting)
        with closing(run_tasks(_work, tasks, scheduler)) as outcomes:
            for group, outcome in outcomes if waiting else ():
                if isinstance(outcome, BaseException):
                    errors.append(outcome)
                    how = (
                        ""
                        if isinstance(outcome, BayescorrError)
                        else f"It failed unexpectedly: {type(outcome).__name__}: "
                    )
                    self._remark(f"No options can be tried. {how}{outcome}", group.numbers)
                else:
                    self._take(group, outcome)
                    with suppress(InputError):  # a folder that cannot be written only costs time
                        write_files(self._stock.folder / _PRICED, {group.file: outcome})
                yield len(group.numbers)
        if len(errors) == len(groups):
            raise errors[0]

    def _group(self, key: tuple[Any, ...], *, with_its_posterior: bool = False) -> _Group:
        members = sorted(self._members[key], key=lambda each: each[0].age)
        structure = self._stock.structures[members[0][1]]
        outlook = self._stock.outlook(structure)
        assert outlook is not None
        inputs = {
            "version": __version__,
            "model": self._documents[key],
            "outlook": asdict(outlook),
            "group": [asdict(like) for like, _ in members],
            "period": asdict(self._period),
            "seed": self._seed,
        }
        content = (
            self._stock.posterior_file(structure).read_bytes() if structure.folder and with_its_posterior else None
        )
        return _Group(
            [number for _, number in members], json.dumps(inputs), f"{structure_tasks.digest(inputs)[:16]}.npz", content
        )

    def _take_stored(self, group: _Group) -> bool:
        try:
            self._take(group, (self._stock.folder / _PRICED / group.file).read_bytes())
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return False
        return True

    def _take(self, group: _Group, content: bytes) -> None:
        found, warnings = alternatives.from_bytes(content)
        self.found.update(zip(group.numbers, found, strict=True))
        for text in warnings:
            self._remark(text, group.numbers)


def _work(group: _Group) -> bytes:
    inputs = structure_tasks.checked_inputs(group.inputs)
    with structure_tasks.ONE_AT_A_TIME:
        document, draws, seed = inputs["model"], None, inputs["seed"]
        if group.posterior is None:
            model = roughly_at_worst_heights(build_model(document), None, seed)
        else:
            prices = {key: document.get(key, []) for key in TABLES}
            model, posterior, _ = resolve(structure_tasks.posterior_in(group.posterior), overrides=prices, force=False)
            assert posterior is not None
            model = roughly_at_worst_heights(model, posterior, seed)
            draws = posterior.forecast_draws(model)
        likes = [Like(**each) for each in inputs["group"]]
        outlook, period = Outlook.from_dict(inputs["outlook"]), Period(**inputs["period"])
        return alternatives.to_bytes(*priced(model, draws, outlook, likes, period, seed))
