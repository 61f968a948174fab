"""What the studies share."""

import compileall
import multiprocessing
import os
import platform
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path

from bayescorr._support.threads import thread_count
from bayescorr.report.terminal.layout import aligned

ROOT = Path(__file__).parents[1]
BAYESCORR = [sys.executable, "-m", "bayescorr"]


def show(title, rows):
    print(f"\n{title}\n{aligned([[str(cell) for cell in row] for row in rows], '  ')}", flush=True)


def as_installed(tree=ROOT):
    """pip compiles a package to bytecode, as it has the peers. A checkout may lack that."""
    compileall.compile_dir(tree / "bayescorr", quiet=1)


def show_machine():
    as_installed()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pymc", "numba"))
    print(f"{thread_count()} processors, {platform.machine()}, Python {platform.python_version()}, {libraries}")


def _one_thread():
    os.environ["NUMBA_NUM_THREADS"] = "1"


def in_parallel(function, items):
    with ProcessPoolExecutor(thread_count(), multiprocessing.get_context("spawn"), _one_thread) as pool:
        return list(pool.map(function, items))


def timed(command, allowed=(0,), **environment):
    """Seconds and peak memory in GB of a whole process, which must succeed. Needs Linux."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([str(part) for part in command], env=os.environ | environment, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in allowed:
        raise RuntimeError(f"{command} ended with {os.waitstatus_to_exitcode(status)}")
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def data_options(folder, tables):
    """Write simulated tables, and give the options that name them."""
    options = []
    for kind, text in tables.items():
        (folder / f"{kind}.csv").write_text(text)
        options += [f"--{kind}", folder / f"{kind}.csv"]
    return options
