"""A whole stock: Maryland's inventory, priors learnt on Florida and on SIMULATED stocks, and the programme's solver.

python -m benchmarks.stock [maryland=FOLDER] [florida=FOLDER] [simulated] [solver]

Maryland's decks are from the National Bridge Inventory of 2017, through baltimore-sun-data/bridge-data (CC BY 4.0).
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import erfc, erfcinv

import bayescorr
from bayescorr._support.toml_text import to_toml
from bayescorr.analysis.stock.allocation import allocate, worst_first
from bayescorr.analysis.stock.learning import learn_from
from bayescorr.analysis.stock.lessons import teacher
from benchmarks import florida as bridges
from benchmarks.common import BAYESCORR, in_parallel, show, show_machine, timed
from benchmarks.field_checks import SKIN, interval_score, shares
from tests.analysis.stock.test_allocation import made_up

# The inventory has no mix and no cover, so all of this is assumed, and was not fitted to the ratings.
MARYLAND = """
extends = "coastal-site"
member = false
exposure = "XD3"
horizon = 250
concrete = { binder = "portland", water_cement = 0.45 }
reinforcement.nominal_cover = 50
limit_states = { depassivation = false, cracking = { beta = 1.3 } }
variables = { carbonation_rate = false, bar_diameter = 16 }

[inventory.columns]
name = "id"
built = ["reconstructed", "built"]
size = "deck_area_m2"

