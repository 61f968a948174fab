"""The separate inspections among the readings, each with the errors that all its readings of a kind share."""

from bisect import bisect_left
from dataclasses import replace

from bayescorr.inputs.inspection.inspection import SAME_INSPECTION, Inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.records import Reading
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable


class Visits:
    """Inspections are numbered from 1 in order of age. Readings without an age count as one more, the last."""

    def __init__(self, model: Model, inspection: Inspection) -> None:
        self._ends = inspection.ages
        self._errors = {
            kind.name: [
                each for name in kind.quantities if _is_shared_error(each := model.variables.get(name)) and each
            ]
            for kind in KINDS.values()
        }
        self._ages = {(reading.kind, reading.age) for reading in inspection.used()}

    def variables(self) -> dict[str, Variable]:
        """Each error of each inspection, named as in `chloride_inspection_factor_2`."""
        numbers = sorted({(list(KINDS).index(kind), self._number(age), kind) for kind, age in self._ages})
        copies = (
            replace(each, name=f"{each.name}_{number}") for _, number, kind in numbers for each in self._errors[kind]
        )
        return {each.name: each for each in copies}

    def names_for(self, reading: Reading) -> dict[str, str]:
        """For one of the inspection's own readings."""
        return {each.name: f"{each.name}_{self._number(reading.age)}" for each in self._errors[reading.kind]}

    def names_for_new(self, reading: Reading) -> dict[str, str]:
        """For a further reading: those of the inspection that it belongs to, or none if it is of a new one."""
        for kind, age in self._ages:
            if kind == reading.kind and age and reading.age and abs(age - reading.age) < SAME_INSPECTION:
                return self.names_for(replace(reading, age=age))
        return {}

    def _number(self, age: float | None) -> int:
        return 1 + (len(self._ends) if age is None else bisect_left(self._ends, age))


def _is_shared_error(variable: Variable | None) -> bool:
    return variable is not None and variable.quantity.per_inspection and not variable.is_constant


def with_visits(model: Model, inspection: Inspection) -> Model:
    """The model with each inspection's own errors in place of their common priors."""
    common = {name: each for name, each in model.variables.items() if not _is_shared_error(each)}
    return replace(model, variables=common | Visits(model, inspection).variables())
