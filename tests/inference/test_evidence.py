"""Each further kind of evidence against likelihood weighting of prior draws."""

import numpy as np
import openpyxl
import pytest
from scipy import stats
from scipy.special import erfcinv

import bayescorr
from bayescorr.model.deterioration import chloride
from tests.plain_simulation import correlated
from tests.support import assert_moments, draws_of, field, lognormal, medians, model, normal, table

COUNT = 200_000
THIN = model("tno-beam", "horizon=100", cover=30)


@pytest.fixture
def with_data(write):
    def with_data(loaded, kind, text, **entry):
        return bayescorr.load_model(
            loaded, overrides={"data": [{"kind": kind, "file": str(write("a.csv", text)), **entry}]}
        )

    return with_data


@pytest.fixture(scope="module")
def beams():
    """Prior draws of the TNO beam with 30 mm of cover, and the onset of corrosion at each of its sections."""
    rng = np.random.default_rng(0)
    ageing, convection = rng.beta(23.97, 25.97, (COUNT, 1)), 50 * rng.beta(2.098, 9.557, (COUNT, 1))
    surface, factor = 2.9 * (1 + 0.28 * correlated(rng, COUNT)), 0.56 * (1 + 0.08 * correlated(rng, COUNT))
    length = np.maximum(30 - convection, 0) / (
        2 * erfcinv(np.clip(0.49 / np.maximum(surface - 0.01, 1e-9), 0, 1 - 1e-9))
    )
    onset = np.where(surface > 0.5, (length**2 / (88.3 * factor * 0.0767**ageing)) ** (1 / (1 - ageing)), 1e9)
    rates = {"corrosion_rate": rng.normal(1, 0.2, COUNT), "pitting_factor": rng.normal(3, 0.33, COUNT)}
    return {"age_exponent": ageing[:, 0], "convection_depth": convection[:, 0], **rates}, onset


def assert_like_weighting(posterior, beams, log_weights):
    assert posterior.converged
    for name in set(posterior.parameters) & set(beams[0]):
        assert_moments(draws_of(posterior, name), beams[0][name], log_weights)
    result = bayescorr.forecast(posterior, precision=0.02)
    share = np.average((beams[1] <= 60).mean(axis=1), weights=np.exp(log_weights - log_weights.max()))
    assert result.posterior["depassivation"].beta[59] == pytest.approx(stats.norm.isf(share), abs=0.08)
    return {name: result.posterior[name].beta[-1] - result.prior[name].beta[-1] for name in result.prior}


@pytest.mark.parametrize(("finding", "seen"), [("corrosion", "no"), ("corrosion", "yes"), ("cracking", "yes")])
def test_visual(with_data, beams, finding, seen):
    rows = [(x, 40, seen) for x in (2, 5, 8)]
    seen_so = with_data(THIN, "visual", table(f"x,age,{finding}", rows), miss=0.2, false_call=0.1)
    posterior = bayescorr.update(seen_so, draws=3000)  # with 1,000, β has an error of up to 0.04
    delay = (7.53 + 9.32 * 30 / 32) / (11.6 * beams[0]["corrosion_rate"][:, None]) * (finding == "cracking")
    chance = np.where(beams[1][:, [4, 10, 16]] + delay <= 40, 0.8, 0.1)
    gains = assert_like_weighting(posterior, beams, np.log(chance if seen == "yes" else 1 - chance).sum(axis=1))
    assert all(gain > 0.1 if seen == "no" else gain < -0.1 for gain in gains.values())


