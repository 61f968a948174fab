"""The values are from calculations independent of bayescorr; docs/validation.md sets them beside the papers'."""

import numpy as np
import openturns as ot
import pytest
from scipy import stats
from scipy.special import erfcinv

from bayescorr import InputError, design, forecast, load_model
from bayescorr.inputs.model_file.catalogue import catalogued_variable
from bayescorr.model.deterioration import carbonation as carbonation_law, chloride as chloride_law
from bayescorr.model.library import named_priors
from bayescorr.report.rows.members import unity_checks
from benchmarks.published import change_in_life
from tests.support import lognormal, medians, model, normal, strict_json

YEARS = np.array([5, 10, 20, 50]) - 1
SAASSOUH = ["surface_chloride", "cover", "reference_diffusion", "critical_chloride"]


def depassivation(source, **options):
    return forecast(source, **options).prior["depassivation"]


def test_saassouh_deck():
    form, sorm, sampled = (depassivation("saassouh-deck", method=method) for method in ("form", "sorm", "sampling"))
    assert form.beta[YEARS] == pytest.approx([3.161, 1.788, 0.434, -1.315], abs=1e-3)
    assert sorm.pf_cumulative[YEARS] == pytest.approx([0.000730, 0.0351, 0.328, 0.900], rel=3e-3)
    assert sampled.beta[YEARS] == pytest.approx(-stats.norm.ppf([0.00072, 0.0347, 0.321, 0.898]), abs=0.03)
    shares = [
        [0.095, 0.108, 0.126, 0.163],
        [0.622, 0.608, 0.589, 0.550],
        [0.240, 0.235, 0.228, 0.212],
        [0.043, 0.049, 0.057, 0.074],
    ]
    for name, expected in zip(SAASSOUH, shares, strict=True):
        assert form.importance[name][YEARS] == pytest.approx(expected, abs=1e-3)
        assert sampled.importance[name][YEARS[1]] == pytest.approx(expected[1], abs=0.03)
    means = {
        name: each.median if each.is_constant else each.prior.parameters["mean"]
        for name, each in load_model("saassouh-deck").variables.items()
    }
    assert chloride_law.onset(means) == pytest.approx(24.88, abs=0.01)


def test_form_and_sorm_against_openturns():
    loaded = model("saassouh-deck", cover=normal(60, 8), reference_diffusion={"dist": "gamma", "mean": 40, "sd": 15})
    marginals = [
        ot.LogNormalMuSigma(6, 1.8).getDistribution(),
        ot.Normal(60, 8),
        ot.GammaMuSigma(40, 15).getDistribution(),
        ot.LogNormalMuSigma(0.7, 0.14).getDistribution(),
    ]
    joint, margin = (
        ot.JointDistribution(marginals),
        ot.SymbolicFunction(["s", "c", "d", "k"], ["k - s * erfc(c / (2 * sqrt(d * 8)))"]),
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    theirs = ot.SORM(
        solver, ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0.0)
    )
    theirs.run()
    found, form = theirs.getResult(), depassivation(loaded, method="form")
    assert form.beta[7] == pytest.approx(found.getHasoferReliabilityIndex(), abs=1e-3)
    assert [form.design_point[name][7] for name in SAASSOUH] == pytest.approx(
        list(found.getPhysicalSpaceDesignPoint()), rel=2e-3
    )
    assert depassivation(loaded, method="sorm").pf_cumulative[7] == pytest.approx(
        found.getEventProbabilityBreitung(), rel=3e-3
    )


@pytest.mark.parametrize(
    ("diffusion", "cover", "form", "sampled"),
    [(14.2, 20, 11.3, 12.8), (14.2, 30, 25.5, 28.8), (41, 30, 8.8, 10.0), (41, 40, 15.7, 17.6), (41, 50, 24.5, 27.6)],
)
def test_nogueira(diffusion, cover, form, sampled):
    loaded = model("nogueira-urban", f"variables.reference_diffusion.mean={diffusion}", f"variables.cover.mean={cover}")
    assert depassivation(loaded, method="form").service_life == pytest.approx(form, abs=0.1)
    curve = depassivation(loaded)
    assert curve.service_life == pytest.approx(sampled, abs=0.05 + 3 * curve.service_life_se)


PORTLAND = {
    "reference_diffusion": normal(6.5e-12, 1.3e-12, unit="m2/s"),
    "age_exponent": "portland",
    "initial_chloride": 0,
}


