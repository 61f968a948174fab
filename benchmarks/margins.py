"""Margins with exact probabilities: the error of β and its stated error over 30 seeds.

python -m benchmarks.margins

The first five are problems of TNO's reliability challenge (second-hand). The others have closed forms.
"""

import re

import numpy as np
from scipy import stats

import bayescorr
from benchmarks.common import in_parallel, show, show_machine

_tail = stats.norm.sf
PROBLEMS = {
    "2.5 - (x1 + x2) / sqrt(2) + 0.1 * (x1 - x2) ** 2": 4.20731e-3,
    "min(3 * sqrt(3) - x1 - x2 - x3, 3 - x3)": 2.57560e-3,
    "3 - x1 * x2": 9.81930e-3,
    "12.5 - abs(x1 * x2)": 8.03509e-7,
    "5 * sqrt(10) - " + " - ".join(f"x{number}" for number in range(1, 11)): 2.86652e-7,
    "min(0.001 * (5 - x1), 1000 * (4.5 + x2))": _tail(5) + _tail(4.5),
    "min(4 - abs(x1), 4 - abs(x2), 4 - abs(x3), 4 - abs(x4))": 1 - (1 - 2 * _tail(4)) ** 4,
    "max(2.5 - x1, 3 - x2)": _tail(2.5) * _tail(3),
}
OVERLOAD = {
    "resistance": {"own": True, "unit": "kN", "dist": "lognormal", "mean": 30, "cov": 0.12},
    "load": {"own": True, "unit": "kN", "annual": True, "dist": "gumbel", "mean": 14.4, "cov": 0.15},
}


def problem(margin):
    variables = {name: {"own": True, "dist": "normal", "mean": 0, "sd": 1} for name in re.findall(r"x\d+", margin)}
    document = {"horizon": 1, "variables": variables, "limit_states": {"own": {"margin": margin, "beta": 3}}}
    return bayescorr.load_model("fatigue", overrides=document)


def over_seeds(margin):
    curves = [bayescorr.forecast(problem(margin), seed=seed).prior["own"] for seed in range(30)]
    errors = np.array([curve.beta[0] for curve in curves]) - stats.norm.isf(PROBLEMS[margin])
    inside = np.sum(np.abs(errors) < [1.96 * curve.beta_se[0] for curve in curves])
    return [margin[:56], f"{errors.mean():+.4f}", f"{np.abs(errors).max():.3f}", f"{inside} of 30"]


if __name__ == "__main__":
    show_machine()
    show("Error in β", [["", "mean", "largest", "within the 95 % interval"], *in_parallel(over_seeds, PROBLEMS)])
