"""The commands `update`, `diagnose` and `forecast` by both samplers, on the sound cores of Florida's bridge SHB.

python -m benchmarks.samplers FOLDER
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import florida
from benchmarks.common import BAYESCORR, show, show_machine, timed


def run(sampler, cores, scratch):
    posterior, results = scratch / f"{sampler}.nc", scratch / sampler
    options = ["--chloride", cores, "--set", "variables.carbonation_rate=false", "--sampler", sampler]
    seconds, _ = timed([*BAYESCORR, "update", "coastal-site", *options, "-o", posterior])
    for command in ("diagnose", "forecast"):
        timed([*BAYESCORR, command, posterior, "-o", results])
    return seconds, *(json.loads((results / f"{name}.json").read_text()) for name in ("diagnosis", "forecast"))


def compared(name, first, first_se, second, second_se):
    gap = (first - second) / np.hypot(first_se, second_se)
    return [name, f"{first:.4g} ± {first_se:.2g}", f"{second:.4g} ± {second_se:.2g}", f"{gap:+.1f}"]


def main():
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        cores = Path(scratch, "cores.csv")
        cores.write_text(florida.as_text(florida.sound_cores(sys.argv[1])["SHB"], florida.WITHOUT_AREAS))
        seconds, diagnoses, forecasts = zip(
            *(run(each, cores, Path(scratch)) for each in ("fast", "pymc")), strict=True
        )
    rows = [
        ["", "fast", "pymc", "difference in standard errors"],
        ["update (s)", *(f"{each:.0f}" for each in seconds), ""],
    ]
    for name in diagnoses[0]["parameters"]:
        found = [each["parameters"][name] for each in diagnoses]
        rows.append(
            compared(name, *(part for each in found for part in (each["mean"], each["sd"] / each["ess_bulk"] ** 0.5)))
        )
    for name in forecasts[0]["posterior"]:
        curves = [each["posterior"][name] for each in forecasts]
        lives = (each[key] or np.nan for each in curves for key in ("service_life", "service_life_se"))
        rows.append(compared(f"{name}: life", *lives))
        rows.append(compared(f"{name}: β at 50", *(each[key][49] for each in curves for key in ("beta", "beta_se"))))
    show("Posterior means and forecasts, with their standard errors", rows)


if __name__ == "__main__":
    main()
