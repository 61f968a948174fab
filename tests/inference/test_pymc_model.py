"""The PyMC model is the definition of the posterior, and the fast sampler must agree with it.

CI runs this file on both supported versions of PyMC.
"""

import json
import re

import numpy as np
import pytest
from scipy import stats

import bayescorr
from bayescorr._support.arviz_statistics import quiet_libraries
from bayescorr.inference.fast.coordinates import Coordinates
from bayescorr.inference.fast.fitting import fit_to_the_mode
from bayescorr.inference.fast.tape import Tape
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inputs.inspection.checked_input import checked_input
from bayescorr.inputs.kinds.registry import KINDS
from tests.released.record import SLICES, inspections_to_update, with_table
from tests.support import FIXTURES, ROOT, draws_of, field, lognormal, model, normal

with quiet_libraries():
    import arviz
    import pymc as pm
    import pytensor

pytestmark = pytest.mark.filterwarnings("ignore")
CORES = FIXTURES / "reference/tno-beam-cores.csv"
UNCOMPILED = pytensor.compile.Mode("py", None)
ODD_PRIORS = {
    "environment_factor": {"dist": "gamma", "mean": 0.56, "cov": 0.2, "field": field()},
    "convection_depth": {"dist": "gumbel", "mean": 8, "sd": 2, "lower": 0, "field": field(nugget=0.5)},
    "reference_diffusion": {"dist": "gamma", "mean": 88, "cov": 0.3, "upper": 200},
    "initial_chloride": {"dist": "gumbel", "mean": 0.05, "sd": 0.005},
    "chloride_error_relative": lognormal(0.2, 0.3, lower=0.1),
    "age_exponent": normal(normal(0.45, 0.03), 0.05, lower=0, upper=0.9),
}
CASES = inspections_to_update() | {"odd priors": (model("tno-beam", **ODD_PRIORS), SLICES, {"kind": "chloride"})}
ZONES = ("member=false", "zones.wet.areas=['A']", "zones.dry.areas=['B']", "zones.unseen={}")
CASES["zones that share their scatter"] = (model("coastal-site", *ZONES), SLICES, {"kind": "chloride"})
CASES["height"] = (model("coastal-site", "height.range=[0, 3]"), SLICES, {"kind": "chloride", "height": 2})
DURABILITY = ("coastal-site", "member=false")
CASES["slab"] = (
    model("cooling-tower", "slab={length=4, width=3}"),
    "x,y,age,depth\n1,1,40,12\n1.5,2,40,9\n3,1,40,15",
    {"kind": "carbonation"},
)
CASES["resistivity"] = (model(), "Resistivity (Ωm)\n120\n95\n>990\n210", {"kind": "resistivity"})
CASES["corrosion rates"] = (model(), "Corrosion rate (µA/cm²)\n0.5\n1.2\n<0.3", {"kind": "corrosion-rate"})
CASES["cracks"] = (
    model(*DURABILITY, "zones.sound.default=true", "zones.cracks={cracked=true, crack_width=0.2}"),
    "core,cracked,age,depth,chloride\nA,no,30,10,1.5\nA,no,30,30,0.2\nB,yes,30,10,2\nB,yes,30,30,1.1",
    {"kind": "chloride"},
)
CASES["before and after a repair"] = (
    model(*DURABILITY, "variables.bar_diameter=16", "repairs=[{age=25, beyond_bar=30}]"),
    SLICES,
    {"kind": "chloride"},
)


@pytest.fixture(params=CASES)
def case(request, tmp_path):
    loaded, text, entry = CASES[request.param]
    loaded = with_table(tmp_path, loaded.to_dict(), text, entry)
    return checked_input(loaded, None)


def pymc_values(coordinates, q):
    """The values of the PyMC model's free variables at the fast sampler's position."""
    point = coordinates.point(q)
    values = {name: point.values[name][0] for name in coordinates.names}
    for name, found in point.fields.items():
        modes = np.linalg.lstsq(coordinates.likelihood.fields[name].root, found.located)[0]
        parts = {"areas": found.areas, "modes": modes, "spots": found.spots}
        values |= {f"{name}_{part}": each for part, each in parts.items() if each.size}
    return values


