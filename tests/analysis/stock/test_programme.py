"""Whole programmes against `decide`, quadrature and exhaustive search. Stocks and prices are made up."""

from itertools import product

import numpy as np
import openpyxl
import pytest

import bayescorr
from tests.support import strict_json

pytestmark = pytest.mark.slow

DECKS = """
extends = "coastal-site"
member = false
horizon = 100
exposure = "XD3"
concrete.binder = "portland"
variables.carbonation_rate = false
"""
PRICES = """
[costs]
discount_rate = 0.03
failure_per_m2 = { depassivation = 4000 }
[[options]]
name = "Patch"
repair = { type = "patch", where = "corroding", life = 60 }
cost = 10000
cost_per_m2 = 300
"""
CORES = '[[inspections]]\nname = "Cores"\nkind = "chloride"\ncount = 6\ncost = 500\n'
# A member whose strength falls by a known 1 % a year, and so is unsafe from a known age.
PIERS = """
horizon = 80
[variables]
resistance = { own = true, dist = "normal", mean = 100, sd = 5 }
load = { own = true, annual = true, dist = "normal", mean = 30, sd = 5 }
[limit_states.overload]
margin = "resistance * (1 - 0.01 * t) - load"
beta = 3
period = 1
[costs]
discount_rate = 0.02
failure = { overload = 10 }
[[options]]
name = "Close"
close = true
cost = 1000
"""
PLAN = {"years": 3, "start": 2030}


def stock_of(folder, template, inventory):
    (folder / "template.toml").write_text(template)
    (folder / "inventory.csv").write_text(inventory)
    bayescorr.portfolio(folder / "inventory.csv", folder / "out", template=folder / "template.toml", precision=0.02)
    return folder / "out"


@pytest.fixture(scope="module")
def decks(tmp_path_factory):
    inventory = "name,built,size,lat,lon\nA,1990,1000,52,4\nB,2000,400,52.1,4.2\nC,1980,2500,52.2,4.1\n"
    return stock_of(tmp_path_factory.mktemp("decks"), DECKS + PRICES, inventory)


@pytest.fixture(scope="module")
def piers(tmp_path_factory):
    """The target is missed from an age of about 53 years."""
    inventory = "name,built\nOldest,1970\nOld,1974\nYoung,2010\nNext,1984\n"
    return stock_of(tmp_path_factory.mktemp("piers"), PIERS, inventory)


def test_it_agrees_with_decide_and_exhaustive_search(decks):
    """Each structure is decided alone, at its own age and size, and every combination is tried."""
    from bayescorr.analysis.decisions.deciding import decision_for

    menus = []
    for built, size in ((1990, 1000), (2000, 400), (1980, 2500)):
        age = 2030 - built
        option = bayescorr.load_model(decks.parent / "template.toml").to_dict()["options"][0]
        keys = {"size": size, "options": [option | {"ages": [age + wait for wait in (0, 1, 2, 3, 8, 13, 23, 43)]}]}
        found = decision_for(
            decks.parent / "template.toml", costs=None, seed=3, force=False, overrides=keys, earliest=age, samples=16000
        )
        later = min(each.expected_cost for each in found.options if each.age is None or each.age >= age + 3)
        now = [(each.expected_cost, np.eye(3)[each.age - age] * each.cost) for each in found.options[1:4]]
        menus.append([(later, np.zeros(3)), *now])
    for budget in (0, 1.2e5, 1e7):
        fitting = [each for each in product(*menus) if (sum(spent for _, spent in each) <= budget).all()]
        best = min(sum(cost for cost, _ in each) for each in fitting)
        result = bayescorr.programme(decks, budget=budget, **PLAN)
        assert result.expected_cost == pytest.approx(best, rel=0.03)
        saving = sum(each[0][0] for each in menus) - best
        assert result.expected_cost_without - result.expected_cost == pytest.approx(saving, rel=0.1)
        assert max(result.spending.values()) <= budget
    assert sorted(each.name for each in result.works) == ["A", "B", "C"]
    for work in result.works:
        _, spent = menus["ABC".index(work.name)][1 + work.year - 2030]
        assert work.cost == pytest.approx(spent.sum(), rel=0.05)


def test_the_damaged_area_is_the_forecasts_and_the_programme_lessens_it(decks):
    found = bayescorr.programme(decks, budget=1e7, **PLAN).damaged_area
    share = bayescorr.forecast(decks.parent / "template.toml").prior["depassivation"].pf_cumulative
    areas = found["states"]["depassivation"]
    assert areas["without"][0] == pytest.approx(1000 * share[40] + 400 * share[30] + 2500 * share[50], rel=0.03)
    assert areas["with"][2] < 0.1 * areas["without"][2]


def test_another_budget_calculates_nothing_again(decks, monkeypatch):
    bayescorr.programme(decks, budget=1, **PLAN)
    monkeypatch.setattr("bayescorr.app.jobs.workers._here", lambda function, tasks: (pytest.fail() for _ in tasks))
    by_year = bayescorr.programme(decks, budget=["0", "2031=1e7"], **PLAN)
    assert {each.year for each in by_year.works} == {2031}
    assert by_year.budget == bayescorr.programme(decks, budget={2030: 0, 2031: 1e7, 2032: 0}, **PLAN).budget


