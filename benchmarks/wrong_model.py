"""How often a wrong model or wrong readings end in the warning that names the cause.

python -m benchmarks.wrong_model
"""

import numpy as np

from benchmarks import inspections
from benchmarks.calibration import updated
from benchmarks.common import in_parallel, show, show_machine

SEEDS = range(4)
UNIFORM = {"surface_chloride_mean": 2.9, "surface_chloride_cov": 0.3, "environment_factor_cov": 0.3}
# The factor on the prior's mean diffusion, what happens to the readings, and the words to find.
CASES = {
    "5 times the diffusion": (5, lambda core, value: value, "Portland"),
    "10 times the diffusion": (10, lambda core, value: value, "Portland"),
    "one cracked core": (1, lambda core, value: 2 + 0.1 * value if core == 3 else value, "flat chloride profile"),
    "% of concrete": (1, lambda core, value: value * 350 / 2300, "% of concrete"),
}


def one(job):
    (factor, alter, words), rng = CASES[job[0]], np.random.default_rng([8, job[1]])
    truth = inspections.draw_truth(rng) | UNIFORM | {"site_factor": factor}
    posterior = updated({"chloride": inspections.inspect(truth, rng, alter)[0]["chloride"]}, job[1])
    return any(words in text for text in (*posterior.inspection.warnings, *posterior.warnings))


def main():
    show_machine()
    noticed = np.reshape(in_parallel(one, [(case, seed) for case in CASES for seed in SEEDS]), (len(CASES), -1))
    show(
        "Inspections with the specific warning",
        [[case, f"{row.sum()} of {len(row)}"] for case, row in zip(CASES, noticed, strict=True)],
    )


if __name__ == "__main__":
    main()
