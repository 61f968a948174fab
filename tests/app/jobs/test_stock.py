"""From an inventory through `portfolio` to `learn`, on a SIMULATED stock with carbonation and cover."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bayescorr
from bayescorr.analysis.stock.learning import learn_from
from bayescorr.analysis.stock.lessons import teacher
from tests.support import strict_json, table

pytestmark = pytest.mark.slow

QUICK = {"draws": 500, "precision": 0.05, "year": 2026}
TEMPLATE = """extends = "{}"
horizon = 80
[[data]]
kind = "cover"
file = "covers.csv"
"""
PRICES = """
[costs]
discount_rate = 0.02
failure = { depassivation = 1000 }
[[options]]
name = "Close"
close = true
ages = [50]
cost = 1
[[inspections]]
name = "Covers"
kind = "cover"
"""
NOMINAL = {"A": 30, "B": 40, "C": 50, "D": 40}


def run(folder, **more):
    said = []
    keys = QUICK | {"template": folder / "template.toml", "progress": said.append} | more
    return bayescorr.portfolio(folder / "inventory.csv", folder / "out", **keys), [
        each.partition("] ")[2] for each in said
    ]


@pytest.fixture(scope="module")
def assessed(tmp_path_factory):
    """Every structure has three quarters of its nominal cover."""
    folder, rng = tmp_path_factory.mktemp("stock"), np.random.default_rng(1)
    rows = [[name, 1980, cover] for name, cover in NOMINAL.items()] + [["E", 1990, 40], ["F", 2005, 40], ["G", 1990, 3]]
    (folder / "inventory.csv").write_text(table("name,built,nominal cover", rows))
    covers = [[name, round(rng.normal(0.75 * cover, 4), 1)] for name, cover in NOMINAL.items() for _ in range(40)]
    (folder / "covers.csv").write_text(table("structure,cover", covers))
    (folder / "template.toml").write_text(TEMPLATE.format("cooling-tower"))
    return folder, *run(folder)


@pytest.fixture
def stock(assessed, tmp_path):
    return shutil.copytree(assessed[0], tmp_path / "copy")


def test_structures_without_readings_are_forecast_once_from_their_priors(assessed):
    folder, result, said = assessed
    rows = pd.read_csv(folder / "out/portfolio.csv").set_index("name").sort_index()
    assert list(rows["status"]) == ["ok"] * 4 + ["no readings"] * 2 + ["error"]
    assert "E and 1 other: forecast from the priors" in said
    alone = bayescorr.forecast(
        "cooling-tower", overrides={"reinforcement.nominal_cover": 40, "horizon": 80}, precision=0.05
    )
    curve = alone.prior["depassivation"]
    assert list(rows["remaining_life"][["E", "F"]]) == pytest.approx([curve.service_life - 36, curve.service_life - 21])
    assert (rows["life_q05"]["E"], rows["share"]["E"]) == pytest.approx(
        (curve.life["q05"], curve.pf_cumulative[35]), abs=1e-4
    )
    assert ('row 8, column "nominal cover"' in rows["message"]["G"], result.rows[-1].name) == (True, "G")


def test_a_model_file_without_readings_is_no_error(write, cli, tmp_path):
    done = cli(
        "portfolio", write("a.toml", 'extends = "cooling-tower"\nbuilt = 1990'), "-o", tmp_path, "--precision", 0.05
    )
    assert (done.exit_code, list(pd.read_csv(tmp_path / "portfolio.csv")["status"])) == (0, ["no readings"])


def test_only_what_changed_is_calculated_and_prices_need_no_update(stock, monkeypatch):
    monkeypatch.chdir(stock)
    (stock / "inventory.csv").write_text("name,built,nominal cover\nA,1980,30\nE,1990,40")
    covers = [line for line in (stock / "covers.csv").read_text().splitlines() if line[0] in "sA"]
    (stock / "covers.csv").write_text("\n".join(covers))
    first, _ = run(stock)
    (stock / "covers.csv").write_text("\n".join([*covers, "E,33", "E,29", "E,31"]))
    assert run(stock)[1] == ["A: unchanged", "E: assessed"]
    (stock / "template.toml").write_text(TEMPLATE.format("cooling-tower") + PRICES)
    priced, said = run(stock)
    assert sorted(said) == [f"{name}: assessed, with the earlier update" for name in "AE"]
    assert [(row.service_life, row.action) for row in priced.rows if row.name == "A"] == [
        (row.service_life, "Close") for row in first.rows if row.name == "A"
    ]
    assert {each.option for each in bayescorr.programme(stock / "out", budget=5, years=11, start=2030).works} == {
        "Close"
    }


@pytest.fixture(scope="module")
def priors(assessed):
    bayescorr.learn(assessed[0] / "out", path := assessed[0] / "priors.toml")
    return path


def mean_cover(model):
    prior = model.variables["cover"].learnt["cover_mean"]
    return prior.from_normal(np.array([-1.645, 0, 1.645]))


def test_what_is_learnt_holds_for_another_nominal_cover_and_not_for_the_design(priors, write):
    model = bayescorr.load_model(write("new.toml", f"extends = '{priors}'\nreinforcement.nominal_cover = 60"))
    published = bayescorr.load_model("cooling-tower", overrides={"reinforcement.nominal_cover": 60})
    (low, middle, high), before = mean_cover(model), mean_cover(published)
    assert (low < 45 < middle < 48, high / low < 0.8 * before[2] / before[0]) == (True, True)
    assert "learnt from 4 structures" in model.variables["cover"].source
    assert mean_cover(bayescorr.load_model(model, overrides={"reinforcement.nominal_cover": 30})) == pytest.approx(
        mean_cover(model) / 2, rel=1e-3
    )
    lives = [bayescorr.forecast(each, precision=0.05) for each in (model, published)]
    assert lives[0].design["depassivation"].to_dict() == lives[1].design["depassivation"].to_dict()
    assert lives[0].prior["depassivation"].beta[-1] < lives[1].prior["depassivation"].beta[-1] - 0.2


def test_a_prior_of_ones_own_is_kept_with_a_warning(priors, write):
    own = 'variables.cover = { dist = "normal", mean = { dist = "normal", mean = 50, sd = 2 }, sd = 5 }'
    model = bayescorr.load_model(write("new.toml", f"extends = '{priors}'\n{own}"))
    assert (mean_cover(model)[1], "variables.cover differs" in model.warnings[-1]) == (50, True)


def test_a_structures_own_readings_never_count_twice(priors, assessed, write):
    """Not under another name, in another file, or with more readings beside them."""
    own = [line[2:] for line in (assessed[0] / "covers.csv").read_text().splitlines() if line[0] == "B"]
    files = [write("renamed.csv", "\n".join(["cover", *own])), write("more.csv", "area,cover\nZ,31\nZ,33")]
    model = bayescorr.load_model(write("x.toml", f"extends = '{priors}'"))
    again, other = (bayescorr.read_inspection(model, cover=each) for each in (files, files[1:]))
    assert ['(as "B")' in " ".join(each.warnings) for each in (again, other)] == [True, False]
    used = [bayescorr.update(model, each, draws=100).model for each in (again, other)]
    assert [each.variables["cover"] for each in used] == [
        each.variables["cover"] for each in (bayescorr.load_model("cooling-tower"), model)
    ]


def test_the_stock_takes_its_own_priors_without_an_update_and_learns_the_same_again(priors, stock, cli):
    run(stock)
    shutil.copy(priors, stock / "priors.toml")
    before = {row.name: row.service_life for row in run(stock)[0].rows}
    (stock / "template.toml").write_text(TEMPLATE.format("priors.toml"))
    result, said = run(stock)
    assert [each for each in said if each[0] in NOMINAL] == [f"{name}: unchanged" for name in NOMINAL]
    assert [row.name for row in result.rows if row.service_life != before[row.name]] == ["E", "F"]
    found = strict_json(cli("learn", stock / "out", "-o", stock / "priors.toml", "--json").stdout)
    assert found["structures"] == list(NOMINAL)
    assert mean_cover(bayescorr.load_model(stock / "priors.toml")) == pytest.approx(
        mean_cover(bayescorr.load_model(priors))
    )
    assert "not written by `learn`" in cli("learn", stock / "out", "-o", stock / "template.toml").stderr


def test_an_odd_structure_is_named_and_left_out(assessed):
    posteriors = [bayescorr.load_posterior(path) for path in sorted(assessed[0].glob("out/*/posterior.nc"))]
    usual = [teacher(each.model.name, each) for each in posteriors]
    in_centimetres = replace(usual[0], name="Odd", mean=usual[0].mean - 11 * (np.arange(len(usual[0].mean)) == 0))
    without, with_it = (learn_from(each, "a stock", 1) for each in (usual, [*usual, in_centimetres]))
    assert (without.odd, [(each.name, each.parameter) for each in with_it.odd]) == ([], [("Odd", "cover_mean")])
    assert with_it.document == without.document


def test_what_only_the_cored_structures_share_is_not_given_to_the_rest(assessed):
    usual = teacher("B", bayescorr.load_posterior(next(assessed[0].glob("out/B-*/posterior.nc"))))
    alone, in_its_stock = (learn_from([usual], "a stock", 1, others) for others in ([], [{"variables": {}}]))
    assert (alone.document["reinforcement"], in_its_stock.document.get("reinforcement")) == (
        {"nominal_cover": 40},
        None,
    )
