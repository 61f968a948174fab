"""Time and memory of whole commands on larger problems. A command that does not converge ends the study.

python -m benchmarks.scaling [sections]
"""

import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np

import bayescorr
from benchmarks.common import BAYESCORR, data_options, show, show_machine, timed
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


def commands():
    timed([*BAYESCORR, "forecast", "tno-beam", "--precision", 0.2])  # compiles
    with tempfile.TemporaryDirectory() as folder:

        def update(tables):
            own = Path(tempfile.mkdtemp(dir=folder))
            return ["update", "coastal-site", *data_options(own, tables), "-o", own / "posterior.nc"]

        compare("update", {"the example": update(simulate()), "10 times the readings": update(simulate(times=10))})
        compare("update", {"100 covers": update(covers(100)), "10,000 covers": update(covers(10_000))})
        beam = ["forecast", "tno-beam", "--set"]
        compare(
            "forecast",
            {
                "tno-beam": [*beam, "horizon=200"],
                "10 times the sections": [*beam, "member.section_spacing=0.05"],
                "5 times the years": [*beam, "horizon=1000"],
            },
        )
        compare("start-up", {"--help": ["--help"], "check": ["check", *update(simulate())[1:-2]]})


if __name__ == "__main__":
    show_machine()
    if sys.argv[1:] != ["sections"]:
        commands()
    sections()
