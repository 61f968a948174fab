"""Laboratory tests over our formulas, from which the named model factors come. The files are not ours to redistribute.

python -m benchmarks.model_factors FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from bayescorr.physics import beam, section
from benchmarks.common import show

SLENDER = 2.5  # shear span over depth, below which an arch carries much of the load


def bending(folder):
    """Compiled by Matthews, Palermo and Scott. The bottom cover is read as that to the bars' centre."""
    tests = pd.read_csv(Path(folder, "tests-bending.csv"))
    loss, width, height = tests["Mass Loss (%)"] / 100, tests["W (mm)"], tests["D (mm)"]
    depth, strength = height - tests["Bottom Cover (mm)"], tests["fy (MPa)"] / (1 - 0.9 * loss)
    for over, area in (("b·h", width * height), ("b·d", width * depth)):
        left = tests["Tension Ratio (%)"] / 100 * area * (1 - loss)
        rows = zip(width, height, tests["fc (MPa)"], left, depth, strength, strict=True)
        ours = [
            section.bending_resistance((b, h, b, 0), f_c, np.array([[a, d, f_y, 2e5, 0]]), 0)
            for b, h, f_c, a, d, f_y in rows
        ]
        ratio = tests["M_max_exp"] * 1e6 / ours
        yield f"bending, sound, ratio over {over}", ratio[loss == 0]
        yield f"bending, corroded, ratio over {over}", ratio[loss > 0]
        yield f"  of those, over 20 % lost ({over})", ratio[loss > 0.2]


def plain_shear(folder):
    """Sarkhosh (2014). TNO's formula is taken one depth from the load, with 16 mm aggregate."""
    tests = pd.read_csv(Path(folder, "tests-shear-plain.csv"))
    width, span, depth, area, strength, force = (
        tests[name] for name in ("bw_mm", "a_mm", "d_mm", "As_mm2", "fc_mpa", "Vu_kN")
    )
    ours = [section.shear_without_stirrups(*row, 0) for row in zip(width, depth, area, strength, strict=True)]
    yield "shear without stirrups", force * 1e3 / ours
    strain = beam.control_strain(span - depth, depth, area, 2e5, 1.0)
    yield "the same by TNO's formula", force * 1e3 / beam.shear_failure_load(1.0, strain, strength, width, depth, 16)


def stirrups(folder):
    """Compiled by Fu and Feng (2021)."""
    tests = pd.read_csv(Path(folder, "tests-shear-stirrups.csv")).query(f"lambda_s >= {SLENDER}")

    def ours(row):
        bars = row.rho_l / 100 * row.b * row.h0 * (1 - row.eta_l / 100)
        links = row.rho_v / 100 * row.b * row.fyv * (1 - row.eta_w / 100)
        truss = section.truss(row.b, row.h0, links, row.fc, 0)[0]
        return max(truss, section.shear_without_stirrups(row.b, row.h0, bars, row.fc, 0))

    ratio, corroded = tests["y"] * 1e3 / tests.apply(ours, axis=1), tests["eta_w"] + tests["eta_l"] > 0
    yield "shear with stirrups", ratio
    yield "  sound", ratio[~corroded]
    yield "  corroded", ratio[corroded]


def lower_half(ratio):
    """The mean and CoV of the lognormal that fits the weaker half of the tests, which is the half that governs."""
    scores = stats.norm.ppf((np.arange(len(ratio)) + 0.5) / len(ratio))
    log_sd, log_median = np.polyfit(scores[scores <= 0], np.log(np.sort(ratio))[scores <= 0], 1)
    return np.exp(log_median + log_sd**2 / 2), np.sqrt(np.expm1(log_sd**2))


if __name__ == "__main__":
    rows = [["Test over prediction", "tests", "mean", "CoV", "5 %", "lowest", "lower half: mean", "CoV"]]
    for name, ratio in (pair for study in (bending, plain_shear, stirrups) for pair in study(sys.argv[1])):
        found = ratio.mean(), ratio.std() / ratio.mean(), ratio.quantile(0.05), ratio.min(), *lower_half(ratio)
        rows.append([name, len(ratio), *(f"{each:.2f}" for each in found)])
    show("Model factors", rows)
