"""`update` on the example as a whole process, against the same job with PyMC's own NUTS.

python -m benchmarks.update_speed

The baseline keeps the fitted coordinates and the short tuning, so only compiling and sampling differ.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import bayescorr
from benchmarks.common import BAYESCORR, show, show_machine, timed
from tests.support import EXAMPLE


def update_with_pymc():
    import pymc as pm

    from bayescorr.cli import main
    from bayescorr.inference import sampling

    def run(self, draws, chains, acceptance, **tilt):
        self._tape(**tilt)  # sets the data
        settings = {
            "tune": sampling.TUNE,
            "target_accept": acceptance,
            "nuts_sampler": "pymc",
            "compute_convergence_checks": False,
        }
        trace = pm.sample(draws, chains=chains, cores=2, model=self.graph, random_seed=1, progressbar=False, **settings)
        names = ("diverging", "energy", "lp", "n_steps", "step_size")
        return sampling.Chains(
            trace["posterior"]["q"].to_numpy(), {name: trace["sample_stats"][name].to_numpy() for name in names}
        )

    sampling.Sampler.run = run
    main()


def main():
    show_machine()
    options = [part for kind, path in EXAMPLE.items() for part in (f"--{kind}", path)]
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, command in (
            ("bayescorr", BAYESCORR),
            ("PyMC's NUTS", [sys.executable, "-m", "benchmarks.update_speed"]),
        ):
            caches = {
                "NUMBA_CACHE_DIR": f"{folder}/{len(found)}",
                "PYTENSOR_FLAGS": f"base_compiledir={folder}/{len(found)}",
            }
            output = Path(folder, "posterior.nc")
            seconds = [
                timed([*command, "update", "coastal-site", *options, "-o", output], **caches)[0] for _ in range(2)
            ]
            found[name] = (
                np.array(seconds),
                min(each["ess_bulk"] for each in bayescorr.diagnose(output).parameters.values()),
            )
    rows = [[name, *(f"{each:.1f} s" for each in seconds), f"{ess:.0f}"] for name, (seconds, ess) in found.items()]
    (ours, our_ess), (theirs, their_ess) = found.values()
    rows.append(["ratio", *(f"{each:.1f} ×" for each in theirs / ours), ""])
    rows.append(["ratio per effective draw", *(f"{each:.1f} ×" for each in theirs / ours * our_ess / their_ess), ""])
    show("update on the example", [["", "empty caches", "second run", "lowest bulk ESS"], *rows])


if __name__ == "__main__":
    update_with_pymc() if sys.argv[1:] else main()
