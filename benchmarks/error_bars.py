"""Do the error bars cover the reference, and is the posterior's tail right?

python -m benchmarks.error_bars [--seeds 150] [--prior-only]
"""

import argparse
from functools import partial

import numpy as np

import bayescorr
from bayescorr.reliability.curve import service_life
from bayescorr.reliability.sampled_curve import sampled_curve
from benchmarks.common import in_parallel, show, show_machine
from tests.support import FIXTURES, REFERENCE_BETA

# With the cores, β stays above 3.4 for all 200 years, so their service life is taken at a target of 5.
CASES = {"cover_45": 3.4, "cover_45_with_cores": 5.0}


def one(cases, seed):
    curves = []
    for column, target in cases.items():
        model, draws = bayescorr.load_model("tno-beam", overrides={"limit_states.collapse.beta": target}), None
        if "cores" in column:
            inspection = bayescorr.read_inspection(model, chloride=FIXTURES / "reference/tno-beam-cores.csv")
            draws = bayescorr.update(model, inspection, seed=seed).draws()
        curves.append(sampled_curve(model, "collapse", draws, precision=0.01, seed=seed, age=None))
    return curves


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, default=150)
    parser.add_argument("--prior-only", action="store_true")
    options = parser.parse_args()
    cases = {column: target for column, target in CASES.items() if not (options.prior_only and "cores" in column)}
    show_machine()
    runs = in_parallel(partial(one, cases), range(1, options.seeds + 1))
    columns = [
        [
            "",
            "95 % interval covers β",
            "the same around the seeds' mean",
            "covers the life",
            "life",
            "its stated error",
            "mean error in β",
            "largest error in β",
            "seeds within 0.05",
        ]
    ]
    for (column, target), curves in zip(cases.items(), zip(*runs, strict=True), strict=True):
        beta, se, life, life_se = (
            np.array([getattr(curve, key) for curve in curves])
            for key in ("beta", "beta_se", "service_life", "service_life_se")
        )
        error, exact = beta - REFERENCE_BETA[column], service_life(REFERENCE_BETA[column], target, None)
        columns.append(
            [
                column,
                f"{np.mean(np.abs(error) <= 1.96 * se):.1%}",
                f"{np.mean(np.abs(beta - beta.mean(axis=0)) <= 1.96 * se):.1%}",
                f"{np.sum(np.abs(life - exact) <= 1.96 * life_se)} of {len(life)}",
                f"{life.mean():.2f} ± {life.std(ddof=1):.2f} (reference {exact:.2f})",
                f"{life_se.mean():.2f}",
                f"{error.mean():+.4f}; at most {error.mean(axis=0).max():+.4f} in any year",
                f"{np.abs(error).max():.3f}",
                f"{np.sum(np.abs(error).max(axis=1) <= 0.05)} of {len(life)}",
            ]
        )
    show("Collapse of tno-beam against the reference", zip(*columns, strict=True))


if __name__ == "__main__":
    main()
