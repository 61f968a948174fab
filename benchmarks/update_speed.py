"""`update` on the example as a whole process, against the same job with PyMC's own NUTS.

python -m benchmarks.update_speed

The baseline is `--sampler pymc`: `pm.sample` on `pymc_model`, with 1,000 tuning steps and a target acceptance of 0.95.
"""

import tempfile
from pathlib import Path

import numpy as np

import bayescorr
from benchmarks.common import BAYESCORR, show, show_machine, timed
from tests.support import EXAMPLE


def main():
    show_machine()
    options = [part for kind, path in EXAMPLE.items() for part in (f"--{kind}", path)]
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, sampler in (("bayescorr", "fast"), ("PyMC's NUTS", "pymc")):
            caches = {
                "NUMBA_CACHE_DIR": f"{folder}/{len(found)}",
                "PYTENSOR_FLAGS": f"base_compiledir={folder}/{len(found)}",
            }
            output = Path(folder, "posterior.nc")
            command = [*BAYESCORR, "update", "coastal-site", *options, "--sampler", sampler, "-o", output]
            seconds = [timed(command, **caches)[0] for _ in range(2)]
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
    main()
