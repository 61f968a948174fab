import json
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from bayescorr._support.compiling import _load_without_the_compiler
from tests.support import ROOT

resource = pytest.importorskip("resource")


@pytest.mark.slow
def test_a_failed_cache_write_does_not_swap_the_kernels(tmp_path):
    for folder in ("bayescorr", "models"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))

    def forecast(*options, largest_file=resource.RLIM_INFINITY):
        command = [sys.executable, "-m", "bayescorr", "forecast", "tno-beam", "--json", "--precision", "0.05", *options]
        return subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file)),
            check=False,
        )

    assert forecast("--set", "propagation.pits=hemispherical").returncode == 0
    for source in tmp_path.glob("bayescorr/**/*.py"):
        source.touch()  # as an upgrade would
    forecast(largest_file=16_384)  # enough for the cache's index, but not for its code
    assert json.loads(forecast().stdout)["prior"]["collapse"]["service_life"] == pytest.approx(160, abs=10)


def test_a_cache_whose_insides_have_changed_is_read_the_usual_way():
    cache = SimpleNamespace(load_overload=lambda signature, context: "the usual way")
    _load_without_the_compiler(cache)
    assert cache.load_overload((), SimpleNamespace()) == "the usual way"
