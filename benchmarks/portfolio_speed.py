"""`assess` and `portfolio` on SIMULATED structures like the example, against the first release. It needs git.

python -m benchmarks.portfolio_speed

The release runs on the libraries that are installed here, which must include nutpie: the `benchmarks` extra.
"""

import contextlib
import io
import subprocess
import tarfile
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.common import BAYESCORR, ROOT, as_installed, show, show_machine, timed
from data.simulate import simulate

RELEASE = "a2a6df4"
COUNT, REPEATS = 8, 2


def structure(folder, seed):
    text = 'extends = "coastal-site"\n'
    for kind, table in simulate(seed).items():
        (folder / f"{seed}-{kind}.csv").write_text(table)
        text += f'[[data]]\nkind = "{kind}"\nfile = "{seed}-{kind}.csv"\n'
    (folder / f"{seed}.toml").write_text(text)
    return folder / f"{seed}.toml"


def seconds_in(tree, *command):
    """`python -m` takes the package from the folder that it runs in."""
    with contextlib.chdir(tree):
        return timed([*BAYESCORR, *command], allowed=(0, 3))[0]


def main():
    show_machine()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder / "release", filter="data")
        as_installed(folder / "release")
        models = [structure(folder, seed) for seed in range(1, COUNT + 1)]  # the first is the example
        trees, assessing = {RELEASE: folder / "release", "this": ROOT}, {RELEASE: [], "this": []}
        for _ in range(1 + REPEATS):  # the first compiles
            for label, tree in trees.items():
                assessing[label].append(seconds_in(tree, "assess", models[0], "-o", folder / f"one-{label}"))
        rows = []
        for label, tree in trees.items():
            seconds = seconds_in(tree, "portfolio", *models, "-o", folder / f"all-{label}")
            finished = len(list((folder / f"all-{label}").glob("*/report.html")))
            rows.append([label, median(assessing[label][1:]), 3600 * finished / seconds, finished])
    cells = [
        [label, f"{one:.1f} s", f"{one / rows[0][1]:.2f} ×", f"{hourly:.0f}", f"{hourly / rows[0][2]:.2f} ×", finished]
        for label, one, hourly, finished in rows
    ]
    show("Side by side", [["", "assess", "", "structures an hour", "", f"of {COUNT} with a report"], *cells])


if __name__ == "__main__":
    main()
