"""The keys of a model file, and plain messages for those that are wrong."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from bayescorr._support import limits
from bayescorr._support.errors import InputError, Place, choices

FORMAT = 1
Number = Annotated[float, Field(ge=-1e12, le=1e12)]
Positive = Annotated[float, Field(gt=0, le=1e12)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True)


def _as_date(value: Any) -> Any:
    if value is None or type(value) is date:
        return value
    try:
        day = date(value, 1, 1) if type(value) is int else date.fromisoformat(value)
    except (TypeError, ValueError, OverflowError):
        day = date.min
    if not 1800 <= day.year <= 2500:
        raise ValueError("Write a year, such as 1984, or a date, such as 1984-06-30")
    return day


def _as_period(value: Any) -> Any:
    if value != "life" and not (type(value) is int and 1 <= value <= limits.HORIZON):
        raise ValueError('Write a whole number of years, or "life"')
    return value


Day = Annotated[date | None, BeforeValidator(_as_date)]


class FieldTable(Table):
    kernel: Literal["exponential", "gaussian"]
    length: Annotated[float, Field(ge=1e-6, le=1e12)]
    nugget: Any = 0.0  # a number or a distribution


class DistributionTable(Table):
    dist: Literal["normal", "lognormal", "gamma", "gumbel", "beta", "uniform"]
    mean: Any = None  # a number or a distribution, like the next four
    sd: Any = None
    cov: Any = None
    alpha: Any = None
    beta: Any = None
    lower: Number | None = None
    upper: Number | None = None


class RandomTable(DistributionTable):
    field: FieldTable | None = None
    design: Any = None  # its entry in the design basis
    published: Any = None  # its entry before `[learnt]` was written into it
    unit: str | None = None
    source: str = ""


class ConstantTable(Table):
    value: Number
    unit: str | None = None
    source: str = ""


class Concrete(Table):
    """The first two are in kg/m³. The others are a short form for priors."""

    binder_content: Annotated[float, Field(ge=50, le=1500)] | None = None
    density: Annotated[float, Field(ge=500, le=7000)] | None = None
    binder: str | None = None
    water_cement: Number | None = None
    strength_class: str | None = None


NominalCover = Annotated[float, Field(ge=5, le=500)] | None  # mm


class Reinforcement(Table):
    """A short form for priors."""

    nominal_cover: NominalCover = None
    grade: str | None = None
    steel: str | None = None


Metres = Annotated[float, Field(ge=-200, le=500)]  # above high water or the road


def _as_range(value: Any) -> Any:
    is_a_pair = isinstance(value, list) and len(value) == 2 and all(type(each) in (int, float) for each in value)
    if not is_a_pair or value[0] > value[1]:
        raise ValueError("Write the lowest and the highest height in m, such as [0, 6]")
    return value


def _as_outline(value: Any) -> Any:
    import shapely

    corners = value if isinstance(value, list) else []
    if len(corners) < 3 or not all(isinstance(each, list) and len(each) == 2 for each in corners):
        raise ValueError("Write at least three corners in m, such as [[0, 0], [10, 0], [10, 5], [0, 5]]")
    are_numbers = all(type(each) in (int, float) and abs(each) < 1e8 for corner in corners for each in corner)
    if are_numbers and not shapely.Polygon(corners).is_valid:
        raise ValueError("Its edges cross, or it has no area. List the corners in the order in which you walk round")
    return value


Outline = Annotated[list[list[Annotated[float, Field(gt=-1e8, lt=1e8)]]], BeforeValidator(_as_outline)]


class Height(Table):
    range: Annotated[list[Metres], BeforeValidator(_as_range)]
    at: Metres | None = None  # the one height that is forecast; otherwise the worst of the range


class ZoneTable(Table):
    areas: list[str | int] = Field(default_factory=list)
    default: bool = False  # it holds the readings that name no zone
    size: Positive | None = None  # m²
    outline: Outline | None = None  # on a slab
    exposure: str | None = None
    nominal_cover: NominalCover = None
    cracked: bool = False  # it is the concrete at cracks
    crack_width: Annotated[float, Field(gt=0, le=20)] | None = None  # mm
    crack_length: Positive | None = None  # m, of all its cracks together
    height: Any = None  # in place of the model's `[height]`, or false
    beside: str | None = None  # the sound zone that those cracks are in
    variables: dict[str, Any] = Field(default_factory=dict)


class ClimateTable(Table):
    year: list[Number]
    co2: list[Number] | None = None
    temperature: list[Number] | None = None
    humidity: list[Number] | None = None


def _none_if_false(value: Any) -> Any:
    return None if value is False else value


Removable = BeforeValidator(_none_if_false)


class Target(Table):
    """The keys that every limit state has."""

    beta: Annotated[float, Field(ge=-5, le=7)]
    period: Annotated[int | Literal["life"], BeforeValidator(_as_period)]


class Slab(Table):
    """In m."""

    length: Positive | None = None
    width: Positive | None = None
    outline: Outline | None = None  # in place of those
    spacing: Annotated[float, Field(ge=1e-3, le=1e3)] = 0.5

    @property
    def corners(self) -> list[list[float]]:
        length, width = self.length or 0.0, self.width or 0.0
        return self.outline or [[0.0, 0.0], [length, 0.0], [length, width], [0.0, width]]

    @property
    def origin(self) -> tuple[float, float]:
        """Of the rectangle around it."""
        return min(x for x, _ in self.corners), min(y for _, y in self.corners)

    @property
    def size(self) -> tuple[float, float]:
        return max(x for x, _ in self.corners) - self.origin[0], max(y for _, y in self.corners) - self.origin[1]

    @property
    def cells(self) -> tuple[int, int]:
        along, across = (max(math.ceil(size / self.spacing - 1e-9), 1) for size in self.size)
        return along, across


class Extent(Table):
    share: Annotated[float, Field(ge=0, lt=1)]


class Propagation(Table):
    pits: Literal["uniform", "hemispherical"] = "uniform"
    dry_climate: bool = False  # the humidity of [climate] then changes the corrosion rate


class Survived(Table):
    age: Annotated[float, Field(ge=0, le=limits.HORIZON)]
    variable_load: Positive
    sections: Annotated[list[str], Field(min_length=1)] | None = None  # those that it loaded; all by default


class Correlation(Table):
    between: Annotated[list[str], Field(min_length=2, max_length=2)]
    value: Annotated[float, Field(gt=-1, lt=1)]
    source: str = ""


class Errors(Table):
    distribution: Literal["normal", "student-t"] = "normal"


def _as_text(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if type(value) is int or isinstance(value, date):
        return str(value)
    raise ValueError("Put it in quotes, so that it stays as it is written")


_Line = Annotated[str, Field(max_length=500), BeforeValidator(_as_text)]


class Project(Table):
    """The engineer's own words, for the report. Nothing is computed from them."""

    client: _Line = ""
    reference: _Line = ""
    author: _Line = ""
    checker: _Line = ""
    date: _Line = ""
    conclusions: Annotated[str, Field(max_length=30_000), BeforeValidator(_as_text)] = ""


