"""Half-cell potentials: potential ~ p·Normal(active) + (1 − p)·Normal(passive).

p is the share of the reading's surroundings that is depassivated.
"""

import copy
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr.inputs.files.cells import is_blank
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import is_number, split_unit
from bayescorr.inputs.kinds import potential_grids, potential_surveys as surveys
from bayescorr.inputs.kinds.damage import FRONT_BLUR, Damage
from bayescorr.inputs.kinds.densities import log_density
from bayescorr.inputs.kinds.terms import Data, Gauge, Parameters, Placement, Term
from bayescorr.inputs.layout.layout import GRID, Layout
from bayescorr.inputs.layout.table_form import Form
from bayescorr.inputs.values.grid_positions import NOT_PLACED
from bayescorr.inputs.values.records import Potential, Reading, TableReadings, TableRecord, only
from bayescorr.inputs.values.table import Source, Table
from bayescorr.model import schema
from bayescorr.model.deterioration.onset import front_beyond_bar
from bayescorr.model.library import implied_priors
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values, Variable
from bayescorr.physics.arrays import Array, exp, log, maximum, normal_cdf, per_node, sqrt, total

_STATES = ("active_potential", "passive_potential")
_REACH = 3**0.5  # of the probes along each field, which is exact for a parabola's mean


class _Keys(schema.Table):
    electrode: str | None = None


class _Millivolts(Table):
    @cached_property
    def _stated_unit(self) -> str | None:
        return next(filter(None, map(surveys.volts_in, _captions(self))), None)

    def value(self, row: int, column: int, meaning: str = "") -> tuple[float, str | None] | None:
        with self.at(row, column) as cell:
            if is_blank(cell):
                return None
            text, suffix = split_unit(cell)
            factor = surveys.potential_factor(self._stated_unit, self.entry, suffix)
            self.units["potential"] = "V, × 1000 to mV" if factor > 1 else "mV"
            return self.numbers.number(text) * factor, None


class _Potentials(Term):
    """Rows are places. Each reading counts by its `weight`, since neighbours are not independent."""

    own_spot = False

    def __init__(self, gauge: Gauge, model: Model, readings: Sequence[Reading], placement: Placement) -> None:
        super().__init__(gauge, model, readings, placement)
        self._states, self._weight = [model.variables[name] for name in _STATES], self.column("weight")
        self.merge_rows(self.column("age"))
        distinct, which = np.unique(np.column_stack([self.row, self.observed]), axis=0, return_inverse=True)
        self._distinct_rows, self._distinct_potentials = distinct[:, 0].astype(np.int64), distinct[:, 1]
        self._distinct_weights = np.bincount(which, self._weight)

    def parameters(self, values: Values, normal: Data) -> Parameters:
        """The active share, and the mean and sd of each state."""
        active, passive = (state.distribution.mean_sd(state.parameters(values)) for state in self._states)
        return self._share(values, normal), *active, *passive

    def _share(self, values: Values, normal: Data) -> Array:
        """The front's distance from the bar is taken as normal over the spots around a place."""
        count, scatter = len(self.fields), self.scatter(values)
        values = {name: per_node(value) for name, value in values.items()}
        probes = _REACH * np.concatenate([np.zeros((count, 1)), np.eye(count), -np.eye(count)], axis=1)
        normal = {
            name: per_node(z) + per_node(scatter[name]) * probe
            for (name, z), probe in zip(normal.items(), probes, strict=True)
        }
        local = {**self.local(values, normal), **self.height_of(np.s_[:, None])}
        gap = front_beyond_bar(local, self.data["age"][:, None])
        if not count:
            return normal_cdf(gap[..., 0] / FRONT_BLUR)
        centre, up, down = gap[..., :1], gap[..., 1 : count + 1], gap[..., count + 1 :]
        slope, bend = (up - down) / (2 * _REACH), (up + down - 2 * centre) / (2 * _REACH**2)
        return normal_cdf((centre[..., 0] + total(bend)) / sqrt(total(slope**2 + 2 * bend**2) + FRONT_BLUR**2))

    def density(self, observed: Array, *parameters: Array) -> Array:
        return self._weight * _mixture_density(observed, *parameters)

    def log_likelihood(self, values: Values, normal: Data) -> Array:
        share, *states = self.parameters(values, normal)
        densities = _mixture_density(self._distinct_potentials, share[..., self._distinct_rows], *states)
        return self._distinct_weights * densities

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], *parameters: np.ndarray) -> np.ndarray:
        share, active_mean, active_sd, passive_mean, passive_sd = parameters
        noise = rng.standard_normal(shape)
        return np.where(rng.random(shape) < share, active_mean + active_sd * noise, passive_mean + passive_sd * noise)


def _mixture_density(potential: Array, *parameters: Array) -> Array:
    share, active_mean, active_sd, passive_mean, passive_sd = parameters
    active = log_density(potential, active_mean, active_sd, side=None, heavy=False)
    passive = log_density(potential, passive_mean, passive_sd, side=None, heavy=False)
    top = maximum(active, passive)
    return top + log(share * exp(active - top) + (1 - share) * exp(passive - top) + 1e-12)


