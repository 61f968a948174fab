"""An assessed stock, as `portfolio` leaves it in its folder for `learn` and `programme`."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike, require_file
from bayescorr.analysis.stock.outlook import Outlook
from bayescorr.analysis.stock.ranking import Portfolio, Row, summary
from bayescorr.model.structure import Model

FILE, FORMAT = "stock.json", 1
POSTERIOR = "posterior.nc"
SIMULATED = "This stock rests on simulated readings, and describes no real structures."
_OF_ONE_STRUCTURE = ("name", "description", "project", "built", "size", "costs")


@dataclass(frozen=True, kw_only=True)
class Structure:
    name: str
    origin: str
    id: str | None = None
    north: float | None = None
    east: float | None = None
    built: str | None = None  # a date
    size: float | None = None  # as stated
    area: float | None = None  # m², also from zones or a slab
    zone_shares: Mapping[str, float] = field(default_factory=dict)  # of that area
    costs: Mapping[str, Any] | None = None
    model: int | None = None  # its number among the stock's
    receipt: str | None = None  # the file that has its outlook
    folder: str | None = None  # with its posterior and its report, if it has readings
    warnings: Sequence[str] = ()  # besides those of its outlook
    failure: str | None = None  # its status, if it has no result
    message: str = ""

    @property
    def year_built(self) -> int | None:
        return date.fromisoformat(self.built).year if self.built else None

    def age_in(self, year: int) -> int | None:
        return None if self.year_built is None else year - self.year_built

    def share_of(self, zone: str | None) -> float:
        return self.zone_shares.get(zone, 0.0) if zone else 1.0


def facts_of(model: Model) -> dict[str, Any]:
    """The fields of a `Structure` that come from its model. Zones without sizes count equally."""
    sound = {name: part.area for name, part in model.zones.items() if not part.crack_width}
    sizes = {name: (area or 1.0) if all(sound.values()) else 1.0 for name, area in sound.items()}
    return {
        "built": model.built and model.built.isoformat(),
        "size": model.size,
        "area": model.area,
        "zone_shares": {name: size / sum(sizes.values()) for name, size in sizes.items()},
        "costs": model.choices.costs and model.choices.costs.model_dump(exclude_defaults=True),
    }


def common_part(model: Model) -> dict[str, Any]:
    """Its document without what one structure does not share with those that are like it."""
    bears_on_it = {"built": model.climate}
    return {key: each for key, each in model.to_dict().items() if key not in _OF_ONE_STRUCTURE or bears_on_it.get(key)}


@dataclass(frozen=True)
class Stock:
    folder: Path
    year: int
    structures: Sequence[Structure]
    models: Sequence[Mapping[str, Any]]  # each as `common_part` gives it
    warnings: Sequence[str]
    outlooks: Mapping[str, Outlook]  # by receipt

    def outlook(self, structure: Structure) -> Outlook | None:
        return None if structure.failure or not structure.receipt else self.outlooks[structure.receipt]

    def posterior_file(self, structure: Structure) -> Path:
        assert structure.folder is not None
        require_file(path := self.folder / structure.folder / POSTERIOR)
        return path

    def document(self, structure: Structure) -> dict[str, Any]:
        """Its whole resolved model."""
        assert structure.model is not None
        own = {"name": structure.name, "built": structure.built, "size": structure.size, "costs": structure.costs}
        return {**self.models[structure.model], **{key: each for key, each in own.items() if each is not None}}

    @cached_property
    def portfolio(self) -> Portfolio:
        return Portfolio.ranked(map(self._row, self.structures), self.year, self.warnings)

    @cached_property
    def _summaries(self) -> dict[tuple[str | None, int | None], dict[str, Any]]:
        return {}

    def _row(self, structure: Structure) -> Row:
        facts: dict[str, Any] = {key: getattr(structure, key) for key in ("name", "id", "north", "east")}
        facts |= {"model": structure.origin, "built": structure.year_built, "size": structure.area}
        if (outlook := self.outlook(structure)) is None:
            return Row(status=structure.failure or "error", message=structure.message, **facts)
        age = structure.age_in(self.year)
        if (structure.receipt, age) not in self._summaries:
            self._summaries[structure.receipt, age] = summary(outlook, age)
        warnings = list(dict.fromkeys([*outlook.warnings, *structure.warnings]))
        found = self._summaries[structure.receipt, age]
        return Row(folder=structure.folder, warnings=len(warnings), message=" ".join(warnings), **facts, **found)

    def to_json(self) -> str:
        structures = [{key: each for key, each in vars(one).items() if each or each == 0} for one in self.structures]
        head = {"format": FORMAT, "year": self.year, "warnings": self.warnings}
        return json.dumps(head | {"models": self.models, "structures": structures}, separators=(",", ":"))


def load_stock(folder: PathLike) -> Stock:
    path = Path(folder, FILE)
    again = f"Run `bayescorr portfolio ... -o {folder}`; what is finished there is not calculated again."
    if not path.is_file():
        raise InputError(f"{folder} holds no assessed stock ({FILE}). {again}")
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > FORMAT:
            raise InputError(f"{path} is from a newer bayescorr. Upgrade this one.")
        structures = [Structure(**{"name": "", **each}) for each in stored["structures"]]
        stock = Stock(Path(folder), stored["year"], structures, stored["models"], stored["warnings"], {})
        receipts = {each.receipt for each in structures if each.receipt and not each.failure}
        outlooks = {
            each: Outlook.from_dict(json.loads(Path(folder, each).read_bytes())["outlook"]) for each in receipts
        }
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"The stock in {folder} is damaged, or some of its files are missing. {again}") from None
    return replace(stock, outlooks=outlooks)
