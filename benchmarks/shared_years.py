"""The error that sharing samples between years adds: collapse after the example's inspection, against a long run.

python -m benchmarks.shared_years
"""

from functools import partial
from unittest.mock import patch

import numpy as np

import bayescorr
from bayescorr.reliability.sampled_curve import sampled_curve
from benchmarks.common import in_parallel, show, show_machine
from tests.support import EXAMPLE

SEEDS = range(1, 21)


def curve(model, draws, seed, precision=0.01):
    return sampled_curve(model, "collapse", draws, precision=precision, seed=seed, age=None)


def main():
    show_machine()
    posterior = bayescorr.update("coastal-site", bayescorr.read_inspection("coastal-site", **EXAMPLE))
    of_the_example = partial(curve, posterior.model, posterior.draws())
    with patch("bayescorr.reliability.engine.simulation._SHARE_AFTER", np.inf):
        reference = of_the_example(0, precision=0.003)
    runs = in_parallel(of_the_example, SEEDS)
    error = np.array([each.beta for each in runs]) - reference.beta
    se = np.hypot([each.beta_se_forward for each in runs], reference.beta_se_forward)
    rows = [
        ["The 95 % interval covers β", f"{np.mean(np.abs(error) <= 1.96 * se):.1%}"],
        [
            "Mean error in β (positive is unsafe)",
            f"{error.mean():+.4f}; at most {error.mean(axis=0).max():+.4f} in any year",
        ],
        ["Largest error in β", f"{np.abs(error).max():.3f}"],
        ["Samples", f"{np.mean([each.samples for each in runs]):,.0f}, against {reference.samples:,}"],
    ]
    show(f"{len(runs)} seeds against a run without sharing", rows)


if __name__ == "__main__":
    main()
