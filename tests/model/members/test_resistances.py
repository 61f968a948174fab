"""Resistances against their clauses in EN 1992-1-1:2004, by hand and by `structuralcodes`."""

import numpy as np
import pytest
from scipy.optimize import brentq
from shapely import Polygon
from structuralcodes.codes import ec2_2004
from structuralcodes.geometry import SurfaceGeometry, add_reinforcement
from structuralcodes.materials.basic import ElasticPlasticMaterial, GenericMaterial
from structuralcodes.materials.constitutive_laws import BilinearCompression
from structuralcodes.sections import GenericSection

import bayescorr
from bayescorr.physics import section
from tests.support import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore")
CASES = FIXTURES / "cases/members"
END = {
    "name": "end",
    "width": 300,
    "height": 700,
    "bars": {"count": 2, "diameter": 16},
    "stirrups": {"diameter": 10, "spacing": 150},
    "shear": {"permanent": 170, "variable": 90},
    "moment": {"permanent": 35, "variable": 18},
}


def checked(name="few-main-bars", **keys):
    overrides = {"member.sections": [END | keys]} if keys else {}
    found = bayescorr.check(CASES / f"{name}.toml", overrides=overrides)
    return {each["mode"]: each["resistance"] for each in found.to_dict()["sections"]}, " ".join(
        text for text in found.warnings if "corrosion_rate" not in text
    )


def collapse(name, **overrides):
    overrides |= {"limit_states.depassivation": False}
    return bayescorr.forecast(CASES / f"{name}.toml", overrides=overrides, precision=0.02).prior["collapse"]


def test_the_main_bars_carry_the_tension_from_shear():
    assert checked()[0]["shear"] == pytest.approx(264, abs=1)
    assert 0.6 < collapse("few-main-bars", horizon=2).beta[0] < 0.8


@pytest.mark.parametrize("bars", range(2, 14))
def test_the_best_angle_against_a_search_over_all(bars):
    cotangent, lever = np.linspace(1, 2.5, 3001), 0.9 * 642
    stirrups = 2 * np.pi * 25 / 150 * 560 * lever * cotangent
    struts = 300 * lever * 0.6 * (1 - 38 / 250) * 38 / (cotangent + 1 / cotangent)
    chord = bars * np.pi * 64 * 560 / (53 / 260 * 1e3 / lever + cotangent / 2)
    expected = np.minimum(np.minimum(stirrups, struts), chord).max() / 1e3
    assert checked(bars={"count": bars, "diameter": 16})[0]["shear"] == pytest.approx(expected, rel=1e-3)


def test_the_tension_is_capped_at_the_peak_moment():
    found, _ = checked(peak_moment=END["moment"])
    assert found["shear"] / 260 == pytest.approx(found["bending"] / 53, rel=1e-3)
    with pytest.raises(bayescorr.InputError, match="peak_moment below"):
        checked(peak_moment={"permanent": 5})


def test_a_section_without_steel_has_no_resistance():
    curve = collapse("no-steel-left")
    assert curve.service_life < 30
    assert curve.beta[0] > 3.4 > 0 > np.nanmin(curve.beta)


def test_stirrups_that_are_too_far_apart_do_not_count():
    found, warnings = checked("stirrups-far-apart")
    assert found["shear"] == pytest.approx(103, abs=1)
    assert "do not count" in warnings
    close, far = (checked(stirrups={"diameter": 10, "spacing": each})[0]["shear"] for each in (481, 482))
    assert close > 1.5 * far  # 0.75 d is 481.5 mm


def test_a_survived_load_proves_only_the_sections_that_it_loaded():
    def beta(**keys):
        return collapse("proof-load", horizon=12, survived=[{"age": 10, "variable_load": 2.2, **keys}]).beta[10]

    assert beta(sections=["span"]) < 3.26 + 0.05
    assert beta(sections=["span", "end"]) == pytest.approx(beta(), abs=0.01)
    assert beta() == pytest.approx(4.43, abs=0.15)
    assert "every section" in checked("proof-load")[1]
    with pytest.raises(bayescorr.InputError, match='Did you mean "span"'):
        beta(sections=["spam"])


