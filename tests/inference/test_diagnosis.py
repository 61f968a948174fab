from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfc

import bayescorr
from tests.support import draws_of, model, table, updated

FEW = 200  # draws are enough to find a warning


def statuses(posterior):
    return {check.name: check.status for check in bayescorr.diagnose(posterior).checks}


def edited(posterior, group, name, change):
    dataset = posterior.groups[group].copy(deep=True)
    change(dataset[name].values)
    return replace(posterior, groups={**posterior.groups, group: dataset})


@pytest.mark.parametrize(
    ("group", "name", "change", "check"),
    [
        ("posterior", "age_exponent", lambda draws: draws[0].__iadd__(0.03), "r_hat"),
        ("posterior", "age_exponent", lambda draws: draws.sort(axis=1), "ess_bulk"),
        ("posterior", "age_exponent", lambda draws: draws.put(5, np.nan), "ess_tail"),
        ("posterior", "surface_chloride_field", lambda draws: draws[0, :, 1].__iadd__(1), "r_hat"),
        ("sample_stats", "diverging", lambda flags: flags.put(5, True), "divergences"),
        ("sample_stats", "energy", lambda energy: energy.sort(axis=1), "bfmi"),
        ("sample_stats", "energy", lambda energy: energy.put(5, np.nan), "bfmi"),
    ],
)
def test_each_convergence_check_can_fail(cores_posterior, group, name, change, check):
    broken = edited(cores_posterior, group, name, change)
    assert statuses(cores_posterior)[check] == "pass"
    assert statuses(broken)[check] == "fail"
    with pytest.raises(bayescorr.ConvergenceError):
        bayescorr.forecast(broken)


def cores(write, *, diffusion=1.0, scale=1.0, change=lambda core, depth, value: value):
    rng, rows = np.random.default_rng(0), []
    for core in "ABCDEF":
        surface, reach = 2.9 * rng.lognormal(0, 0.2), 20.2 * np.sqrt(diffusion * rng.lognormal(0, 0.15))
        for depth in (12, 20, 30, 40, 55):
            value = (0.01 + surface * erfc((depth - 8) / reach)) * rng.lognormal(0, 0.1)
            rows.append((core, 40, depth, round(scale * change(core, depth, value), 3)))
    return write("cores.csv", table("core,age,depth,chloride", rows))


def warnings(posterior):
    return " ".join(check.message for check in bayescorr.diagnose(posterior).checks if check.status == "warn")


def test_sound_cores_raise_no_warning(write):
    assert warnings(updated(model("coastal-site", "member=false"), chloride=cores(write))) == ""


@pytest.mark.parametrize("factor", [5, 10])
def test_portland_concrete_is_noticed(write, factor):
    assert "Portland" in warnings(updated(model(), FEW, chloride=cores(write, diffusion=factor)))


def test_cracked_core_is_named(write):
    posterior = updated(
        model(),
        FEW,
        chloride=cores(write, change=lambda core, depth, value: 2.2 - depth / 200 if core == "C" else value),
    )
    assert "flat chloride profile, unlike the others, in core C" in warnings(posterior)


def test_percent_of_concrete_is_noticed(write):
    found = warnings(updated(model(), FEW, chloride=cores(write, scale=350 / 2300)))
    assert "look like % of concrete" in found
    assert "conflict: surface_chloride_mean" in found


def test_outlier_is_named_and_heavy_tails_resist_it(write):
    path = cores(write, change=lambda core, depth, value: 0.9 if (core, depth) == ("B", 55) else value)
    light, heavy = (
        updated(model(), FEW, chloride=path),
        updated(model("coastal-site", "errors.distribution=student-t"), FEW, chloride=path),
    )
    assert "core B at 55 mm" in warnings(light)
    assert "core B at 55 mm" in warnings(heavy)
    assert draws_of(heavy, "chloride_error_relative").mean() < 0.15 < draws_of(light, "chloride_error_relative").mean()


def test_too_narrow_a_model_fails_its_coverage(write):
    narrow = model(cover={"dist": "normal", "mean": 45, "sd": 5})
    posterior = updated(narrow, cover=write("a.csv", table("cover", np.arange(25, 66)[:, None])))
    assert statuses(posterior)["coverage_cover"] == "warn"


def test_too_few_draws_in_the_tail_are_flagged(cores_posterior):
    groups = {name: group for name, group in cores_posterior.groups.items() if not name.startswith("tail")}
    result = bayescorr.forecast(replace(cores_posterior, groups=groups), precision=0.03)
    assert result.posterior["collapse"].few_draws
    assert any(text.startswith("Collapse after") and "--draws" in text for text in result.warnings)
