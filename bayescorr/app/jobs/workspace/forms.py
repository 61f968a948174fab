"""The keys of the job's files that the forms offer, in an engineer's words."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args, get_origin

from bayescorr._support.wording import capital
from bayescorr.app.jobs.init import variables_of_sections
from bayescorr.app.jobs.workspace.editing import Changes, EditedFile, Key
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.values.chloride_units import CHLORIDE_UNITS
from bayescorr.model.exposures import CLASSES, EXPOSURES
from bayescorr.model.schema import DataEntry
from bayescorr.model.works.registry import WORKS

Type = Literal["text", "long text", "number", "date", "choice", "tick", "words", "numbers", "corners", "number or name"]


@dataclass(frozen=True)
class Field:
    key: Key
    label: str
    type: Type = "number"
    choices: Mapping[str, str] = field(default_factory=dict)  # each value with its words
    variable: str = ""  # the prior that it sets
    blank: str = ""  # what holds while it is empty

    def under(self, *table: str | int) -> "Field":
        return replace(self, key=(*table, *self.key))


def _as_they_are(values: Any) -> dict[str, str]:
    return {each: each for each in values}


KIND_WORDS = {name: capital(name.replace("-", " ")) for name in KINDS} | {"half-cell": "Half-cell potentials"}
WORK_WORDS = {name: capital(each.words.removeprefix("a ").removeprefix("an ")) for name, each in WORKS.items()}
STATE_WORDS = {"depassivation": "Corrosion starts", "cracking": "The cover cracks", "collapse": "The member fails"}
_BINDERS = {
    "portland": "Portland (CEM I)",
    "slag": "Slag (CEM III/B)",
    "fly-ash": "Fly ash",
    "silica-fume": "Silica fume",
}
_STEELS = {name: capital(name) for name in ("black", "galvanized", "stainless-1.4307", "stainless-1.4462")}
_EXPOSURES = {name: capital(name) for name in EXPOSURES} | {
    name: f"{name} ({CLASSES[name]})" for name in sorted(CLASSES)
}
_OF_ONE_KIND = ("unit", "not_detected", "keep_washed_out")
_LENGTHS = _as_they_are(("mm", "cm", "m", "in", "ft"))

BUILT = Field(("built",), "Built (year or date)", "date")
SIZE = Field(("size",), "Surface (m²)")
GENERAL = (
    BUILT,
    Field(("design_life",), "Required life (years)"),
    Field(("horizon",), "Years to forecast", blank="200"),
    SIZE,
)
HEIGHTS = Field(("height", "range"), "Heights to forecast (m)", "numbers", blank="lowest, highest")
BINDER_CONTENT = Field(("concrete", "binder_content"), "Binder content (kg/m³)")
DENSITY = Field(("concrete", "density"), "Density (kg/m³)")
BAR_DIAMETER = Field(("variables", "bar_diameter"), "Bar diameter (mm)", variable="bar_diameter")
MATERIALS = (
    Field(("exposure",), "Exposure", "choice", _EXPOSURES, "surface_chloride"),
    Field(("concrete", "binder"), "Binder", "choice", _BINDERS, "age_exponent"),
    Field(("concrete", "water_cement"), "Water/cement ratio", variable="reference_diffusion"),
    Field(("reinforcement", "nominal_cover"), "Nominal cover (mm)", variable="cover"),
    Field(("reinforcement", "steel"), "Steel", "choice", _STEELS, "critical_chloride"),
)
OF_THE_LABORATORY = (BINDER_CONTENT, DENSITY)
OF_A_MEMBER = (
    Field(("concrete", "strength_class"), "Strength class", "text", blank="such as C30/37"),
    Field(("reinforcement", "grade"), "Steel grade", "text", blank="such as B500"),
)
OF_A_ZONE = (
    Field(("exposure",), "Exposure", "choice", _EXPOSURES),
    Field(("nominal_cover",), "Cover (mm)"),
    Field(("size",), "Surface (m²)"),
    Field(("areas",), "Test areas", "words"),
    Field(("default",), "Takes the rest", "tick"),
    Field(("cracked",), "At cracks", "tick"),
)
OF_CRACKS = (Field(("crack_width",), "Crack width (mm)"), Field(("beside",), "In the zone", "text"))
OF_A_SECTION = (
    Field(("name",), "Section", "text"),
    Field(("zone",), "Zone", "text"),
    Field(("width",), "Width (mm)"),
    Field(("height",), "Height (mm)"),
    Field(("bars", "count"), "Bars"),
    Field(("bars", "diameter"), "Bar Ø (mm)"),
    Field(("stirrups", "diameter"), "Stirrup Ø (mm)"),
    Field(("stirrups", "spacing"), "Stirrup spacing (mm)"),
    Field(("moment", "permanent"), "Permanent M (kNm)"),
    Field(("moment", "variable"), "Variable M (kNm)"),
    Field(("shear", "permanent"), "Permanent V (kN)"),
    Field(("shear", "variable"), "Variable V (kN)"),
)
OF_A_SLAB = (
    Field(("slab", "length"), "Length, x (m)"),
    Field(("slab", "width"), "Width, y (m)"),
    Field(("slab", "spacing"), "Cell size (m)", blank="0.5"),
)
OF_THE_PROJECT = (
    *(Field(("project", key), capital(key), "text") for key in ("client", "reference", "author", "checker", "date")),
    Field(("project", "conclusions"), "Your conclusions", "long text"),
)
PRICES = (
    Field(("cost",), "Fixed price"),
    Field(("cost_per_m2",), "Price per m²"),
    Field(("yearly_cost",), "Price per year"),
)
DISCOUNT_RATE = Field(("costs", "discount_rate"), "Discount rate", blank="0.03 for 3 % a year")
ZONES = Field(("zones",), "Zones", "words", blank="all")
OF_AN_OPTION = (
    Field(("name",), "Strategy", "text"),
    ZONES,
    Field(("ages",), "Ages to try", "numbers", blank="a usual range"),
)
OF_AN_INSPECTION = (
    Field(("name",), "Inspection", "text"),
    Field(("kind",), "Kind", "choice", {name: KIND_WORDS[name] for name in KINDS if KINDS[name].has_option}),
    Field(("count",), "Number", blank="1"),
    Field(("zone",), "Zone", "text"),
    Field(("cost",), "Price"),
)
INVENTORY_COLUMNS = {
    ("id",): "Number",
    ("name",): "Name",
    ("built",): "Year built",
    ("size",): "Surface",
    ("exposure",): "Exposure",
    ("concrete", "binder"): "Binder",
    ("reinforcement", "nominal_cover"): "Nominal cover",
}
_OF_WORKS = {
    "where": "Where it is",
    "margin": "Margin (m)",
    "every": "Repeat every (years)",
    "thickness": "Thickness (mm)",
    "milled": "Milled off (mm)",
    "beyond_bar": "Behind the bars (mm)",
    "extra_cover": "Extra cover (mm)",
    "water_cement": "Water/cement ratio",
    "effect": "Effect (0 to 1)",
    "life": "Life (years)",
    "renew": "Renewed",
}


def work_fields(type_: object) -> Iterator[Field]:
    """The type of some works, and those of its keys that fit in a form."""
    yield Field(("type",), "Works", "choice", WORK_WORDS, blank=WORK_WORDS["cover"])
    work = WORKS.get(str(type_ or "cover"), WORKS["cover"])
    if "binder" in work.model_fields:
        yield Field(("binder",), "Binder", "choice", _BINDERS)
    for key in (key for key in _OF_WORKS if key in work.model_fields):
        annotation = work.model_fields[key].annotation
        named = [name for each in get_args(annotation) if get_origin(each) is Literal for name in get_args(each)]
        if key in work.priors:
            yield Field((key,), _OF_WORKS[key], "number or name", blank=f"default: {next(iter(work.priors[key]))}")
        else:
            type_of_field: Type = "choice" if named else "tick" if annotation is bool else "number"
            yield Field((key,), _OF_WORKS[key], type_of_field, _as_they_are(named))


def damage_prices(state: str) -> list[Field]:
    whole = Field(("costs", "failure", state), f"Cost of {state}")
    return [whole] if state == "collapse" else [whole, Field(("costs", "failure_per_m2", state), f"Or {state} per m²")]


def other_type_of_works(file: EditedFile, key: Key, type_: str | None) -> Changes:
    """Only when and where they are done stay."""
    kept = {name: each for name in ("age", "zones", "outline") if (each := file.get(*key, name)) is not None}
    return {key: {"type": type_ or "cover", **kept, **({"where": "corroding"} if type_ == "patch" else {})}}


def other_kind_of_table(model: EditedFile, key: Key, kind: str) -> Changes:
    """Only what belongs to the old kind goes."""
    given = model.get(*key)
    of_the_kind = (name for name in given if name in _OF_ONE_KIND or name not in DataEntry.model_fields)
    gone: dict[Key, Any] = {(*key, name): None for name in of_the_kind}
    columns = given.get("columns") if isinstance(given.get("columns"), dict) else {}
    meanings = (*KINDS[kind].form.meanings, "zone", "height", "structure") if kind in KINDS else ()
    return {(*key, "kind"): kind, **gone, **{(*key, "columns", each): None for each in columns if each not in meanings}}


def table_fields(kind: object, zones: list[str]) -> tuple[list[Field], list[Field]]:
    """Of a `[[data]]` entry: the usual ones, and the rest."""
    own = KINDS[kind].keys.model_fields if isinstance(kind, str) and kind in KINDS else {}
    units = {"chloride": _as_they_are(CHLORIDE_UNITS), "cover": _LENGTHS, "carbonation": _LENGTHS}.get(str(kind))
    usual = [
        Field(("unit",), "Unit", "choice" if units else "text", units or {}, blank="as stated"),
        Field(("date",), "Date of inspection", "date", blank="as stated"),
        Field(("age",), "Or age (years)"),
    ]
    usual += [Field(("zone",), "Zone", "choice", _as_they_are(zones), blank="as stated")] if zones else []
    usual += [Field(("electrode",), "Electrode", "choice", _as_they_are(("CSE", "SCE", "Ag/AgCl")))] * (
        "electrode" in own
    )
    usual += [Field(("variable",), "What was measured or seen", "text")] * ("variable" in own)
    orders = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
    rest = [
        Field(("depth_unit",), "Unit of depths", "choice", _LENGTHS),
        Field(("x_unit",), "Unit of positions", "choice", _LENGTHS),
        Field(("decimal",), "Decimal mark", "choice", {".": "point", ",": "comma"}),
        Field(("date_order",), "Order in dates", "choice", orders),
        Field(("not_detected",), "Detection limit", "number or name", blank="a number, or missing"),
        Field(("area",), "Test area", "text"),
        Field(("structure",), "Only rows of structure", "words"),
        Field(("origin",), "A grid starts at x, y (m)", "numbers"),
        Field(("spacing",), "A grid's spacing x, y (m)", "numbers"),
    ]
    return usual, rest + [Field(("keep_washed_out",), "Use washed-out slices", "tick")] * (kind == "chloride")


def new_section(model: EditedFile) -> Changes:
    """The first brings the loads and model factors that sections need."""
    count = model.count("member", "sections")
    section = {"name": f"section {count + 1}"}
    if model.get("member", "type") == "sections":
        return {("member", "sections", count): section}
    needed = tomllib.loads(variables_of_sections())
    lacking: dict[Key, Any] = {
        ("variables", name): each for name, each in needed.items() if not model.get("variables", name)
    }
    return {("member",): {"type": "sections", "sections": [section]}, **lacking, BAR_DIAMETER.key: None}


def without_section(model: EditedFile, number: int) -> Changes:
    if model.count("member", "sections") > 1 or model.get("member", "file"):
        return {("member", "sections", number): None}
    return {("member",): False, ("limit_states", "collapse"): None}


def assessing(state: str, is_assessed: bool) -> Changes:
    """Cracking has no published target, and starts from that of depassivation."""
    return {("limit_states", state): ({"beta": 1.3} if state == "cracking" else None) if is_assessed else False}


def new_step(prices: EditedFile, number: int) -> Changes:
    """An option with one repair becomes one with steps."""
    option, step = ("options", number), {"repair": {"type": "barrier"}}
    if prices.get(*option, "repair") is None:
        return {(*option, "steps", prices.count(*option, "steps")): step}
    own = ("repair", *(str(each.key[0]) for each in PRICES))
    first = {key: each for key in own if (each := prices.get(*option, key)) is not None}
    return {(*option, "steps"): [first, step], **{(*option, key): None for key in first}}


def new_outline(model: EditedFile, zone: str | None, corners: list[list[float]]) -> Changes:
    """Of the slab or a zone. The first zone leaves the rest of the slab to another."""
    if zone is None:
        return {("slab", "outline"): corners, ("slab", "length"): None, ("slab", "width"): None}
    changes: dict[Key, Any] = {("zones", zone, "outline"): corners}
    if not model.names("zones") and zone != "rest":
        changes["zones", "rest", "default"] = True
    return changes
