"""`decide` against quadrature over 30 seeds, and against the brute-force value of cores. Prices are made up.

python -m benchmarks.decisions [seeds | cores | within_targets]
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


def updated_with_cores(model, rng, count, depths, age):
    """Cores of a TNO beam, SIMULATED without bayescorr."""
    ageing, convection = rng.beta(23.97, 25.97), 50 * rng.beta(2.098, 9.557)
    rows = ["core,age,depth,Chloride (% of binder)"]
    for core in range(count):
        surface = rng.normal(2.9, 0.812)
        reach = 2 * np.sqrt(88.3 * rng.normal(0.56, 0.0448) * (0.0767 / age) ** ageing * age)
        for depth in depths:
            true = 0.01 + (surface - 0.01) * erfc(max(depth - convection, 0) / reach)
            read = rng.normal(true, np.hypot(0.1, 0.2 * true))
            rows.append(f"K{core},{age},{depth},{f'{read:.4f}' if read > 0.001 else '<0.001'}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.csv").write_text("\n".join(rows))
        inspection = bayescorr.read_inspection(model, chloride=Path(folder, "a.csv"), keep_washed_out=True)
    return bayescorr.update(model, inspection, draws=240)


def after_cores(seed):
    """The costs that `update` and `decide` find with them."""
    rng, start = np.random.default_rng([14, seed]), time.perf_counter()
    posterior = updated_with_cores(bayescorr.load_model("tno-beam", overrides=CLOSE_OR_NOT), rng, CORES, DEPTHS, AGE)
    result = bayescorr.decide(posterior, samples=4000, force=True)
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


def closure():
    """A TNO beam that misses its target at 160 years, unless cores at 140 show otherwise."""
    overrides = {
        "limit_states.depassivation": False,
        "costs": {"discount_rate": 0.02, "failure": {"collapse": 2e6}},
        "options": [{"name": "Closure", "cost": 600_000, "ages": [150], "close": True}],
        "inspections": [{"name": "20 cores at 140", "cost": 1, "kind": "chloride", "count": 20, "age": 140}],
    }
    return bayescorr.load_model("tno-beam", overrides=overrides)


def saving_after_cores(seed):
    """In the costs of age 0: what leaving the beam open saves, if `forecast` then finds that it keeps its target."""
    posterior = updated_with_cores(closure(), np.random.default_rng([15, seed]), 20, range(5, 60, 10), 140)
    curve = bayescorr.forecast(posterior, precision=0.02, force=True).posterior["collapse"]
    risks = 2e6 * curve.pf_annual * 1.02 ** -np.arange(1, 201)
    return (600_000 * 1.02**-150 - risks[150:].sum()) * (curve.service_life is None)


def within_targets():
    ours, savings = bayescorr.decide(closure()).inspections[0], np.array(in_parallel(saving_after_cores, range(TRIES)))
    rows = [
        ["decide", f"{ours.value_within_targets:,.0f} ± {ours.value_within_targets_se:,.0f}"],
        [f"{TRIES} updates", f"{savings.mean():,.0f} ± {savings.std() / TRIES**0.5:,.0f}"],
    ]
    show("The value of 20 cores within the targets", rows)


if __name__ == "__main__":
    show_machine()
    for study in sys.argv[1:] or ("seeds", "cores", "within_targets"):
        {"seeds": seeds, "cores": cores, "within_targets": within_targets}[study]()
