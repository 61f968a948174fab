"""Visual findings: seen ~ Bernoulli(p·(1 − miss) + (1 − p)·false_call), where p says whether there is damage."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from bayescorr._support.errors import InputError, choices
from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.kinds.damage import FRONT_BLUR, Damage, at_its_section
from bayescorr.inputs.kinds.kind import column_called
from bayescorr.inputs.kinds.terms import Data, Parameters, Term
from bayescorr.inputs.layout.table_form import Form
from bayescorr.inputs.layout.vocabulary import header_words
from bayescorr.inputs.values.records import Finding, Reading, only
from bayescorr.inputs.values.table import Table
from bayescorr.model import schema
from bayescorr.model.deterioration import chloride, corrosion
from bayescorr.model.deterioration.onset import front_beyond_bar
from bayescorr.model.deterioration.time_corroding import years_corroding
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array, log, maximum, normal_cdf

_FINDINGS = {"cracking": "crack|scheur|riss|fissur", "corrosion": "[ck]orros|rust|roest|rost"}
_SEEN = re.compile(r"1|y|yes|true|seen|present|j|ja|oui")
_NOT_SEEN = re.compile(r"0|n|no|false|not seen|none|absent|nee|nein|non")
_TIME_BLUR = 0.5  # years; an assumption, like `FRONT_BLUR`


class _Keys(schema.Table):
    variable: str | None = None
    miss: Annotated[float, Field(ge=0.001, le=0.95)] | None = None
    false_call: Annotated[float, Field(ge=0.001, lt=0.5)] | None = None


class _YesOrNo(Table):
    def value(self, row: int, column: int, meaning: str = "") -> tuple[float, str | None] | None:
        with self.at(row, column) as cell:
            text = folded(text_of(cell))
            if _SEEN.fullmatch(text) or _NOT_SEEN.fullmatch(text):
                return float(bool(_SEEN.fullmatch(text))), None
            if text in ("", "n/a", "na"):
                return None
            raise ValueError("does not say whether damage was seen. Write yes, no or n/a.")


class _Findings(Term):
    def parameters(self, values: Values, normal: Data) -> Parameters:
        """The chance that damage is seen."""
        values, age = self.local(values, normal), self.data["age"]
        long_enough: Array = 1.0  # the chance that corrosion, if there is any, has had time to show
        if self.variable == "cracking" and chloride.has_closed_form(values):  # then ask about an earlier age
            age = age - corrosion.time_to_crack(values)
            age, long_enough = maximum(age, 1e-3), normal_cdf(age / _TIME_BLUR)
        elif self.variable == "cracking":
            corroded = maximum(*years_corroding(values, age))
            long_enough = normal_cdf((corroded - corrosion.time_to_crack(values)) / _TIME_BLUR)
        damaged = long_enough * normal_cdf(front_beyond_bar(values, age) / FRONT_BLUR)
        return (self.data["false_call"] + damaged * (1 - self.data["miss"] - self.data["false_call"]),)

    def density(self, observed: Array, *parameters: Array) -> Array:
        return log(1 - observed + (2 * observed - 1) * parameters[0])

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], *parameters: np.ndarray) -> np.ndarray:
        return (rng.random(shape) < parameters[0]).astype(np.float64)


class Visual(Damage):
    form = Form(
        "visual",
        "corrosion or cracking",
        headers=(
            r"[ck]orrosi(?:on|e)|rust|roest|rost|crack(?:ing|ed|s)?|scheur(?:en|vorming)?|risse?|fissur(?:es?|ation)",
            r"seen|finding|damage",
        ),
        more=("section",),
        record=Finding,
    )
    table = _YesOrNo
    keys = _Keys
    at_the_section = has_two_states = True

    def subject(self, model: Model, variable: str | None) -> list[str]:
        if variable == "cracking":
            return corrosion.corrosion_variables(model, pitting=False)
        return super().subject(model, variable)

    def term(self, model: Model, reading: Reading) -> type[Term]:
        return _Findings

    def check_model(self, model: Model, readings: Sequence[Reading]) -> None:
        if readings[0].variable == "cracking":
            corrosion.require_corrosion(model, needed_for=readings[0].file)

    def axis_label(self, model: Model, variable: str | None) -> str:
        return f"Places with {variable} seen"

    def summary(self, model: Model, readings: Sequence[Reading]) -> str:
        return f"seen in {sum(each.value for each in readings):.0f}"

    def check_keys(self, entry: schema.DataEntry, model: Model) -> None:
        keys, place = self.keys_of(entry), f"[[data]] for {entry.file}"
        if keys.variable not in (None, *_FINDINGS):
            raise InputError(f"{place}: {choices(keys.variable, sorted(_FINDINGS))}")
        if keys.miss is None or keys.false_call is None:
            raise InputError(
                f"{place}: give the chances of a miss and of a false call, as in miss = 0.2 and false_call = 0.05."
            )

    def named_columns(self, entry: schema.DataEntry, grid: Grid) -> Mapping[str, str]:
        return column_called(self.keys_of(entry).variable, self.name, grid)

    def completed(self, readings: list[Reading], table: Table) -> list[Reading]:
        keys, header = self.keys_of(table.entry), header_words(table.layout.headers[table.layout.values[0]])
        in_header = next((finding for finding, words in _FINDINGS.items() if re.search(words, header)), None)
        if len(findings := {in_header, keys.variable} - {None}) != 1:
            raise InputError(
                f"{table.layout.grid.place}: "
                'call the column "corrosion" or "cracking", in line with any variable in [[data]].'
            )
        table.units["finding"] = finding = str(findings.pop())
        placed = [at_its_section(each, table.model, None) for each in only(Finding, readings)]
        return [replace(each, variable=finding, miss=keys.miss, false_call=keys.false_call) for each in placed]
