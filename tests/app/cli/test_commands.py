import subprocess
import sys

import pandas as pd
import pytest

import bayescorr
from bayescorr.report.exports.csv_tables import to_csv
from tests.support import EXAMPLE, FIXTURES, strict_json

CORES = FIXTURES / "reference/tno-beam-cores.csv"


@pytest.mark.parametrize("name", bayescorr.list_models())
def test_init_gives_a_model_that_checks(cli, tmp_path, name):
    assert cli("init", tmp_path, "--model", name).exit_code == 0
    assert cli("check", tmp_path / "model.toml").exit_code == 0
    assert "exists already" in cli("init", tmp_path, "--model", name).stderr
    assert name in cli("models").stdout


def test_forecast_outputs(cli, example_file, tmp_path):
    result = cli("forecast", example_file, "--json", "-o", tmp_path, "--precision", 0.03)
    document = strict_json(result.stdout)
    assert result.exit_code == 0
    assert document == strict_json((tmp_path / "forecast.json").read_text())
    assert (document["age"], document["years"][-1]) == (42, 200)
    before, after = (document[stage]["collapse"] for stage in ("prior", "posterior"))
    assert document["extension"]["collapse"] == pytest.approx(after["service_life"] - before["service_life"])
    assert after["remaining_life"] == pytest.approx(after["service_life"] - 42)
    assert list(pd.read_csv(tmp_path / "forecast.csv")["posterior_collapse_beta"]) == pytest.approx(after["beta"])
    assert (tmp_path / "beta.png").read_bytes().startswith(b"\x89PNG")


def test_diagnose_outputs(cli, example_file, tmp_path):
    document = strict_json(cli("diagnose", example_file, "--json", "-o", tmp_path).stdout)
    assert document["converged"]
    assert set(document["parameters"]["cover_mean"]) == {
        "mean",
        "sd",
        "prior_mean",
        "prior_sd",
        "r_hat",
        "ess_bulk",
        "ess_tail",
    }
    assert {path.name for path in tmp_path.iterdir()} == {
        "diagnosis.json",
        "trace.png",
        "prior-posterior.png",
        "prior-posterior-2.png",
        "cores-1.png",
        "distributions.png",
    }


def test_unconverged_posterior_is_saved_and_needs_force(cli, tmp_path):
    path = tmp_path / "p.nc"
    assert cli("update", "tno-beam", "--chloride", CORES, "-o", path, "--draws", 20).exit_code == 3
    assert cli("diagnose", path).exit_code == 3
    refused, forced = cli("forecast", path), cli("forecast", path, "--force", "--precision", 0.1)
    assert (refused.exit_code, refused.stdout, forced.exit_code) == (3, "", 0)
    assert "NOT converged" in forced.stderr


def test_bad_input_gives_exit_2_and_one_message(cli, write):
    earlier, cover = write("earlier.nc", b"earlier"), write("cover.csv", "cover\n45")
    for arguments in (
        ["forecast", "tno-bean"],
        ["forecast", "tno-beam", "--set", "variables.covr=4"],
        ["forecast", "tno-beam", "--precision", "0"],
        ["forecast", "tno-beam", "--seed", "-1"],
        ["forecast", "tno-beam", "-o", earlier],
        ["forecast", earlier],
        ["diagnose", earlier],
        ["update", "tno-beam", "-o", earlier],
        ["update", "tno-beam", "-o", earlier, "--chloride", write("a.csv", "core,age,depth\nA,40,10")],
        ["update", "coastal-site", "-o", cover, "--cover", cover],
    ):
        result = cli(*arguments)
        assert (result.exit_code, result.stderr.count("\n")) == (2, 1), arguments
        assert result.stderr.startswith("Error: ")
    assert earlier.read_bytes() == b"earlier"


def test_users_text_stays_text(cli, write, tmp_path):
    name = r"[bold]../Süd[/x] $\frac$"
    cores = write("a.csv", CORES.read_text().replace("A,", f"{name},").replace("B,", "\x1b[2J,"))
    path, out = tmp_path / "p.nc", tmp_path / "out"
    assert name in (shown := cli("check", "tno-beam", "--chloride", cores).stdout)
    assert "\x1b" not in shown
    assert cli("update", "tno-beam", "--chloride", cores, "-o", path, "--set", f"name='{name}'").exit_code == 0
    assert name in cli("forecast", path, "-o", out, "--precision", 0.1).stdout
    assert cli("diagnose", path, "-o", out).exit_code == 0
    assert {each.name for each in tmp_path.iterdir()} == {"a.csv", "p.nc", "out"}
    written = to_csv({"name": ["=1+1", "@x", "pier"], "life": [-1.5, None, 2]})
    assert written == "\ufeffname,life\n'=1+1,-1.5\n'@x,\npier,2\n"


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], ["numpy", "numba", "pymc"]),
        (
            ["forecast", "tno-beam", "--precision", "0.2"],
            ["bayescorr.inputs.files", "bayescorr.inputs.values", "xarray", "scipy.stats"],
        ),
        (["check", "coastal-site", "--cover", str(EXAMPLE["cover"])], ["numba", "pymc", "pandas", "matplotlib"]),
        (["forecast", str(FIXTURES / "format-1/posterior.nc"), "--precision", "0.2"], ["pymc", "pytensor", "arviz"]),
    ],
)
def test_commands_import_only_what_they_need(arguments, unwanted):
    code = (
        f"import sys; from bayescorr.app.cli import app; app({arguments}, standalone_mode=False); "
        f"print(set({unwanted}) & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.splitlines()[-1]
        == b"set()"
    )


def test_simulated_readings_say_so_and_do_not_mix_unnoticed(cli, write, tmp_path):
    path = bayescorr.init(tmp_path, member="none")[0]
    alone, mixed = cli("check", path), cli("check", path, "--cover", write("mine.csv", "cover\n22"))
    assert ("SIMULATED" in alone.stdout, alone.stderr) == (True, "")
    assert "SIMULATED readings" in mixed.stderr
