"""Classes of EN 206, any usual w/c, and the cover that `design` gives for them."""

import numpy as np
import pytest
from scipy import stats

import bayescorr
from tests.support import model, strict_json

CLASSES = ["XC1", "XC2", "XC3", "XC4", "XD1", "XD2", "XD3", "XS1", "XS2", "XS3"]


@pytest.mark.parametrize("name", CLASSES)
def test_each_class_has_a_design_life(name):
    loaded = model("coastal-site", "member=false", f"exposure={name}", "concrete.binder=fly-ash")
    assert loaded.has("chloride") == (name[1] != "C")
    found = bayescorr.forecast(loaded, precision=0.2)
    assert (found.design["depassivation"].service_life or np.inf) > 5


def test_the_worst_of_several_classes_counts_and_frost_is_not_passed_over():
    loaded = model("coastal-site", 'exposure="XC4, XD3, XF4"')
    assert loaded.variables == model("coastal-site", "exposure=de-icing").variables
    assert any("XF4 (frost)" in text for text in loaded.warnings)
    with pytest.raises(bayescorr.InputError, match="no class in which steel corrodes"):
        model("coastal-site", "exposure=XF2")
    with pytest.raises(bayescorr.InputError, match="XS3"):
        model("coastal-site", "exposure=XS4")


@pytest.mark.parametrize("binder", ["portland", "slag", "fly-ash", "silica-fume"])
def test_a_wetter_mix_is_never_denser_and_extrapolation_is_marked(binder):
    ratios = np.arange(30, 71, 2) / 100
    mixes = [model("coastal-site", f"concrete={{binder='{binder}', water_cement={each}}}") for each in ratios]
    assert np.all(np.diff([each.variables["reference_diffusion"].mean for each in mixes]) >= 0)
    marked = [any("xtrapolated" in text for text in each.warnings) for each in mixes]
    assert (marked[1], marked[6], marked[-1]) == (True, False, True)
    with pytest.raises(bayescorr.InputError, match=r"from 0\.30 to 0\.70"):
        model("coastal-site", f"concrete={{binder='{binder}', water_cement=0.25}}")


def test_each_thing_that_is_known_narrows_the_site_factor():
    known = [(), ("concrete.binder=slag",), ("concrete.binder=slag", "exposure=XS3")]
    covs = [model("coastal-site", *each).variables["site_factor"].distribution.parameters["cov"] for each in known]
    assert covs[0] > covs[1] > covs[2]


def test_the_cover_for_a_class_is_fibs_carbonation_by_hand(cli, tmp_path):
    result = cli("design", "XC3", "--binder", "slag", "--water-cement", 0.5, "--life", 50, "--json", "-o", tmp_path)
    found, rng = strict_json(result.stdout), np.random.default_rng(3)
    resistance = 1.25 * np.maximum(rng.normal(26.6, 8.92, 400_000), 0) * 315.576 + 315.5
    factors = ((1 - 0.75**5) / (1 - 0.65**5)) ** 2.5 * (3 / 7) ** -0.567
    fronts = np.sqrt(2 * factors * resistance * 0.00082 * 50)
    assert -stats.norm.ppf(stats.norm.cdf(fronts, found["cover"], 8).mean()) == pytest.approx(1.3, abs=0.03)
    assert (found["c_nom"], found["c_min"]) == (5 * np.ceil(found["cover"] / 5), found["c_nom"] - 10)
    page = (tmp_path / "design.html").read_text(encoding="utf-8")
    assert f"c_nom = {found['c_nom']:g} mm" in page
    assert "aintenance" not in page


def test_a_cover_below_the_eurocodes_is_pointed_out():
    found = bayescorr.design(exposure="XC4", binder="portland", life=100, covers=[30])
    assert found.options[0].c_min < found.c_min == 40
    assert any("c_min = 40 mm" in text for text in found.warnings)


def test_only_nogueiras_life_is_a_maintenance_interval(cli):
    options = "--method", "form", "--chart-cover", 60, "--life", 20
    shown = [
        "Maintenance interval" in cli("design", name, *options).stdout for name in ("nogueira-urban", "saassouh-deck")
    ]
    assert shown == [True, False]


@pytest.mark.parametrize(
    ("arguments", "words"), [([], "needs a model"), (["XS3"], "--binder"), (["tno-beam"], "--life")]
)
def test_design_names_what_it_lacks(cli, arguments, words):
    result = cli("design", *arguments)
    assert (result.exit_code, words in result.stderr) == (2, True)
