"""SIMULATED surveys of a deck, with the truth behind them. It uses none of bayescorr's code, and other models than it.

The fields are smoothed noise over wheel tracks and a leaking joint. The threshold differs from cell to cell, and the
potentials are blurred and shifted by moisture. Every number is made up.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.special import erfc

SLICES = [(0, 10), (10, 20), (20, 30), (30, 40), (40, 55), (55, 70)]
YEARS = np.arange(0.5, 120.1, 0.5)
MODEL = """\
# A made-up car park deck with SIMULATED surveys.
format = 1
extends = "coastal-site"
name = "Roof deck (simulated)"
built = {built}
horizon = 80
member = false
exposure = "XD3"

[concrete]
binder = "portland"
water_cement = 0.45

[reinforcement]
nominal_cover = 45

[slab]                          # m
length = {length:g}
width = {width:g}
spacing = {spacing:g}

[limit_states.cracking]
beta = 1.3

[variables]
carbonation_rate = false
bar_diameter = 12
"""


@dataclass(frozen=True)
class Deck:
    length: float = 30.0  # m
    width: float = 14.0
    spacing: float = 0.5
    age: int = 32
    cover: float = 46.0  # mm
    surface: float = 1.8  # % of binder
    diffusion: float = 11.0  # mm²/year, at the survey
    ageing: float = 0.3
    tracks: float = 0.3  # by which they and the joint raise the logarithm of the surface content
    patchiness: float = 1.5  # m over which the fields are smoothed
    threshold_scatter: float = 0.2
    is_binding: bool = False  # the front is then steeper than the error function's
    levels: tuple[float, float] = (-140.0, -420.0)  # mV, of passive and of active steel
    smear: float = 0.3  # m
    moisture: float = 30.0  # mV
    noise: float = 20.0  # mV
    surveyed: float = 1.0  # the share of the length that has potentials
    cores: int = 10
    is_tapped: bool = True


class Simulated:
    """Arrays are [x, y]."""

    def __init__(self, deck: Deck, seed: int) -> None:
        self.deck, self._rng = deck, np.random.default_rng(seed)
        axes = (np.arange(deck.spacing / 2, size, deck.spacing) for size in (deck.length, deck.width))
        self.x, self.y = np.meshgrid(*axes, indexing="ij")
        wet = np.exp(-(((self.y - 0.4 * deck.width) / 2) ** 2)) + np.exp(-(deck.length - self.x) / 1.5)
        self._cover = deck.cover + 6 * self._field(deck.patchiness / 1.5, own=0.15)
        self._surface = deck.surface * np.exp(0.3 * self._field(2 * deck.patchiness) + 2 * deck.tracks * (wet - 0.3))
        self._diffusion = deck.diffusion * np.exp(0.3 * self._field(deck.patchiness, own=0.1))
        threshold = 0.6 * self._rng.lognormal(0, deck.threshold_scatter, self.x.shape)
        self.depassivation = np.full(self.x.shape, np.inf)
        for age in YEARS[::-1]:
            self.depassivation[self._chloride(self._cover, age) > threshold] = age
        self._resistivity = 220 * np.exp(0.4 * self._field(2.0, own=0.2) - 0.3 * wet)  # Ωm
        micrometres_a_year = 900 / self._resistivity * self._rng.lognormal(0, 0.4, self.x.shape)
        self.cracking = self.depassivation + (7.5 + 9.3 * self._cover / 12) / micrometres_a_year

    def _field(self, smoothing: float, own: float = 0.0) -> np.ndarray:
        """Standard normal. The share `own` of its variance belongs to each cell alone."""
        cells = smoothing / self.deck.spacing
        border = int(4 * cells) + 1
        smooth = gaussian_filter(self._rng.standard_normal(np.add(self.x.shape, 2 * border)), cells)
        smooth = smooth[border:-border, border:-border] * 2 * cells * np.sqrt(np.pi)
        return np.sqrt(1 - own) * smooth + np.sqrt(own) * self._rng.standard_normal(self.x.shape)

    def _chloride(self, depth: np.ndarray | float, age: float) -> np.ndarray:
        spread = self._diffusion * self.deck.age * (age / self.deck.age) ** (1 - self.deck.ageing)
        scaled = depth / (2 * np.sqrt(spread))
        shape = np.clip(1 - (scaled / 1.35) ** 1.2, 0, 1) ** 1.7 if self.deck.is_binding else erfc(scaled)
        return 0.03 + self._surface * shape

    def _cores(self) -> list[str]:
        rows = ["Core,x (m),y (m),Depth (mm),Chloride (% binder)"]
        slices = [np.mean([self._chloride(at, self.deck.age) for at in np.linspace(*each, 7)], 0) for each in SLICES]
        for number, cell in enumerate(self._rng.choice(self.x.size, self.deck.cores, replace=False), 1):
            for (top, bottom), true in zip(SLICES, slices, strict=True):
                read = max(self._rng.normal(true.flat[cell], np.hypot(0.01, 0.1 * true.flat[cell])), 0.01)
                rows.append(f"K{number},{self.x.flat[cell]:g},{self.y.flat[cell]:g},{top}-{bottom},{read:.2f}")
        return rows

    def _potentials(self) -> list[str]:
        deck, active = self.deck, (self.depassivation <= self.deck.age).astype(float)
        felt = 0.25 * active + 0.75 * gaussian_filter(active, deck.smear / deck.spacing, mode="nearest")
        read = deck.levels[0] + (deck.levels[1] - deck.levels[0]) * felt + deck.moisture * self._field(3.0)
        read = (read + deck.noise * self._rng.standard_t(6, read.shape))[: round(deck.surveyed * len(read))]
        header = ",".join(["y \\ x (m)", *(f"{x:g}" for x in self.x[: len(read), 0])])
        rows = zip(self.y[0], read.T, strict=True)
        return [header, *(",".join([f"{y:g}", *(f"{each:.0f}" for each in row)]) for y, row in rows)]

    def _points(self, header: str, values: np.ndarray, every: int) -> list[str]:
        columns = (each[every // 2 :: every, every // 2 :: every].ravel() for each in (self.x, self.y, values))
        return [f"x (m),y (m),{header}", *(f"{x:g},{y:g},{value:.0f}" for x, y, value in zip(*columns, strict=True))]

    def _hollows(self) -> list[str]:
        is_heard, half = (
            (self.cracking <= self.deck.age) & (self._rng.random(self.x.shape) < 0.85),
            self.deck.spacing / 2,
        )
        cells = zip(self.x[is_heard], self.y[is_heard], strict=True)
        rows = (f"{x - half:g},{x + half:g},{y - half:g},{y + half:g}" for x, y in cells)
        return ["x from (m),x to (m),y from (m),y to (m)", *rows]

    def files(self) -> dict[str, str]:
        """The text of the model file and of each table, by its name."""
        shape = self.x.shape
        tables = {
            "chloride": self._cores(),
            "cover": self._points("Cover (mm)", self._cover + self._rng.normal(0, 1.5, shape), every=2),
            "half-cell": self._potentials(),
            "resistivity": self._points(
                "Resistivity (kΩcm)", self._resistivity / 10 * self._rng.lognormal(0, 0.2, shape), every=4
            ),
            **({"delamination": self._hollows()} if self.deck.is_tapped else {}),
        }
        model = MODEL.format(built=2026 - self.deck.age, **vars(self.deck))
        for kind in tables:
            model += f'\n[[data]]\nkind = "{kind}"\nfile = "simulated-{kind}.csv"\nage = {self.deck.age}\n'
            model += 'electrode = "CSE"\n' if kind == "half-cell" else ""
        return {"model.toml": model} | {
            f"simulated-{kind}.csv": "\n".join(rows) + "\n" for kind, rows in tables.items()
        }
