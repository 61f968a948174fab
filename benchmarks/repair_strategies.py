"""The three repair strategies of Val and others 2025, section 4.3, beside their Table 2.

python -m benchmarks.repair_strategies

Their model has chloride binding and moisture, with inputs that they do not list. Here one factor on the diffusion
coefficient stands for those, set so that the first value is their 0.51. The other 17 are predictions.

Their 10 and 20 mm are read as concrete replaced behind the bar, with the cover unchanged. The paper's wording also
allows extra cover, so that reading is shown beside it.
"""

import time

import numpy as np
from scipy import stats
from scipy.optimize import brentq

import bayescorr
from benchmarks.common import show, show_machine

GAS_CONSTANT = 8.314  # J/(mol K)
PER_VOLUME = {"unit": "kg/m3"}
TABLE_1 = {
    "reference_diffusion": {"dist": "lognormal", "mean": 3e-11, "cov": 0.2, "unit": "m2/s"},
    "temperature": 15,
    "temperature_coefficient": {"dist": "beta", "cov": 0.1}
    | {key: energy / GAS_CONSTANT for key, energy in (("mean", 41_800), ("lower", 32_000), ("upper", 44_600))},
    "age_exponent": {"dist": "beta", "mean": 0.15, "cov": 0.3},
    "critical_chloride": {"dist": "normal", "mean": 2, "cov": 0.2, "lower": 0, **PER_VOLUME},
    "surface_chloride": {"dist": "lognormal", "mean": 7.35, "cov": 0.7, **PER_VOLUME},
    "cover": {"dist": "normal", "mean": 40, "cov": 0.25, "lower": 10},
}
# The ages at repair, the mean depth of repair beyond the cover, and the paper's probabilities.
STRATEGIES = {
    1: (range(15, 66, 10), 10, (0.51, 0.45, 0.45, 0.46, 0.46, 0.46)),
    2: (range(10, 61, 10), 10, (0.37, 0.41, 0.43, 0.44, 0.44, 0.45)),
    3: (range(15, 66, 10), 20, (0.51, 0.40, 0.40, 0.40, 0.41, 0.41)),
}


def curve(factor, ages, precision=0.01, **repair):
    overrides = {f"variables.{name}": entry for name, entry in (TABLE_1 | {"environment_factor": factor}).items()}
    overrides |= {
        "horizon": ages[-1],
        "repairs": [{"age": age, "bar": "point", **repair} for age in ages[:-1]],
    }
    return bayescorr.forecast("saassouh-deck", overrides=overrides, precision=precision).prior["depassivation"]


def fitted_factor():
    return brentq(lambda each: curve(each, [15], precision=0.004).pf_cumulative[-1] - 0.51, 0.01, 2, xtol=2e-4)


def main():
    show_machine()
    factor = fitted_factor()
    print(f"Factor on the diffusion coefficient: {factor:.3f}")
    curve(factor, [5, 10], precision=0.2)  # compiles
    for key in ("beyond_bar", "extra_cover"):
        rows, gaps, start = [["strategy", "age", "paper", "bayescorr"]], [], time.perf_counter()
        for number, (ages, depth, paper) in STRATEGIES.items():
            found, at = curve(factor, ages, **{key: depth}), np.array(ages) - 1
            errors = found.beta_se[at] * stats.norm.pdf(found.beta[at])
            gaps += list(found.pf_cumulative[at] - paper)
            rows += [
                [number, age, theirs, f"{ours:.3f} ± {error:.3f}"]
                for age, theirs, ours, error in zip(ages, paper, found.pf_cumulative[at], errors, strict=True)
            ]
        show(f"Chance of onset before each repair, with the depth as {key} ({time.perf_counter() - start:.0f} s)", rows)
        print(f"Largest difference: {np.abs(gaps).max():.3f}")


if __name__ == "__main__":
    main()
