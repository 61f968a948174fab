"""The own life and the service life against the truth, on SIMULATED structures of bayescorr's model and of others.

python -m benchmarks.other_models [--count 15]

Each has 6 test areas with 3 cores and 12 covers, inspected at 25 years. All numbers here are made up.
"""

import argparse
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.special import erfc

import bayescorr
from benchmarks import inspections
from benchmarks.common import in_parallel, show, show_machine

AGE, HORIZON, AREAS, CRITICAL, CONVECTION = 25, 300, 6, 0.5, 8
MODEL = ("member=false", "variables.carbonation_rate=false", f"horizon={HORIZON}")
OWN_KINDS = ("the priors", "error function")  # twice as many of each
OTHER_KINDS = ("binding", "unequal areas", "Portland cement", "laboratory 20 % low")
PORTLAND = ("concrete.binder=portland", "exposure=de-icing", "reinforcement.nominal_cover=70")
ALLOWED = stats.norm.cdf(-1.3)  # the share of the surface at which a life ends
HEADER = "core,area,age,depth_from,depth_to,Chloride (% of binder)"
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
    return min(AGE * np.quantile(ratio, ALLOWED) ** (2 / (1 - structure["ageing"])), HORIZON)


def tables(kind, structure, rng):
    surface, diffusion, cover = spots(kind, structure, rng, AREAS, 12)
    slices = [HEADER]
    for area, core, top in (
        (area, core, top) for area in range(AREAS) for core in range(3) for top in range(0, 60, 10)
    ):
        behind = np.maximum(top + np.arange(0.5, 10) - CONVECTION, 0) / (2 * np.sqrt(diffusion[area, core] * AGE))
        true = 0.02 + (surface[area, core] - 0.02) * np.interp(behind, DEPTHS, shape(kind)).mean()
        read = rng.normal(true, np.hypot(0.01, 0.12 * true)) * (0.8 if kind.startswith("laboratory") else 1)
        slices.append(f"K{area}{core},A{area},{AGE},{top},{top + 10},{f'{read:.3f}' if read > 0.01 else '<0.01'}")
    covers = (f"A{area},{max(rng.normal(each, 2), 1):.0f}" for area in range(AREAS) for each in cover[area])
    return {"chloride": "\n".join(slices), "cover": "\n".join(["area,cover", *covers])}


def made_up(kind, rng):
    """The tables and the true life."""
    is_portland = kind == "Portland cement"
    structure = {
        "surface": rng.lognormal(1, 0.2),
        "diffusion": rng.lognormal(2.4 if is_portland else 1.2, 0.3),
        "cover": rng.normal(70 if is_portland else 46, 4),
        "ageing": rng.normal(0.30 if is_portland else 0.48, 0.07),
    }
    return tables(kind, structure, rng), true_life(kind, structure, rng)


def from_the_priors(rng):
    """The same of a structure that is drawn from the priors of coastal-site."""
    ages, everywhere = np.geomspace(0.01, HORIZON, 300), rng.normal(size=(3, 20_000))
    truth = inspections.draw_truth(rng)
    bars = inspections.cover(truth, everywhere[0])
    shares = [np.mean(inspections.chloride(truth, *everywhere[1:], bars, age) > CRITICAL) for age in ages]
    places = [("", f"A{area}") for area in range(AREAS) for _ in range(12)]
    cover_z, surface_z, factor_z = (
        inspections.field(rng, places, truth[f"{name}_nugget"]) for name in inspections.FIELDS[:3]
    )
    slices = [HEADER]
    for spot, top in ((spot, top) for spot in range(len(places)) if spot % 12 < 3 for top in range(0, 60, 10)):
        true = inspections.chloride(truth, surface_z[spot], factor_z[spot], top + np.arange(0.5, 10), AGE).mean()
        true *= truth["chloride_inspection_factor_1"]
        read = np.clip(rng.normal(true, np.hypot(0.02, truth["chloride_error_relative"] * true)), None, 40)
        slices.append(f"K{spot},{places[spot][1]},{AGE},{top},{top + 10},{f'{read:.3f}' if read > 0.01 else '<0.01'}")
    covers = rng.normal(inspections.cover(truth, cover_z) + truth["cover_inspection_offset_3"], 2)
    lines = (f"{area},{max(each, 1):.0f}" for (_, area), each in zip(places, covers, strict=True))
    return {"chloride": "\n".join(slices), "cover": "\n".join(["area,cover", *lines])}, np.interp(ALLOWED, shares, ages)


def one(job):
    """Lives beyond the horizon are taken to end there."""
    kind, rng = job[0], np.random.default_rng([11, job[1]])
    texts, truth = from_the_priors(rng) if kind == "the priors" else made_up(kind, rng)
    model = bayescorr.load_model("coastal-site", overrides=MODEL + PORTLAND * (kind == "Portland cement"))
    with tempfile.TemporaryDirectory() as folder:
        for name, text in texts.items():
            Path(folder, name).write_text(text)
        inspection = bayescorr.read_inspection(model, chloride=Path(folder, "chloride"), cover=Path(folder, "cover"))
    result = bayescorr.forecast(bayescorr.update(model, inspection, draws=240), precision=0.02, force=True)
    curve = result.posterior["depassivation"]
    lives = {"service_life": curve.service_life} | {key: curve.life[key] for key in ("q05", "q50", "q95")}
    return {"kind": kind, "truth": truth} | {
        key: HORIZON if life is None else max(life, 0.01) for key, life in lives.items()
    }


def summary(name, found):
    holds, below = found["truth"].between(found["q05"], found["q95"]), found["truth"] < found["q05"]
    ending = found[found["q50"] < HORIZON]  # or two lives that are both cut off would count as a perfect match
    ratios = (ending[key] / ending[over] for key, over in (("q50", "truth"), ("q95", "q05"), ("service_life", "truth")))
    unsafe = found["service_life"] > found["truth"]
    shares = f"{holds.mean():.0%}", f"{below.mean():.0%}"
    return [name, len(found), *shares, *(f"{each.median():.2f}" for each in ratios), f"{unsafe.mean():.0%}"]


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--count", type=int, default=15)
    count = parser.parse_args().count
    show_machine()
    kinds = [*OWN_KINDS * 2 * count, *OTHER_KINDS * count]
    found = pd.DataFrame(in_parallel(one, [(kind, seed) for seed, kind in enumerate(kinds)]))
    header = ["", "count", "in the range", "below q05", "q50 / truth", "q95 / q05", "service life / truth", "over 1"]
    rows = [summary(kind, own) for kind, own in found.groupby("kind", sort=False)]
    rows += [summary("other models", found[found["kind"].isin(OTHER_KINDS)]), summary("all", found)]
    show("The life to depassivation; ratios are medians", [header, *rows])


if __name__ == "__main__":
    main()
