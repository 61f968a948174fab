"""Time and memory of whole commands on larger problems. A command that does not converge ends the study.

python -m benchmarks.scaling [areas] [positions] [years] [sections]
"""

import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np

import bayescorr
from bayescorr.reliability.sampled_curve import sampled_curve
from benchmarks.common import BAYESCORR, data_options, show, show_machine, timed
from benchmarks.inspections import in_areas
from data.simulate import simulate


def covers(count):
    rng = np.random.default_rng(0)
    return {"cover": "x,cover\n" + "".join(f"{x:.3f},{rng.normal(45, 8):.0f}\n" for x in np.linspace(0, 10, count))}


def compare(title, commands):
    found = {name: timed([*BAYESCORR, *command]) for name, command in commands.items()}
    first = next(iter(found.values()))[0]
    show(
        title,
        [
            [name, f"{seconds:.1f} s", f"{seconds / first:.1f} ×", f"{memory:.2f} GB"]
            for name, (seconds, memory) in found.items()
        ],
    )


def sections():
    """The quay beam's three control sections, repeated with loads that differ a little."""
    quay = Path(__file__).parents[1] / "tests/fixtures/reference/quay-beam.toml"
    originals = tomllib.loads(quay.read_text())["member"]["sections"]

    def section(number):
        original = originals[number % 3]
        force = "moment" if "moment" in original else "shear"
        loads = {name: load * (1 - number / 2000) for name, load in original[force].items()}
        return original | {"name": f"section {number}", force: loads}

    bayescorr.forecast(quay, precision=0.2)  # compiles
    seconds = {}
    for count in (3, 20, 200):
        loaded = bayescorr.load_model(quay, overrides={"member.sections": [section(each) for each in range(count)]})
        start = time.perf_counter()
        bayescorr.forecast(loaded, precision=0.02)
        seconds[count] = time.perf_counter() - start
    show(
        "Control sections", [[count, f"{each:.1f} s", f"{each / seconds[3]:.1f} ×"] for count, each in seconds.items()]
    )


def years():
    """The curve alone, since start-up would flatter the ratio."""
    seconds = {200: [], 1000: []}
    for seed in range(6):
        for horizon, found in seconds.items():
            loaded, start = bayescorr.load_model("tno-beam", overrides={"horizon": horizon}), time.perf_counter()
            sampled_curve(loaded, "collapse", None, precision=0.01, seed=seed, age=None)
            found.append(time.perf_counter() - start)
    short, long = (np.mean(found[1:]) for found in seconds.values())  # the first loads the compiled code
    show(
        "The collapse curve",
        [["200 years", f"{short:.2f} s", ""], ["1,000 years", f"{long:.2f} s", f"{long / short:.1f} ×"]],
    )


def updates(title, inspections):
    with tempfile.TemporaryDirectory() as folder:

        def update(tables):
            own = Path(tempfile.mkdtemp(dir=folder))
            return ["update", "coastal-site", *data_options(own, tables), "-o", own / "posterior.nc"]

        timed([*BAYESCORR, *update(covers(10))])  # compiles
        compare(title, {name: update(tables) for name, tables in inspections.items()})


def areas():
    updates("update", {"100 cores in 20 test areas": in_areas(20), "1,000 cores in 200": in_areas(200)})


def positions():
    updates("update", {"the example": simulate(), "10 times the readings": simulate(times=10)})
    updates("update", {"100 covers": covers(100), "10,000 covers": covers(10_000)})


STUDIES = {each.__name__: each for each in (areas, positions, years, sections)}

if __name__ == "__main__":
    show_machine()
    for name in sys.argv[1:] or STUDIES:
        STUDIES[name]()
