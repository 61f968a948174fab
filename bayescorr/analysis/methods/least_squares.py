"""`fit`: today's practice, to set beside the Bayesian result. One least-squares curve for each core, and CUR 121."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import minimize_scalar

from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike
from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr._support.wording import counted, figures
from bayescorr.analysis.methods.boltzmann_matano import (
    FEWEST_SLICES,
    Point,
    Regression,
    diffusion_by_content,
    regression,
)
from bayescorr.analysis.methods.iso_2394 import Knowledge
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.read_inspection import read_inspection
from bayescorr.inputs.inspection.zoning import part_for, period_of
from bayescorr.inputs.model_file.catalogue import CATALOGUE
from bayescorr.inputs.model_file.loading import load_model
from bayescorr.inputs.values.records import Reading, Slice, mean_of
from bayescorr.model.deterioration import chloride
from bayescorr.model.deterioration.repair import with_extra_cover
from bayescorr.model.structure import Model
from bayescorr.physics import carbonation, ingress

if TYPE_CHECKING:
    import pandas as pd

# CUR 121, as TNO 2025 R10108 describes it in section 3.2.4.
CUR_THRESHOLD = 0.5  # % of binder
CUR_LESS_COVER = 5.0  # mm
CUR_AREAS, CUR_COVERS, CUR_CORES = 6, 12, 6
_LONGEST = 1000.0  # years


@dataclass(frozen=True)
class CoreFit:
    """Diffusion is in mm²/year. A life is the age at onset, None beyond 1,000 years."""

    core: str | None
    area: str | None
    age: float | None
    cover: float
    surface_chloride: float | None = None
    diffusion: float | None = None
    diffusion_m2_s: float | None = None
    life_mean_cover: float | None = None
    life_reduced_cover: float | None = None
    note: str = ""
    shoulder: float | None = None
    boltzmann_matano: tuple[Point, ...] = ()
    zone: str | None = None
    cracked: bool = False

    @property
    def label(self) -> str:
        return str(self.core) + (f" ({self.zone})" if self.zone else "") + (", cracked" if self.cracked else "")


@dataclass(frozen=True, repr=False)
class Fit:
    """The result of `fit`."""

    cores: tuple[CoreFit, ...]
    age_exponent: float
    shortfalls: tuple[str, ...]  # from CUR 121's minimum counts
    carbonation: Knowledge | None  # of the rate, by ISO 2394
    tumidajski: Mapping[tuple[str | None, bool, int], Regression] = field(
        default_factory=dict
    )  # by zone, crack and cover

    def to_dict(self) -> dict[str, Any]:
        """What `fit --json` prints."""
        counts = {"met": not self.shortfalls, "shortfalls": self.shortfalls}
        closed = asdict(self.carbonation) if self.carbonation else None
        return plain(
            {
                "format": 1,
                "cores": [asdict(core) for core in self.cores],
                "age_exponent": self.age_exponent,
                "cur_121": counts,
                "iso_2394": closed,
                "tumidajski": [
                    {"zone": zone, "cracked": cracked, "placed": placed, **asdict(line)}
                    for (zone, cracked, placed), line in self.tumidajski.items()
                ],
            }
        )

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each core."""
        import pandas as pd

        return pd.DataFrame([asdict(core) for core in self.cores])

    def table(self) -> list[list[str]]:
        """The cores in words, under a header."""
        rows = [
            [
                "Core",
                "Surface (%)",
                "D (mm²/y)",
                "D (10⁻¹² m²/s)",
                "Cover (mm)",
                "50 % corroding (y)",
                "30 % corroding (y)",
                "Note",
            ]
        ]
        for core in self.cores:
            cells = [""] * 6
            if core.diffusion is not None:
                lives = (
                    f"over {_LONGEST:,.0f}" if life is None else f"{life:.0f}"
                    for life in (core.life_mean_cover, core.life_reduced_cover)
                )
                cells = [
                    figures(core.surface_chloride or 0, 4),
                    figures(core.diffusion, 4),
                    figures(1e12 * (core.diffusion_m2_s or 0), 4),
                    f"{core.cover:.0f}",
                    *lives,
                ]
            rows.append([core.label, *cells, core.note])
        return rows

    def shape_table(self) -> list[list[str]]:
        """Boltzmann and Matano's D(C) in words, under a header. Empty if no core has enough slices."""
        rows = [
            [
                core.label,
                f"{core.shoulder:+.2f}",
                "   ".join(f"{figures(each.chloride, 2)}: {figures(each.diffusion)}" for each in points),
            ]
            for core in self.cores
            if (points := core.boltzmann_matano)
        ]
        return [["Core", "Shoulder", "Boltzmann-Matano: chloride (%): D (mm²/y)"], *rows] if rows else []

    def remarks(self) -> list[str]:
        """What goes under the table."""
        remarks = []
        if self.cores:
            remarks.append(
                f"The ages are those at which {CUR_THRESHOLD} % of chloride reaches the mean cover and 5 mm less, "
                f"with the model's age exponent of {self.age_exponent:.2f}. "
                "CUR 121 reads them as a 50 % and a 30 % chance of corrosion, far more than a target β of 1.3 allows."
            )
        for (zone, cracked, placed), line in self.tumidajski.items():
            which = f"{' in ' + zone if zone else ''}{' at cracks' * cracked}{f' from age {placed}' * bool(placed)}"
            remarks.append(
                f"Tumidajski's line{which} is log₁₀ D = {line.a:.2f} {'+' if line.b >= 0 else '−'} {abs(line.b):.2f} "
                f"x/√t, with D in mm²/year, x in cm and t in months. It explains {line.r_squared:.0%} of the variance."
            )
        remarks.append(
            f"CUR 121's minimum counts are {'NOT met: ' + '; '.join(self.shortfalls) if self.shortfalls else 'met'}."
        )
        if found := self.carbonation:
            remarks.append(
                f"ISO 2394's closed form gives the carbonation rate a mean of {figures(found.mean)} and an sd of "
                f"{figures(found.sd)}, taking all readings as independent."
            )
        return remarks

    def _repr_html_(self) -> str:
        return html_table("Least squares", self.table(), self.remarks())

    def __repr__(self) -> str:
        return f"Fit({len(self.cores)} cores)"