class HalfCell(Damage):
    """A reading's `variable` is its electrode."""

    form = Form(
        "half-cell",
        "potential",
        headers=(r"(?:.* )?(?:potentials?|potentiaal|potenzial|potentiel|ecorr|half cell)(?: .*)?", r"e|mv|value"),
        not_alone=("e",),  # as likely the label of a grid's column
        record=Potential,
    )
    table = _Millivolts
    keys = _Keys
    has_two_states = is_mapped = True

    def implied_priors(self, model: Model, readings: Sequence[Reading]) -> dict[str, Any]:
        """Only a map has the neighbours by which a survey's two levels can be told apart."""
        if not (model.slab and any(each.x is not None for each in readings)):
            return {}
        priors, shift = copy.deepcopy(implied_priors()[self.name]), surveys.above_copper(str(readings[0].variable))
        for entry in priors.values():
            entry["mean"]["mean"] += shift
        return priors

    def term(self, model: Model, reading: Reading) -> type[Term]:
        return _Potentials

    def combined(self, tables: list[TableReadings], model: Model) -> list[TableReadings]:
        readings = [each for table in tables for each in only(Potential, table.readings) if each.used]
        if len(electrodes := sorted({str(each.variable) for each in readings})) > 1:
            raise InputError(f"The potentials are against {' and '.join(electrodes)}. Convert them to one electrode.")
        heaviest, weighed = max((each.weight for each in readings), default=0), []
        for table in tables:
            own = surveys.fairly_weighted(only(Potential, table.readings), _divide(model), heaviest=heaviest)
            if not (model.slab and own[0].x is not None):  # a map has a model of its own for neighbours
                table.record.notes.append(surveys.worth(own))
            weighed.append(replace(table, readings=list(own)))
        return weighed

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        states = [each for name in _STATES if (each := model.variables.get(name)) and _is_normal(each)]
        if len(states) < 2 and model.slab and all(each.x is None for each in readings):
            raise InputError(f"{readings[0].file}: {NOT_PLACED}")
        if len(states) < 2 or states[0].median >= states[1].median:
            raise InputError(
                f"{readings[0].file}: potentials need variables.active_potential and a higher passive_potential, "
                f"each a normal distribution in mV against {readings[0].variable}, with a given or a learnt mean and "
                "sd. ASTM C876's bands are no such distributions."
            )

    def unit(self, model: Model, variable: str | None) -> str:
        return "mV"

    def axis_label(self, model: Model, variable: str | None) -> str:
        return f"Potential (mV against {variable})"

    def check_keys(self, entry: schema.DataEntry, model: Model) -> None:
        if not self.keys_of(entry).electrode:
            raise InputError(f'[[data]] for {entry.file}: state the reference electrode, as in electrode = "CSE".')

    def read(self, grids: Sequence[Grid], source: Source, model: Model, checksum: str) -> TableReadings:
        entry = source.entry
        layouts = [] if entry.columns else self.layouts(grids, self.form, entry, {})
        if entry.columns or (any(map(_is_a_list, layouts)) and not any(map(_is_a_grid, layouts))):
            return super().read(grids, source, model, checksum)
        grids = potential_grids.surveys_among([layout.grid for layout in layouts])
        age = potential_grids.age_of(source, model)
        parts = [potential_grids.read(grid, source, age, _divide(model), on_a_slab=bool(model.slab)) for grid in grids]
        readings = self._checked([each for part in parts for each in part.readings], entry)
        note = f"Each of its {len(grids)} grids is one test area." if grids[1:] else "Its grid is one test area."
        units = " and ".join(dict.fromkeys(part.unit for part in parts))
        record = TableRecord(
            kind=self.name,
            file=entry.file,
            sha256=checksum,
            container=grids[0].container,
            layout="grid",
            columns={},
            ignored_columns=[],
            units={"potential": f"{units} against {readings[0].variable}"},
            notes=[] if readings[0].x is not None else [note],
            titles=[title for part in parts for title in part.titles],
        )
        return TableReadings(
            readings,
            record,
            [each for part in parts for each in part.skipped],
            [each for part in parts for each in part.warnings],
        )

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        caption = "; ".join(_captions(table))
        sign, doubt = surveys.sign(caption, [each.value for each in readings])
        for text in filter(None, (doubt, surveys.other_electrode(caption, self.keys_of(table.entry).electrode))):
            table.warn(text)
        if sign < 0:
            readings = [replace(each, value=-each.value) for each in readings]
            table.units["potential"] += ", × −1"
        readings = self._checked(surveys.weighted_list(only(Potential, readings), _divide(table.model)), table.entry)
        table.units["potential"] += f" against {readings[0].variable}"
        return readings

    def _checked(self, readings: Sequence[Reading], entry: schema.DataEntry) -> list[Reading]:
        surveys.check_sizes(readings, entry)
        electrode = self.keys_of(entry).electrode
        return [replace(each, variable=electrode) for each in readings]


def _captions(table: Table) -> list[str]:
    return [table.layout.headers[table.layout.values[0]], *table.stated_units.captions]


def _divide(model: Model) -> float:
    """Halfway between the two states. A model without them is refused once its tables have been read."""
    return sum(model.variables[name].median for name in _STATES if name in model.variables) / 2


def _is_normal(variable: Variable) -> bool:
    return not variable.is_constant and variable.distribution.family == "normal" and not variable.distribution.truncated


def _is_a_list(layout: Layout) -> bool:
    starts_with_x = layout.columns.get("x") == 0 and not re.search(r"[\\/] ?y\b", layout.headers[0].lower())
    placed = starts_with_x or any(meaning in layout.columns for meaning in ("age", "date", "area"))
    return placed or all(layout.score[:2])


def _is_a_grid(layout: Layout) -> bool:
    """With "potential" in its corner, or alone above rows of several numbers."""
    below = layout.grid.rows[layout.first_row : layout.first_row + 3]
    is_a_title = sum(map(bool, layout.headers)) == 1 and all(sum(map(is_number, row)) > 2 for row in below)
    return layout.shape == GRID or (is_a_title and len(below) > 1)
