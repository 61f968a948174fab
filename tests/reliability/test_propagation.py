import numpy as np
import pytest
from scipy import stats
from scipy.special import erfc

from bayescorr import InputError, forecast, load_model, read_inspection, update
from bayescorr.model.deterioration import chloride as chloride_law, corrosion as corrosion_law, repair
from bayescorr.physics import corrosion
from bayescorr.physics.redistribution import NEW_CELLS, OLD_CENTRES, OLD_EDGES, advance
from benchmarks.repair_strategies import STRATEGIES, curve as val_curve
from tests.physics.test_ingress_laws import DEPTHS, solved
from tests.support import FIXTURES, field, lognormal, medians, model, strict_json

# Nothing is random but the annual load, and corrosion starts at 10 years.
FIXED = {
    "yield_strength": 280,
    "steel_area": 4021,
    "concrete_strength": 28,
    "permanent_load": 10,
    "corrosion_rate": 2,
    "pitting_factor": 3,
}
FIXED |= {
    "surface_chloride": 0.5 / erfc(1),
    "initial_chloride": 0,
    "convection_depth": 0,
    "age_exponent": 0,
    "environment_factor": 1,
}
FIXED |= {"reference_diffusion": 45**2 / 40}


def beta_with_steel(area):
    capacity = area * 280 * (875 - 45 - 16 - 7 / 18 * area * 280 / (0.75 * 28 * 375)) / 12.5e6 - 10
    scale = 2.16 * np.sqrt(6) / np.pi
    return stats.norm.isf(stats.gumbel_r.sf(capacity, 14.4 - np.euler_gamma * scale, scale))


def test_pit_areas():
    assert corrosion.pit_area(np.array([2, 8, 16]), 16) == pytest.approx([5.949, 78.616, 201.062], abs=1e-3)


def test_hemispherical_pits_in_the_forecast():
    curve = forecast(model("tno-beam", "horizon=100", "propagation.pits=hemispherical", **FIXED)).prior["collapse"]
    assert curve.beta[-1] == pytest.approx(
        beta_with_steel(4021 - 5 * corrosion.pit_area(0.0116 * 6 * 90, 32)), abs=2e-3
    )


def test_deepest_pit_of_a_longer_section():
    loaded, rng = model("tno-beam", "propagation.pits=hemispherical", pitting_factor="bar-27"), np.random.default_rng(0)
    deepest = loaded.variables["pitting_factor"].from_normal(rng.normal(size=(5, 100_000)), {}).max(axis=0)
    assert np.median(deepest) == pytest.approx(corrosion_law.pitting(medians(loaded)), abs=0.02)


def test_rate_from_resistivity():
    variables = {
        "resistivity": 100,
        "chloride_rate_factor": 2.5,
        "resistivity_exponent": 0.23,
        "temperature": 10,
        "resistivity_temperature_coefficient": 3000,
    }
    micrometres = 882 * 2.5 / (100 * np.exp(3000 * (1 / 283.15 - 1 / 293.15)) * (1 / 0.0767) ** 0.23)
    assert 11.6 * corrosion_law.current(medians(model(corrosion_rate=False, **variables))) == pytest.approx(micrometres)
    with pytest.raises(InputError, match="two sources"):
        model(**variables)


@pytest.mark.parametrize(("width", "attack"), [("", 0), (", width=0.3", 30)])
def test_cracking_has_a_closed_form(width, attack):
    variables = FIXED | {"corrosion_rate": lognormal(0.3, 0.5), "crack_growth": 10}
    curve = forecast(
        model("tno-beam", "horizon=30", "limit_states.collapse=false", **variables),
        overrides=[f"limit_states.cracking={{beta=1.3{width}}}"],
    ).prior["cracking"]
    needed = (7.53 + 9.32 * 45 / 32 + attack) / (11.6 * np.array([4, 10, 20]))
    assert curve.beta[[13, 19, 29]] == pytest.approx(
        np.log(needed * np.sqrt(1.25) / 0.3) / np.sqrt(np.log(1.25)), abs=0.03
    )


