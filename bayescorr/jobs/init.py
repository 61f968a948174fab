"""`init`: a commented model file and example tables to start from."""

import json
from pathlib import Path

from bayescorr.errors import InputError
from bayescorr.evidence.registry import KINDS
from bayescorr.files import PathLike, bundled, write_files
from bayescorr.inspection.reading import read_inspection
from bayescorr.model.library import builtin_text, chosen_priors, entries_for
from bayescorr.model.structure import Model
from bayescorr.model_file.loading import load_model

_HEAD = """\
# Everything that is not set here comes from the model "{base}": see `bayescorr models {base}`.
format = 1
extends = "{base}"
name = {name}
# built = 1984              # first exposure; needed when the tables carry dates
# horizon = {horizon}             # years to forecast

# [concrete]                # needed when chloride is not in % of binder
# binder_content = 350      # kg/m³
# density = 2300

# [limit_states.depassivation]
# beta = 1.3
# period = "life"

# These values describe the built-in example, NOT your structure. Uncomment and change each one that
# differs, above all the dimensions, loads and concrete. To assess durability alone, write
# `member = false` under the name above.
[variables]
"""
_DATA = """
# SIMULATED example readings. Replace the file with your laboratory's.
[[data]]
kind = "{kind}"
file = "simulated-{kind}.csv"
"""


def init(
    folder: PathLike,
    *,
    model: str = "coastal-site",
    binder: str | None = None,
    water_cement: float | None = None,
    exposure: str | None = None,
    steel: str | None = None,
) -> list[Path]:
    """Write `model.toml`, which extends a built-in model, and example tables that suit it. Overwrites nothing."""
    builtin_text(model)
    base, folder = load_model(model), Path(folder)
    kinds = [name for name, kind in KINDS.items() if kind.has_option and _suits(base, name)]
    text = _HEAD.format(
        base=model, name=json.dumps(folder.resolve().name or model, ensure_ascii=False), horizon=base.horizon
    )
    present = base.to_dict()["variables"]
    chosen = entries_for(
        chosen_priors(binder=binder, water_cement=water_cement, exposure=exposure, steel=steel), present
    )
    load_model(
        base, overrides={f"variables.{name}": entry for name, entry in chosen.items()}
    )  # they must suit the model
    text += "".join(f"{name} = {_inline(entry)}\n" for name, entry in chosen.items())
    text += "".join(_commented(name, entry, base) for name, entry in present.items() if name not in chosen)
    contents: dict[str, str | bytes] = {"model.toml": text + "".join(_DATA.format(kind=kind) for kind in kinds)}
    contents |= {_example(kind).name: _example(kind).read_bytes() for kind in kinds}
    if taken := [name for name in contents if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]} exists already, and is left as it is. Choose another folder.")
    return write_files(folder, contents)


def _example(kind: str) -> Path:
    return bundled("data") / f"simulated-{kind}.csv"


def _suits(model: Model, kind: str) -> bool:
    try:
        read_inspection(model, **{kind: _example(kind)})  # type: ignore[arg-type]
    except InputError:
        return False
    return True


def _commented(name: str, entry: object, model: Model) -> str:
    if isinstance(entry, dict):
        entry = {key: value for key, value in entry.items() if key != "source"}
        entry = entry["value"] if list(entry) == ["value"] else entry
    unit = model.variables[name].unit
    return f"# {name} = {_inline(entry)}" + (f"  # {unit}\n" if unit and "unit" not in _inline(entry) else "\n")


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)
