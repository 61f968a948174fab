"""The result of `design`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve

THINNEST, THICKEST = 2.0, 400.0  # mm
DEVIATION = 10.0  # mm: the allowance Δc_dev that EN 1992-1-1 recommends
_LEAST_MINIMUM = 10.0  # mm (EN 1992-1-1)
_STEP = 5.0  # mm, in which covers are specified


@dataclass(frozen=True)
class Option:
    """One mix or steel. `cover` is None where no cover up to 400 mm would do."""

    label: str
    cover: float | None
    cover_se: float | None
    _scatters: bool = True

    @property
    def c_nom(self) -> float | None:
        """The nominal cover is the mean that the spacers aim at. A cover without scatter is needed at every bar."""
        if self.cover is None:
            return None
        mean = self.cover if self._scatters else self.cover + DEVIATION
        return max(_STEP * math.ceil(mean / _STEP), _LEAST_MINIMUM + DEVIATION)

    @property
    def c_min(self) -> float | None:
        return None if self.c_nom is None else self.c_nom - DEVIATION


@dataclass(frozen=True, repr=False, eq=False)
class Design:
    """The result of `design`. The first option is the model as it stands, and `chart` has its curve for each cover."""

    name: str
    life: float
    target: float
    method: str
    options: tuple[Option, ...]
    chart: Mapping[float, Curve]
    warnings: tuple[str, ...]
    basis: Option | None = field(default=None, kw_only=True)  # by the design basis, if the model's priors are wider
    _model: Model | None = field(default=None, kw_only=True)  # that c_min and c_nom are of
    _by_the_code: float = field(default=0.0, kw_only=True)  # the c_min that EN 1992-1-1 recommends

    @property
    def cover(self) -> float | None:
        return self.options[0].cover

    @property
    def c_nom(self) -> float | None:
        """The nominal cover to specify, in mm."""
        return None if self.c_min is None else self.c_min + DEVIATION

    @property
    def c_min(self) -> float | None:
        """The minimum cover for durability, in mm: no less than EN 1992-1-1 recommends for the exposure's class."""
        return self._by_the_code if self._is_by_the_code else (self.basis or self.options[0]).c_min

    @property
    def _is_by_the_code(self) -> bool:
        calculated = (self.basis or self.options[0]).c_min
        return calculated is not None and calculated < self._by_the_code

    @property
    def life_title(self) -> str:
        """Nogueira and others repair whenever the target is reached, and name the life after that."""
        sources = (each.source for each in self._model.variables.values()) if self._model else ()
        return "Maintenance interval" if any("Nogueira" in each for each in sources) else "Service life"

    def to_dict(self) -> dict[str, Any]:
        """What `design --json` prints."""
        lives = ("service_life", "maintenance_interval")
        chart = [
            {"cover": cover, **dict.fromkeys(lives, curve.service_life), "beta": curve.beta}
            for cover, curve in self.chart.items()
        ]
        head = {"format": 1, "name": self.name, "life": self.life, "target": self.target, "method": self.method}
        found = {
            "c_min": self.c_min,
            "c_nom": self.c_nom,
            "cover": self.cover,
            "cover_se": self.options[0].cover_se,
            "options": list(map(_as_dict, self.options)),
            "basis": self.basis and _as_dict(self.basis),
        }
        return plain(head | found | {"chart": chart, "warnings": self.warnings})

    def table(self) -> list[list[str]]:
        """The options in words, under a header."""
        rows = [[f"For β ≥ {self.target:g} at {self.life:g} years", "Smallest mean cover", "c_min", "c_nom"]]
        for each in filter(None, (self.basis, *self.options)):
            error = f" (± {max(each.cover_se, 0.1):.1f})" if each.cover_se else ""
            found = f"over {THICKEST:g} mm" if each.cover is None else f"{each.cover:.1f} mm{error}"
            specified = ["" if cover is None else f"{cover:g} mm" for cover in (each.c_min, each.c_nom)]
            rows.append([each.label, f"{THINNEST:g} mm or less" if each.cover == THINNEST else found, *specified])
        return rows

    @property
    def verdict(self) -> str:
        if self.c_nom is None:
            return f"No cover up to {THICKEST:g} mm lasts {self.life:g} years. Choose another concrete or steel."
        needed = f"c_min = {self.c_min:g} mm and c_nom = {self.c_nom:g} mm"
        if self._is_by_the_code:
            return f"For {self.life:g} years, specify {needed}, as EN 1992-1-1 recommends. The calculation needs less."
        return f"For {self.life:g} years, the calculation needs {needed}."

    def _repr_html_(self) -> str:
        return html_table(self.name, self.table(), self.warnings)

    def __repr__(self) -> str:
        return f"Design({self.name!r}, cover {self.cover} mm)"


def _as_dict(option: Option) -> dict[str, Any]:
    return {key: getattr(option, key) for key in ("label", "cover", "cover_se", "c_min", "c_nom")}