def _twice(value: Any) -> Any:
    """One spacing holds in both directions."""
    return [value, value] if type(value) in (int, float) else value


def as_list(value: Any) -> Any:
    """Of names, which may be numbers. One stands for a list of one."""
    return [str(each) if type(each) is int else each for each in (value if isinstance(value, list) else [value])]


def _as_cell(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z]{1,3}[1-9]\d{0,6}", text):
        raise ValueError('Name it as a spreadsheet does, such as "D7"')
    return text.upper()


def _as_reason(text: str) -> str:
    if not text.strip():
        raise ValueError("Say why it is left out, for the report")
    return text.strip()


class LeftOut(Table):
    """A reading that the engineer does not trust."""

    cell: Annotated[str, AfterValidator(_as_cell)]
    holds: Annotated[str, BeforeValidator(_as_text)]  # as it is written there, so that a changed table is noticed
    reason: Annotated[str, Field(max_length=500), AfterValidator(_as_reason)]
    sheet: str | None = None  # for an entry that reads several


class DataEntry(Table):
    """An inspection table, and whatever it does not say about itself. Each kind of reading may add keys."""

    model_config = ConfigDict(extra="allow")

    kind: str
    file: str
    sheet: str | int | None = None
    encoding: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    age: Annotated[float, Field(gt=0, le=limits.HORIZON)] | None = None
    date: Day = None
    structure: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)  # whose rows to take
    area: str | None = None
    zone: str | None = None
    height: Metres | None = None
    unit: str | None = None
    depth_unit: str | None = None
    x_unit: str | None = None
    height_unit: str | None = None
    origin: Annotated[list[Number], Field(min_length=2, max_length=2)] | None = None  # m, of a grid's first reading
    spacing: Annotated[list[Number], Field(min_length=2, max_length=2), BeforeValidator(_twice)] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    not_detected: Literal["missing"] | Positive | None = None
    keep_washed_out: bool = False
    leave_out: list[LeftOut] = Field(default_factory=list, max_length=1000)


