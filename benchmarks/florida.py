"""Cores from Florida's marine bridges, as tables. The file is not ours to redistribute.

Sagüés, Kranc, Presuel-Moreno, Rey, Torres-Acosta and Yao (2001), Florida DOT report BA502; table by Chen and others
(2018). Depths are slice centres, and a pier is a test area.
"""

import tempfile
from pathlib import Path

import pandas as pd

import bayescorr

COLUMNS = {"core": "core", "pier": "area", "age_years": "age", "depth_mm": "depth", "chloride_pct_binder": "chloride"}
WITHOUT_AREAS = {theirs: ours for theirs, ours in COLUMNS.items() if ours != "area"}
WITH_HEIGHTS = COLUMNS | {"elevation_m": "height"}
ZONES = {
    "low": (-1, 0.2, "tidal"),
    "middle": (0.2, 1.2, "tidal"),
    "high": (1.2, 99, "atmospheric"),
}  # m above high tide
DURABILITY = ("member=false", "variables.carbonation_rate=false")


def sound_cores(folder):
    """By bridge, without the series whose binder content is unknown."""
    slices = pd.read_csv(Path(folder, "florida-bridges.csv")).query("cracked == 0")
    return dict(list(slices.dropna(subset="chloride_pct_binder").groupby("bridge")))


def zone_of(slices):
    return pd.cut(slices["elevation_m"], [*(low for low, *_ in ZONES.values()), 99], labels=list(ZONES))


def mix_of(slices):
    """As overrides. A mix with fly ash and silica fume counts as fly ash."""
    addition = slices["scm"].iloc[0]
    binder = "portland" if addition == "none" else "slag" if "slag" in addition else "fly-ash"
    return {"concrete.binder": binder, "concrete.water_cement": float(slices["w_b"].iloc[0])}


def as_text(slices, columns=COLUMNS):
    return slices[list(columns)].rename(columns=columns).to_csv(index=False)


def inspection_of(model, slices, columns=COLUMNS):
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "cores.csv").write_text(as_text(slices, columns))
        return bayescorr.read_inspection(model, chloride=Path(scratch, "cores.csv"))
