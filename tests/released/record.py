"""Record what a release gives, for the tests beside this file. All readings here are made up.

Run `python -m tests.released.record` with the release itself installed, never with later code. Each model is
recorded resolved, so that a change to a built-in model does not reach it.
"""

import json
import tempfile
from pathlib import Path

import numpy as np

import bayescorr
from tests.released import interface
from tests.support import EXAMPLE, FIXTURES, ROOT, field, lognormal, model, normal

FOLDER = FIXTURES / "released"
PRECISION = 0.03
LAWS = {
    "temperature and curing": {"temperature": normal(12, 3), "curing_factor": 1.2},
    "delay": {"exposure_delay": 5},
    "growing surface": {"surface_exponent": {"dist": "uniform", "lower": 0, "upper": 0.5}, "surface_age": 30},
    "skin": {"skin_depth": 8, "skin_factor": lognormal(0.7, 0.6)},
    "corner": {"exposed_faces": 2},
}
FIB = {
    "carbonation_rate": False,
    "inverse_resistance": "portland-0.50",
    "humidity": 75,
    "curing_days": 3,
    "driving_rain": 0.1,
    "time_of_wetness": 0.2,
}
CLIMATE = ("built=1980", "horizon=100", "climate={year=[1980,2100], co2=[340,600], temperature=[10,13]}")
DURABILITY = ("coastal-site", "member=false", "horizon=100")
THIN = ("tno-beam", "horizon=100", "variables.cover=30")
RESISTIVITY = {"corrosion_rate": False, "resistivity": lognormal(200, 0.4), "chloride_rate_factor": 2.5}
POTENTIALS = {"active_potential": normal(normal(-400, 50), 60), "passive_potential": normal(-150, 60)}

SLICES = "core,area,age,depth,chloride\n" + "".join(
    f"{core},{area},{age},{depth},{content}\n"
    for core, area, age, contents in (
        ("K1", "A", 20, (2.4, 1.1, 0.3, "<0.05")),
        ("K2", "A", 40, (2.9, 1.7, 0.6, 0.08)),
        ("K3", "B", 40, (2.0, 1.3, 0.35, "<0.05")),
    )
    for depth, content in zip(("0-10", "10-20", "20-30", "40-50"), contents, strict=True)
)
FRONTS = "area,age,depth,n,mean,sd\nA,40,12,,,\nA,40,9,,,\nB,40,<4,,,\n,20,,10,8,3"


def models_to_forecast():
    models = {name: model(name) for name in bayescorr.list_models()}
    models |= {name: model(*THIN, "member=false", **variables) for name, variables in LAWS.items()}
    return models | {
        "fib carbonation": model("cooling-tower", **FIB),
        "climate": model("coastal-site", *CLIMATE),
        "pits": model(*THIN, "propagation.pits=hemispherical", pitting_factor="bar-27"),
        "resistivity and a trend": model(*THIN, load_trend=0.002, **RESISTIVITY),
        "cracking": model(*THIN, "limit_states.cracking={beta=1.3, width=0.3}", "variables.crack_growth=10"),
        "slab": model("cooling-tower", "slab={length=3, width=2}", "extent.share=0.1"),
        "repair": model("saassouh-deck", "horizon=50", "repairs=[{age=20, extra_cover=10, beyond_bar=15}]"),
    }


