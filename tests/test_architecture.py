import re

import bayescorr
from tests.support import ROOT

LAYERS = ["physics", "model", "inspection", "posterior", "inference", "reliability", "report", "jobs", "cli"]


def imports(layer):
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "bayescorr" / layer).rglob("*.py"))
    return {name for source in sources for name in re.findall(r"^\s*(?:from|import) ([\w.]+)", source, re.MULTILINE)}


def test_imports_run_one_way():
    for index, layer in enumerate(LAYERS):
        assert not {
            name
            for name in imports(layer)
            if name.split(".")[:2] in (["bayescorr", later] for later in LAYERS[index + 1 :])
        }


def test_only_inference_imports_pymc():
    assert [layer for layer in LAYERS if {"pymc", "nutpie", "pytensor.tensor"} & imports(layer)] == ["inference"]


def test_every_export_exists_and_is_documented():
    assert all(getattr(bayescorr, name).__doc__ for name in bayescorr.__all__)
