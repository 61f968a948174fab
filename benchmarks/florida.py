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
DURABILITY = ("member=false", "variables.carbonation_rate=false")


def sound_cores(folder):
    """By bridge, without the series whose binder content is unknown."""
    slices = pd.read_csv(Path(folder, "florida-bridges.csv")).query("cracked == 0")
    return dict(list(slices.dropna(subset="chloride_pct_binder").groupby("bridge")))


def as_text(slices, columns=COLUMNS):
    return slices[list(columns)].rename(columns=columns).to_csv(index=False)


def inspection_of(model, slices, columns=COLUMNS):
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "cores.csv").write_text(as_text(slices, columns))
        return bayescorr.read_inspection(model, chloride=Path(scratch, "cores.csv"))
