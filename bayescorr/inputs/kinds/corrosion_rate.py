"""Corrosion rates, as measured by polarisation on one day."""

from collections.abc import Iterator

from bayescorr._support.wording import counted
from bayescorr.inputs.kinds.rates import Converted, OfTheRate
from bayescorr.inputs.kinds.terms import Data
from bayescorr.inputs.layout.table_form import Form
from bayescorr.inputs.values.records import ON_PASSIVE_STEEL, Reading, TableReadings
from bayescorr.inputs.values.table import Table
from bayescorr.model.deterioration import corrosion
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array

_PASSIVE = 0.1  # µA/cm². An assumption: steel that corrodes more slowly has not depassivated


class _Currents(Converted):
    sizes = {"µA/cm²": 1.0, **corrosion.QUANTITIES["corrosion_rate"].other_units}  # noqa: RUF012


class CorrosionRate(OfTheRate):
    form = Form(
        "corrosion-rate",
        "corrosion rate",
        headers=(r"corrosion (?:rate|current(?: density)?)|[iv] ?corr|corrosiesnelheid|korrosionsrate", r"rate|value"),
        needs_age=False,
    )
    table = _Currents

    def true_value(self, values: Values, data: Data) -> Array:
        return corrosion.current(values) * values["rate_inspection_factor"]

    def error_sd(self, values: Values, true: Array, data: Data) -> Array:
        return values["rate_scatter"]

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        """The model's rate is that of steel which corrodes. Passive steel would make it look far too low."""
        return [each.set_aside(ON_PASSIVE_STEEL) if _is_passive(each) else each for each in readings]

    def doubts(self, table: TableReadings, model: Model) -> Iterator[str]:
        if count := sum(map(_is_passive, table.readings)):
            yield (
                f"{counted(count, 'rate')} below {_PASSIVE} µA/cm² set aside. Such steel is passive, and does not show "
                "how fast it will corrode."
            )


def _is_passive(reading: Reading) -> bool:
    return reading.bound != ">" and (reading.value <= _PASSIVE if reading.bound else reading.value < _PASSIVE)
