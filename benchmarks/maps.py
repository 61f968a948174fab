"""Maps against the truth of simulated decks from other models, against NUTS, on real surveys, and their speed.

python -m benchmarks.maps [decks] [nuts] [speed] [real=FOLDER]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import bayescorr
from benchmarks.common import BAYESCORR, in_parallel, show, show_machine, timed
from data.examples.surveyed_deck import Deck, Simulated

DECKS, AHEAD = 30, 10
STATES = ("depassivation", "cracking")


def written(simulated, folder):
    Path(folder).mkdir(exist_ok=True)
    for name, text in simulated.files().items():
        Path(folder, name).write_text(text, encoding="utf-8")
    return Path(folder, "model.toml")


def random_deck(seed):
    rng = np.random.default_rng([seed, 1])
    passive = rng.uniform(-220, -60)
    return Deck(
        age=int(rng.integers(22, 45)),
        cover=rng.uniform(38, 52),
        surface=rng.uniform(1.4, 2.6),
        diffusion=rng.uniform(7, 15),
        ageing=rng.uniform(0.1, 0.5),
        tracks=rng.choice([0, 0.3]),
        patchiness=rng.uniform(0.7, 2.5),
        threshold_scatter=rng.uniform(0.05, 0.4),
        is_binding=seed % 3 == 0,
        levels=(passive, passive - rng.uniform(200, 340)),
        smear=rng.uniform(0.2, 0.7),
        moisture=rng.uniform(15, 50),
        noise=rng.uniform(12, 35),
        surveyed=0.6 if seed % 5 == 0 else 1.0,
        is_tapped=seed % 4 != 0,
    )


def one_deck(seed):
    simulated = Simulated(random_deck(seed), seed)
    with tempfile.TemporaryDirectory() as folder:
        posterior = bayescorr.update(written(simulated, folder))
    found = bayescorr.map_damage(posterior, at=simulated.deck.age + AHEAD, force=True)
    results = {}
    for ahead, dated in zip((0, AHEAD), found.at, strict=True):
        for state in STATES:
            truth = getattr(simulated, state).ravel() <= dated.age
            own = dated.states[state]
            results[state, ahead] = truth, own.probability, own.area, truth.sum() * found.cell_area
    print(
        seed,
        *(f"{true:.0f} in {area['q05']:.0f}-{area['q95']:.0f};" for *_, area, true in results.values()),
        flush=True,
    )
    return results


def decks():
    found = in_parallel(one_deck, range(DECKS))
    rows = [
        ["State", "Years ahead", "In the range", "Above it", "Brier", "Cells given 70 to 90 %", "Their mean", "True"]
    ]
    for key in found[0]:
        truth, chance = (np.concatenate([each[key][part] for each in found]) for part in (0, 1))
        areas, likely = [each[key][2:] for each in found], (chance >= 0.7) & (chance <= 0.9)
        inside = np.mean([area["q05"] <= true <= area["q95"] for area, true in areas])
        above = np.mean([true > area["q95"] for area, true in areas])
        scores = f"{inside:.0%}", f"{above:.0%}", f"{np.mean((chance - truth) ** 2):.3f}"
        rows.append([*key, *scores, likely.sum(), f"{chance[likely].mean():.0%}", f"{truth[likely].mean():.0%}"])
    show(f"{DECKS} simulated decks", rows)


def nuts():
    """NUTS takes every position at once where a slab has few. Its likelihood of potentials has no smear."""
    rows = [["Readings", "Seed", "Age", "Staged (m²)", "NUTS (m²)", "True", "Mean difference in a cell's chance"]]
    deck = Deck(length=8, width=8, spacing=1, surface=2.0, cores=6, is_tapped=False, smear=0.01, moisture=0)
    for kinds in (("chloride", "cover"), ("chloride", "cover", "half-cell")):
        for seed in (1, 2, 3):
            simulated = Simulated(deck, seed)
            with tempfile.TemporaryDirectory() as folder:
                model = bayescorr.load_model(written(simulated, folder))
                model = replace(model, data=tuple(each for each in model.data if each.kind in kinds))
                staged, whole = (_mapped(model, is_staged=each) for each in (True, False))
            for one, other in zip(staged, whole, strict=True):
                both = one.states["depassivation"], other.states["depassivation"]
                areas = ["{q50:.0f} ({q05:.0f} to {q95:.0f})".format(**each.area) for each in both]
                difference = np.abs(both[0].probability - both[1].probability).mean()
                true = (simulated.depassivation <= one.age).sum()
                rows.append([", ".join(kinds), seed, one.age, *areas, true, f"{difference:.3f}"])
    show("The staged update against NUTS, on 64 cells", rows)


def _mapped(model, *, is_staged):
    with patch("bayescorr.inference.updating.has_a_survey", return_value=is_staged):
        return bayescorr.map_damage(bayescorr.update(model), at=52, force=True).at


def speed():
    show_machine()
    with tempfile.TemporaryDirectory() as scratch:
        folder, posterior = Path(scratch), Path(scratch, "posterior.nc")
        readme = [*BAYESCORR, "update", bayescorr.init(folder / "deck", example="deck")[0], "-o", posterior]
        timed(readme)
        rows, (reference, _) = [["Cells", "update and map", "Over the README's update", "Peak memory"]], timed(readme)
        for length, width in ((40, 16), (40, 16), (128, 50)):  # the first fills the caches
            simulated = Simulated(Deck(length=length, width=width, cores=12), 1)
            runs = [
                timed([*BAYESCORR, "update", written(simulated, folder / "slab"), "-o", posterior]),
                timed([*BAYESCORR, "map", posterior, "--at", 45, "-o", folder / "map"]),
            ]
            seconds, memory = sum(each[0] for each in runs), max(each[1] for each in runs)
            rows.append([simulated.x.size, f"{seconds:.0f} s", f"{seconds / reference:.1f} ×", f"{memory:.2f} GB"])
    show(f"The README's update takes {reference:.1f} s", [rows[0], *rows[2:]])


def _surveyed(table, slab, age):
    """From potentials and resistivities alone. The electrode, the age and the concrete are assumed."""
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "survey.csv"), index=False)
        data = [{"kind": kind, "file": str(path), "age": age} for kind in ("half-cell", "resistivity")]
        data[0]["electrode"] = "CSE"
        overrides = {"member": False, "exposure": "XD3", "concrete.binder": "portland", "slab": slab, "data": data}
        return bayescorr.map_damage(bayescorr.update(bayescorr.load_model("coastal-site", overrides=overrides)))


def real(folder):
    headers = {"potential_mV": "Potential (mV)", "resistivity_kohm_cm": "Resistivity (kΩcm)"}
    deck = pd.read_csv(Path(folder, "california-deck-survey.csv")).rename(columns=headers | {"x_m": "x", "y_m": "y"})
    slab = {"length": deck.x.max(), "width": deck.y.max(), "spacing": 0.6096}
    found = _surveyed(deck[["x", "y", *headers.values()]], slab, 33)
    area, whole = found.at[0].states["depassivation"].area, len(found.x) * found.cell_area
    show("California: share corroding", [list(area), [f"{each / whole:.2%}" for each in area.values()]])
    small = pd.read_csv(Path(folder, "fhwa-slab-resistivity.csv")).rename(columns=headers)
    small["x"], small["y"] = 0.1 * small.row - 0.05, 0.1 * small.col - 0.05  # the spacing is assumed
    slab = {"length": round(0.1 * small.row.max(), 1), "width": round(0.1 * small.col.max(), 1), "spacing": 0.1}
    found = _surveyed(small[["x", "y", *headers.values()]], slab, 5)
    by_row = pd.Series(found.at[0].states["depassivation"].probability).groupby(found.x).mean()
    show("FHWA slab: chance of corrosion by row", [range(1, len(by_row) + 1), [f"{each:.2f}" for each in by_row]])
    print(*found.warnings, sep="\n")


if __name__ == "__main__":
    for name, _, argument in (each.partition("=") for each in sys.argv[1:] or ["decks", "nuts", "speed"]):
        {"decks": decks, "nuts": nuts, "speed": speed, "real": real}[name](*filter(None, [argument]))