@pytest.mark.parametrize("independent", [True, False])
def test_extent_lies_between_binomial_and_all_or_nothing(independent):
    variables = {
        "cover": 20,
        "carbonation_exponent": 0,
        "carbonation_rate": lognormal(2, 0.3, **({"field": field(nugget=1)} if independent else {})),
    }
    result = forecast(model("cooling-tower", "slab={length=4, width=2.5}", "extent.share=0.2", **variables))
    found, chance = (
        result.extent["prior"]["depassivation"],
        stats.lognorm.sf(20 / np.sqrt(np.arange(1, 101)), np.sqrt(np.log(1.09)), scale=2 / np.sqrt(1.09)),
    )
    exceeded = stats.binom.sf(8, 40, chance) if independent else chance
    assert found["mean"] == pytest.approx(chance, abs=0.015)
    assert found["p_exceeded"] == pytest.approx(exceeded, abs=0.015)
    assert found["age_exceeded"]["q05"] == pytest.approx(1 + np.argmax(exceeded >= 0.05), abs=1)


STEPS = np.diff(np.linspace(0, 1, 25) ** 2.5)[:, None]


def test_solver_equals_the_closed_form_without_a_repair():
    content = np.zeros((NEW_CELLS + len(OLD_CENTRES), 1))
    at_bar = advance(content, np.array([45.0]), np.array([3.0]), 900 * STEPS, 900 * STEPS, np.array([45.0]), 0.0)
    depths = np.concatenate([(np.arange(NEW_CELLS) + 0.5) * 45 / NEW_CELLS, 45 + OLD_CENTRES])
    assert content[:, 0] == pytest.approx(3 * erfc(depths / 60), abs=0.008)
    assert at_bar[:, 0] == pytest.approx(3 * erfc(45 / (60 * np.sqrt(np.cumsum(STEPS)))), abs=0.005)


def test_solver_keeps_its_mass_and_the_joint_has_its_contact_value():
    content, widths = (
        np.zeros((NEW_CELLS + len(OLD_CENTRES), 1)),
        np.append(np.full(NEW_CELLS, 60 / NEW_CELLS), np.diff(OLD_EDGES)),
    )
    content[NEW_CELLS:] = 2.0
    before = widths @ content
    joint = advance(content, np.array([60.0]), np.array([0.0]), 25 * STEPS, 100 * STEPS, np.array([60.0]), 0.0)
    assert widths @ content == pytest.approx(before, rel=1e-9)
    assert widths[:NEW_CELLS] @ content[:NEW_CELLS] == pytest.approx(2 * 2 / 3 * 2 * np.sqrt(25 / np.pi), rel=0.01)
    assert joint[-1] == pytest.approx(2 * 2 / 3, rel=0.01)


def test_onset_after_a_repair_against_a_finer_solution():
    plan = [{"age": 8, "extra_cover": 10, "beyond_bar": 5, "variables": {"reference_diffusion": 20}}]
    loaded = load_model(model("tno-beam", **FIXED), overrides={"repairs": plan})
    values = medians(loaded)
    onset = float(list(repair.onsets(loaded, values))[1][0])
    left = np.where(DEPTHS > 60, chloride_law.content_at(values, DEPTHS - 10, 8), 0)
    fine = solved(
        lambda age: values["surface_chloride"],
        np.where(DEPTHS > 60, FIXED["reference_diffusion"], 20),
        end=onset,
        content=left,
    )
    assert np.interp(55, DEPTHS, fine) == pytest.approx(0.5, rel=0.015)


def test_steel_already_lost_stays_lost():
    plan = [{"age": 30, "beyond_bar": 100, "variables": {"reference_diffusion": 0.1}}]
    curves = forecast(
        model("tno-beam", "horizon=80", **FIXED | {"corrosion_rate": 4}), overrides={"repairs": plan}
    ).prior
    assert curves["collapse"].beta[29:] == pytest.approx(
        beta_with_steel(4021 * (1 - 2 * 0.0116 * 12 * 20 / 32) ** 2), abs=2e-3
    )
    assert list(curves["depassivation"].pf_cumulative[[8, 11, 29, 30, 79]]) == [0, 1, 1, 0, 0]


