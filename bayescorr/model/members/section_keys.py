"""The keys of a control section, in mm, kN and kNm, and the pieces of steel that they describe."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from bayescorr._support.errors import InputError
from bayescorr.model.member import Steel
from bayescorr.model.schema import Number, Positive, Table

BAR, STIRRUP, TENDON = range(3)
ShearModel = Literal["en1992", "tno"]

_CLOSEST = 40.0  # mm between centres. An assumption: anything closer was meant in cm
_Size = Annotated[float, Field(ge=20, le=1e5)]
_Diameter = Annotated[float, Field(ge=2, le=100)]
_AsList = BeforeValidator(lambda value: [value] if isinstance(value, dict) else value)


class Flange(Table):
    width: _Size
    depth: _Size


class Bars(Table):
    """One layer. Without a `depth`, it lies behind the stirrups, or `gap` behind the layer before it."""

    diameter: _Diameter
    count: Annotated[float, Field(gt=0, le=1e4)] | None = None
    spacing: _Size | None = None
    depth: Positive | None = None  # of its centre, from the compressed face
    gap: Annotated[float, Field(ge=0, le=1e3)] = 25.0
    zone: str | None = None

    def text(self) -> str:
        bars = f"{self.count:g}Ø{self.diameter:g}" if self.count else f"Ø{self.diameter:g}-{self.spacing:g}"
        return bars + (f" at depth {self.depth:g}" if self.depth else "")


class Stirrups(Table):
    legs: Annotated[float, Field(gt=0, le=100)] = 2
    diameter: _Diameter
    spacing: _Size
    zone: str | None = None

    def text(self) -> str:
        return f"stirrups Ø{self.diameter:g}-{self.spacing:g}, {self.legs:g} legs"


class Tendons(Table):
    area: Positive
    depth: Positive
    prestress: Annotated[float, Field(ge=0, le=3000)]  # MPa, after losses
    strength: Annotated[float, Field(ge=300, le=3000)]
    cover: Annotated[float, Field(ge=5, le=1000)]
    modulus: Annotated[float, Field(ge=1e5, le=3e5)] = 195_000.0
    diameter: _Diameter = 5.0  # of one wire; an assumption
    zone: str | None = None

    def text(self) -> str:
        place = f"at depth {self.depth:g} with cover {self.cover:g}"
        return f"tendons of {self.area:g} mm² {place}, stressed to {self.prestress:g} of {self.strength:g} MPa"


class Forces(Table):
    """Where `permanent_load` and `variable_load` are 1."""

    permanent: Number = 0.0
    variable: Number = 0.0

    def text(self) -> str:
        return f"{self.permanent:g} + {self.variable:g}"


@dataclass(frozen=True)
class Piece:
    """Steel that corrodes as one."""

    label: str
    role: int
    area: float  # mm², or for stirrups mm² per mm of length
    steel: Steel
    zone: str | None
    depth: float | None = None  # from the compressed face; None where it follows the cover
    inset: float = 0.0  # of its centre behind the cover, where it follows that
    tendon: Tendons | None = None


class Section(Table):
    name: str
    zone: str | None = None
    x: Annotated[float, Field(ge=-1e6, le=1e6)] | None = None
    width: _Size
    height: _Size
    flange: Flange | None = None
    bars: Annotated[list[Bars], _AsList] = Field(default_factory=list, max_length=20)
    stirrups: Stirrups | None = None
    tendons: Annotated[list[Tendons], _AsList] = Field(default_factory=list, max_length=20)
    axial: Annotated[float, Field(ge=0, le=1e7)] = 0.0
    moment: Forces | None = None
    shear: Forces | None = None
    shear_model: ShearModel | None = None

    def pieces(self) -> Iterator[Piece]:
        """Every bar lies at a face of the stirrups, if only at the sides, so all layers corrode from that depth."""
        behind = edge = self.stirrups.diameter if self.stirrups else 0.0
        for number, layer in enumerate(self.bars, 1):
            area = (layer.count or self.width / (layer.spacing or 1)) * _area(layer.diameter)
            start = edge + layer.gap * (edge > behind)
            steel, zone = Steel(layer.diameter, behind), layer.zone or self.zone
            yield Piece(f"bars {number}", BAR, area, steel, zone, layer.depth, start + layer.diameter / 2)
            edge = edge if layer.depth else start + layer.diameter
        if links := self.stirrups:
            area = links.legs * _area(links.diameter) / links.spacing
            yield Piece("stirrups", STIRRUP, area, Steel(links.diameter), links.zone or self.zone)
        for number, each in enumerate(self.tendons, 1):
            steel, zone = Steel(each.diameter, own_cover=each.cover), each.zone or self.zone
            yield Piece(f"tendons {number}", TENDON, each.area, steel, zone, each.depth, tendon=each)

    def forces(self) -> dict[str, Forces]:
        return {mode: each for mode, each in (("bending", self.moment), ("shear", self.shear)) if each}

    def in_words(self) -> str:
        shape = "flanged" if self.flange else "rectangular"
        stirrups = "with stirrups" if self.stirrups else "without stirrups"
        return f"{shape}, {('prestressed, ' if self.tendons else '')}{stirrups}, in {' and '.join(self.forces())}"

    def size_text(self) -> str:
        flange = f", flange {self.flange.width:g} × {self.flange.depth:g}" if self.flange else ""
        return f"{self.width:g} × {self.height:g}{flange}" + ("" if self.x is None else f", at x = {self.x:g} m")

    def steel_text(self) -> str:
        return "; ".join(each.text() + (f" in {each.zone}" if each.zone else "") for each in self._all_steel())

    def _all_steel(self) -> list[Bars | Stirrups | Tendons]:
        return [*self.bars, *([self.stirrups] if self.stirrups else []), *self.tendons]

    def forces_text(self, shear_model: str) -> str:
        parts = [f"M = {self.moment.text()} kNm"] if self.moment else []
        formula = "TNO" if (self.shear_model or shear_model) == "tno" else "EN 1992-1-1"
        parts += [f"V = {self.shear.text()} kN, by {formula}"] if self.shear else []
        return "; ".join(parts + ([f"N = {self.axial:g} kN"] if self.axial else []))

    def check(self, cover: float, shear_model: str) -> None:
        for fault in self._faults(cover, self.shear_model or shear_model):
            raise InputError(f'section "{self.name[:60]}" {fault}')

    def doubts(self, strength: float) -> Iterator[str]:
        """`strength` is the concrete's."""
        if self.flange and self.moment and self.moment.permanent + self.moment.variable < 0:
            yield (
                "has a negative moment and a flange, which counts as compressed. "
                "Over a support the flange is usually in tension: then leave it out."
            )
        if any((each.count or 0) * each.diameter > self.width for each in self.bars):
            yield "has a layer of bars that is wider than its web. If they lie in several layers, give each."
        flange = (self.flange.width - self.width) * self.flange.depth if self.flange else 0.0
        if not self.moment and self.axial * 1e3 > strength * (self.width * self.height + flange) / 2:
            yield "has an axial force above half its concrete's strength. Add its moment, or crushing is not checked."
        if any(each.zone not in (None, self.zone) and not each.depth for each in self.bars):
            yield "has bars in another zone, placed by the section's own cover. If theirs is deeper, give their depth."

    def _faults(self, cover: float, shear_model: str) -> Iterator[str]:
        if not self.forces():
            yield "has neither a moment nor a shear. Add one, as in moment = { permanent = 180, variable = 110 }."
        for mode, each in self.forces().items():
            if each.permanent * each.variable < 0:
                yield f"has forces of opposite signs in {mode}. Give each direction a section, with 0 for relief."
            if not (each.permanent or each.variable):
                yield f"has no force in {mode}. Give its permanent and variable part, or leave it out."
        if any((layer.count is None) == (layer.spacing is None) for layer in self.bars):
            yield "needs either a count or a spacing for each layer of bars."
        spacings = [each.spacing for each in (*self.bars, self.stirrups) if each and each.spacing]
        if min(spacings, default=_CLOSEST) < _CLOSEST:
            yield f"has a spacing of {min(spacings):g} mm. If that is in cm, give it in mm."
        if any(each.depth and each.depth + each.diameter / 2 > self.height for each in self.bars):
            yield "has bars that stick out of it. A depth is that of their centre, from the compressed face."
        if self.flange and (self.flange.width < self.width or self.flange.depth > self.height):
            yield "has a flange that is narrower than its web or deeper than its height. Check both, in mm."
        depths = [each.depth or self.height - cover - each.inset for each in self.pieces() if each.role != STIRRUP]
        if not all(0 < depth < self.height for depth in depths):
            yield "has steel outside its height. Check the cover, and each depth from the compressed face."
        if not any(depth >= self.height / 2 for depth in depths):
            yield "has no bars or tendons in tension. Add them; a depth is measured from the compressed face."
        if any(each.prestress > each.strength for each in self.tendons):
            yield "has a prestress above the tendons' strength. Give both in MPa."
        if self.shear and shear_model == "tno" and (not self.moment or self.axial or self.tendons):
            yield 'needs its moment too for shear_model = "tno", and can then have no axial force or tendons.'


def _area(diameter: float) -> float:
    return math.pi / 4 * diameter**2


def magnitudes(forces: Forces | None, factor: float) -> tuple[float, float]:
    """Hogging may be written with a minus sign."""
    return (0.0, 0.0) if forces is None else (abs(forces.permanent) * factor, abs(forces.variable) * factor)