def test_the_fast_density_is_pymcs_after_a_change_of_variables(case):
    graph = pm.model.transform.conditioning.remove_value_transforms(bayescorr.pymc_model(*case))
    terms = pytensor.function(graph.value_vars, graph.logp(sum=False), mode=UNCOMPILED)
    coordinates = Coordinates(Likelihood(*case))
    fit_to_the_mode(coordinates, np.random.default_rng(0))
    ours, nudges = Tape(coordinates.log_density, coordinates.size).function(), 1e-5 * np.eye(coordinates.size)

    def flat(q):
        return np.hstack(list(pymc_values(coordinates, q).values()))

    gaps = []
    for q in 0.7 * np.random.default_rng(0).normal(size=(4, coordinates.size)):
        stretch = np.linalg.slogdet([(flat(q + nudge) - flat(q - nudge)) / 2e-5 for nudge in nudges])[1]
        value, gradient = ours(q)
        gaps.append(value - sum(map(np.sum, terms(**pymc_values(coordinates, q)))) - stretch)
        slopes = (coordinates.log_density(q + nudges) - coordinates.log_density(q - nudges)) / 2e-5
        assert gradient == pytest.approx(slopes, rel=1e-3, abs=1e-3)
    assert np.ptp(gaps) < 2e-3  # the fast sampler's priors are splines through the exact ones


def test_every_kind_of_reading_has_a_case():
    assert {entry["kind"] for *_, entry in CASES.values()} == set(KINDS) - {"delamination"}  # only a map takes that


def test_priors_are_named_and_readings_observed(case):
    graph, kind = bayescorr.pymc_model(*case), case[1].readings[0].kind
    assert set(Likelihood(*case).priors) <= {each.name for each in graph.free_RVs}
    assert [each.name for each in graph.observed_RVs] == [kind]
    assert len(graph.potentials) == bool(Likelihood(*case).linked.priors)
    prior = pm.sample_prior_predictive(5, model=graph, random_seed=0, compile_kwargs={"mode": "FAST_COMPILE"})
    replicas = prior["prior_predictive"][kind]
    assert replicas.sizes[f"{kind}_reading"] == len(case[1].used())
    assert np.isfinite(replicas).all()


def test_prior_predictive_against_a_closed_form(write):
    loaded = model("cooling-tower", cover=normal(normal(40, 3), 4, field=field(nugget=0.75)), cover_error=2)
    graph = bayescorr.pymc_model(
        loaded, bayescorr.read_inspection(loaded, cover=write("a.csv", "area,cover\nA,38\nA,44"))
    )
    prior = pm.sample_prior_predictive(4000, model=graph, random_seed=0)["prior_predictive"]["cover"].to_numpy()[0]
    assert np.cov(prior.T) == pytest.approx(np.array([[29, 13], [13, 29]]), abs=2)


@pytest.fixture(scope="module")
def cores():
    inspection = bayescorr.read_inspection("tno-beam", chloride=CORES)
    graph = bayescorr.pymc_model("tno-beam", inspection)
    return (
        inspection,
        graph,
        pm.sample(model=graph, chains=4, cores=1, target_accept=0.95, random_seed=1, progressbar=False),
    )


@pytest.mark.slow
def test_a_users_own_trace(cores, tmp_path, write):
    inspection, graph, trace = cores
    bayescorr.posterior_from(trace, "tno-beam", inspection).save(tmp_path / "own.nc")
    posterior = bayescorr.load_posterior(tmp_path / "own.nc")
    assert bayescorr.diagnose(posterior).converged
    for name, mean, sd in (("age_exponent", 0.486, 0.041), ("convection_depth", 8.21, 2.89)):
        assert draws_of(posterior, name).mean() == pytest.approx(mean, abs=0.1 * sd)
        assert draws_of(posterior, name).std() == pytest.approx(sd, rel=0.08)
    assert any("posterior's tail" in text for text in bayescorr.forecast(posterior, precision=0.03).warnings)

    replicated = pm.sample_posterior_predictive(trace, graph, random_seed=0, progressbar=False)
    theirs, ours = (each["posterior_predictive"]["chloride"] for each in (replicated, posterior.groups))
    assert theirs.mean(("chain", "draw")).to_numpy() == pytest.approx(ours.mean(("chain", "draw")), abs=0.06)
    summary = arviz.summary(posterior.to_arviz(), var_names=["age_exponent"])
    assert float(summary["mean"].iloc[0]) == pytest.approx(draws_of(posterior, "age_exponent").mean(), abs=0.01)
    assert_other_readings_are_refused(cores, write)  # here, since each process would sample the fixture anew


