"""All 200 years of tno-beam's collapse to a standard error of 0.01, against OpenTURNS and plain simulation.

python -m benchmarks.forecast_speed
"""

import time

import numpy as np
import openturns as ot
from scipy import stats

import bayescorr
from bayescorr.model.deterioration import chloride as chloride_law
from bayescorr.model.fields import square_root
from bayescorr.physics import beam, corrosion
from bayescorr.reliability.sampled_curve import sampled_curve
from benchmarks.common import BAYESCORR, show, show_machine, timed
from tests.plain_simulation import first_failures
from tests.support import REFERENCE_BETA

MODEL = bayescorr.load_model("tno-beam")
YEARS = (25, 75, 125, 175)
PER_LEVEL, REPEATS = 20_000, 5


def limit_state(year):
    """The margin in one year for rows of standard normals, vectorised with NumPy; and the rows' length."""
    random = [each for each in MODEL.variables.values() if not each.is_constant]
    roots = [square_root(each.field.along(MODEL.sections)) if each.field else np.ones((1, 1)) for each in random]
    ends, x = np.cumsum([root.shape[1] for root in roots]), 1000 * MODEL.sections

    def margin(sample):
        v = {name: each.median for name, each in MODEL.variables.items()}
        for each, root, z in zip(random, roots, np.split(np.asarray(sample), ends[:-1], axis=1), strict=True):
            v[each.name] = each.from_normal(z @ root.T, {})
        onset, diameter = chloride_law.onset(v), corrosion.bar_diameter(v["steel_area"], 5)
        loss = corrosion.radius_loss(year, v["corrosion_rate"], v["pitting_factor"], onset, onset)
        steel, d = corrosion.remaining_area(v["steel_area"], diameter, loss), beam.effective_depth(875, 45, diameter)
        moment, f_c = beam.unit_moment(x, x[-1]), v["concrete_strength"]
        strain = beam.control_strain(moment, d, steel, 2e5, np.where(onset < year, 0.75, 1.0))
        bending = beam.bending_resistance(steel, v["yield_strength"], f_c, 375, d) / moment
        shear = beam.shear_failure_load(beam.unit_shear(x, x[-1], d), strain, f_c, 375, d, 16)
        return np.minimum(bending, shear).min(axis=1, keepdims=True) - v["permanent_load"] - v["variable_load"]

    return margin, int(ends[-1])


def subset_simulation(year):
    margin, size = limit_state(year)
    output = ot.CompositeRandomVector(ot.PythonFunction(size, 1, func_sample=margin), ot.RandomVector(ot.Normal(size)))
    method = ot.SubsetSampling(ot.ThresholdEvent(output, ot.Less(), 0.0))
    method.setMaximumOuterSampling(PER_LEVEL // 1000)
    method.setBlockSize(1000)
    start = time.perf_counter()
    method.run()
    seconds, result = time.perf_counter() - start, method.getResult()
    beta = -stats.norm.ppf(result.getProbabilityEstimate())
    return seconds, beta, result.getStandardDeviation() / stats.norm.pdf(beta)


def main():
    show_machine()
    times = []
    for seed in range(6):
        start = time.perf_counter()
        sampled_curve(MODEL, "collapse", None, precision=0.01, seed=seed, age=None)
        times.append(time.perf_counter() - start)
    commands, theirs = [], []
    for year in YEARS * REPEATS:  # in turns, since the machine's speed drifts
        theirs.append(subset_simulation(year))
        commands.append(timed([*BAYESCORR, "forecast", "tno-beam"])[0])
    ours, whole = np.median(times[1:]), np.median(commands)
    runs = np.median(np.reshape(theirs, (REPEATS, len(YEARS), -1)), axis=0)
    rows = [
        [year, f"{seconds:.1f} s", f"{beta:.3f} ± {se:.3f}", REFERENCE_BETA["cover_45"][year - 1]]
        for year, (seconds, beta, se) in zip(YEARS, runs, strict=True)
    ]
    show("OpenTURNS subset simulation", [["year", "time", "β", "reference"], *rows])

    start = time.perf_counter()
    first_failures(4000, 200, seed=0)
    rate, beta = 4000 / (time.perf_counter() - start), REFERENCE_BETA["cover_45"]
    needed = stats.norm.sf(beta) / (0.01 * stats.norm.pdf(beta)) ** 2
    baselines = {
        "OpenTURNS as run, scaled to 200 years": 200 * runs[:, 0].mean(),
        "OpenTURNS scaled to that error too": 200 * np.mean(runs[:, 0] * (runs[:, 2] / 0.01) ** 2),
        f"Plain NumPy ({rate:,.0f} lifetimes/s), year 160 alone": needed[159] / rate,
        "Plain NumPy, every year": needed.max() / rate,
    }
    rows = [
        [name, f"{seconds:.3g} s", f"{seconds / ours:,.0f} ×", f"{seconds / whole:,.0f} ×"]
        for name, seconds in baselines.items()
    ]
    show(
        "Baselines over bayescorr",
        [["", "time", f"the curve ({ours:.2f} s)", f"the whole command ({whole:.2f} s)"], *rows],
    )


if __name__ == "__main__":
    main()
