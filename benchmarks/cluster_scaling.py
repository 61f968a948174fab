"""`portfolio` on many SIMULATED structures on a local Dask cluster: whether time is linear and memory flat.

python -m benchmarks.cluster_scaling [COUNT]

The structures are small, so that 500 take minutes: carbonation alone, with 6 depths and 12 covers, at default settings.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import dask
import numpy as np
import psutil
from distributed import Client, LocalCluster

import bayescorr
from bayescorr._support.threads import thread_count
from benchmarks.common import show, show_machine
from tests.support import table

MODEL = """
extends = "cooling-tower"
data = [{{ kind = "carbonation", file = "{0}-depths.csv" }}, {{ kind = "cover", file = "{0}-covers.csv" }}]
"""


def write_structure(folder, number):
    rng = np.random.default_rng([13, number])
    age, rate, cover = rng.integers(20, 50), rng.lognormal(0.6, 0.3), rng.normal(24, 3)
    depths = [(age, round(each, 1)) for each in rate * np.sqrt(age) * rng.lognormal(0, 0.3, 6)]
    (folder / f"{number}-depths.csv").write_text(table("age,depth", depths))
    (folder / f"{number}-covers.csv").write_text(table("cover", rng.normal(cover, 3, (12, 1)).round()))
    (folder / f"{number}.toml").write_text(MODEL.format(number))


def resident():
    return psutil.Process().memory_info().rss / 1e9


def main(count):
    show_machine()
    workers = thread_count()
    os.environ["NUMBA_NUM_THREADS"] = "1"
    dask.config.set({"distributed.worker.profile.enabled": False})  # as docs/portfolio.md advises
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        tempfile.TemporaryDirectory() as name,
        LocalCluster(n_workers=workers, **local) as cluster,
        Client(cluster) as client,
    ):
        folder, marks, done = Path(name), [], []
        for number in range(count):
            write_structure(folder, number)

        def note(text):
            done.append(text)
            if len(done) % (count // 5) == 0:
                marks.append((len(done), time.perf_counter(), resident(), max(client.run(resident).values())))

        start = time.perf_counter()
        result = bayescorr.portfolio(folder, folder / "out", scheduler=cluster.scheduler_address, progress=note)
        ranking = time.perf_counter() - marks[-1][1]
        disk = sum(path.stat().st_size for path in (folder / "out").rglob("*") if path.is_file())
    times = np.diff([start, *(mark[1] for mark in marks)])
    rows = [
        [number, f"{seconds:.0f} s", f"{seconds / times[0]:.2f} ×", f"{own:.2f} GB", f"{worker:.2f} GB"]
        for (number, _, own, worker), seconds in zip(marks, times, strict=True)
    ]
    show(
        f"{workers} workers",
        [["structures", "time for this fifth", "", "client and scheduler", "largest worker"], *rows],
    )
    print(f"Without the status ok: {sum(row.status != 'ok' for row in result.rows)}")
    print(f"The ranking took {ranking:.2f} s, and each structure {disk / count / 1e6:.1f} MB of disk.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 500)
