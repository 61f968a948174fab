"""`check`: a model and its tables, read and checked together. The jobs that sample start from that."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict, Unpack

from bayescorr._support import limits
from bayescorr._support.errors import Problems
from bayescorr._support.files import PathLike, check_not_input, write_files
from bayescorr._support.progress import step
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.on_a_slab import has_a_survey
from bayescorr.inputs.inspection.one_zone import restricted
from bayescorr.inputs.inspection.read_inspection import Files, read_inspection
from bayescorr.inputs.model_file.loading import Overrides, sound_part
from bayescorr.model.structure import Model
from bayescorr.report.rows.members import section_checks, unity_checks


class Tables(TypedDict, total=False):
    """The keywords of `read_inspection`."""

    chloride: Files
    cover: Files
    carbonation: Files
    age: float | None
    chloride_unit: str | None
    keep_washed_out: bool


@dataclass(frozen=True)
class Check:
    """The result of `check`. Its `model` and `inspection` are ready for `update` or `assess`."""

    model: Model
    inspection: Inspection

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.model.warnings, *self.inspection.warnings)

    def to_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        member = {"unity_checks": unity_checks(self.model), "sections": list(map(vars, section_checks(self.model)))}
        return self.inspection.to_dict() | {"warnings": list(self.warnings), "name": self.model.name} | member


def check(
    model: Model | PathLike, *, overrides: Overrides = (), zone: str | None = None, **tables: Unpack[Tables]
) -> Check:
    """Read a model and its tables, and refuse all that `assess` would, without sampling.

    The other keywords are those of `read_inspection`. With a `zone`, the other zones' readings are set aside.
    An `InputError` lists all the `problems` that were found.
    """
    return read_input(model, tables, overrides=overrides, zone=zone, for_assessing=True)


def read_input(
    source: Model | PathLike, tables: Tables, *, overrides: Overrides, zone: str | None, for_assessing: bool = False
) -> Check:
    problems, inspection = Problems(), None
    with step("Reading the tables"):
        model = sound_part(source, overrides, problems)
        if model is not None:
            with problems.noted():
                inspection = read_inspection(model, **tables)
            if inspection is not None and zone is not None:
                model, inspection = restricted(model, inspection, zone)
            if for_assessing:
                with problems.noted(file=None if isinstance(source, Model) else str(source)):
                    check_assessable(model, inspection or Inspection(()))
    problems.raise_any()
    assert model is not None and inspection is not None
    return Check(model, inspection)


def check_assessable(model: Model, inspection: Inspection) -> None:
    """Refuse now what would otherwise stop a job after its sampling."""
    # These are slow to import, and a plain check seldom needs them.
    if len(inspection.readings) > limits.SITES and not has_a_survey(model, inspection):
        from bayescorr.inference.likelihood import Likelihood

        Likelihood(model, inspection)
    if (inspection.age or 0) > model.horizon:
        from bayescorr.analysis.forecast.forecast import check_horizon

        check_horizon(model, inspection.age)
    if model.choices.costs:
        from bayescorr.analysis.decisions.deciding import check_choices

        check_choices(model, inspection.age)


def save_readings(result: Check, folder: Path) -> list[Path]:
    from bayescorr.report.exports.check_files import check_files  # Matplotlib is slow to import

    for name in ("readings.csv", "readings.png"):
        check_not_input(folder / name, (table.file for table in result.inspection.tables))
    return write_files(folder, check_files(result.model, result.inspection))
