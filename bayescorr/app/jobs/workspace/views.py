"""What the screens show, as plain records that pass between processes and can be kept in a file."""

from typing import Literal

from pydantic import BaseModel

from bayescorr._support.errors import Problem

Rows = list[list[str]]  # under a header
Corners = list[list[float]]
# Of a stored result: there is none; the commands made it; its input has changed since; or none of those.
State = Literal["missing", "unread", "outdated", "current"]


class Line(BaseModel):
    name: str
    x: list[float]
    y: list[float | None]
    style: Literal["solid", "dashed", "marked", "crosses", "bars"] = "solid"
    low: list[float] = []  # of a band around it
    high: list[float] = []


class Chart(BaseModel):
    title: str
    x_label: str
    y_label: str = ""
    lines: list[Line]
    levels: dict[str, float] = {}  # horizontal lines by their label, such as a target
    marks: dict[str, float] = {}  # vertical ones
    y_range: tuple[float | None, float | None] = (0, None)


class Section(BaseModel):
    title: str
    rows: Rows
    note: str = ""


class Checked(BaseModel):
    problems: list[Problem] = []
    warnings: list[str] = []


class Stored(BaseModel):
    stamp: str = ""  # a digest of what it was made from


class Survey(BaseModel):
    name: str
    unit: str
    x: list[float]
    y: list[float]
    values: list[float]
    rectangles: Corners = []  # from x, from y, to x and to y


class Plan(Checked):
    outline: Corners = []
    zones: dict[str, Corners] = {}
    surveys: list[Survey] = []


class MappedState(BaseModel):
    name: str
    frames: list[str]  # for each year, a byte for each cell with its chance in %, in base64
    captions: list[str]


class DamagePlan(BaseModel):
    outline: Corners
    x: list[float]
    y: list[float]
    cell: tuple[float, float]
    surveyed: list[bool]
    years: list[str]
    states: list[MappedState]
    patches: list[Corners]
    remarks: list[str]
