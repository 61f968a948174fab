"""`decide` against quadrature over 30 seeds, and against the brute-force value of cores. Prices are made up.

python -m benchmarks.decisions [seeds | cores]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.special import erfc

import bayescorr
from benchmarks.common import in_parallel, show, show_machine
from benchmarks.margins import OVERLOAD

# By quadrature, independent of bayescorr.
COSTS = {None: 81.720, 0: 100, 20: 74.866, 40: 63.974, 60: 64.679, 80: 74.791}
VALUES = {1: 12.894, 4: 18.729, 16: 21.145}
EVPI = 22.095


def overload(**more):
    measuring = {"cost": 1, "kind": "measurement", "variable": "resistance", "error": 3}
    document = {
        "variables": OVERLOAD,
        "limit_states": {"overload": {"margin": "resistance * (1 - 0.003 * t) - load", "beta": 3, "period": 1}},
        "costs": {"discount_rate": 0.02, "failure": {"overload": 1000}},
        "options": [{"name": "Close", "cost": 100, "ages": [0, 20, 40, 60, 80], "close": True}],
        "inspections": [{"name": str(count), "count": count, **measuring} for count in VALUES],
    }
    return bayescorr.load_model("fatigue", overrides=document | more)


def errors(seed):
    result = bayescorr.decide(overload(), seed=seed)
    found = {
        f"cost at {each.age}": (each.expected_cost - COSTS[each.age], each.expected_cost_se)
        for each in result.options
        if each.age != 0
    }
    found |= {
        f"{each.name} readings": (each.value - VALUES[int(each.name)], each.value_se) for each in result.inspections
    }
    return found | {"evpi": (result.evpi - EVPI, result.evpi_se)}


def seeds():
    runs, rows = in_parallel(errors, range(30)), [["", "mean error", "largest", "within the 95 % interval"]]
    for name in runs[0]:
        error, se = np.array([run[name] for run in runs]).T
        rows.append(
            [name, f"{error.mean():+.3f}", f"{np.abs(error).max():.2f}", f"{np.sum(np.abs(error) < 1.96 * se)} of 30"]
        )
    show("The overload example", rows)


DEPTHS, AGE, CORES, TRIES = (10, 20, 30, 40), 30, 3, 100
CLOSE_OR_NOT = {
    "member": False,
    "horizon": 100,
    "variables.cover": 35,
    "costs": {"discount_rate": 0.0, "failure": {"depassivation": 1000}},
    "options": [{"name": "Close", "cost": 250, "ages": [AGE], "close": True}],
    "inspections": [{"name": "cores", "kind": "chloride", "count": CORES, "depths": list(DEPTHS), "age": AGE}],
}


def after_cores(seed):
    """Cores of a TNO beam, SIMULATED without bayescorr; then the saving that `update` and `decide` find with them."""
    rng, start = np.random.default_rng([14, seed]), time.perf_counter()
    ageing, convection, rows = (
        rng.beta(23.97, 25.97),
        50 * rng.beta(2.098, 9.557),
        ["core,age,depth,Chloride (% of binder)"],
    )
    for core in range(CORES):
        surface, reach = (
            rng.normal(2.9, 0.812),
            2 * np.sqrt(88.3 * rng.normal(0.56, 0.0448) * (0.0767 / AGE) ** ageing * AGE),
        )
        for depth in DEPTHS:
            true = 0.01 + (surface - 0.01) * erfc(max(depth - convection, 0) / reach)
            read = rng.normal(true, np.hypot(0.1, 0.2 * true))
            rows.append(f"K{core},{AGE},{depth},{f'{read:.4f}' if read > 0.001 else '<0.001'}")
    model = bayescorr.load_model("tno-beam", overrides=CLOSE_OR_NOT)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.csv").write_text("\n".join(rows))
        inspection = bayescorr.read_inspection(model, chloride=Path(folder, "a.csv"), keep_washed_out=True)
    result = bayescorr.decide(bayescorr.update(model, inspection, draws=240), samples=4000, force=True)
    return [each.expected_cost for each in result.options], time.perf_counter() - start


def cores():
    model = bayescorr.load_model("tno-beam", overrides=CLOSE_OR_NOT)
    bayescorr.decide(model, samples=1000)  # imports
    start = time.perf_counter()
    ours = bayescorr.decide(model)
    seconds = time.perf_counter() - start
    costs, times = map(np.array, zip(*in_parallel(after_cores, range(TRIES)), strict=True))
    savings = costs[:, ours.options.index(ours.cheapest)] - costs.min(axis=1)
    rows = [
        ["decide", f"{ours.inspections[0].value:.1f} ± {ours.inspections[0].value_se:.1f}", f"{seconds:.1f} s"],
        [
            f"{TRIES} updates",
            f"{savings.mean():.1f} ± {savings.std() / TRIES**0.5:.1f}",
            f"{times.sum():.0f} s ({times.sum() / seconds:.0f} ×)",
        ],
    ]
    show("The value of three cores", rows)


if __name__ == "__main__":
    show_machine()
    for study in sys.argv[1:] or ("seeds", "cores"):
        {"seeds": seeds, "cores": cores}[study]()