def test_findings_under_a_climate_and_a_delay(with_data, beams):
    """A delay of 10 years, and then a climate that changes nothing, against likelihood weighting."""
    delayed = model("tno-beam", "horizon=100", cover=30, exposure_delay=10)
    steady = {"built": 1980, "climate": {"year": [1980, 2100], "temperature": [10, 10]}}
    warmth = {
        "variables.temperature": 10,
        "variables.reference_temperature": 10,
        "variables.temperature_coefficient": 4800,
    }
    onset, ageing = beams[1][:, [4, 10, 16]], beams[0]["age_exponent"][:, None]
    for loaded, age_without in (
        (delayed, (30 / 40**ageing) ** (1 / (1 - ageing))),
        (bayescorr.load_model(THIN, overrides=steady | warmth), 40),
    ):
        findings = table("x,age,corrosion", [(x, 40, "yes") for x in (2, 5, 8)])
        posterior = bayescorr.update(with_data(loaded, "visual", findings, miss=0.2, false_call=0.1))
        log_weights = np.log(np.where(onset <= age_without, 0.8, 0.1)).sum(axis=1)
        assert_moments(draws_of(posterior, "age_exponent"), ageing[:, 0], log_weights)


WARMING = {"built": 1980, "climate": {"year": [1980, 2100], "temperature": [8, 20]}}
OTHER_LAWS = {
    "climate": WARMING,
    "delay": {"variables.exposure_delay": 10},
    "skin": {"variables.skin_depth": 8, "variables.skin_factor": 0.5},
    "growing surface": {"variables.surface_exponent": 0.3, "variables.surface_age": 20},
}


@pytest.mark.parametrize("law", OTHER_LAWS)
def test_damage_under_other_laws(write, law):
    """The likelihood follows the front on fixed dates. The forecast's search for the onset is another method."""
    fixed = {"convection_depth": 4, "surface_chloride": 3, "environment_factor": 0.56, "pitting_factor": 3}
    loaded = bayescorr.load_model(model(THIN, steel_area=4021, **fixed), overrides=OTHER_LAWS[law])
    chances = {"kind": "visual", "miss": 0.2, "false_call": 0.1}
    data = [
        {"kind": "section-loss", "file": str(write("a.csv", "x,age,diameter\n5,50,30.2")), "error": 0.3},
        {"file": str(write("b.csv", "x,age,cracking\n2,30,no\n8,45,yes")), **chances},
        {"file": str(write("c.csv", "x,age,corrosion\n3,20,no")), **chances},
    ]
    posterior = bayescorr.update(bayescorr.load_model(loaded, overrides={"data": data}), draws=3000)
    rng = np.random.default_rng(0)
    ageing, rate = rng.beta(23.97, 25.97, COUNT), rng.normal(1, 0.2, COUNT)
    onset = chloride.onset(medians(loaded) | {"age_exponent": ageing})
    clock = loaded.climate.warmth if loaded.climate else np.arange(101.0)
    corroded = {age: np.maximum(clock[age] - np.interp(onset, np.arange(101), clock), 0) for age in (30, 45, 50)}
    cracked = {age: 11.6 * rate * years > 7.53 + 9.32 * 30 / 32 for age, years in corroded.items()}
    chance = np.where(cracked[30], 0.2, 0.9) * np.where(cracked[45], 0.8, 0.1) * np.where(onset < 20, 0.2, 0.9)
    log_weights = np.log(chance) + stats.norm.logpdf(30.2, 32 - 2 * 0.0116 * 3 * rate * corroded[50], 0.3)
    assert not any("fast sampler cannot" in each for each in posterior.warnings)
    assert_moments(draws_of(posterior, "age_exponent"), ageing, log_weights)
    assert_moments(draws_of(posterior, "corrosion_rate"), rate, log_weights)


def test_section_loss(with_data, beams):
    posterior = bayescorr.update(with_data(THIN, "section-loss", "x,age,diameter\n5,50,28.2\n3,50,29.0", error=0.6))
    loss = (
        2
        * 0.0116
        * (beams[0]["corrosion_rate"] * beams[0]["pitting_factor"])[:, None]
        * np.maximum(50 - beams[1][:, [10, 6]], 0)
    )
    original = np.sqrt(4 * np.random.default_rng(1).normal(4021, 80.42, (COUNT, 1)) / (5 * np.pi))
    gains = assert_like_weighting(posterior, beams, stats.norm.logpdf([28.2, 29.0], original - loss, 0.6).sum(axis=1))
    assert "corrosion_rate" in posterior.parameters
    assert max(gains.values()) < -0.1


