"""The keys of a control section, in mm, kN and kNm, and the pieces of steel that they describe."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from bayescorr.model.member import Steel
from bayescorr.model.schema import Number, Positive, Table
from bayescorr.physics.section import WIDEST_STIRRUPS

BAR, STIRRUP, TENDON = range(3)
ShearModel = Literal["en1992", "tno"]

_Size = Annotated[float, Field(ge=20, le=1e5)]
_Diameter = Annotated[float, Field(ge=2, le=100)]
_Stress = Annotated[float, Field(ge=300, le=3000)]  # MPa
_PROOF_SHARE = 0.88  # of the tensile strength. An assumption, from strand of 1640 and 1860 MPa
_TENSILE_GRADES = (1770, 1860, 1960, 2060, 2160)  # MPa, by which strand is sold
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
    proof_strength: _Stress | None = None  # at 0.1 % of strain
    tensile_strength: _Stress | None = None
    strength: _Stress | None = None  # another name for the proof strength
    cover: Annotated[float, Field(ge=5, le=1000)]
    modulus: Annotated[float, Field(ge=1e5, le=3e5)] = 195_000.0
    diameter: _Diameter = 5.0  # of one wire; an assumption
    zone: str | None = None

    @property
    def yields_at(self) -> float:
        """The proof strength in MPa."""
        if self.strength in _TENSILE_GRADES:
            return _PROOF_SHARE * self.strength
        return self.proof_strength or self.strength or _PROOF_SHARE * (self.tensile_strength or 0.0)

    def text(self) -> str:
        place = f"at depth {self.depth:g} with cover {self.cover:g}"
        stress = f"stressed to {self.prestress:g} MPa, proof strength {self.yields_at:.0f} MPa"
        return f"tendons of {self.area:g} mm² {place}, {stress}"

    def faults(self) -> Iterator[str]:
        given = self.proof_strength or self.strength or self.tensile_strength
        if not given or (self.strength and self.proof_strength):
            yield "needs one strength for its tendons. Give proof_strength (at 0.1 %) or tensile_strength, in MPa."
        elif self.prestress > given:
            yield "has a prestress above the tendons' strength. Give both in MPa."
        elif self.tensile_strength and self.yields_at >= self.tensile_strength:
            yield "has tendons whose proof strength is not below their tensile strength. Check both."

    def doubts(self) -> Iterator[str]:
        if self.strength in _TENSILE_GRADES:
            yield (
                f"has tendons with strength = {self.strength:g}, which is a tensile strength. They are taken to yield "
                f"at {self.yields_at:.0f} MPa. Write tensile_strength or proof_strength instead."
            )
        elif not self.tensile_strength and self.yields_at > _PROOF_SHARE * 1860 * 1.02:
            yield (
                f"has tendons with a proof strength of {self.yields_at:g} MPa, which is higher than ordinary strand's. "
                "If it is their tensile strength, give it as tensile_strength."
            )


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
    peak_moment: Forces | None = None  # the largest of the same sign along the member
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

    def effective_depth(self, cover: float) -> float:
        """Of the centroid of the steel in tension."""
        steel = [(each.area, each.depth or self.height - cover - each.inset) for each in self.lengthwise()]
        in_tension = [(area, depth) for area, depth in steel if depth >= self.height / 2] or steel
        return sum(area * depth for area, depth in in_tension) / sum(area for area, _ in in_tension)

    def lengthwise(self) -> list[Piece]:
        return [each for each in self.pieces() if each.role != STIRRUP]

    def stirrups_count(self, cover: float) -> bool:
        """A crack can pass between stirrups that are too far apart."""
        return self.stirrups is not None and self.stirrups.spacing <= WIDEST_STIRRUPS * self.effective_depth(cover)

    def in_words(self) -> str:
        shape = "flanged" if self.flange else "rectangular"
        stirrups = "with stirrups" if self.stirrups else "without stirrups"
        prestress = "prestressed, " if self.tendons else ""
        return f"{shape}, {prestress}{stirrups}, in {' and '.join(self.forces())}"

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
        parts += [f"peak M = {self.peak_moment.text()} kNm"] if self.peak_moment else []
        parts += [f"N = {self.axial:g} kN"] if self.axial else []
        return "; ".join(parts)


def _area(diameter: float) -> float:
    return math.pi / 4 * diameter**2


def magnitudes(forces: Forces | None, factor: float) -> tuple[float, float]:
    """Hogging may be written with a minus sign."""
    return (0.0, 0.0) if forces is None else (abs(forces.permanent) * factor, abs(forces.variable) * factor)
