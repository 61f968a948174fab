"""`update` on the example as a whole process, against other samplers of `pymc_model`. It needs the `benchmarks` extra.

python -m benchmarks.update_speed

Each peer makes 4 chains of 1,000 draws on all processors, with a target acceptance of 0.9 and its own default warm-up.
They only sample. bayescorr also runs its tail chains and its checks, and saves the posterior.
"""

import json
import sys
import tempfile
from pathlib import Path

import bayescorr
from bayescorr._support import arviz_statistics
from bayescorr._support.threads import thread_count
from benchmarks.common import BAYESCORR, show, show_machine, timed
from tests.support import EXAMPLE

SETTINGS = {"chains": 4, "target_accept": 0.9}


def sample_with(peer, draws, output):
    import pymc as pm

    from bayescorr.inference.likelihood import Likelihood

    model = bayescorr.load_model("coastal-site")
    inspection = bayescorr.read_inspection(model, **EXAMPLE)
    graph, short = bayescorr.pymc_model(model, inspection), {"tune": draws} if draws < 1000 else {}
    if peer == "nutpie":
        import nutpie

        compiled = nutpie.compile_pymc_model(graph)
        trace = nutpie.sample(
            compiled, draws=draws, cores=thread_count(), seed=1, progress_bar=False, **SETTINGS, **short
        )
    else:
        quiet = {"progressbar": False, "compute_convergence_checks": False}
        trace = pm.sample(
            draws, cores=thread_count(), nuts_sampler=peer, random_seed=1, model=graph, **quiet, **SETTINGS, **short
        )
    series = [trace["posterior"][name].to_numpy() for name in Likelihood(model, inspection).priors]
    ess = min(each["ess_bulk"] for each in arviz_statistics.mixing_of_each(series))
    Path(output).write_text(json.dumps([ess, int(trace["sample_stats"]["diverging"].sum())]))


def caches(folder):
    return {"NUMBA_CACHE_DIR": str(folder), "PYTENSOR_FLAGS": f"base_compiledir={folder}"}


def ours(folder):
    options = [part for kind, path in EXAMPLE.items() for part in (f"--{kind}", path)]
    for label in ("empty", "filled"):
        seconds, _ = timed([*BAYESCORR, "update", "coastal-site", *options, "-o", folder / "a.nc"], **caches(folder))
        ess = min(each["ess_bulk"] for each in bayescorr.diagnose(folder / "a.nc").parameters.values())
        yield "bayescorr", label, seconds, ess, 0


def peers(folder):
    def run(peer, label, draws=1000):
        command = [sys.executable, "-m", "benchmarks.update_speed", peer, draws, folder / "found.json"]
        seconds, _ = timed(command, XLA_FLAGS="--xla_force_host_platform_device_count=4", **caches(folder / peer))
        return peer, label, seconds, *json.loads((folder / "found.json").read_text())

    yield run("numpyro", "it has none")
    yield run("nutpie", "empty")
    yield run("nutpie", "filled")
    run("pymc", "", draws=5)
    yield run("pymc", "filled")


def main():
    show_machine()
    with tempfile.TemporaryDirectory() as folder:
        runs = [*ours(Path(folder)), *peers(Path(folder))]
    first, later = (seconds / ess for _, _, seconds, ess, _ in runs[:2])
    rows = [
        [
            name,
            label,
            f"{seconds:.1f} s",
            f"{ess:.0f}",
            lost,
            *(f"{seconds / ess / each:.1f} ×" for each in (first, later)),
        ]
        for name, label, seconds, ess, lost in runs
    ]
    head = [
        "",
        "caches",
        "time",
        "lowest bulk ESS",
        "divergences",
        "per ESS, over our first run",
        "over our later runs",
    ]
    show("update on the example", [head, *rows])


if __name__ == "__main__":
    sample_with(sys.argv[1], int(sys.argv[2]), sys.argv[3]) if sys.argv[1:] else main()