POTENTIALS = {"active_potential": normal(-400, 60), "passive_potential": normal(-150, 60)}


@pytest.mark.parametrize("law", [{}, {"skin_depth": 5, "skin_factor": 1}], ids=["plain", "as under a skin"])
def test_half_cell(with_data, beams, law):
    potentials = np.array([-120, -420, -180, -380, -150, -90, -450, -200])
    loaded = with_data(
        model("tno-beam", "horizon=100", cover=30, **POTENTIALS, **law),
        "half-cell",
        table("potential", potentials[:, None]),
        electrode="CSE",
        age=40,
    )
    posterior, rng = bayescorr.update(loaded), np.random.default_rng(2)
    assert {each.weight for each in posterior.inspection.readings} == {1}
    # Readings from anywhere on the structure: given the member-wide variables, the share is over fresh spots.
    ageing, convection = (beams[0][name][:20_000, None] for name in ("age_exponent", "convection_depth"))
    surface, factor = rng.normal(2.9, 0.812, 400), rng.normal(0.56, 0.0448, 400)
    front = convection + 2 * np.sqrt(88.3 * factor * (0.0767 / 40) ** ageing * 40) * erfcinv(
        np.clip(0.49 / (surface - 0.01), 0, 1)
    )
    share = stats.norm.cdf(front - 30).mean(axis=1, keepdims=True)
    density = np.log(
        share * stats.norm.pdf(potentials, -400, 60) + (1 - share) * stats.norm.pdf(potentials, -150, 60)
    ).sum(axis=1)
    assert_moments(draws_of(posterior, "age_exponent"), ageing[:, 0], density)
    assert_moments(draws_of(posterior, "convection_depth"), convection[:, 0], density)


def test_half_cell_grids_with_learnt_distributions(tmp_path, cli):
    book, rng = openpyxl.Workbook(), np.random.default_rng(0)
    for name in ("North", "South"):
        sheet = book.create_sheet(name)
        sheet.append([None, *"ABCDEF"])
        for row in range(10):
            sheet.append([2 * row, *np.round(-130 + 25 * np.sin(row / 3) + rng.normal(0, 5, 6))])
    book.save(tmp_path / "grid.xlsx")
    learnt = {"passive_potential": normal(normal(-200, 60), lognormal(50, 0.5)), "active_potential": normal(-450, 60)}
    entry = {"kind": "half-cell", "file": str(tmp_path / "grid.xlsx"), "electrode": "CSE", "age": 40}
    loaded = bayescorr.load_model(model("coastal-site", "member=false", **learnt), overrides={"data": [entry]})
    result = bayescorr.assess(loaded, folder=tmp_path, precision=0.03)
    readings = result.posterior.inspection.readings
    assert (len(readings), len({each.area for each in readings})) == (120, 2)
    assert 2 <= sum(each.weight for each in readings) < 30
    assert result.diagnosis.parameters["passive_potential_mean"]["mean"] == pytest.approx(-125, abs=25)
    assert result.forecast.extension["depassivation"] > 0
    assert "Further evidence" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("varies", [{}, {"field": field(nugget=0.5)}], ids=["without a field", "with a field"])