def inspections_to_update():
    """A model, a table, and its `[[data]]` entry."""
    strength = normal(lognormal(280, 0.1), lognormal(25, 0.4))
    chloride, carbonation = {"kind": "chloride"}, {"kind": "carbonation"}
    cases = {name: (model("tno-beam", **variables), SLICES, chloride) for name, variables in LAWS.items()}
    return cases | {
        "chloride": (model(*DURABILITY), SLICES, chloride),
        "heavy tails under a climate": (
            model(*DURABILITY, *CLIMATE, "errors.distribution=student-t"),
            SLICES,
            chloride,
        ),
        "cover": (model(), "area,x,cover\nA,,38\nA,,44\nB,,52\n,1,41\n,2,47\n,,>60", {"kind": "cover"}),
        "skewed cover": (
            model(cover=lognormal(lognormal(45, 0.2), 0.2, field=field(nugget=0.3))),
            "x,cover,n,mean,sd\n1,38,,,\n2,44,,,\n,,12,47,8",
            {"kind": "cover"},
        ),
        "carbonation": (model("cooling-tower"), FRONTS, carbonation),
        "fib carbonation": (model("cooling-tower", **FIB), FRONTS, carbonation),
        "measurement": (
            model("tno-beam", yield_strength=strength),
            "value\n205\n260\n228\n291",
            {"kind": "measurement", "variable": "yield_strength"},
        ),
        "visual": (
            model(*THIN),
            "x,age,cracking\n2,40,yes\n5,40,no",
            {"kind": "visual", "miss": 0.2, "false_call": 0.1},
        ),
        "section-loss": (model(*THIN), "x,age,diameter\n5,50,28.2\n3,50,29.0", {"kind": "section-loss"}),
        "half-cell": (
            model(*THIN, **POTENTIALS),
            "potential\n-120\n-420\n-180\n-380\n-150\n-90\n-450\n-200",
            {"kind": "half-cell", "electrode": "CSE", "age": 40},
        ),
    }


def curves(stage):
    """β and its error in a few years, for each limit state."""
    found = {}
    for name, curve in stage.items():
        years = np.unique(np.linspace(len(curve.beta) / 8, len(curve.beta), 8).astype(int))
        years = years[np.isfinite(curve.beta_se[years - 1])]
        beta, se = curve.beta[years - 1].tolist(), curve.beta_se[years - 1].tolist()
        found[name] = {"years": years.tolist(), "beta": beta, "beta_se": se, "service_life": curve.service_life}
    return found


def with_table(folder, document, text, entry):
    """The recorded model with its table, as a model file would give it."""
    Path(folder, "table.csv").write_text(text)
    return loaded(folder, document | {"data": [entry | {"file": str(Path(folder, "table.csv"))}]})


def loaded(folder, document):
    Path(folder, "empty.toml").write_text("")
    return bayescorr.load_model(Path(folder, "empty.toml"), overrides=document)


def stored_posterior():
    """Chloride at known places, so that the forecast is conditioned on fields, and a repair of its own."""
    repaired = model("coastal-site", "horizon=100", "repairs=[{age=60, extra_cover=5, beyond_bar=10}]")
    files = {kind: path.relative_to(ROOT) for kind, path in EXAMPLE.items()}
    return bayescorr.update(repaired, bayescorr.read_inspection(repaired, **files), draws=400)


def main():
    record = {"forecasts": {}, "updates": {}, "posteriors": {}}
    for name, each in models_to_forecast().items():
        result = bayescorr.forecast(each, precision=PRECISION)
        record["forecasts"][name] = {"model": each.to_dict(), "curves": curves(result.prior)}
    for name, (each, text, entry) in inspections_to_update().items():
        with tempfile.TemporaryDirectory() as folder:
            posterior = bayescorr.update(with_table(folder, each.to_dict(), text, entry))
        parameters = bayescorr.diagnose(posterior).parameters
        record["updates"][name] = {"model": each.to_dict(), "table": text, "entry": entry, "parameters": parameters}
    if not (located := FIXTURES / "format-1/located.nc").exists():
        stored_posterior().save(located)
    for path in (interface.STORED, located):
        result = bayescorr.forecast(path, precision=PRECISION)
        record["posteriors"][path.name] = {stage: curves(found) for stage, found in result.stages.items()}
    keys = {command: interface.json_keys(command) for command in interface.JSON_COMMANDS}
    described = {"exports": interface.exports(), "flags": interface.flags(), "json": keys}
    for name, document in (("results", record), ("interface", described)):
        lines = [f"{json.dumps(part)}: {{\n{_one_a_line(items)}\n}}" for part, items in document.items()]
        (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _one_a_line(items):
    return ",\n".join(f" {json.dumps(name)}: {json.dumps(item)}" for name, item in items.items())


if __name__ == "__main__":
    main()
