"""Whole jobs, side by side with release 0.2 on the libraries that are installed here. It needs git.

python -m benchmarks.real_jobs FOLDER [ssk] [patch] [deck] [quay] [portfolio] [many] [unlike] [uniform] [in_a_process]

FOLDER has Florida's cores. All other readings are SIMULATED.
"""

import contextlib
import io
import subprocess
import sys
import tarfile
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from scipy.special import erfc

import bayescorr
from benchmarks import florida
from benchmarks.common import BAYESCORR, ROOT, as_installed, show, show_machine, timed
from data.simulate import simulate

RELEASE = "0b855d5"
REPEATS, LONG = 3, 150  # a job of so many seconds is timed once
POINTS, SLICES = [(each, each) for each in (10, 18, 26, 36, 48)], [(top, top + 10) for top in range(0, 50, 10)]  # mm
SSK = """extends = "coastal-site"
member = false
exposure = "splash"
concrete = { binder = "fly-ash", water_cement = 0.40 }
reinforcement.nominal_cover = 102
zones.sound.default = true
zones.cracks = { cracked = true, crack_width = 0.2 }
[[data]]
kind = "chloride"
file = "ssk.csv"
"""


def ssk(scratch, folder):
    slices = pd.read_csv(Path(folder, "florida-bridges.csv")).query("bridge == 'SSK'")
    (scratch / "ssk.csv").write_text(florida.as_text(slices, florida.COLUMNS | {"cracked": "cracked"}))
    (scratch / "ssk.toml").write_text(SSK)
    return ["assess", scratch / "ssk.toml"]


def portfolio(scratch, _, *, count=8, alike=True):
    """Structures that are not alike have priors of their own, so that they share no curve."""
    for seed in range(1, count + 1):
        text = 'extends = "coastal-site"\n' + ("" if alike else f"variables.width = {370 + seed}\n")
        for kind, table in simulate(seed).items():
            (scratch / f"{seed}-{kind}.csv").write_text(table)
            text += f'[[data]]\nkind = "{kind}"\nfile = "{seed}-{kind}.csv"\n'
        (scratch / f"{seed}.toml").write_text(text)
    return ["portfolio", *(scratch / f"{seed}.toml" for seed in range(1, count + 1))]


JOBS = {
    "ssk": ssk,
    "patch": lambda *_: ["update", ROOT / "tests/fixtures/cases/corroding-patch.toml"],
    "deck": lambda scratch, _: ["assess", scratch / "release/data/examples/deck/model.toml"],
    "quay": lambda scratch, _: ["assess", scratch / "release/data/examples/quay/model.toml"],
    "portfolio": portfolio,
    "many": partial(portfolio, count=24),
    "unlike": partial(portfolio, alike=False),
}


def measured(tree, command, scratch):
    """`python -m` takes the package from the folder that it runs in."""
    with contextlib.chdir(tree), tempfile.TemporaryDirectory(dir=scratch) as out:
        return timed([*BAYESCORR, *command, "-o", Path(out, "result")], allowed=(0, 3) if tree != ROOT else (0,))


def side_by_side(names, folder, scratch):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch / "release", filter="data")
    as_installed(scratch / "release")
    trees, rows = (scratch / "release", ROOT), [["", RELEASE, "Now", "Faster", "Memory then", "Now", "Ratio"]]
    for tree in trees:  # this compiles
        measured(tree, JOBS["quay"](scratch, folder), scratch)
    for name in names:
        command, runs = JOBS[name](scratch, folder), {tree: [] for tree in trees}
        for tree in trees * REPEATS:
            if not any(seconds > LONG for seconds, _ in runs[tree]):
                runs[tree].append(measured(tree, command, scratch))
        (then, had), (now, has) = (np.median(each, axis=0) for each in runs.values())
        rows.append(
            [
                name,
                f"{then:.1f} s",
                f"{now:.1f} s",
                f"{then / now:.2f} ×",
                f"{had:.2f} GB",
                f"{has:.2f} GB",
                f"{has / had:.2f}",
            ]
        )
    show("Whole commands", rows)


def uniform_cores(count, scatter, seed, slices=POINTS, washed=0):
    """Five cores in each test area, from one concrete whose outer `washed` mm are level."""
    rng, rows = np.random.default_rng(seed), ["core,area,age,depth,chloride"]
    names = [f"{top}-{bottom}" if bottom > top else top for top, bottom in slices]
    behind = np.maximum([np.linspace(*each, 9) - washed for each in slices], 0)
    for core in range(count):
        surface, diffusion = np.array([3.0, 6.0]) * rng.lognormal(0, scatter, 2)
        true = 0.03 + surface * erfc(behind / (2 * np.sqrt(diffusion * 40))).mean(axis=1)
        read = true * rng.lognormal(0, 0.08, len(slices))
        rows += [f"K{core},A{core // 5},40,{name},{each:.3f}" for name, each in zip(names, read, strict=True)]
    return "\n".join(rows)


def uniform(folder, scratch):
    texts = {
        "Points from 10 mm, 2 % scatter": uniform_cores(1000, 0.02, seed=1),
        "Slices from 0 mm, 10 % scatter": uniform_cores(1000, 0.1, seed=2, slices=SLICES, washed=8),
        "Slices from 10 mm, 5 % scatter": uniform_cores(1000, 0.05, seed=3, slices=SLICES[1:], washed=5),
    }
    tables = {name: text.splitlines() for name, text in texts.items()}
    if (case := Path(folder).parent / "cases/uniform-cores.csv").is_file():
        tables[case.name] = case.read_text().splitlines()
    rows = [["", "100 cores", "1,000", "Ratio", "Memory"]]
    for name, lines in tables.items():
        found = []
        for count in (100, 1000):
            (scratch / "cores.csv").write_text("\n".join(lines[: 1 + (len(lines) - 1) * count // 1000]))
            command = ["update", "coastal-site", "--set", "member=false", "--chloride", scratch / "cores.csv"]
            found.append(measured(ROOT, command, scratch))
        (few, _), (many, memory) = found
        rows.append([name, f"{few:.1f} s", f"{many:.1f} s", f"{many / few:.1f} ×", f"{memory:.2f} GB"])
    show("update on uniform concrete", rows)


def in_a_process(*_):
    model = bayescorr.load_model(ROOT / "data/examples/deck/model.toml")
    posterior, rows = bayescorr.update(model), []
    changes = {
        "The design life, for another cover": lambda n: (model, {"reinforcement.nominal_cover": 40 + n}),
        "The lives, under another threshold": lambda n: (posterior, {"variables.critical_chloride": 0.4 + n / 100}),
        "The lives, under another target": lambda n: (posterior, {"limit_states.depassivation.beta": 1 + n / 10}),
    }
    for name, change in changes.items():
        times = []
        for number in range(8):
            source, overrides = change(number)
            start = time.perf_counter()
            bayescorr.forecast(source, method="quick", overrides=overrides)
            times.append(time.perf_counter() - start)
        rows.append([name, f"{median(times[1:]):.2f} s"])
    show("The README's deck, with its three zones", rows)


if __name__ == "__main__":
    show_machine()
    studies, asked = {"uniform": uniform, "in_a_process": in_a_process}, sys.argv[2:]
    with tempfile.TemporaryDirectory() as name:
        if jobs := [each for each in JOBS if each in asked or not asked]:
            side_by_side(jobs, sys.argv[1], Path(name))
        for study in (each for key, each in studies.items() if key in asked or not asked):
            study(sys.argv[1], Path(name))
