"""Make the tables of the manual's jobs. They are SIMULATED: no real structure stands behind them.

Run `python -m data.examples.simulate` to write them again. It uses none of bayescorr's code.
Every number in it is made up.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import erfc

from data.examples.surveyed_deck import Deck, Simulated

SLICES = [(0, 10), (10, 20), (20, 30), (30, 40), (40, 55), (55, 70)]
CORES, COVERS = 2, 12  # in each test area
DETECTION_LIMIT = 0.02  # % of binder


@dataclass(frozen=True)
class Area:
    """The true means of one test area, on the day of the inspection."""

    name: str
    zone: str
    cover: float  # mm
    surface: float  # % of binder
    diffusion: float  # mm²/year


DECK = [
    Area("J1", "joints", 44, surface=2.2, diffusion=9),
    Area("J2", "joints", 30, surface=2.6, diffusion=11),
    Area("J3", "joints", 46, surface=1.9, diffusion=8),
    Area("C1", "carriageway", 47, surface=1.1, diffusion=7),
    Area("C2", "carriageway", 44, surface=1.4, diffusion=8),
    Area("C3", "carriageway", 49, surface=1.2, diffusion=6),
    Area("S1", "soffit", 38, surface=0.4, diffusion=5),
    Area("S2", "soffit", 36, surface=0.3, diffusion=6),
    Area("S3", "soffit", 39, surface=0.45, diffusion=5),
]
CAR_PARK = [
    Area("A1", "aisle", 37, surface=1.7, diffusion=9),
    Area("A2", "aisle", 34, surface=1.9, diffusion=8),
    Area("A3", "aisle", 38, surface=1.5, diffusion=10),
    Area("A4", "aisle", 35, surface=1.8, diffusion=8),
    Area("A5", "aisle", 36, surface=1.6, diffusion=9),
    Area("B1", "bays", 42, surface=0.5, diffusion=6),
    Area("B2", "bays", 40, surface=0.4, diffusion=7),
    Area("B3", "bays", 43, surface=0.45, diffusion=6),
]
QUAY = [
    Area("B1", "splash", 56, surface=2.9, diffusion=6.0),
    Area("B2", "splash", 53, surface=3.3, diffusion=5.0),
    Area("B3", "splash", 58, surface=2.6, diffusion=7.0),
    Area("B4", "splash", 55, surface=3.0, diffusion=5.5),
    Area("T1", "top", 52, surface=1.3, diffusion=5.0),
    Area("T2", "top", 55, surface=1.0, diffusion=4.0),
    Area("T3", "top", 54, surface=1.2, diffusion=4.5),
]


def chloride(areas, age, date, rng):
    rows = ["Core,Zone,Area,Date,Depth (mm),Chloride (% binder)"]
    for area in areas:
        for number in range(1, CORES + 1):
            surface, diffusion = area.surface * rng.lognormal(0, 0.15), area.diffusion * rng.lognormal(0, 0.2)
            for top, bottom in SLICES:
                depths = np.linspace(top, bottom, 21)
                true = 0.03 + surface * erfc(depths / (2 * np.sqrt(diffusion * age))).mean()
                read = rng.normal(true, np.hypot(0.01, 0.1 * true))
                content = f"{read:.2f}" if read >= DETECTION_LIMIT else f"<{DETECTION_LIMIT}"
                rows.append(f"{area.name}-{number},{area.zone},{area.name},{date},{top}-{bottom},{content}")
    return rows


def cover(areas, rng):
    rows = [",".join(["Zone", "Area", *(f"Cover {number}" for number in range(1, COVERS + 1))])]
    for area in areas:
        covers = rng.normal(area.cover, 0.11 * area.cover, COVERS)
        rows.append(",".join([area.zone, area.name, *(f"{each:.0f}" for each in covers)]))
    return rows


def stock_tables(count=30, cored=8):
    """A road authority's decks. Most lie on salted roads, and all are denser and less salted than the priors expect."""
    rng = np.random.default_rng(5)
    inventory = ["Bridge no,Name,Year built,Deck area (m2),Cement,Nominal cover (mm),Road,Latitude,Longitude"]
    cores, covers = [], []
    for number in range(1, count + 1):
        built, area = int(rng.integers(1962, 2006)), round(float(rng.lognormal(6.2, 0.6)), -1)
        cement, road = rng.choice(["CEM I", "CEM III/B"], p=[0.6, 0.4]), rng.choice(["main", "minor"], p=[0.7, 0.3])
        nominal, place = 35 if built < 1980 else 45, f"{rng.uniform(52.0, 52.3):.4f},{rng.uniform(5.0, 5.6):.4f}"
        inventory.append(f"B{number:02},Bridge {number},{built},{area:.0f},{cement},{nominal},{road},{place}")
        surface = (1.7 if road == "main" else 0.8) * rng.lognormal(0, 0.25)
        diffusion, mean_cover = (9 if cement == "CEM I" else 4) * rng.lognormal(0, 0.35), rng.normal(nominal, 3)
        areas = [
            Area(name, "", rng.normal(mean_cover, 2), surface * rng.lognormal(0, 0.15), diffusion) for name in "ABC"
        ]
        if number <= cored:
            header, *rows = chloride(areas, 2026.3 - built, "2026-04-20", rng)
            cores += [header, *(f"B{number:02},{row}" for row in rows)][bool(cores) :]
            header, *rows = cover(areas, rng)
            covers += [header, *(f"B{number:02},{row}" for row in rows)][bool(covers) :]
    cores, covers = ([row.replace(",,", ",") for row in rows] for rows in (cores, covers))  # they have no zones
    cores[0], covers[0] = (f"Structure,{rows[0].replace('Zone,', '')}" for rows in (cores, covers))
    return {"inventory.csv": inventory, "simulated-chloride.csv": cores, "simulated-cover.csv": covers}


def simulate():
    """The text of each table, by its path."""
    deck, car_park, quay = (np.random.default_rng(seed) for seed in (1, 2, 3))
    tables = {
        "deck/simulated-chloride.csv": chloride(DECK, 35.4, "2026-05-18", deck),
        "deck/simulated-cover.csv": cover(DECK, deck),
        "car-park/simulated-chloride.csv": chloride(CAR_PARK, 30.3, "2026-04-20", car_park),
        "car-park/simulated-cover.csv": cover(CAR_PARK, car_park),
        "quay/simulated-chloride.csv": chloride(QUAY, 42.5, "2026-06-15", quay),
        "quay/simulated-cover.csv": cover(QUAY, quay),
    }
    survey = {f"survey/{name}": text for name, text in Simulated(Deck(), seed=4).files().items()}
    tables |= {f"stock/{name}": rows for name, rows in stock_tables().items()}
    return {path: "\n".join(rows) + "\n" for path, rows in tables.items()} | survey


if __name__ == "__main__":
    for path, text in simulate().items():
        (Path(__file__).parent / path).write_text(text, encoding="utf-8")
