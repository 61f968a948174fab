"""Zones and cracks: prediction of held-out Florida cores, calibration with three zones, and their cost in time.

python -m benchmarks.zones FOLDER [cracks | calibration | speed]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import bayescorr
from benchmarks import florida, inspections
from benchmarks.common import in_parallel, show, show_machine
from benchmarks.field_checks import SKIN, interval_score, shares

DRAWS = 240
LIKENESS = 0.7  # of the zones' scatters
BY_HEIGHT = {"zones.low": {}, "zones.middle": {}, "zones.high.exposure": "atmospheric"}
WITH_ZONES = florida.COLUMNS | {"zone": "zone"}
WITH_CRACKS = WITH_ZONES | {"cracked": "cracked", "crack_width_mm": "crack width"}
CRACK_MODELS = {"a larger D": {"variables.crack_tail": False}, "a larger D and a tail": {}}
HEADER = ["", "slices", "inside the 90 % interval", "above", "below", "interval score"]


def bridges(folder):
    slices = pd.read_csv(Path(folder, "florida-bridges.csv")).dropna(subset="chloride_pct_binder")
    return dict(list(slices.assign(zone=florida.zone_of(slices)).groupby("bridge")))


def held_out(job):
    seen, unseen, columns, overrides = job
    model = bayescorr.load_model(
        bayescorr.load_model("coastal-site", overrides=florida.DURABILITY), overrides=overrides
    )
    posterior = bayescorr.update(model, florida.inspection_of(model, seen, columns), draws=DRAWS)
    found = bayescorr.predict(posterior, florida.inspection_of(model, unseen, columns), force=True).to_dataframe()
    return found.query(f"depth_from > {SKIN}")


def scored(name, jobs):
    found = pd.concat(in_parallel(held_out, jobs))
    deep = found.query("depth_from > 50")
    return [[name, *shares(found), f"{interval_score(found):.2f}"], ["  deeper than 50 mm", *shares(deep), ""]]


def halves(slices):
    cores = slices["core"].unique()
    return [slices["core"].isin(cores[half::2]) for half in (0, 1)]


def cracks(folder):
    pairs = []
    for slices in bridges(folder).values():
        sound, cracked = slices.query("cracked == 0"), slices.query("cracked == 1")
        pairs += [(pd.concat([sound, cracked[seen]]), cracked[~seen]) for seen in halves(cracked) if (~seen).any()]
    rows = [HEADER]
    for name, overrides in CRACK_MODELS.items():
        rows += scored(name, [(*pair, WITH_CRACKS, BY_HEIGHT | overrides) for pair in pairs])
    show("The sound cores and half of the cracked ones predict the other cracked ones", rows)


def simulated(zones, cores_in_each, rng):
    """SIMULATED cores from the priors of coastal-site, two to a test area, with the truth under its joint names."""
    common, rows = inspections.draw_truth(rng), ["zone,area,core,age,depth_from,depth_to,Chloride (% of binder)"]
    own_names = [name for name in common if name.startswith(("surface", "environment"))]
    shared = ["site_factor", "convection_depth", "profile_shoulder", "initial_chloride"]
    truth = {name: common[name] for name in shared}
    scatters = {name: (inspections.PRIORS[name], rng.normal()) for name in own_names if name.endswith("_cov")}
    nuggets = {name: rng.normal() for name in own_names if name.endswith("_nugget")}
    for zone in zones:
        own = {name: value for name, value in inspections.draw_truth(rng).items() if name in own_names}
        for name, (prior, score) in scatters.items():
            own[name] = inspections.lognormal(*prior, np.sqrt(LIKENESS) * score + np.sqrt(1 - LIKENESS) * rng.normal())
        for name, score in nuggets.items():
            own[name] = stats.norm.cdf(np.sqrt(LIKENESS) * score + np.sqrt(1 - LIKENESS) * rng.normal())
        own["zone_factor"] = inspections.lognormal(1.083, 0.417, rng.normal())
        truth |= {f"{zone}.{name}": value for name, value in own.items()}
        local = common | own | {"site_factor": common["site_factor"] * own["zone_factor"]}
        places = [("", f"{zone}{core // 2}") for core in range(cores_in_each)]
        spots = [inspections.field(rng, places, own[f"{name}_nugget"]) for name in inspections.FIELDS[1:3]]
        for core, (top, bottom) in ((core, each) for core in range(cores_in_each) for each in inspections.SLICES):
            depths = top + (bottom - top) * (np.arange(50) + 0.5) / 50
            true = inspections.chloride(local, spots[0][core], spots[1][core], depths, 30).mean()
            true *= common["chloride_inspection_factor_1"]
            value = rng.normal(true, np.hypot(0.02, common["chloride_error_relative"] * true))
            text = "<0.05" if value < 0.05 else ">40" if value > 40 else f"{value:.4f}"
            rows.append(f"{zone},{places[core][1]},{zone}-{core},30,{top},{bottom},{text}")
    return "\n".join(rows), truth


def updated(text, zones, **options):
    model = bayescorr.load_model(
        "coastal-site", overrides=[*florida.DURABILITY, *(f"zones.{zone}={{}}" for zone in zones)]
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cores.csv").write_text(text)
        inspection = bayescorr.read_inspection(model, chloride=Path(folder, "cores.csv"), keep_washed_out=True)
    return bayescorr.update(model, inspection, **options)


def ranks(seed):
    text, truth = simulated("abc", 4, np.random.default_rng([12, seed]))
    draws = updated(text, "abc", draws=DRAWS, seed=seed).to_dataframe()
    return [(name.rpartition(".")[2], np.mean(draws[name] < true)) for name, true in truth.items()]


def calibration(_):
    found = pd.DataFrame([pair for run in in_parallel(ranks, range(40)) for pair in run], columns=["name", "rank"])
    rows = [["", "ranks", "mean rank (0.5)", "in 90 % interval", "Kolmogorov-Smirnov p-value"]]
    for name, own in found.groupby("name")["rank"]:
        inside, uniform = own.between(0.05, 0.95).mean(), stats.kstest(own, "uniform").pvalue
        rows.append([name, len(own), f"{own.mean():.2f}", f"{inside:.0%}", f"{uniform:.2f}"])
    show("Ranks of the truth in 40 simulated structures with three zones", rows)


def speed(_):
    zones = list("abcdefghij")
    text, _ = simulated(zones, 10, np.random.default_rng(3))
    in_one = "\n".join(line if number == 0 else f"a{line[1:]}" for number, line in enumerate(text.split("\n")))
    updated(in_one, "a", draws=10)  # imports and compiles
    rows = []
    for name, arguments in {"one zone": (in_one, "a"), "ten zones": (text, zones)}.items():
        start = time.perf_counter()
        posterior = updated(*arguments)
        middle = time.perf_counter()
        bayescorr.forecast(posterior, force=True)
        rows.append([name, middle - start, time.perf_counter() - start, posterior.converged])
    table = [
        [name, *(f"{each:.0f} s ({each / rows[0][at]:.1f} ×)" for at, each in enumerate(times, 1)), ok]
        for name, *times, ok in rows
    ]
    show("100 simulated cores", [["", "update", "update and forecast", "converged"], *table])


if __name__ == "__main__":
    show_machine()
    for study in sys.argv[2:] or ("cracks", "calibration", "speed"):
        {"cracks": cracks, "calibration": calibration, "speed": speed}[study](sys.argv[1])