def test_measurements_teach_the_mean_and_the_scatter(with_data, varies):
    strengths = np.array([205, 260, 228, 291, 240, 214])
    loaded = model("tno-beam", "horizon=5", yield_strength=normal(lognormal(280, 0.1), lognormal(25, 0.4), **varies))
    posterior = bayescorr.update(
        with_data(
            loaded, "measurement", table("Yield strength (MPa)", strengths[:, None]), variable="yield_strength", error=5
        )
    )
    rng = np.random.default_rng(0)
    mean, sd = (
        rng.lognormal(np.log(m / np.sqrt(1 + v**2)), np.sqrt(np.log1p(v**2)), (COUNT, 1))
        for m, v in ((280, 0.1), (25, 0.4))
    )
    density = stats.norm.logpdf(strengths, mean, np.hypot(sd, 5)).sum(axis=1)
    assert_moments(draws_of(posterior, "yield_strength_mean"), mean[:, 0], density)
    assert_moments(draws_of(posterior, "yield_strength_sd"), sd[:, 0], density)
    # The forecast of an uncorroded beam at midspan; with a field, the sections beside it can fail too.
    force = rng.normal(4021, 80.42, (COUNT, 20)) * rng.normal(mean, sd, (COUNT, 20))
    margin = force * (814 - 7 / 18 * force / (0.75 * 28 * 375)) / 12.5e6 - rng.normal(10, 1, (COUNT, 20))
    expected = stats.norm.isf(
        np.average(stats.gumbel_r.sf(margin, 13.428, 1.684).mean(axis=1), weights=np.exp(density - density.max()))
    )
    beta = bayescorr.forecast(posterior, precision=0.02).posterior["collapse"].beta[0]
    assert beta < expected - 0.1 if varies else beta == pytest.approx(expected, abs=0.1)


def test_readings_on_a_slab_count_where_they_were_taken(write, tmp_path):
    rows = [(x, y, 20 if x > 2 and y > 1 else 50) for x in np.arange(0.25, 4, 0.5) for y in (0.25, 0.75, 1.25, 1.75)]
    loaded = model(
        "cooling-tower",
        "slab={length=4, width=2}",
        "extent.share=0.1",
        "variables.cover.mean.mean=40",
        "variables.cover.cov.mean=0.3",
    )
    inspection = bayescorr.read_inspection(loaded, cover=write("a.csv", table("x,y,cover", rows)))
    result = bayescorr.assess(loaded, inspection, folder=tmp_path, precision=0.03)
    governing = result.forecast.posterior["depassivation"].governing
    assert (governing["section"] > 2, governing["y"] > 1) == (True, True)
    assert bayescorr.load_posterior(tmp_path / "posterior.nc").sites == result.posterior.sites
    assert "Extent of depassivation" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("kind", "text", "entry", "message"),
    [
        ("visual", "age,corrosion\n40,yes", {}, "miss = 0.2"),
        ("visual", "age,corrosion\n40,-", {"miss": 0.2, "false_call": 0.1}, "Write yes, no or n/a"),
        ("visual", "age,seen\n40,yes", {"miss": 0.2, "false_call": 0.1}, '"corrosion" or "cracking"'),
        ("half-cell", "age,potential\n40,-300", {}, "reference electrode"),
        ("half-cell", "age,potential\n40,-300", {"electrode": "CSE"}, "active_potential"),
        ("half-cell", "age,potential\n40,-0.3", {"electrode": "CSE"}, "Check unit"),
        ("measurement", "value\n0.5", {"variable": "critical_chloride"}, "keeps variables.critical_chloride constant"),
        ("measurement", "value\n30", {"variable": "concrete_strenght"}, 'Did you mean "concrete_strength"'),
        ("measurement", "value (kg)\n30", {"variable": "concrete_strength"}, "unit"),
        ("measurement", "value (psi)\n30", {"variable": "concrete_strength"}, "not a possible"),
        ("measurement", "value\n4000", {"variable": "concrete_strength"}, "not a possible"),
        ("measurement", "value\n20", {"variable": "concrete_strength"}, "could change nothing"),
        ("section-loss", "diameter\n30", {}, "age"),
    ],
)
def test_incomplete_evidence_is_refused(with_data, kind, text, entry, message):
    with pytest.raises(bayescorr.InputError, match=message):
        bayescorr.read_inspection(with_data(THIN, kind, text, **entry))
