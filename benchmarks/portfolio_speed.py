"""`portfolio` on 20 SIMULATED structures, against `assess` on each in turn.

python -m benchmarks.portfolio_speed
"""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks import inspections
from benchmarks.common import BAYESCORR, show, show_machine, timed

COUNT = 20


def structure(folder, seed):
    rng = np.random.default_rng([9, seed])
    text = 'extends = "coastal-site"\n'
    for kind, table in inspections.inspect(inspections.draw_truth(rng), rng)[0].items():
        (folder / f"{seed}-{kind}.csv").write_text(table)
        text += f'[[data]]\nkind = "{kind}"\nfile = "{seed}-{kind}.csv"\n'
    (folder / f"{seed}.toml").write_text(text)
    return folder / f"{seed}.toml"


def main():
    show_machine()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        models = [structure(folder, seed) for seed in range(COUNT)]
        timed([*BAYESCORR, "forecast", "tno-beam", "--precision", 0.2])  # compiles
        together, again = (
            timed([*BAYESCORR, "portfolio", *models, "-o", folder / "all"], allowed=(0, 3))[0] for _ in range(2)
        )
        in_turn = sum(
            timed([*BAYESCORR, "assess", model, "-o", folder / model.stem], allowed=(0, 3))[0] for model in models
        )
        finished = len(list((folder / "all").glob("*/report.html")))
    times = {"assess on each in turn": in_turn, "portfolio": together, "portfolio again, unchanged": again}
    show(
        f"{COUNT} structures, {finished} with a report",
        [[job, f"{seconds:.0f} s", f"{in_turn / seconds:.1f} ×"] for job, seconds in times.items()],
    )


if __name__ == "__main__":
    main()
