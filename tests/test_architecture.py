import ast
from graphlib import TopologicalSorter

import bayescorr
from bayescorr.inputs.kinds.registry import KINDS
from bayescorr.inputs.kinds.variables import VARIABLES_OF_KIND
from tests.support import ROOT

LAYERS = ["_support", "physics", "model", "reliability", "inputs", "inference", "analysis", "report", "app"]
PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "bayescorr").rglob("*.py")
}


def imported_by(module):
    """Wherever in the file, and whether or not only for types."""
    found = set()
    for node in ast.walk(ast.parse(PATHS[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in PATHS else node.module for name in names}
    return found


IMPORTS = {module: imported_by(module) for module in PATHS}


def importers(*targets):
    def is_target(name):
        return any(f"{name}.".startswith(f"{target}.") for target in targets)

    return {module.removeprefix("bayescorr.") for module, names in IMPORTS.items() if any(map(is_target, names))}


def test_imports_run_one_way():
    assert {path.parent.name for path in (ROOT / "bayescorr").glob("*/__init__.py")} == set(LAYERS)
    assert {path.stem for path in (ROOT / "bayescorr").glob("*.py")} == {"__init__", "__main__"}
    for index, layer in enumerate(LAYERS):
        users = {module.split(".")[0] for module in importers(f"bayescorr.{layer}")}
        assert users <= {*LAYERS[index:], "bayescorr", "__main__"}, layer


def test_no_cycle_and_nothing_comes_back_through_the_package():
    TopologicalSorter(IMPORTS).prepare()  # raises on a cycle
    assert [module for module, names in IMPORTS.items() if "bayescorr" in names] == []


def test_what_is_kept_apart():
    assert all(module.startswith("inference.pymc.") for module in importers("pymc", "pytensor"))
    outside_the_sampler = {each for each in importers("bayescorr.inference.fast") if ".fast." not in each}
    assert outside_the_sampler == {"inference.updating"}
    assert not any(module.startswith("inputs.files.") for module in importers("bayescorr.model"))
    of_limit_states = importers("bayescorr.reliability.limit_states", "bayescorr.model.deterioration")
    assert not any(module.startswith("reliability.engine.") for module in of_limit_states)


def test_the_commands_only_parse_and_print():
    assert all(module.startswith(("app.cli", "__main__")) for module in importers("bayescorr.app.cli", "typer"))
    below_the_jobs = importers(*(f"bayescorr.{layer}" for layer in ("physics", "model", "reliability", "inputs")))
    assert [module for module in below_the_jobs if module.startswith("app.cli")] == []


def test_the_page_only_lays_out():
    assert all(module.startswith("app.web") for module in importers("nicegui", "starlette", "fastapi"))
    below_the_jobs = importers(*(f"bayescorr.{layer}" for layer in LAYERS[1:-1]), "numpy", "scipy")
    assert [module for module in below_the_jobs if module.startswith("app.web")] == []


def test_the_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").glob("*/**/test_*.py")}
    assert {str(each) for each in folders if not (ROOT / "bayescorr" / each).is_dir()} == {"released"}


def test_every_export_exists_and_is_documented():
    assert all(getattr(bayescorr, name).__doc__ for name in bayescorr.__all__)


def test_deferred_kinds_and_their_variables_are_listed_under_the_right_names():
    assert [kind.name for kind in KINDS.values()] == list(KINDS)
    assert set(VARIABLES_OF_KIND) <= set(KINDS)