def test_cores_come_before_works_on_a_structure_that_nobody_has_seen(decks, write):
    cover = PRICES.replace('{ type = "patch", where = "corroding", life = 60 }', "{ beyond_bar = 30 }")
    result = bayescorr.programme(
        decks, budget=1e7, costs=write("costs.toml", cover.replace("300", "900") + CORES), **PLAN
    )
    assert {each.kind for each in result.works} == {"inspection"}
    assert [each.name for each in result.core_first] == ["C", "A", "B"]
    assert sum(result.spending.values()) == pytest.approx(
        sum(each.cost + sum(each.later_costs.values()) for each in result.works)
    )


def test_unsafe_structures_come_first_and_the_rest_are_named(piers):
    ample, tight = (bayescorr.programme(piers, budget=budget, **PLAN) for budget in (5000, 1000))
    assert ({each.name: each.year for each in ample.works}, ample.unfunded) == ({"Oldest": 2030, "Old": 2030}, [])
    assert ample.expected_cost > ample.expected_cost_without  # closing does not pay, and is done regardless
    assert [(each.name, each.year) for each in tight.works] == [("Oldest", 2030), ("Old", 2031)]
    assert [(each.name, each.years) for each in tight.below_target] == [("Old", [2030])]
    assert "2,000 in 2030" in tight.target_sentences()[0]
    assert bayescorr.programme(piers, budget=tight.budget_needed, **PLAN).unfunded == []
    assert list(ample.due_next) == ["Next"]
    assert [each.unfunded for each in tight.other_budgets] == [2, 1]


def test_other_works_that_are_committed_do_not_keep_a_structure_unsafe(piers, write):
    table = write("committed.csv", "structure,option,year,cost\nOldest,Paint,2030,10")
    result = bayescorr.programme(piers, budget=5000, committed_works=table, **PLAN)
    assert ({each.option for each in result.works if each.name == "Oldest"}, result.unfunded) == (
        {"Paint", "Close"},
        [],
    )


def test_the_surfaces_targets_bind_only_if_asked(decks, write):
    cheap = write("costs.toml", PRICES.replace("4000", "1"))
    assert bayescorr.programme(decks, budget=1e7, costs=cheap, **PLAN).works == []
    bound = bayescorr.programme(decks, budget=1e7, costs=cheap, targets="all", **PLAN)
    assert ([each.for_a_target for each in bound.works], bound.unfunded) == ([True] * 3, [])


def test_committed_works(decks, write):
    table = write("committed.csv", "Structure;Option;Year;Cost (€)\nb;Patch;2032;55 000\nA;New joints;2030;20000\n")
    result = bayescorr.programme(decks, budget=[20000, 0, 55000], committed_works=table, **PLAN)
    assert [(each.name, each.year, each.cost, each.committed) for each in result.works] == [
        ("A", 2030, 20000, True),
        ("B", 2032, 55000, True),
    ]
    assert result.spending == {2030: 20000, 2031: 0, 2032: 55000}
    assert any("its effect is not counted" in each for each in result.warnings)
    with pytest.raises(bayescorr.InputError, match="55,000 in 2032"):
        bayescorr.programme(decks, budget=50000, committed_works=table, **PLAN)
    with pytest.raises(bayescorr.InputError) as caught:
        bayescorr.programme(
            decks,
            budget=1e6,
            committed_works=write("bad.csv", "name,option,year\nZ,Patch,2030\nA,Pacth,2030\nB,Patch,2020"),
            **PLAN,
        )
    assert [each.row for each in caught.value.problems] == [2, 3, 4]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"budget": "a lot"}, "no amount"),
        ({"budget": "250.000"}, "no amount"),
        ({"budget": -1}, "no amount"),
        ({"budget": [1, 2]}, "2 amounts for 3 years"),
        ({"budget": "2031=5"}, "no budget for 2030"),
        ({"budget": ["5", "2050=5"]}, "from 2030 to 2032"),
        ({"budget": 1, "start": 30}, "calendar year"),
        ({"budget": 1, "start": 2110}, "reaches the horizon"),
    ],
)
def test_bad_input(decks, keys, message):
    with pytest.raises(bayescorr.InputError, match=message):
        bayescorr.programme(decks, **PLAN | keys)


def test_the_command_its_page_and_its_workbook(decks, cli, tmp_path):
    done = cli("programme", decks, "--budget", 2e5, "--years", 3, "--from", 2030, "--json", "-o", tmp_path)
    found = strict_json(done.stdout)
    assert {"works", "spending", "expected_cost", "gap", "unfunded"} <= set(found)
    assert sum(each["cost"] for each in found["works"]) == pytest.approx(sum(found["spending"].values()))
    book = openpyxl.load_workbook(tmp_path / "programme.xlsx")
    assert [row[2] for row in list(book["Spending"].values)[1:]] == list(found["spending"].values())
    assert [row[1] for row in list(book["Ranking"].values)[1:]] == ["C", "A", "B"]
    assert (tmp_path / "programme.html").read_text(encoding="utf-8").count("<img") == 2
    assert "no assessed stock" in cli("programme", tmp_path, "--budget", 1).stderr