def fit(model: Model | PathLike, inspection: Inspection | None = None) -> Fit:
    """The model supplies the initial chloride, the age exponent and, without readings of it, the cover."""
    model = load_model(model)
    inspection = read_inspection(model) if inspection is None else inspection
    if not inspection.used():
        raise InputError("There are no readings to fit. Give --chloride FILE, or add [[data]] to the model file.")
    cores: list[CoreFit] = []
    points: dict[tuple[str | None, bool, int], list[tuple[float, Point]]] = {}
    for part in model.parts:
        zone = part.zone.name if part.zone else None
        covers = [each for each in inspection.used("cover") if each.zone == zone]
        for core in (core for core in inspection.cores() if core[0].zone == zone):
            of_its_cover = [each for each in covers if period_of(model, each) == period_of(model, core[0])]
            concrete = part_for(model, core[0])
            cores.append(found := _fit_core(core, concrete, of_its_cover))
            own = points.setdefault((zone, found.cracked, concrete.placed), [])
            own += [((core[0].age or 1) - concrete.placed, each) for each in found.boltzmann_matano]
    lines = {key: line for key, own in points.items() if (line := regression(own))}
    exponent = _medians(model.any_zone).get("age_exponent", 0.0)
    fronts, closed_form = inspection.used("carbonation"), None
    if len({(each.zone, period_of(model, each)) for each in fronts}) == 1:
        part = part_for(model, fronts[0])
        closed_form = _iso_2394(part, _medians(part), inspection)
    return Fit(tuple(cores), exponent, tuple(_shortfalls(inspection)), closed_form, lines)


def _medians(model: Model) -> dict[str, float]:
    return {name: variable.median for name, variable in model.variables.items()}


def _fit_core(core: Sequence[Slice], model: Model, covers: Sequence[Reading]) -> CoreFit:
    medians = {name: float(each) for name, each in with_extra_cover(_medians(model)).items()}
    first, slices = core[0], [each for each in core if each.used and not each.bound]
    covers = [each for each in covers if each.area == first.area] or covers
    cover = mean_of(covers) if covers else medians["cover"]
    unfitted = CoreFit(first.core, first.area, first.age, cover, zone=first.zone, cracked=bool(first.cracked))
    if len(slices) < 2:
        return replace(unfitted, note="fewer than 2 slices")
    top, bottom, contents = np.array([(each.depth_from, each.depth_to, each.value) for each in slices]).T
    initial, age, left_out = medians["initial_chloride"], (first.age or 1) - model.placed, len(core) - len(slices)
    if (found := _error_function(top, bottom, contents, initial)) is None:
        return replace(unfitted, note="no falling profile fits")
    surface, length = found
    diffusion = length**2 / (4 * age)
    shoulder, by_content = None, tuple[Point, ...]()
    if len(slices) >= FEWEST_SLICES:
        shoulder, by_content = diffusion_by_content((top + bottom) / 2, contents, age=age, initial=initial, start=found)
    fitted = {"surface_chloride": surface, "reference_diffusion": diffusion, "reference_age": age}
    life_mean_cover, life_reduced_cover = _cur_lives(fitted, medians, cover, model.placed)
    notes = [f"{counted(left_out, 'slice')} left out"] if left_out else []
    notes += ["bounds on the cover count as readings"] if any(each.bound for each in covers) else []
    return replace(
        unfitted,
        surface_chloride=surface,
        diffusion=diffusion,
        diffusion_m2_s=diffusion / CATALOGUE["reference_diffusion"].other_units["m2/s"],
        life_mean_cover=life_mean_cover,
        life_reduced_cover=life_reduced_cover,
        note="; ".join(notes),
        shoulder=shoulder,
        boltzmann_matano=by_content,
    )