@pytest.mark.parametrize(
    ("variables", "probability", "cover"),
    [
        ({}, 0.469, 100.6),
        ({"critical_chloride": "galvanized-steel"}, 0.326, 76.7),
        ({"critical_chloride": "stainless-1.4307-steel"}, 0.0278, 29.9),
        ({"critical_chloride": "stainless-1.4462-steel"}, 0.0037, 8.6),
        (PORTLAND, 0.929, 213),
    ],
)
def test_lollini(variables, probability, cover):
    loaded = model("fib-splash", f"limit_states.depassivation.beta={stats.norm.isf(0.1)}", **variables)
    assert depassivation(loaded).beta[-1] == pytest.approx(stats.norm.isf(probability), abs=0.03)
    assert design(loaded, life=100, covers=()).cover == pytest.approx(cover, rel=0.005, abs=0.3)


@pytest.mark.parametrize("ratio", [0.12, 0.6])
def test_lollinis_ratio_against_plain_simulation(ratio):
    rng, count = np.random.default_rng(6), 1_000_000

    def beta(mean, sd):
        size = mean * (1 - mean) / sd**2 - 1
        return rng.beta(mean * size, (1 - mean) * size, count)

    ageing, depth = beta(0.45, 0.2), np.maximum(rng.normal(45, 10, count) - 50 * beta(8.9 / 50, 5.6 / 50), 0)
    warmth = np.exp(rng.normal(4800, 700, count) * (1 / 293 - 1 / rng.normal(293, 10, count)))
    diffusion = np.maximum(rng.normal(47.34, 9.467, count), 1e-9) * warmth * 0.0767**ageing

    def life(share):
        with np.errstate(over="ignore"):
            return np.quantile(((depth / (2 * erfcinv(share))) ** 2 / diffusion) ** (1 / (1 - ageing)), 0.1)

    assert change_in_life(ratio, 0.15) == pytest.approx(life(1.15 * ratio) / life(ratio) - 1, rel=0.1)


def test_design_command(cli, tmp_path):
    options = [
        "--life",
        15.7,
        "--method",
        "form",
        "--json",
        "-o",
        tmp_path,
        "--alternative",
        "variables.reference_diffusion.mean=14.2",
    ]
    document = strict_json(cli("design", "nogueira-urban", *options).stdout)
    assert [each["cover"] for each in document["options"]] == pytest.approx([40, 40 * np.sqrt(14.2 / 41)], abs=0.2)
    assert [each["maintenance_interval"] for each in document["chart"][1:4]] == pytest.approx(
        [8.8, 15.7, 24.5], abs=0.1
    )
    assert (tmp_path / "design.png").exists()
    assert (
        "slag-0.45, galvanized-steel"
        in cli(
            "design", "fib-splash", "--life", 50, "--binder", "slag", "--steel", "galvanized", "--chart-cover", 50
        ).stdout
    )


def test_form_with_two_causes_is_a_series_system():
    loaded = model("saassouh-deck", "horizon=12", carbonation_rate=lognormal(12, 0.3))
    alone = depassivation("saassouh-deck", method="form").beta[9]
    assert depassivation(loaded).beta[9] == pytest.approx(depassivation(loaded, method="sorm").beta[9], abs=0.03)
    assert depassivation(loaded, method="form").beta[9] < alone - 0.2


def test_form_says_where_it_does_not_apply(cli, cores_posterior):
    never = cli(
        "forecast",
        "fib-splash",
        "--method",
        "form",
        "--set",
        "variables.surface_chloride=0.3",
        "--set",
        "variables.critical_chloride=0.5",
        "--set",
        "horizon=5",
    )
    assert (never.exit_code, "no design point" in never.stderr) == (3, True)
    result = forecast(cores_posterior, method="form", precision=0.05)
    assert "cannot be applied to a posterior" in result.warnings[0]
    curve = result.posterior["depassivation"]
    assert (curve.method, sum(shares[-1] for shares in curve.importance.values())) == (
        "sampling",
        pytest.approx(1, abs=1e-3),
    )


FIB = {
    "carbonation_rate": False,
    "inverse_resistance": 6.8 * 315.36,
    "humidity": 75,
    "curing_days": 3,
    "driving_rain": 0,
    "time_of_wetness": 0.2,
}


@pytest.mark.parametrize(("rain", "depth"), [(0, 16.573), (0.1, 9.410)])
def test_fib_carbonation(rain, depth):
    values = medians(model("cooling-tower", **FIB | {"driving_rain": rain, "cover": depth}))
    assert carbonation_law.front(values, 50) == pytest.approx(depth, abs=1e-3)
    assert carbonation_law.onset(values) == pytest.approx(50, abs=0.01)


