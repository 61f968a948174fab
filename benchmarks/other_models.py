"""How often the stated life is unsafe, on SIMULATED structures that do not follow bayescorr's model.

python -m benchmarks.other_models [--count 20]

Each has 6 test areas with 3 cores and 12 covers, inspected at 25 years. All numbers here are made up.
"""

import argparse
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.special import erfc

import bayescorr
from benchmarks.common import in_parallel, show, show_machine

AGE, HORIZON, AREAS, CRITICAL, CONVECTION = 25, 300, 6, 0.5, 8
MODEL = ("member=false", "variables.carbonation_rate=false", f"horizon={HORIZON}")
KINDS = ("error function", "binding", "unequal areas", "laboratory 20 % low")
DEPTHS = np.linspace(0, 4, 401)  # in diffusion lengths


@cache
def shape(kind):
    """The share of the surface content at each of `DEPTHS`. Under Langmuir binding, that of the total chloride."""
    if kind != "binding":
        return erfc(DEPTHS)
    free = np.linspace(0, 1, 2001)
    total = (free + 15 * free / (1 + 4 * free)) / 4

    def change(time, content):
        levels = np.interp(np.concatenate([[1.0], content, [0.0]]), total, free)
        return np.diff(levels, 2) / DEPTHS[1] ** 2

    solved = solve_ivp(change, (0, 1), 0 * DEPTHS[2:], "LSODA", lband=1, uband=1, rtol=1e-6, atol=1e-9)
    return np.concatenate([[1.0], solved.y[:, -1], [0.0]])


def spots(kind, structure, rng, areas, each):
    """The surface content, D at `AGE` and cover [area, spot]. Unequal areas are skewed towards the bad side."""
    uneven = kind == "unequal areas"
    between = rng.exponential(size=(3, areas, 1)) - 1 if uneven else rng.normal(size=(3, areas, 1))
    between, within = between * (2 if uneven else 1), rng.normal(size=(3, areas, each))
    return (
        structure["surface"] * np.exp(0.15 * between[0] + 0.15 * within[0]),
        structure["diffusion"] * np.exp(0.15 * between[1] + 0.15 * within[1]),
        np.maximum(structure["cover"] - 3.5 * between[2] + 5 * within[2], 1),
    )


def true_life(kind, structure, rng):
    surface, diffusion, cover = spots(kind, structure, rng, 100_000, 1)
    reach = np.interp((CRITICAL - 0.02) / (surface - 0.02), shape(kind)[::-1], DEPTHS[::-1])
    ratio = np.maximum(cover - CONVECTION, 0) / np.maximum(2 * np.sqrt(diffusion * AGE) * reach, 1e-9)
    return min(AGE * np.quantile(ratio, stats.norm.cdf(-1.3)) ** (2 / (1 - structure["ageing"])), HORIZON)


def tables(kind, structure, rng):
    surface, diffusion, cover = spots(kind, structure, rng, AREAS, 12)
    slices = ["core,area,age,depth_from,depth_to,Chloride (% of binder)"]
    for area, core, top in (
        (area, core, top) for area in range(AREAS) for core in range(3) for top in range(0, 60, 10)
    ):
        behind = np.maximum(top + np.arange(0.5, 10) - CONVECTION, 0) / (2 * np.sqrt(diffusion[area, core] * AGE))
        true = 0.02 + (surface[area, core] - 0.02) * np.interp(behind, DEPTHS, shape(kind)).mean()
        read = rng.normal(true, np.hypot(0.01, 0.12 * true)) * (0.8 if kind.startswith("laboratory") else 1)
        slices.append(f"K{area}{core},A{area},{AGE},{top},{top + 10},{f'{read:.3f}' if read > 0.01 else '<0.01'}")
    covers = (f"A{area},{max(rng.normal(each, 2), 1):.0f}" for area in range(AREAS) for each in cover[area])
    return {"chloride": "\n".join(slices), "cover": "\n".join(["area,cover", *covers])}


def one(job):
    kind, rng = job[0], np.random.default_rng([11, job[1]])
    structure = {
        "surface": rng.lognormal(1, 0.2),
        "diffusion": rng.lognormal(1.2, 0.3),
        "cover": rng.normal(46, 4),
        "ageing": rng.normal(0.48, 0.07),
    }
    model = bayescorr.load_model("coastal-site", overrides=MODEL)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in tables(kind, structure, rng).items():
            Path(folder, name).write_text(text)
        inspection = bayescorr.read_inspection(model, chloride=Path(folder, "chloride"), cover=Path(folder, "cover"))
    result = bayescorr.forecast(bayescorr.update(model, inspection, draws=240), precision=0.02, force=True)
    stated = result.posterior["depassivation"].service_life
    return (HORIZON if stated is None else stated) / true_life(kind, structure, rng)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--count", type=int, default=20)
    count = parser.parse_args().count
    show_machine()
    ratios = np.reshape(in_parallel(one, [(kind, seed) for kind in KINDS for seed in range(count)]), (len(KINDS), -1))
    rows = [["", "above the true life", "over 10 % above", "below half", "median ratio", "largest"]]
    for kind, found in zip(KINDS, ratios, strict=True):
        counts = [f"{np.sum(each)} of {count}" for each in (found > 1, found > 1.1, found < 0.5)]
        rows.append([kind, *counts, f"{np.median(found):.2f}", f"{found.max():.2f}"])
    show("The stated life to depassivation", rows)


if __name__ == "__main__":
    main()