def assert_other_readings_are_refused(cores, write):
    other = bayescorr.read_inspection("tno-beam", chloride=write("a.csv", CORES.read_text().replace(",0.", ",0.0")))
    with pytest.raises(bayescorr.InputError, match="other chloride readings"):
        bayescorr.posterior_from(cores[2], "tno-beam", other)
    with pytest.raises(bayescorr.InputError, match="has no reference_diffusion"):
        bayescorr.posterior_from(cores[2], model("tno-beam", reference_diffusion=lognormal(88, 0.2)), cores[0])
    with pytest.raises(bayescorr.InputError, match=r"pm\.sample"):
        bayescorr.posterior_from(None, "tno-beam", cores[0])


@pytest.mark.slow
def test_both_samplers_agree(cli, write, tmp_path):
    found, depths = {}, write("a.csv", "area,age,depth\nA,40,12\nA,40,9\nB,40,<4")
    fewer = ["--set", "variables.carbonation_error=2", "--set", "variables.carbonation_rate.sd=0.7"]
    for sampler in ("fast", "pymc"):
        path = tmp_path / f"{sampler}.nc"
        options = ["--carbonation", depths, "--sampler", sampler, "-o", path, *fewer]
        assert cli("update", "cooling-tower", *options).exit_code == 0
        found[sampler] = json.loads(cli("diagnose", path, "--json").stdout)["parameters"]
    for name, fast in found["fast"].items():
        plain = found["pymc"][name]
        error = fast["sd"] * np.sqrt(1 / fast["ess_bulk"] + 1 / plain["ess_bulk"])
        assert plain["mean"] == pytest.approx(fast["mean"], abs=4 * error)
        assert plain["sd"] == pytest.approx(fast["sd"], rel=0.12)
    assert "no sampler" in cli("update", "cooling-tower", "--carbonation", depths, "--sampler", "x", "-o", path).stderr


@pytest.mark.slow
def test_the_manuals_own_likelihood(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = re.findall(r"```python\n(.*?)```", (ROOT / "docs/pymc.md").read_text(encoding="utf-8"), re.DOTALL)[-1]
    exec(code, found := {})
    rates = np.linspace(0.01, 3, 3000)
    weights = stats.norm.pdf(rates, 1, 0.2) * stats.lognorm.pdf([[1.9], [2.6], [1.4]], 0.4, scale=rates).prod(axis=0)
    assert found["posterior"].converged
    assert draws_of(found["posterior"], "corrosion_rate").mean() == pytest.approx(
        np.average(rates, weights=weights), abs=0.02
    )
    assert "corrosion_rate" in found["result"].posterior["collapse"].importance
    with pytest.raises(bayescorr.InputError, match=r"another variables\.corrosion_rate"):
        bayescorr.forecast(found["posterior"], overrides=["variables.corrosion_rate=0.5"])


def test_single_covers_put_no_zero_over_a_variable(write):
    """nutpie starts with PyTensor's rewrites, which go round in circles on that."""
    inspection = bayescorr.read_inspection("cooling-tower", cover=write("a.csv", "area,cover\nA,25\nB,28"))
    density = bayescorr.pymc_model("cooling-tower", inspection).logp()
    nodes = pytensor.graph.FunctionGraph(outputs=[density], clone=True).apply_nodes
    numerators = [node.inputs[0] for node in nodes if node.op == pytensor.tensor.true_div]
    assert numerators
    assert all(np.any(each.data) for each in numerators if hasattr(each, "data"))


@pytest.mark.slow
def test_any_failure_of_the_fast_sampler_falls_back_to_pymc(write, monkeypatch):
    def broken(*_):
        raise RuntimeError("LLVM has changed")

    monkeypatch.setattr("bayescorr.inference.fast.sampling.fit_to_the_mode", broken)
    loaded = model("cooling-tower", cover=normal(40, 3), cover_error=3)
    posterior = bayescorr.update(loaded, bayescorr.read_inspection(loaded, cover=write("a.csv", "cover\n46")), chains=2)
    assert "LLVM has changed" in posterior.warnings[0]
    assert draws_of(posterior, "cover").mean() == pytest.approx(43, abs=0.3)