[inventory.codes.protection]
1 = { reinforcement.steel = "galvanized" }  # stands in for epoxy-coated bars, which have no prior
other = {}
"""


def chance_of_ranking_right(score, is_poor):
    """That a poor deck has a higher score than another (the area under the ROC curve)."""
    return stats.mannwhitneyu(score[is_poor], score[~is_poor]).statistic / is_poor.sum() / (~is_poor).sum()


def maryland(folder):
    decks, rows = pd.read_csv(Path(folder, "maryland-decks.csv"), dtype=str), [["Rows", "Time", "Memory", "Results"]]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "template.toml").write_text(MARYLAND)
        pd.concat(decks.assign(id=decks["id"] + f"-{copy}") for copy in range(10)).to_csv(
            scratch / "ten.csv", index=False
        )
        for count, table in ((10 * len(decks), scratch / "ten.csv"), (len(decks), Path(folder, "maryland-decks.csv"))):
            out = scratch / str(count)
            seconds, memory = timed(
                [*BAYESCORR, "portfolio", table, "--template", scratch / "template.toml", "--year", 2016, "-o", out]
            )
            size = sum(each.stat().st_size for each in out.rglob("*"))
            rows.append([count, f"{seconds:.1f} s", f"{memory:.2f} GB", f"{size / 1e6:.1f} MB"])
        found = pd.read_csv(out / "portfolio.csv", dtype={"name": str}).merge(
            decks[["id", "protection", "deck_rating"]].rename(columns={"id": "name"})
        )
    show("portfolio", rows)
    found = found.assign(poor=found["deck_rating"].astype(int) <= 5, coated=found["protection"] == "1")
    by_group = found.groupby(["coated", pd.cut(found["age"], [-5, 19, 29, 39, 49, 59, 300])], observed=True)
    rows = [
        [coated, ages, len(own), f"{own['share'].mean():.0%}", f"{own['poor'].mean():.0%}"]
        for (coated, ages), own in by_group
    ]
    show(
        "By protection and age", [["Coated bars", "Age", "Decks", "Predicted share cracked", "Rated 5 or lower"], *rows]
    )
    rows = [
        [
            label,
            f"{chance_of_ranking_right(found[key], found['poor']):.3f}",
            f"{stats.spearmanr(found[key], -found['deck_rating'].astype(int))[0]:.3f}",
        ]
        for label, key in (("Predicted share", "share"), ("Age alone", "age"))
    ]
    show("Agreement with the ratings", [["", "Ranks a poor deck above another", "Spearman"], *rows])


def with_priors(learning, keys):
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "priors.toml").write_text(to_toml(learning.document))
        return bayescorr.load_model(Path(scratch, "priors.toml"), overrides=keys)


SOUND = {"member": False, "variables.carbonation_rate": False}
GIVEN = {
    "Nothing": lambda slices: SOUND,
    "The binder and XS3": lambda slices: SOUND | bridges.mix_of(slices) | {"exposure": "XS3"},
    "Those and the heights": lambda slices: (
        SOUND | bridges.mix_of(slices) | {"exposure": "XS3", "height.range": [0, 6]}
    ),
}


def cores_of(model, slices):
    return bridges.inspection_of(model, slices, bridges.WITH_HEIGHTS if model.height else bridges.COLUMNS)


def bridge_as_teacher(job):
    name, slices, given = job
    model = bayescorr.load_model("coastal-site", overrides=GIVEN[given](slices) | {"name": name})
    return teacher(name, bayescorr.update(model, cores_of(model, slices)))


def bridge_left_out(job):
    others, slices, given = job
    keys, learning = GIVEN[given](slices), learn_from(others, "Florida", 1)
    models = bayescorr.load_model("coastal-site", overrides=keys), with_priors(learning, keys)
    found = [
        bayescorr.predict(each, cores_of(each, slices)).to_dataframe().query(f"depth_from > {SKIN}") for each in models
    ]
    return *found, {each.name for each in learning.odd}


def florida(folder):
    cores, rows = (
        bridges.sound_cores(folder),
        [["Given", "Priors", "Slices", "Inside", "Above", "Below", "Interval score", "Odd"]],
    )
    for given in GIVEN:
        teachers = in_parallel(bridge_as_teacher, [(name, slices, given) for name, slices in cores.items()])
        jobs = [([each for each in teachers if each.name != name], slices, given) for name, slices in cores.items()]
        *both, odd = zip(*in_parallel(bridge_left_out, jobs), strict=True)
        for label, found in zip(("default", "learnt"), map(pd.concat, both), strict=True):
            rows.append([given, label, *shares(found), f"{interval_score(found):.2f}", ", ".join(set().union(*odd))])
    show("Each bridge from the others, without any of its own readings", rows)


STOCKS, CORED, FURTHER, AGE, THRESHOLD = 10, 10, 200, 30, 0.5
BINDERS = {"portland": (12.0, 0.3), "slag": (4.0, 0.45)}  # the diffusion at 30 years and its exponent; made up


class SimulatedStock:
    """Not bayescorr's model: spots follow a plain error function, and structures differ by skewed amounts."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng([26, seed])
        self.bias, self.spread = rng.normal(0, [0.5, 0.3, 0.08]), rng.uniform(0.5, 1.5) * np.array([0.4, 0.25, 0.08])

    def structure(self, binder):
        skewed = (self.rng.gamma(4, size=3) - 4) / 2
        means = np.array([BINDERS[binder][0], 2.5, 50]) * np.exp(self.bias + self.spread * skewed)
        return means, self.rng.normal(BINDERS[binder][1], 0.06)

    def spots(self, means, count):
        return means[:, None] * self.rng.lognormal(0, [[0.3], [0.3], [0.15]], (3, count))

    def true_life(self, binder):
        means, exponent = self.structure(binder)
        diffusion, surface, cover = self.spots(means, 4000)
        reach = cover / (2 * erfcinv(np.minimum(THRESHOLD / surface, 1 - 1e-9)))
        return np.quantile(AGE * (reach**2 / diffusion / AGE) ** (1 / (1 - exponent)), stats.norm.cdf(-1.3))

    def teacher(self, name, binder):
        (diffusion, surface, cover), depths = self.spots(self.structure(binder)[0], 40), np.arange(5, 60, 10)
        true = 0.02 + surface[:8, None] * erfc(depths / (2 * np.sqrt(diffusion[:8, None] * AGE)))
        read = true * self.rng.lognormal(0, 0.12, true.shape)
        model = bayescorr.load_model("coastal-site", overrides=keys_of(binder) | {"name": name})
        with tempfile.TemporaryDirectory() as scratch:
            slices = (
                f"K{core},{AGE},{depth},{read[core, at]:.3f}" for core in range(8) for at, depth in enumerate(depths)
            )
            (cores := Path(scratch, "a.csv")).write_text("\n".join(["core,age,depth,Chloride (% of binder)", *slices]))
            (covers := Path(scratch, "b.csv")).write_text("\n".join(["cover", *(f"{each:.0f}" for each in cover)]))
            return teacher(
                name, bayescorr.update(model, bayescorr.read_inspection(model, chloride=cores, cover=covers))
            )


