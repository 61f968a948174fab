"""Whole commands on machines that are not a developer's."""

import os
import subprocess
import sys

import pytest

from tests.support import FIXTURES

MAIN = "from bayescorr.app.cli import main; main()"


def run(*arguments, before="pass", **environment):
    command = [sys.executable, "-c", f"{before}; {MAIN}", *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True)
    return done.returncode, (done.stdout + done.stderr).decode("cp1252", "replace")


@pytest.mark.parametrize("command", [[], ["forecast"]])
def test_help_in_a_windows_pipe(command):
    status, text = run(*command, "--help", PYTHONIOENCODING="cp1252")
    assert (status, "beta" in text) == (0, True)


def test_a_missing_argument_is_no_traceback():
    status, text = run("forecast")
    assert (status, "Traceback" in text) == (2, False)


@pytest.mark.slow
def test_nowhere_to_keep_a_cache(tmp_path):
    """Folders under a file cannot be made, even by root. Numba's own folder beside the source is switched off."""
    (blocked := tmp_path / "file").touch()
    homeless = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked / "home"))
    homeless["NUMBA_CACHE_LOCATOR_CLASSES"] = "UserProvidedCacheLocator,UserWideCacheLocator"
    cores = FIXTURES / "reference/tno-beam-cores.csv"
    status, text = run("update", "tno-beam", "--chloride", cores, "-o", tmp_path / "a.nc", **homeless)
    assert (status, "has converged" in text) == (0, True), text
    assert run("forecast", tmp_path / "a.nc", "--precision", 0.1, **homeless)[0] == 0


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_cache_that_cannot_be_written_in_full(tmp_path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (16384, 16384))"
    status, text = run("forecast", "tno-beam", "--precision", 0.1, before=limit, NUMBA_CACHE_DIR=str(tmp_path))
    assert (status, "Service life" in text) == (0, True), text


def test_arviz_finds_its_daily_stamp_written(tmp_path):
    """Otherwise each process writes it through the same draft, and those that start together collide."""
    (tmp_path / "arviz/daily_warning.tmp").mkdir(parents=True)  # so that any use of the draft fails
    code = "import bayescorr.inference, arviz"
    assert (
        subprocess.run([sys.executable, "-c", code], env=os.environ | {"XDG_CACHE_HOME": str(tmp_path)}).returncode == 0
    )


def test_a_stamp_that_cannot_be_written_stops_nothing(tmp_path):
    (tmp_path / "arviz/daily_warning").mkdir(parents=True)
    code = "import bayescorr.inference"
    assert (
        subprocess.run([sys.executable, "-c", code], env=os.environ | {"XDG_CACHE_HOME": str(tmp_path)}).returncode == 0
    )


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_is_no_traceback():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "bayescorr", "models"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode, done.stderr.startswith("Error: The output"), len(done.stderr.splitlines())) == (2, True, 1)