class Design(Table):
    """Where the design basis is to differ from the published values."""

    variables: dict[str, Any] = Field(default_factory=dict)


class ModelFile(Table):
    format: int = FORMAT
    extends: str | None = None
    name: str = ""
    description: str = ""
    project: Project = Project()
    built: Day = None
    horizon: Annotated[int, Field(ge=1, le=limits.HORIZON)] = 200
    design_life: Annotated[Annotated[float, Field(gt=0, le=limits.HORIZON)] | None, Removable] = None
    size: Annotated[Positive | None, Removable] = None  # m²
    exposure: str | None = None
    concrete: Concrete = Concrete()
    reinforcement: Reinforcement = Reinforcement()
    member: Annotated[dict[str, Any] | None, Removable] = None  # its type decides its keys
    climate: Annotated[ClimateTable | None, Removable] = None
    slab: Annotated[Slab | None, Removable] = None
    height: Annotated[Height | None, Removable] = None
    extent: Annotated[Extent | None, Removable] = None
    propagation: Propagation = Propagation()
    repairs: list[dict[str, Any]] = Field(default_factory=list, max_length=limits.REPAIRS)  # each type has its keys
    survived: list[Survived] = Field(default_factory=list, max_length=100)
    errors: Errors = Errors()
    variables: dict[str, Any] = Field(default_factory=dict)
    correlations: list[Correlation] = Field(default_factory=list, max_length=100)
    design: Design = Design()
    zones: Annotated[dict[str, Any] | None, Removable] = None
    limit_states: dict[str, Any] = Field(default_factory=dict)
    data: list[DataEntry] = Field(default_factory=list)
    costs: Any = None  # these three are in `decision_keys`
    options: Any = None
    inspections: Any = None
    learnt: Any = None  # what `learn` wrote
    inventory: Any = None  # how a template reads its inventory


T = TypeVar("T", bound=Table)


def validate(table: type[T], content: Any, key: str = "") -> T:
    """`content` as `table`, or an error that names the first wrong key."""
    try:
        return table.model_validate(content)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the misspelling is the news.
        first = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
    path = [key] if key else []
    owner: type[Table] = table
    for step in first["loc"]:
        if isinstance(step, int):
            path[-1] += f"[{step + 1}]"
        elif step in owner.model_fields:
            path.append(step)
            owner = _table_in(owner.model_fields[step].annotation) or owner
        elif first["type"] == "extra_forbidden":
            raise unknown_key(path, step, owner.model_fields)
    place = ".".join(path)
    if first["type"] == "missing":
        raise InputError(f"{place} is missing. Add it.", Place(key=place))
    message = first["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    if first["type"] in ("model_type", "dict_type"):
        message = "It should be a table"
    raise InputError(f"{place} is {shown(first['input'])}. {message}.", Place(key=place))


def tables_under(document: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    """The tables of `[[key]]` in a file that is not yet checked. `validate` names anything else that stands there."""
    entries = document.get(key)
    return [each for each in entries if isinstance(each, dict)] if isinstance(entries, list) else []


def unknown_key(path: Sequence[str], key: str, valid: Iterable[str]) -> InputError:
    place = Place(key=".".join([*path, key]))
    if key in ModelFile.model_fields and path:
        return InputError(f'"{key}" stands within {".".join(path)}. Move it above the first table of the file.', place)
    return InputError(f'unknown key "{place.key}". {choices(key, valid)}', place)


def shown(value: Any) -> str:
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _table_in(annotation: Any) -> type[Table] | None:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, Table):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)