def test_a_tendons_two_strengths():
    def with_tendon(**strength):
        tendon = {"area": 1050, "depth": 600, "prestress": 1100, "cover": 70, **strength}
        found, warnings = checked(tendons=tendon)
        return found["bending"], warnings

    proof, _ = with_tendon(proof_strength=1640)
    assert with_tendon(strength=1640) == (proof, "")
    assert with_tendon(tensile_strength=1860) == (pytest.approx(proof, rel=3e-3), "")
    moment, warning = with_tendon(strength=1860)
    assert (moment, "is a tensile strength" in warning) == (pytest.approx(proof, rel=3e-3), True)
    assert "higher than ordinary" in with_tendon(proof_strength=1860)[1]
    for wrong in ({}, {"proof_strength": 1860, "tensile_strength": 1640}):
        with pytest.raises(bayescorr.InputError, match="strength"):
            with_tendon(**wrong)


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"moment": None}, "no moment"),
        ({"axial": 3000}, "Enter at least 70 kNm"),
        ({"axial": 2000}, "lever arm"),
        ({"width": 1200}, "legs 1120 mm apart"),
    ],
)
def test_conditions_of_validity(keys, doubt):
    assert doubt in checked(**keys)[1]


@pytest.mark.parametrize("seed", range(30))
def test_random_sections_against_structuralcodes(seed):
    rng = np.random.default_rng(seed)
    web, height, flange, slab, strength = rng.uniform([200, 500, 400, 60, 20], [350, 900, 900, 150, 90])
    layers = [(rng.uniform(30, 80), height - 60), (30, height - 120), (25, 50)]
    half = [(web / 2, -height), (web / 2, -slab), (flange / 2, -slab), (flange / 2, 0)]
    outline = Polygon([*half, *((-x, y) for x, y in half[::-1])])
    stress = strength * rng.uniform(0, 0.6) * (seed % 3 > 0)
    axial, law = stress * outline.area, (-strength, -ec2_2004.eps_c3(strength), -ec2_2004.eps_cu3(strength))
    shape = SurfaceGeometry(outline, GenericMaterial(2400, BilinearCompression(*law)))
    for diameter, depth in layers:
        shape = add_reinforcement(shape, (0, -depth), diameter, ElasticPlasticMaterial(2e5, 550, 7850, eps_su=1.0))
    calculator = GenericSection(shape.translate(0, -outline.centroid.y)).section_calculator
    steel = np.array([[np.pi / 4 * diameter**2, depth, 550, 2e5, 0] for diameter, depth in layers])
    ours = section.bending_resistance((web, height, flange, slab), strength, steel, axial)
    assert ours == pytest.approx(abs(calculator.calculate_bending_strength(n=-axial).m_y), rel=1e-3)

    depth, tension, links = height - 60, steel[0, 0], rng.uniform(0.2, 6)
    plain = ec2_2004.VRdc(strength, depth, tension, web, axial, outline.area, strength, gamma_c=1)
    assert section.shear_without_stirrups(web, depth, tension, strength, stress) == pytest.approx(plain, rel=1e-3)
    gain = max(ec2_2004.shear.alpha_cw(axial, outline.area, strength), 1)  # on which bayescorr does not count
    truss = max(
        min(
            ec2_2004.VRds(links, 1, 0.9 * depth, angle, 550, gamma_s=1),
            ec2_2004.VRdmax(web, 0.9 * depth, strength, angle, axial, outline.area, strength) / gain,
        )
        for angle in np.linspace(21.802, 45, 2000)
    )
    assert section.truss(web, depth, links * 550, strength, stress)[0] == pytest.approx(truss, rel=2e-3)


@pytest.mark.parametrize(("strength", "share"), [(30, 1.0), (50, 1.0), (60, 0.4), (60, 0.9), (90, 0.4), (90, 0.85)])
def test_a_column_against_thin_layers(strength, share):
    """Once it is wholly compressed, the strains turn about the depth at which they reach the plastic strain."""
    plastic, crushing = ec2_2004.eps_c3(strength), ec2_2004.eps_cu3(strength)
    layers, bars, axial = (np.arange(4000) + 0.5) / 10, np.array([50, 350]), share * strength * 400**2

    def forces(bottom):
        pivot = (1 - plastic / crushing) * 400
        top = crushing if bottom <= 0 else plastic + (plastic - bottom) * pivot / (400 - pivot)
        concrete = 40 * strength * np.clip(np.interp(layers, [0, 400], [top, bottom]) / plastic, 0, 1)
        steel = 942 * np.clip(2e5 * np.interp(bars, [0, 400], [top, bottom]), -550, 550)
        return concrete.sum() + steel.sum(), concrete @ (200 - layers) + steel @ (200 - bars)

    expected = forces(brentq(lambda bottom: forces(bottom)[0] - axial, -0.1, plastic))[1]
    steel = np.array([[942, depth, 550, 2e5, 0] for depth in bars])
    assert section.bending_resistance((400, 400, 400, 0), strength, steel, axial) == pytest.approx(expected, rel=1e-3)
