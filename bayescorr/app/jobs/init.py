"""`init`: a model file that an engineer can edit, and example tables to start from."""

import json
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bayescorr._support.errors import InputError, choices
from bayescorr._support.files import PathLike, bundled, write_files
from bayescorr.inputs.inspection.read_inspection import read_inspection
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.model_file.loading import load_model
from bayescorr.model.exposures import EXPOSURES
from bayescorr.model.library import builtin_text
from bayescorr.model.structure import Model

_MEMBERS = ("none", "beam", "sections")
_OF_THE_BEAM = ("span", "width", "height", "steel_area", "bar_count", "permanent_load", "variable_load")
_HEAD = """\
# Whatever is not set here comes from the model "{base}": see `bayescorr models {base}`.
# Remove the # before a line to use it. `bayescorr check` shows the priors that these lines stand for.
format = 1
extends = "{base}"
"""
_PROJECT = """\
[project]                       # your own words, for the report's first page
client = ""
reference = ""
author = ""
checker = ""
date = ""
conclusions = ""
"""
_HEIGHT = """\
# [height]                      # if the cores have a column "height", in m above high water or the road
# range = [0, 6]                # the heights to forecast
"""
_TARGET = """\
# [limit_states.depassivation]
# beta = 1.3
# period = "life"
"""
_BEAM = """\
# These describe the EXAMPLE's simply supported beam, NOT your structure. Give each of them, with strength_class and
# grade above, or write `member = false` under the name to assess durability alone.
"""
_FACTORS = """\
# How far tests differ from the formulas. `bayescorr models shear_model_factor` lists the choices.
bending_model_factor = "sound"
shear_model_factor = "{shear}"
load_model_factor = "frames"
"""
_OF_SECTIONS = """\
# Factors on the sections' forces. The variable one is the largest of a year. Their scatter is an assumption.
permanent_load = { dist = "normal", mean = 1, cov = 0.1 }
variable_load = { dist = "gumbel", mean = 1, cov = 0.15 }
"""
_SECTIONS = """\
[member]
type = "sections"
# file = "sections.csv"         # a row for each section, in place of those below

# An EXAMPLE, NOT your structure. Give each section that could govern, with the forces of your own analysis.
[[member.sections]]
name = "EXAMPLE span"
{zone}width = 300                     # mm: the web, or 1000 for a slab strip
height = 700
flange = {{ width = 1200, depth = 150 }}            # on the compressed side
bars = {{ count = 4, diameter = 25 }}               # in tension
stirrups = {{ legs = 2, diameter = 8, spacing = 200 }}
moment = {{ permanent = 120, variable = 70 }}       # kNm
shear = {{ permanent = 50, variable = 30 }}         # kN
"""
_DATA = """\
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
    member: str | None = None,
    zones: Mapping[str, str] | None = None,
    example: str | None = None,
) -> list[Path]:
    """Write `model.toml`, which extends a built-in model, and example tables that suit it. Overwrites nothing.

    `member` is "none", "beam" or "sections"; by default the built-in model's. `zones` has the exposure of each zone.
    `example` writes one of the manual's jobs instead: "deck", "car-park", "quay", "survey" or "stock".
    """
    if example is not None:
        if model != "coastal-site" or any((binder, water_cement, exposure, steel, member, zones)):
            raise InputError("--example is a whole job. Give it without other options, and edit its model.toml.")
        return _write_new(Path(folder), _files_of_job(example))
    builtin_text(model)
    base, folder = load_model(model), Path(folder)
    member = _checked_member(member, base)
    blocks = [
        _HEAD.format(base=model) + _general(base, folder.resolve().name or model, exposure, member),
        _PROJECT,
        *(
            _materials(base, binder, water_cement, steel, has_member=member != "none")
            if "cover" in base.variables
            else []
        ),
        *([_HEIGHT] if base.has("chloride") else []),
        *(_zone(name, kind) for name, kind in (zones or {}).items()),
        _TARGET,
        _variables(base, member),
        *([_SECTIONS.format(zone=_line("zone", next(iter(zones))) if zones else "")] if member == "sections" else []),
    ]
    written = _loaded("\n".join(blocks))
    examples = {kind: found for kind in KINDS if KINDS[kind].has_option and (found := _entry(written, kind))}
    contents: dict[str, str | bytes] = {"model.toml": "\n".join([*blocks, *examples.values()])}
    contents |= {_example(kind).name: _example(kind).read_bytes() for kind in examples}
    return _write_new(folder, contents)


def _files_of_job(name: str) -> dict[str, str | bytes]:
    jobs = {path.parent.name: path.parent for path in sorted(bundled("data").glob("examples/*/model.toml"))}
    if name not in jobs:
        raise InputError(f'There is no example "{name}". {choices(name, jobs)}')
    paths = sorted(jobs[name].iterdir(), key=lambda path: (path.name != "model.toml", path.name))
    return {path.name: path.read_bytes() for path in paths}


def _write_new(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    if taken := [name for name in contents if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]} exists already, and is left as it is. Choose another folder.")
    return write_files(folder, contents)


def _checked_member(member: str | None, base: Model) -> str:
    if member is not None and member not in _MEMBERS:
        raise InputError(f'There is no member "{member}". {choices(member, _MEMBERS)}')
    if member in ("beam", "sections") and not base.member:
        raise InputError(f"{base.name} has no member. Start from coastal-site, or choose another --member.")
    return member or ("beam" if base.member else "none")


def _line(key: str, value: Any, example: Any = None, note: str = "") -> str:
    """Without a value, the line shows the example and is commented out."""
    text = f"# {key} = {_inline(example)}" if value is None else f"{key} = {_inline(value)}"
    return (f"{text:<30}  # {note}" if note else text) + "\n"


def _general(base: Model, name: str, exposure: str | None, member: str) -> str:
    lines = [
        _line("name", name),
        _line("member", False, note="durability alone") if member == "none" and base.member else "",
        _line("built", None, 1984, "first exposure; needed when the tables carry dates"),
        _line("horizon", None, base.horizon, "years to forecast"),
        _line("design_life", None, 100, "years; gives the chance of reaching it"),
        _line(
            "exposure",
            exposure,
            "splash" if base.has("chloride") else "sheltered",
            ", ".join([*EXPOSURES, "or a class such as XS3"]),
        ),
    ]
    return "".join(lines)


def _materials(
    base: Model, binder: str | None, ratio: float | None, steel: str | None, *, has_member: bool
) -> list[str]:
    concrete = [
        _line("binder", binder, "portland", "portland, slag, fly-ash or silica-fume"),
        _line("water_cement", ratio, 0.45),
        _line("strength_class", None, "C30/37") * has_member,
        _line("binder_content", None, 350, "kg/m³; needed when chloride is not in % of binder"),
        _line("density", None, 2300, "kg/m³"),
    ]
    reinforcement = [
        _line("nominal_cover", None, round(base.variables["cover"].median / 5) * 5, "mm, from the drawings"),
        _line("grade", None, "B500") * has_member,
        _line("steel", steel, "black", "black, galvanized, stainless-1.4307 or stainless-1.4462"),
    ]
    return ["[concrete]\n" + "".join(concrete), "[reinforcement]\n" + "".join(reinforcement)]


def _zone(name: str, exposure: str) -> str:
    lines = [
        f"[zones.{name if re.fullmatch(r'[A-Za-z0-9_-]+', name) else _inline(name)}]\n",
        _line("exposure", exposure),
        _line("areas", None, ["A1", "A2"], 'its test areas, unless the tables have a "zone" column'),
        _line("nominal_cover", None, 45, "mm, if it has its own"),
        _line("size", None, 200, "m²"),
    ]
    return "".join(lines)


def _variables(base: Model, member: str) -> str:
    head = "[variables]                     # any other prior, as in critical_chloride = 0.4\n"
    if member == "none":
        return head
    if member == "sections":
        return head + variables_of_sections()
    head += (
        (_FACTORS.format(shear="no-stirrups-tno")) if base.name != "tno-beam" else ""
    )  # which stays as it was published
    entries = base.to_dict()["variables"]
    return (
        head
        + _BEAM
        + "".join(_line(name, None, _bare(entries[name]), base.variables[name].unit) for name in _OF_THE_BEAM)
    )


def variables_of_sections() -> str:
    return _OF_SECTIONS + _FACTORS.format(shear="stirrups")


def _bare(entry: Mapping[str, Any]) -> Any:
    return entry.get("value", {key: value for key, value in entry.items() if key != "source"})


def _loaded(text: str) -> Model:
    """The options must give a model that works."""
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "model.toml")).write_text(text, encoding="utf-8")
        try:
            return load_model(path)
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{path}: ")) from None


def _example(kind: str) -> Path:
    return bundled("data") / f"simulated-{kind}.csv"


def _entry(model: Model, kind: str) -> str:
    """For the first zone that can learn from this kind's example, if there is any."""
    for zone in list(model.zones) or [""]:
        entry = {"kind": kind, "file": str(_example(kind))} | ({"zone": zone} if zone else {})
        try:
            read_inspection(load_model(model, overrides={"data": [entry]}))
        except InputError:
            continue
        return _DATA.format(kind=kind) + (
            _line("zone", zone, note='or columns = { zone = "its header" }') if zone else ""
        )
    return ""


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)
