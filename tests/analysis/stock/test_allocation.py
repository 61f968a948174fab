"""The solver against exhaustive search. All stocks here are made up."""

from itertools import product

import numpy as np
import pytest

from bayescorr.analysis.stock.allocation import Menu, allocate, least_budgets, worst_first


def made_up(structures, options, years, seed, unsafe=0.3):
    """Each option can start in each year, and has an upkeep. Gives the menu, and each alternative's first year."""
    rng, each = np.random.default_rng(seed), 1 + options * years
    owner, number = np.repeat(np.arange(structures), each), np.tile(np.arange(each), structures)
    year, option, size = (number - 1) % years, (number - 1) // years, rng.lognormal(0, 1, structures)[owner]
    price = 1e5 * size * rng.lognormal(0, 0.3, (structures, options))[owner, option] * (1 + option) * (number > 0)
    spending = price[:, None] * ((np.arange(years) == year[:, None]) + 0.02 * (np.arange(years) > year[:, None]))
    gain = price * rng.lognormal(0.4, 0.5, (structures, options))[owner, option]
    cost = 1e6 * size + price * 1.03**-year - gain * rng.uniform(0.85, 1, structures)[owner] ** year
    severity = ((rng.random(structures) < unsafe) * rng.integers(1, 4, structures))[owner]
    years_short = np.maximum(np.where(number > 0, year, years) - rng.integers(0, years, structures)[owner], 0)
    return Menu(owner, spending.round(2), np.array([severity * years_short, cost])), year


def every_choice(menu):
    return map(np.array, product(*np.split(np.arange(len(menu.owner)), menu.firsts[1:])))


@pytest.mark.parametrize("seed", range(12))
def test_it_equals_exhaustive_search(seed):
    menu, _ = made_up(5, 2, 2, seed)
    budgets = np.random.default_rng(seed).uniform(0, 5e5, 2)
    best = min(menu.totals(each) for each in every_choice(menu) if (menu.spending[each].sum(axis=0) <= budgets).all())
    found = allocate(menu, budgets)
    assert menu.totals(found.chosen) == pytest.approx(best)
    assert found.bound == pytest.approx(best[-1])


@pytest.mark.parametrize("seed", range(3))
def test_more_money_is_never_worse_and_none_is_overspent(seed):
    menu, _ = made_up(10, 2, 3, seed)
    totals = []
    for amount in (0, 5e4, 1e5, 2e5, 4e5, 1e6, 1e8):
        chosen = allocate(menu, np.full(3, amount)).chosen
        assert (menu.spending[chosen].sum(axis=0) <= amount).all()
        totals.append(menu.totals(chosen))
    assert totals == sorted(totals, reverse=True)
    assert totals[-1] < totals[0]


@pytest.mark.parametrize(("budget", "taken"), [(300_000.0, 2), (299_999.99, 1)])
def test_a_budget_holds_to_the_cent(budget, taken):
    spending = np.array([[0], [1e5], [0], [2e5], [0], [2.5e5]])
    menu = Menu(np.repeat([0, 1, 2], 2), spending, np.array([[0, -1e5, 0, -2e5, 0, -1e3]]))
    assert (allocate(menu, np.array([budget])).chosen % 2).sum() == taken


def test_the_bound_of_a_large_stock_is_true_and_close(monkeypatch, capfd):
    menu, year = made_up(120, 2, 4, seed=1, unsafe=0)
    budgets = np.full(4, 1e6)
    found, usual = allocate(menu, budgets), worst_first(menu, budgets, year, range(120))
    monkeypatch.setattr("bayescorr.analysis.stock.allocation._WHOLE", 10**6)
    optimum = menu.totals(allocate(menu, budgets).chosen)[-1]
    assert 0.995 * optimum <= found.bound <= optimum + 1e-3
    assert menu.totals(found.chosen)[-1] <= 1.002 * optimum < menu.totals(usual)[-1]
    assert (menu.fits(usual, budgets), capfd.readouterr().out) == (True, "")


@pytest.mark.parametrize("seed", range(4))
def test_the_budget_that_would_do_is_the_least_that_does(seed):
    menu, _ = made_up(5, 1, 3, seed, unsafe=0.8)
    safest = min(menu.totals(each)[0] for each in every_choice(menu))
    lowest = min(menu.spending[each].sum(axis=0).max() for each in every_choice(menu) if menu.totals(each)[0] == safest)
    needed = least_budgets(menu)
    assert needed.max() == pytest.approx(lowest, rel=2e-3)
    assert menu.totals(allocate(menu, needed).chosen)[0] == safest