def keys_of(binder):
    return SOUND | {"concrete.binder": binder, "exposure": "XD3", "reinforcement.nominal_cover": 50, "horizon": 1000}


def one_stock(seed):
    stock = SimulatedStock(seed)
    teachers = [stock.teacher(str(number), list(BINDERS)[number % 2]) for number in range(CORED)]
    learnings, found = {count: learn_from(teachers[:count], "a stock", 1) for count in (2, CORED)}, []
    for binder in BINDERS:
        truths = np.array([stock.true_life(binder) for _ in range(FURTHER // 2)])
        truths[truths > keys_of(binder)["horizon"]] = np.inf  # as a forecast gives them
        models = {0: bayescorr.load_model("coastal-site", overrides=keys_of(binder))}
        for count, model in (
            models | {count: with_priors(each, keys_of(binder)) for count, each in learnings.items()}
        ).items():
            life = bayescorr.forecast(model, precision=0.03).prior["depassivation"].life
            low, middle, high = (life[key] or np.inf for key in ("q05", "q50", "q95"))
            found.append(
                [
                    count,
                    np.mean((low <= truths) & (truths <= high)),
                    np.mean(truths < low),
                    middle / typical if np.isfinite(typical := np.median(truths)) else np.nan,
                    middle / low,
                ]
            )
    return found


def simulated():
    found = pd.DataFrame([row for rows in in_parallel(one_stock, range(STOCKS)) for row in rows])
    rows = [
        [
            count,
            f"{own[1].mean():.0%}",
            f"{own[1].min():.0%}",
            f"{own[2].mean():.1%}",
            f"{own[3].median():.2f}",
            f"{own[4].median():.1f}",
        ]
        for count, own in found.groupby(0)
    ]
    header = ["Cored", "In the range", "In the worst group", "Below q05", "q50 over the truth", "q50 over q05"]
    show(f"The own life of {FURTHER} further structures in each of {STOCKS} stocks", [header, *rows])


def solver():
    rows = [
        ["Unsafe", "Budget", "Time", "Gap", "Gap, of the saving", "Saving", "Worst first", "Shortfall", "Worst first"]
    ]
    for unsafe, budget in ((0, 3e6), (0, 1e7), (0.05, 3e6), (0.05, 5e5)):
        (menu, year), budgets = made_up(1000, 2, 10, seed=1, unsafe=unsafe), np.full(10, budget)
        damage = (
            menu.aims[:, menu.firsts]
            - [[0], [1]] * menu.aims[:, menu.best_of_each(np.arange(len(year)), menu.aims[1:])]
        )
        start, usual = time.perf_counter(), worst_first(menu, budgets, year, np.lexsort(-damage[::-1]))
        found = allocate(menu, budgets, [usual])
        seconds = time.perf_counter() - start
        (short, cost), (usual_short, usual_cost), (_, nothing) = map(menu.totals, (found.chosen, usual, menu.firsts))
        gaps = (f"{(cost - found.bound) / each:.2%}" for each in (cost, abs(nothing - cost)))
        savings = (f"{(nothing - each) / 1e6:.1f} M" for each in (cost, usual_cost))
        rows.append([f"{unsafe:.0%}", f"{budget / 1e6:g} M", f"{seconds:.1f} s", *gaps, *savings, short, usual_short])
    show("1,000 made-up structures with 20 choices each", rows)


if __name__ == "__main__":
    show_machine()
    for name, _, argument in (each.partition("=") for each in sys.argv[1:] or ["simulated", "solver"]):
        {"maryland": maryland, "florida": florida, "simulated": simulated, "solver": solver}[name](
            *filter(None, [argument])
        )
