"""Resistivities, which inform the corrosion rate through an uncertain conversion (Val and others 2025, eq. 9)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from bayescorr._support.wording import counted
from bayescorr.inputs.kinds.rates import Converted, OfTheRate
from bayescorr.inputs.kinds.terms import Data
from bayescorr.inputs.layout.table_form import Form
from bayescorr.inputs.values.records import Reading, TableReadings
from bayescorr.inputs.values.table import Table
from bayescorr.model import schema
from bayescorr.model.deterioration import corrosion
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array
from bayescorr.physics.propagation import current_from_resistivity

_PILED_UP = (5, 0.05)  # the count and the share of equal highest readings that show a ceiling; a rule of thumb


class _Keys(schema.Table):
    ceiling: schema.Positive | None = None  # the meter's highest reading, in the table's unit


class _OhmMetres(Converted):
    sizes = {"Ωm": 1.0, "kΩcm": 10.0}  # noqa: RUF012


class Resistivity(OfTheRate):
    form = Form(
        "resistivity",
        "resistivity",
        headers=(
            r"(?:(?:surface|electrical|concrete|specific) )?resistivit[ye](?: k?ohm ?c?m)?",
            r"\w*(?:weerstand|widerstand)|rho",
        ),
        needs_age=False,
    )
    table = _OhmMetres
    keys = _Keys

    def true_value(self, values: Values, data: Data) -> Array:
        """The formula is its own inverse."""
        factor = values["resistivity_conversion"] * values.get("chloride_rate_factor", 1.0)
        return current_from_resistivity(corrosion.current(values), factor)

    def error_sd(self, values: Values, true: Array, data: Data) -> Array:
        return values["resistivity_scatter"]

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        assert isinstance(table, Converted)
        highest, count = max(Counter(each.value for each in readings).items())
        if ceiling := self.keys_of(table.entry).ceiling:
            ceiling *= table.factor(table.layout.values[0])
        elif count >= max(_PILED_UP[0], _PILED_UP[1] * len(readings)):
            ceiling = highest
            table.warn(
                f"{counted(count, 'reading')} are exactly {highest:g} Ωm, which is taken as the meter's ceiling. "
                "If that is wrong, set a higher ceiling in [[data]]."
            )
        return [
            replace(each, bound=">") if ceiling and each.value >= ceiling * (1 - 1e-9) else each for each in readings
        ]

    def doubts(self, table: TableReadings, model: Model) -> Iterator[str]:
        yield (
            "the conversion from resistivity to a corrosion rate is uncertain by a factor of about 4 either way"
            + (", and may mislead in carbonated concrete." if model.has("carbonation") else ".")
        )
