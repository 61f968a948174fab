"""A member as control sections, with the section forces of the engineer's own analysis."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from bayescorr._support import limits
from bayescorr._support.errors import InputError, choices
from bayescorr._support.wording import counted, filled, listed
from bayescorr.model.member import Capacity, Corrode, Corrosion, Member, SectionCheck, Steel
from bayescorr.model.members import section_rules
from bayescorr.model.members.common import MATERIALS, MODEL_FACTORS, OF_TNO_SHEAR
from bayescorr.model.members.section_keys import BAR, Piece, Section, ShearModel, magnitudes
from bayescorr.model.quantities import Quantities, Quantity
from bayescorr.model.variables import Values, Variables
from bayescorr.physics.arrays import Array

_QUANTITIES = {
    **MATERIALS,
    "steel_modulus": replace(MATERIALS["steel_modulus"], optional=True),
    **{name: replace(each, optional=True) for name, each in OF_TNO_SHEAR.items()},
    "permanent_load": Quantity("member", form="random", harm=1),
    "variable_load": Quantity("member", form="random", per_reading=True, harm=1),
    **MODEL_FACTORS,
}
_UNLESS_GIVEN = {"steel_modulus": 200_000.0, "aggregate_size": 0.0}  # any other is 1
_APART = 1e15  # m between sections without a position, which makes them independent under any field
_UNITS = {"bending": ("kNm", 1e6), "shear": ("kN", 1e3)}


class Sections(Member):
    name = "sections"
    modes = ("bending", "shear")
    quantities: ClassVar[Quantities] = _QUANTITIES
    bar_variables = ()
    spans_zones = True

    sections: list[Section] = Field(min_length=1, max_length=limits.SECTIONS)
    shear_model: ShearModel = "en1992"
    section_length: Annotated[float, Field(ge=0.1, le=100)] = 0.5  # m of bar within which the deepest pit counts

    def positions(self, variables: Variables) -> np.ndarray:
        return np.array([_APART * number if each.x is None else each.x for number, each in enumerate(self.sections, 1)])

    def surface(self, variables: Variables, zone: str | None) -> np.ndarray:
        return np.unique([each.x for each in self.sections if each.x is not None and zone in (None, each.zone)])

    @property
    def section_names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.sections)

    @property
    def zones(self) -> tuple[str | None, ...]:
        return tuple(
            dict.fromkeys([*(each.zone for each in self.sections), *(piece.zone for _, piece in self._pieces)])
        )

    def steel_of(self, section: str) -> tuple[str | None, Mapping[str, Steel]]:
        found = self.sections[self.section_names.index(section)]
        return found.zone, {piece.label: piece.steel for piece in found.pieces()}

    def describe(self, variables: Variables) -> str:
        return f"a member of {counted(len(self.sections), 'control section')}"

    def idealisation(self, variables: Variables) -> str:
        names_by_kind: dict[str, list[str]] = {}
        for section in self.sections:
            names_by_kind.setdefault(section.in_words(), []).append(f'"{section.name}"')
        kinds = "; ".join(f"{listed(names, 4)} ({kind})" for kind, names in names_by_kind.items())
        return f"{self.describe(variables)}, under the forces that the engineer gave: {kinds}"

    def as_given(self) -> list[list[str]]:
        rows = [
            [each.name, each.zone or "", each.size_text(), each.steel_text(), each.forces_text(self.shear_model)]
            for each in self.sections
        ]
        return filled([["Section", "Zone", "Size (mm)", "Steel (mm)", "Permanent + variable forces"], *rows])

    @property
    def bar_length(self) -> float:
        return self.section_length

    def bar_diameter(self, values: Values) -> Array:
        """The thickest, which cracks its cover first and reaches furthest into the old concrete."""
        bars = [piece for _, piece in self._pieces if piece.role == BAR] or [piece for _, piece in self._pieces]
        return max((piece.steel.diameter for piece in bars), default=0.0)  # `check` refuses a member without steel

    @property
    def checked_modes(self) -> tuple[str, ...]:
        return tuple(mode for mode in self.modes if any(mode in each.forces() for each in self.sections))

    def check(self, variables: Variables) -> list[str]:
        if "bar_diameter" in variables:
            raise InputError("a member's bar_diameter is given in its sections. Remove it from [variables].")
        if len({name.casefold() for name in self.section_names}) < len(self.sections):
            raise InputError("two of member.sections have the same name. Give each its own.")
        if missing := [
            name for name in OF_TNO_SHEAR if any(map(self._follows_tno, self.sections)) and name not in variables
        ]:
            raise InputError(f'[variables] lacks {" and ".join(missing)}, which shear_model = "tno" needs. Add that.')
        for name in ("permanent_load", "variable_load"):
            if "TNO 2025 R10142" in variables[name].source:
                raise InputError(
                    f"variables.{name} is the example beam's, in kN/m. With sections it is a factor on their forces: "
                    "give it a distribution with a mean near 1."
                )
        return []

    def check_zones(self, by_zone: Mapping[str | None, Variables]) -> list[str]:
        zones, warnings = [name for name in by_zone if name], []
        for each in self.sections:
            for zone in {each.zone, *(piece.zone for piece in each.pieces())}:
                if zone not in zones and (zones or zone):
                    fix = choices(zone, zones) if zones else "The model has no [zones]: add them, or remove that key."
                    found = f'the zone "{zone[:60]}"' if zone else "no zone"
                    raise InputError(f'section "{each.name[:60]}" has {found}. {fix}')
            cover, strength = (by_zone[each.zone][name] for name in ("cover", "concrete_strength"))
            for fault in section_rules.faults(each, cover.median, each.shear_model or self.shear_model):
                raise InputError(f'section "{each.name[:60]}" {fault}')
            doubts = section_rules.doubts(each, cover.mean, strength.median)
            warnings += [f'Section "{each.name}" {doubt}' for doubt in doubts]
        return warnings

    def _follows_tno(self, section: Section) -> bool:
        return bool(section.shear) and (section.shear_model or self.shear_model) == "tno"

    @cached_property
    def _pieces(self) -> list[tuple[int, Piece]]:
        """Each with the number of its section."""
        return [(number, piece) for number, each in enumerate(self.sections) for piece in each.pieces()]

    def _table(self, covers: Mapping[str | None, float]) -> np.ndarray:
        """A row for each section, in N and mm. `covers` has the mean cover of each zone."""
        rows = []
        for each in self.sections:
            flange = (each.flange.width, each.flange.depth) if each.flange else (each.width, 0.0)
            forces = each.axial * 1e3, *magnitudes(each.moment, 1e6), *magnitudes(each.shear, 1e3)
            switches = self._follows_tno(each), each.stirrups_count(covers[each.zone])
            rows.append((each.width, each.height, *flange, *forces, *magnitudes(each.peak_moment, 1e6), *switches))
        return np.array(rows, dtype=np.float64)

    @property
    def _steel(self) -> tuple[np.ndarray, np.ndarray]:
        """A row for each piece, and the row at which each section's pieces start."""
        rows = []
        for _, piece in self._pieces:
            own = (piece.tendon.yields_at, piece.tendon.modulus, piece.tendon.prestress) if piece.tendon else (0, 0, 0)
            rows.append((piece.role, piece.area, piece.steel.diameter, piece.depth or 0, piece.inset, *own))
        starts = np.searchsorted([number for number, _ in self._pieces], np.arange(len(self.sections) + 1))
        return np.array(rows, dtype=np.float64), starts

    def capacity(self, values: Values, positions: np.ndarray, corrode: Corrode) -> Capacity:
        from bayescorr.model.members.section_kernel import weakest_section  # Numba is slow to import
        from bayescorr.model.members.section_loads import FACTORS, FORCES, PER_SECTION

        (pieces, starts), steel = self._steel, self._corrosion(values, corrode)
        count = len(steel.first_onset)
        materials = np.empty((count, len(self.sections), len(PER_SECTION)))
        for zone in dict.fromkeys(each.zone for each in self.sections):
            own = np.flatnonzero([each.zone == zone for each in self.sections])
            local = corrode.at(values, zone, own)
            for column, name in enumerate(PER_SECTION):
                materials[:, own, column] = local.get(name, _UNLESS_GIVEN.get(name, 1.0))
        factors = np.hstack([np.broadcast_to(local.get(name, 1.0), (count, 1)) for name in FACTORS])
        rates = np.stack([steel.current, steel.pitting], axis=-1)
        table = self._table({zone: corrode.mean_cover(zone) for zone in {each.zone for each in self.sections}})
        kernel = weakest_section(repaired=steel.periods.shape[2] > 1, pits=steel.pits)

        def weakest(sections: np.ndarray, clock: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            load, governing = np.empty((count, len(clock))), np.zeros((count, len(clock)), dtype=np.int64)
            room = np.empty((len(pieces), 5)), np.empty(len(pieces))
            kernel(sections, pieces, starts, materials, factors, rates, steel.periods, clock, load, governing, *room)
            return load, governing

        def load_on(names: Collection[str], year: int) -> np.ndarray:
            loaded = table.copy()
            loaded[[name not in names for name in self.section_names], FORCES] = 0.0
            return weakest(loaded, steel.clock[year : year + 1].copy())[0][:, 0]

        first, by_chloride = (
            np.minimum.reduceat(each, starts[:-1], axis=1) for each in (steel.first_onset, steel.chloride_onset)
        )
        by_section = replace(steel, first_onset=first, chloride_onset=by_chloride)
        return Capacity(*weakest(table, steel.clock), by_section, load_on)

    def _corrosion(self, values: Values, corrode: Corrode) -> Corrosion:
        """Of each piece, from its own depth and zone. A repair of the cover does not reach a tendon."""
        groups: dict[tuple[str | None, bool], list[int]] = {}
        for row, (_, piece) in enumerate(self._pieces):
            groups.setdefault((piece.zone, piece.tendon is None), []).append(row)
        parts = []
        for (zone, is_repaired), rows in groups.items():
            sections, steel = zip(*((self._pieces[row][0], self._pieces[row][1].steel) for row in rows), strict=True)
            local = corrode.at(values, zone, np.array(sections))
            own, behind = np.array([(each.own_cover or 0.0, each.behind) for each in steel]).T
            cover = np.where(own > 0, own, local["cover"] + behind)
            parts.append((rows, corrode({**local, "cover": cover}, zone, len(rows), is_repaired)))
        return Corrosion.joined(parts)

    def mean_checks(self, means: Mapping[str | None, Values]) -> Iterator[SectionCheck]:
        from bayescorr.model.members.section_loads import PER_SECTION, place_steel, resistances, shear_resistance

        pieces, starts = self._steel
        table = self._table({zone: float(values["cover"]) for zone, values in means.items()})
        for number, (each, keys) in enumerate(zip(self.sections, table, strict=True)):
            values, own = means[each.zone], pieces[starts[number] : starts[number + 1]]
            material = np.array([values.get(name, _UNLESS_GIVEN.get(name, 1.0)) for name in PER_SECTION])
            place_steel(own, each.height, material, steel := np.empty((len(own), 5)))
            sound = resistances(keys, own, material, steel, own[:, 1])
            loads = np.array([values["permanent_load"], values["variable_load"]])
            effects = {"bending": loads @ magnitudes(each.moment, 1e6), "shear": loads @ magnitudes(each.shear, 1e3)}
            found = {"bending": sound.moment, "shear": shear_resistance(keys, sound, loads) if each.shear else 0.0}
            for mode in each.forces():
                unit, size = _UNITS[mode]
                yield SectionCheck(each.name, mode, float(found[mode] / size), float(effects[mode] / size), unit)
