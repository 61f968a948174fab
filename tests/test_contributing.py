"""A variant is one module and one line in a registry. Each is added here to a copy of the package, and then used."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from tests.support import ROOT, table

LAW = re.search(r"```python\n(.*?)```", (ROOT / "docs/contributing.md").read_text(encoding="utf-8"), re.DOTALL)[1]
KIND = """
from bayescorr.inputs.kinds.kind import Kind
from bayescorr.model.quantities import Quantity
from bayescorr.inputs.layout.table_form import Form

class Drilled(Kind):
    form = Form("drilled", "gauge", headers=("gauge",), needs_age=False)
    quantities = {"drilled_error": Quantity("error", "mm", default=4.0, form="random")}

    def subject(self, model, variable):
        return ["cover"]

    def true_value(self, values, data):
        return values["cover"]

    def error_sd(self, values, true, data):
        return values["drilled_error"]
"""
MEMBER = """
import numpy as np
from bayescorr.model.member import Capacity, Member
from bayescorr.model.quantities import Quantity

class Tie(Member):
    name, modes, bar_variables = "tie", ("tension",), ()
    quantities = {
        "tie_strength": Quantity("member", "kN"),
        "variable_load": Quantity("member", "kN", form="random", per_reading=True),
    }
    count: int

    def positions(self, variables):
        return np.zeros(1)

    def describe(self, variables):
        return "a tie"

    def bar_diameter(self, values):
        return 20.0

    def capacity(self, values, positions, corrode):
        corrosion = corrode(values)
        load = self.count * values["tie_strength"] * np.ones((len(corrosion.first_onset), len(corrosion.clock)))
        return Capacity(load, np.zeros(load.shape, dtype=np.int64), corrosion)
"""
STATE = """
from bayescorr.model.schema import Target
from bayescorr.reliability.limit_states.depassivation import Depassivation

class Keys(Target):
    after: int

class Staining(Depassivation):
    name, keys, by_default = "staining", Keys, False

    def reached(self, model, values, onset):
        return onset + model.limit_states[self.name].after
"""
VARIANTS = {
    "model/deterioration/ingress_laws/exponential": (LAW, "INGRESS_LAWS = (", "exponential.LAW"),
    "inputs/kinds/drilled": (KIND, "_KINDS = (", "drilled.Drilled()"),
    "model/members/tie": (MEMBER, "] = (", "tie.Tie"),
    "reliability/limit_states/staining": (STATE, "_STATES = (", "staining.Staining()"),
}
MODEL = """
horizon = 60
member = { type = "tie", count = 2 }
limit_states.staining = { after = 5 }
data = [{ kind = "chloride", file = "cores.csv" }, { kind = "drilled", file = "holes.csv" }]

[variables]
decay = { dist = "lognormal", mean = 1.5, cov = 0.5 }
surface_chloride = 3
critical_chloride = 0.5
reference_diffusion = 20
cover = { dist = "normal", mean = 50, sd = 4 }
tie_strength = 10
variable_load = { dist = "normal", mean = 12, sd = 2 }
corrosion_rate = 1
pitting_factor = 1
chloride_error_relative = 0.01
"""


@pytest.mark.slow
def test_each_variant_is_one_module_and_one_line(tmp_path, write):
    for folder in ("bayescorr", "models"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for path, (code, opening, line) in VARIANTS.items():
        registry = write(f"bayescorr/{path}.py", code).with_name("registry.py")
        package, _, name = f"bayescorr/{path}".replace("/", ".").rpartition(".")
        text = registry.read_text(encoding="utf-8").replace(opening, f"{opening}{line},", 1)
        registry.write_text(f"from {package} import {name}\n{text}", encoding="utf-8")
    write("model.toml", MODEL)
    write("cores.csv", table("core,age,depth,chloride", [("A", 20, z, 3 * np.exp(-z / 20)) for z in (5, 15, 25, 35)]))
    write("holes.csv", "gauge\n40")
    command = [sys.executable, "-m", "bayescorr", "assess", "model.toml", "-o", "out"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 0

    curves = json.loads((tmp_path / "out/forecast.json").read_text())["posterior"]
    years, cover = np.array([20, 30, 40]), stats.norm(45, np.sqrt(8))
    front = np.sqrt(20 * years) * np.log(3 / 0.5)  # decay is 2, since the diffusion length is 40 mm at 20 years
    for name, delay in (("depassivation", 0), ("staining", 5)):
        assert np.array(curves[name]["beta"])[years - 1 + delay] == pytest.approx(
            -stats.norm.ppf(cover.cdf(front)), abs=0.2
        )
    assert curves["collapse"]["beta"] == pytest.approx([4] * 60, abs=1e-3)
    assert curves["collapse"]["governing"]["mode"] == "tension"
