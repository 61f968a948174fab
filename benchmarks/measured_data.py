"""Measurements made by others, through update and forecast.

They are not ours to redistribute; docs/validation.md credits them.

python -m benchmarks.measured_data FOLDER
"""

import sys
from pathlib import Path

import numpy as np

import bayescorr
from bayescorr.model.realisations import Realisations
from benchmarks.common import show, show_machine
from tests.support import lognormal, normal

# Wide priors, which are assumptions. The half-cell file states neither age nor electrode, so those are assumed too.
THRESHOLD = {"variables.critical_chloride": lognormal(lognormal(0.6, 0.7), lognormal(0.4, 0.7))}
POTENTIALS = {
    "variables.active_potential": normal(normal(-450, 80), lognormal(70, 0.4)),
    "variables.passive_potential": normal(normal(-150, 80), lognormal(70, 0.4)),
}
CASES = {
    "viaduct-cover.csv": ({"kind": "cover"}, {}, "cover"),
    "cooling-tower-carbonation.csv": ({"kind": "carbonation"}, {}, "carbonation_rate"),
    "eth-critical-chloride.csv": (
        {"kind": "measurement", "variable": "critical_chloride"},
        THRESHOLD,
        "critical_chloride",
    ),
    "fhwa-half-cell.xls": ({"kind": "half-cell", "electrode": "not stated", "age": 30}, POTENTIALS, "active_potential"),
}


def main(folder):
    show_machine()
    for file, (entry, overrides, variable) in CASES.items():
        model = bayescorr.load_model(
            "coastal-site", overrides={"data": [entry | {"file": str(folder / file)}], **overrides}
        )
        result = bayescorr.assess(model)
        read, replicas = (
            result.posterior.groups[group][entry["kind"]].to_numpy()
            for group in ("observed_data", "posterior_predictive")
        )
        learnt = Realisations(model, [variable], np.zeros(1), result.posterior.draws()).sample(
            np.random.default_rng(0), 100_000
        )
        rows = [
            [f"{len(read)} readings", f"{read.mean():.3g} ± {read.std(ddof=1):.3g}"],
            ["predicted", f"{replicas.mean():.3g} ± {replicas.std():.3g}"],
        ]
        rows += [
            [name, f"{values.mean():.3g} ± {values.std():.2g}"]
            for name, values in learnt.items()
            if name not in model.settings
        ]
        rows += [
            [name, f"{result.forecast.prior[name]!r} → {curve!r}"] for name, curve in result.forecast.posterior.items()
        ]
        rows += [["note", text] for text in (*result.posterior.inspection.tables[0].notes, *result.forecast.warnings)]
        show(file, rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