def _error_function(
    top: np.ndarray, bottom: np.ndarray, contents: np.ndarray, initial: float
) -> tuple[float, float] | None:
    """The surface content and the diffusion length that fit best."""

    def best(log_length: float) -> tuple[float, float]:
        """The sum of squares, and the surface content that gives it. That one is linear."""
        share = ingress.profile((top + bottom) / 2, np.exp(log_length))
        rise = share @ (contents - initial) / max(share @ share, 1e-300)
        return float(np.square(contents - initial - rise * share).sum()), initial + rise

    grid = np.linspace(np.log(max(bottom.min() / 3, 0.1)), np.log(100 * max(bottom.max(), 1)), 60)
    if (at := int(np.argmin([best(each)[0] for each in grid]))) in (0, len(grid) - 1):
        return None
    found = minimize_scalar(lambda each: best(each)[0], bounds=(grid[at - 1], grid[at + 1]), options={"xatol": 1e-9}).x
    return float(best(found)[1]), float(np.exp(found))


def _cur_lives(fitted: dict[str, float], medians: dict[str, float], cover: float, placed: int) -> list[float | None]:
    """At the mean cover, and at the reduced one."""
    assumed = {name: medians[name] for name in ("initial_chloride", "age_exponent")}
    assumed |= {"critical_chloride": CUR_THRESHOLD, "convection_depth": 0.0}
    onsets = chloride.onset({**fitted, **assumed, "cover": np.array([cover, cover - CUR_LESS_COVER])})
    return [placed + float(age) if age <= _LONGEST else None for age in onsets]


def _shortfalls(inspection: Inspection) -> list[str]:
    areas = {reading.area for reading in inspection.used()} - {None}
    cores = Counter(core[0].area for core in inspection.cores() if any(each.used for each in core))
    counts = {kind: Counter[str | None]() for kind in ("cover", "carbonation")}
    for kind, counter in counts.items():
        for reading in inspection.used(kind):
            counter[reading.area] += reading.n
    shortfalls = [f"{len(areas)} named test areas, of {CUR_AREAS} needed"] if len(areas) < CUR_AREAS else []
    for lacking, what in (
        ([area for area in areas if counts["cover"][area] < CUR_COVERS], f"fewer than {CUR_COVERS} cover readings"),
        ([area for area in areas if cores[area] < CUR_CORES], f"fewer than {CUR_CORES} cores"),
        ([area for area in areas if counts["carbonation"][area] < cores[area]], "cores without a carbonation depth"),
    ):
        shortfalls += [f"{what} in {len(lacking)} of the areas"] if lacking else []
    return shortfalls


def _iso_2394(model: Model, medians: dict[str, float], inspection: Inspection) -> Knowledge | None:
    readings, rate = inspection.used("carbonation"), model.variables.get("carbonation_rate")
    if not readings or rate is None or rate.is_constant or set(rate.distribution.learnt) != {"mean", "sd"}:
        return None
    if any(reading.bound for reading in readings):  # the closed form has no place for a bound
        return None
    exponent = model.variables["carbonation_exponent"]
    nominal = exponent.median if exponent.is_constant else exponent.distribution.typical.get("mean", exponent.median)
    n, depth, sd, age = np.array([(each.n, each.value, each.sd or 0.0, each.age) for each in readings]).T
    unit = carbonation.carbonation_depth(1.0, age - model.placed, exponent=nominal)
    mean = float(np.average(depth / unit, weights=n))
    variance = ((n - 1) @ (sd / unit) ** 2 + n @ (depth / unit - mean) ** 2) / max(n.sum() - 1, 1)
    priors = rate.distribution.learnt
    moments = (float(each) for key in ("mean", "sd") for each in priors[key].mean_sd(priors[key].parameters))
    prior = Knowledge.from_moments(*moments)
    return prior.updated(Knowledge(mean, float(np.sqrt(variance)), float(n.sum()), float(n.sum() - 1)))
