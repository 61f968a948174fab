"""Make the example inspection. Its readings are SIMULATED: no real structure stands behind them.

Run `python data/simulate.py` to write the three tables and `truth.json` again.
"""

import json
from pathlib import Path

import numpy as np

from bayescorr import load_model
from bayescorr.model.deterioration import carbonation as carbonation_law, chloride as chloride_law
from bayescorr.model.fields import square_root

AGE = 42
SLICES = [(0, 10), (10, 20), (20, 30), (30, 40), (40, 50), (50, 60)]

# A sound and rather uniform structure.
TRUTH = {
    "cover_mean": 44.0,
    "cover_sd": 7.0,
    "surface_chloride_mean": 2.7,
    "surface_chloride_cov": 0.25,
    "reference_diffusion": 90.0,
    "environment_factor_cov": 0.2,
    "age_exponent": 0.46,
    "convection_depth": 8.0,
    "chloride_error_relative": 0.12,
    "carbonation_rate_mean": 2.8,
    "carbonation_rate_sd": 0.9,
    "carbonation_exponent": 0.15,
}
# The error function, fixed nuggets, and inspections without an error of their own.
PLAINER = {
    "variables.site_factor": False,
    "variables.site_age": False,
    "variables.profile_shoulder": False,
    "variables.initial_chloride": 0.01,
    "variables.carbonation_error": 1,
    "variables.surface_chloride.field.nugget": 0.25,
    "variables.environment_factor.field.nugget": 0.25,
    "variables.cover.field.nugget": 0.5,
    "variables.carbonation_rate.field.nugget": 0.5,
}


def simulate(seed=1, times=1, truth=TRUTH):
    """The text of each table. `times` multiplies the number of readings."""
    model, rng = load_model("coastal-site", overrides=PLAINER), np.random.default_rng(seed)
    values = {name: variable.median for name, variable in model.variables.items()} | truth

    def field(name, x):
        variable = model.variables[name]
        root = square_root(variable.field.along(x))
        return {name: variable.from_normal(root @ rng.standard_normal(root.shape[1]), values)}

    cores = np.round((np.arange(12 * times) + 0.5) * 10 / (12 * times), 2)
    local = values | field("surface_chloride", cores) | field("environment_factor", cores)
    true = chloride_law.slice_content(local, *np.array(SLICES).T[:, :, None], AGE).T
    error = np.hypot(values["chloride_error_absolute"], values["chloride_error_relative"] * true)
    contents = np.maximum(rng.normal(true, error), 0)
    chloride = [
        f"K{number + 1},{x:g},{AGE},{top},{bottom},{content:.2f}"
        for number, x in enumerate(cores)
        for (top, bottom), content in zip(SLICES, contents[number], strict=True)
    ]

    spots = np.round((np.arange(72 * times) + 0.5) * 10 / (72 * times), 3)
    covers = rng.normal(field("cover", spots)["cover"], values["cover_error"])
    fronts = carbonation_law.front(values | field("carbonation_rate", cores), AGE)
    depths = np.maximum(rng.normal(fronts, values["carbonation_error"]), 0)
    tables = {
        "chloride": ["core,x,age,depth_from,depth_to,chloride", *chloride],
        "cover": ["x,cover", *(f"{x:g},{cover:.0f}" for x, cover in zip(spots, covers, strict=True))],
        "carbonation": ["core,x,age,depth", *(f"K{n + 1},{x:g},{AGE},{depths[n]:.1f}" for n, x in enumerate(cores))],
    }
    return {kind: "\n".join(rows) + "\n" for kind, rows in tables.items()}


if __name__ == "__main__":
    folder = Path(__file__).parent
    for kind, text in simulate().items():
        (folder / f"simulated-{kind}.csv").write_text(text)
    (folder / "truth.json").write_text(json.dumps(TRUTH, indent=1) + "\n")
