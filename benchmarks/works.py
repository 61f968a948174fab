"""A patch's edge in two dimensions, the car park's horizon, and the speed of `decide`. Prices are made up.

python -m benchmarks.works [edge] [horizon] [speed=CHECKOUT OF 0.2]
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.special import erfc

import bayescorr
from benchmarks.common import BAYESCORR, ROOT, as_installed, show, show_machine, timed

COVER, JOINT, AGE, SURFACE, THRESHOLD, OLD = 30, 54, 60, 3.3, 0.6, 9.0  # mm, years, % of binder and mm²/year
AGES = "ages = [30, 32, 34, 36, 38, 40, 45, 50, 55, 60]\n"
FURTHER = """
[[options]]
name = "Overlay"
zones = ["aisle"]
ages = []
repair = { type = "overlay", thickness = 40, milled = 20, renew = true }
cost_per_m2 = 150

[[options]]
name = "New cover"
zones = ["aisle"]
ages = []
repair = { beyond_bar = 25 }
cost_per_m2 = 400
"""


def at_the_bar(new, years):
    """By finite differences in cells of 2 mm: the places along the bar, with the patch from 0 on, and their content."""
    along, depth = np.meshgrid(np.arange(-199, 200, 2.0), np.arange(1, 160, 2.0), indexing="ij")
    is_patch = (along > 0) & (depth < JOINT)
    diffusion, step = np.where(is_patch, new, OLD), 0.05
    content = np.where(is_patch, 0, SURFACE * erfc(depth / (2 * np.sqrt(OLD * AGE))))
    between = 2 / (1 / diffusion[1:] + 1 / diffusion[:-1]), 2 / (1 / diffusion[:, 1:] + 1 / diffusion[:, :-1])
    for _ in range(round(years / step)):
        sideways = np.pad(between[0] * np.diff(content, axis=0), ((1, 1), (0, 0)))
        inwards = np.pad(between[1] * np.diff(content, axis=1), ((0, 0), (1, 1)))
        inwards[:, 0] = 2 * diffusion[:, 0] * (content[:, 0] - SURFACE)
        content += step / 4 * (np.diff(sideways, axis=0) + np.diff(inwards, axis=1))
    return along[:, 0], content[:, COVER // 2 - 1 : COVER // 2 + 1].mean(axis=1)


def edge():
    """Far from the edge, each side is what one dimension gives."""
    rows = [["D of the patch", "Years", "Middle", "At the edge", "Over the threshold", "Raised", "Lowered beside it"]]
    for new in (2.0, OLD):
        for years in (5, 15, 30):
            along, content = at_the_bar(new, years)
            inside, outside = content[along > 0], content[along < 0]
            widths = (
                (inside > THRESHOLD) & (inside[-1] < THRESHOLD),
                inside > inside[-1] + 0.05,
                outside < outside[0] - 0.05,
            )
            rows.append(
                [new, years, f"{inside[-1]:.2f}", f"{inside[0]:.2f}", *(f"{2 * each.sum()} mm" for each in widths)]
            )
    show("Chloride at the bar in a patch (% of binder), and the widths over which two dimensions differ", rows)


def horizon():
    folder = ROOT / "data/examples/car-park"
    posterior, rows = bayescorr.update(folder / "model.toml"), []
    for years in (120, 240):
        result = bayescorr.decide(posterior, costs=folder / "costs.toml", overrides={"horizon": years})
        rows.append([years, result.label(result.recommended), f"{result.recommended.expected_cost:,.0f}"])
    show("The car park's recommended option, by the horizon", rows)


def speed(released):
    show_machine()
    as_installed(Path(released))
    seconds = []
    with tempfile.TemporaryDirectory() as scratch:
        for tree in (Path(released), ROOT):
            job, posterior, costs = tree / "data/examples/car-park", Path(scratch, "a.nc"), Path(scratch, "costs.toml")
            text = (job / "costs.toml").read_text(encoding="utf-8")
            five = re.sub(r"ages = .*\n", AGES, text + FURTHER)
            costs.write_text(five if tree == ROOT else text, encoding="utf-8")
            command = [BAYESCORR[0], "-P", *BAYESCORR[1:]]
            timed([*command, "update", job / "model.toml", "-o", posterior], PYTHONPATH=str(tree))
            runs = [timed([*command, "decide", posterior, "--costs", costs], PYTHONPATH=str(tree))[0] for _ in range(4)]
            seconds.append(np.median(runs[1:]))
    show(
        "decide",
        [
            ["0.2's car park", "Five strategies at ten ages", "Ratio"],
            [*np.round([*seconds, seconds[1] / seconds[0]], 2)],
        ],
    )


if __name__ == "__main__":
    for name, _, argument in (each.partition("=") for each in sys.argv[1:] or ["edge", "horizon"]):
        {"edge": edge, "horizon": horizon, "speed": speed}[name](*filter(None, [argument]))