def test_plans_side_by_side_on_a_stored_posterior(cli, write, tmp_path):
    cores = read_inspection("tno-beam", chloride=FIXTURES / "reference/tno-beam-cores.csv")
    update(model("tno-beam", "member.section_spacing=1", cover=25), cores, draws=500).save(
        example_file := tmp_path / "thin.nc"
    )
    shallow, deep = (
        write(f"{name}.toml", f"[[repairs]]\nage = 60\nextra_cover = {extra}\nbeyond_bar = {extra}")
        for name, extra in (("shallow", 10), ("deep", 40))
    )
    options = ["--plan", shallow, "--plan", deep, "--precision", 0.08, "--set", "horizon=100", "-o", tmp_path]
    assert "years below target" in cli("forecast", example_file, *options).stdout
    document = strict_json((tmp_path / "forecast.json").read_text())
    for state in ("collapse", "depassivation"):
        none, first, second = (curves[state]["beta"] for curves in (document["posterior"], *document["plans"].values()))
        assert none[-1] < first[-1] < second[-1]
        assert first[50] == pytest.approx(none[50], abs=0.3)
    early = cli("forecast", example_file, "--plan", write("early.toml", "[[repairs]]\nage = 20"))
    assert (early.exit_code, "after the repair at 20" in early.stderr) == (2, True)


def test_a_pit_adds_to_the_loss_from_carbonation():
    variables = FIXED | {"carbonation_rate": 45, "carbonation_exponent": 0}
    curve = forecast(model("tno-beam", "horizon=60", "propagation.pits=hemispherical", **variables)).prior["collapse"]
    left = 32 - 2 * 0.0116 * 2 * 59
    assert curve.beta[-1] == pytest.approx(
        beta_with_steel(4021 * (left / 32) ** 2 - 5 * corrosion.pit_area(0.0116 * 6 * 50, left)), abs=2e-3
    )


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_repair_strategies_of_val_and_others(strategy):
    ages, depth, paper = STRATEGIES[strategy]
    found = val_curve(0.189, ages, beyond_bar=depth).pf_cumulative[np.array(ages) - 1]
    assert found == pytest.approx(paper, abs=0.02 + 2 * 0.004)  # the reference's bound, and our standard error


@pytest.mark.parametrize(("bar", "chance"), [("whole", 0.58), ("point", 0.20)])
def test_the_back_of_the_bar_stays_in_old_concrete(bar, chance):
    plan = f'repairs=[{{age=60, bar="{bar}"}}]'
    result = forecast(model("tno-beam", "horizon=62", "limit_states.collapse=false", plan, cover=25))
    assert result.prior["depassivation"].pf_cumulative[60] == pytest.approx(chance, abs=0.015)
    assert {"whole": "Check beyond_bar", "point": "optimistic"}[bar] in result.warnings[0]


def test_new_concrete_does_not_inherit_good_news(write):
    """With the old chloride all removed, untested concrete starts as the structure did when it was new."""
    cores = "core,age,depth,chloride\n" + "".join(
        f"{core},40,{slice}\n" for core in "ABC" for slice in ("12,1.5", "20,0.1")
    )
    loaded = model("tno-beam", "member=false", "horizon=100", convection_depth=8, cover=30)
    posterior = update(loaded, read_inspection(loaded, chloride=write("a.csv", cores)), draws=500)

    def chance(concrete):
        plan = f'repairs=[{{age=50, beyond_bar=60, bar="point", concrete="{concrete}"}}]'
        return forecast(posterior, overrides=[plan], precision=0.02).posterior["depassivation"].pf_cumulative[-1]

    when_new = forecast(loaded).prior["depassivation"].pf_cumulative[49]
    assert chance("as-found") < when_new / 5
    assert chance("new") == pytest.approx(when_new, rel=0.1)
