"""Simulation-based calibration of coastal-site, and the comparison with least squares on the same inspections.

python -m benchmarks.calibration [--count 100] [--keep-washed-out]
"""

import argparse
import tempfile
import warnings
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats
from scipy.optimize import curve_fit
from scipy.special import erfc

import bayescorr
from bayescorr.inference.cores import fitted_cores
from benchmarks import inspections
from benchmarks.common import in_parallel, show, show_machine

KEPT = 99  # draws behind each rank
LATER = 30  # years


def updated(tables, seed, **options):
    with tempfile.TemporaryDirectory() as folder:
        for kind, text in tables.items():
            Path(folder, kind).write_text(text)
        files = {kind: Path(folder, kind) for kind in tables}
        return bayescorr.update(
            "coastal-site", bayescorr.read_inspection("coastal-site", **files, **options), seed=seed
        )


def least_squares(core, depth, exponent, rng):
    """Today's practice: fit C_s and D to one core and plug them in. The 90 % interval is from the fit's covariance."""
    used, age = [each for each in core if each.used], core[0].age
    used = used if len(used) > 2 else list(core)
    centres = np.array([(each.depth_from + each.depth_to) / 2 for each in used])
    values = [each.value / 2 if each.bound else each.value for each in used]

    def profile(z, log_surface, log_diffusion, time=age):
        reach = 2 * np.sqrt(np.exp(log_diffusion) * (age / time) ** exponent * time)
        return 0.01 + (np.exp(log_surface) - 0.01) * erfc(z / reach)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        best, covariance = curve_fit(profile, centres, values, [1, 1], bounds=([-3, -4], [4, 8]), max_nfev=10_000)
        heavy = np.sqrt((len(used) - 2) / rng.chisquare(len(used) - 2, (2000, 1)))
        draws = np.clip(best + heavy * rng.multivariate_normal([0, 0], np.clip(covariance, -1e6, 1e6), 2000), -20, 20)
    low, high = np.quantile(profile(depth, *draws.T, age + LATER), [0.05, 0.95])
    return low, profile(depth, *best, age + LATER), high


def one(seed, keep_washed_out):
    rng = np.random.default_rng([7, seed])
    truth = inspections.draw_truth(rng)
    tables, spots = inspections.inspect(truth, rng)
    posterior = updated(tables, seed, keep_washed_out=keep_washed_out)
    draws = {name: posterior.groups["posterior"][name].to_numpy().ravel()[::40][:KEPT, None] for name in truth}
    z = rng.normal(size=(4, 4000))
    pairs = {name: (truth[name], draws[name]) for name in truth}
    pairs["P(depassivation, 100 y)"] = inspections.depassivation(truth, z), inspections.depassivation(draws, z)
    ranks = {
        name: np.sum(drawn < true) + rng.integers(np.sum(drawn == true) + 1) for name, (true, drawn) in pairs.items()
    }

    bar, predictions = np.mean([each.value for each in posterior.inspection.used("cover")]), []
    for fitted, spot in zip(fitted_cores(posterior), spots, strict=True):
        core = fitted.slices
        later = core[0].age + LATER
        ours = np.quantile(fitted.content(np.array([bar]), LATER), [0.05, 0.5, 0.95])
        fits = [least_squares(core, bar, exponent, rng) for exponent in (0.0, 0.48)]
        predictions.append((inspections.chloride(truth, *spot, bar, later), [ours, *fits]))
    raised = {check.name for check in bayescorr.diagnose(posterior).checks if check.status != "pass"}
    return ranks, posterior.converged, bool(posterior.warnings), raised, predictions


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--keep-washed-out", action="store_true")
    options = parser.parse_args()
    show_machine()
    runs = in_parallel(partial(one, keep_washed_out=options.keep_washed_out), range(options.count))
    ranks, converged, warned, raised, predictions = zip(*runs, strict=True)
    rows = [["", "ranks by tenth", "χ² p-value", "mean rank (0.5)", "in 90 % interval"]]
    for name in ranks[0]:
        found = np.array([each[name] for each in ranks])
        counts, inside = np.bincount(found // 10, minlength=10), np.mean((found >= 5) & (found < 95))
        rows.append(
            [name, counts, f"{stats.chisquare(counts).pvalue:.3f}", f"{found.mean() / KEPT:.3f}", f"{inside:.1%}"]
        )
    show(f"Ranks of the truth in {options.count} simulated inspections", rows)
    print(f"Converged: {np.mean(converged):.1%}; not: {np.flatnonzero(~np.array(converged))}")
    print(f"With a warning about the fit: {np.mean(warned):.1%}")
    show("Checks that did not pass", Counter(name for names in raised for name in names).most_common())

    true, predicted = (np.array(column) for column in zip(*(each for run in predictions for each in run), strict=True))
    rows = [["", "RMS error", "mean error", "in 90 % interval", "above the interval", "median width"]]
    for index, name in enumerate(("bayescorr", "least squares, constant D", "least squares, ageing 0.48")):
        low, middle, high = predicted[:, index].T
        errors = [f"{np.sqrt(np.mean((middle - true) ** 2)):.3f}", f"{np.mean(middle - true):+.3f}"]
        shares = [f"{np.mean((low <= true) & (true <= high)):.1%}", f"{np.mean(true > high):.1%}"]
        rows.append([name, *errors, *shares, f"{np.median(high - low):.3f}"])
    show(f"Chloride at the bar of {len(true)} cores {LATER} years later, in % of binder", rows)


if __name__ == "__main__":
    main()