def test_climate(write):
    def scenario(rows, base="cooling-tower", **variables):
        return model(base, "built=2000", "horizon=100", f"climate.file='{write('c.csv', rows)}'", **variables)

    still, rising = (
        medians(model("cooling-tower", **FIB)),
        medians(scenario("year;CO2 (ppm)\n2000;400\n2100;800", **FIB)),
    )
    depth = carbonation_law.front(still, 100) * np.sqrt(600 / 402)
    assert carbonation_law.front(rising, 100) == pytest.approx(depth)
    assert carbonation_law.onset(rising | {"cover": depth}) == pytest.approx(100, rel=1e-4)
    # Two degrees more from the second year on is, to within a year, 12 % faster diffusion and corrosion.
    warmer = scenario("year,temperature\n2000,20\n2001,20\n2001.01,22\n2100,22", "tno-beam", cover=25)
    faster = model(
        "tno-beam", "horizon=100", "variables.corrosion_rate.mean=1.12", cover=25, reference_diffusion=88.3 * 1.12
    )
    assert forecast(warmer).prior["collapse"].beta == pytest.approx(forecast(faster).prior["collapse"].beta, abs=0.04)
    with pytest.raises(InputError, match="runs from 2000 to 2050"):
        scenario("year,humidity\n2000,70\n2050,65")


def test_load_trend():
    fixed = {
        "surface_chloride": 0.3,
        "yield_strength": 280,
        "steel_area": 4021,
        "concrete_strength": 28,
        "permanent_load": 10,
    }
    growing = forecast(model("tno-beam", "horizon=50", load_trend=0.01, **fixed)).prior["collapse"]
    heavier = forecast(model("tno-beam", "horizon=1", "variables.variable_load.mean=21.6", **fixed)).prior["collapse"]
    assert growing.beta[-1] == pytest.approx(heavier.beta[0])


@pytest.mark.parametrize(("cover", "moment", "shear", "ratio"), [(45, 564.8, 228.5, 0.93), (75, 541.7, 221.4, 0.97)])
def test_unity_checks(cover, moment, shear, ratio):
    checks = unity_checks(model("tno-beam", cover=cover))
    assert (checks["bending"]["resistance"], checks["shear"]["resistance"]) == pytest.approx((moment, shear), abs=0.1)
    assert round(checks["bending"]["ratio"], 2) == ratio


def test_library(cli, tmp_path):
    assert all(
        catalogued_variable(variable, entry).source
        for variable, priors in named_priors().items()
        for entry in priors.values()
    )
    assert (
        cli(
            "init",
            tmp_path,
            "--binder",
            "portland",
            "--water-cement",
            0.5,
            "--exposure",
            "tidal",
            "--steel",
            "galvanized",
        ).exit_code
        == 0
    )
    loaded = load_model(tmp_path / "model.toml")
    assert loaded.variables["reference_diffusion"].prior.parameters["mean"] == pytest.approx(15.8 * 31.5576)
    assert loaded.variables["environment_factor"].distribution.parameters["mean"] == 0.924
    assert loaded.variables["surface_chloride"].field
    assert "galvanized-steel" not in str(loaded.to_dict())
    assert "Table 5.2" in cli("models", "reference_diffusion").stdout


def test_kilograms_per_cubic_metre():
    assert (
        model("saassouh-deck", "concrete.binder_content=300").variables["surface_chloride"].prior.parameters["mean"]
        == 2
    )
    with pytest.raises(InputError, match="binder_content"):
        model("saassouh-deck", critical_chloride="black-steel")


def test_the_carbonation_front_never_retreats():
    def values(humidity):
        climate = {"built": 2000, "climate": {"year": [2000, 2001, 2002, 2100], "humidity": humidity}}
        return medians(load_model(model("cooling-tower", carbonation_exponent=0.25), overrides=climate))

    assert np.all(np.diff(carbonation_law.front(values([60, 60, 95, 95]), np.arange(1.0, 101))) > 0)
    steady, drier = (carbonation_law.front(values([80, 80, last, last]), 100.0) for last in (80, 65))
    assert drier / steady == pytest.approx(((1 - 0.65**5) / (1 - 0.8**5)) ** 1.25, rel=0.005)


def test_form_is_checked_against_sampling():
    assert forecast("saassouh-deck", method="form").warnings == ()
    missed = forecast(model("fib-splash", initial_chloride=normal(0.3, 0.12), cover=normal(90, 8)), method="form")
    assert any("FORM is optimistic" in warning for warning in missed.warnings)


def test_design_refuses_a_cover_with_bounds():
    with pytest.raises(InputError, match="cover with bounds"):
        design(model("fib-splash", cover=normal(45, 10, lower=35)), life=5)
