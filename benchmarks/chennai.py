"""Natural carbonation in Chennai, as tables. The file is not ours to redistribute.

Hule, Rathnarajan, Pillai, Gettu and Santhanam (2024), doi:10.17632/gkcf2z4ts5.1.
"""

import tempfile
from pathlib import Path

import pandas as pd

import bayescorr

READINGS_IN_A_MEAN = 8  # not published; an assumption


def series(folder):
    """By name, such as "C2-sheltered". What stands before the dash is the mix."""
    return dict(list(pd.read_csv(Path(folder, "chennai-carbonation.csv")).groupby("series")))


def inspection_of(model, means):
    # One sd is printed as 0, for depths that were rounded to half a millimetre.
    table = {
        "age": means["age_years"],
        "n": READINGS_IN_A_MEAN,
        "mean": means["depth_mm"],
        "sd": means["depth_sd_mm"].clip(0.1),
    }
    with tempfile.TemporaryDirectory() as scratch:
        pd.DataFrame(table).to_csv(Path(scratch, "depths.csv"), index=False)
        return bayescorr.read_inspection(model, carbonation=Path(scratch, "depths.csv"))
