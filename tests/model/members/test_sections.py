"""Control sections against reference values, `structuralcodes` and plain simulation."""

import numpy as np
import openpyxl
import pytest
from scipy import stats
from scipy.special import erfcinv

import bayescorr
from bayescorr.inputs.model_file.sections_file import read_sections
from bayescorr.physics import section
from tests.support import FIXTURES, assert_moments, draws_of, lognormal, model, normal, strict_json

QUAY = FIXTURES / "reference/quay-beam.toml"
COUNT = 200_000


def area(count, diameter):
    return count * np.pi / 4 * diameter**2


def bars(count, diameter, depth):
    return [area(count, diameter), depth, 550, 2e5, 0]


COLUMN = (400, 400, 400, 0), [bars(3, 20, 50), bars(3, 20, 350)]
# The shape, the steel, the axial force, the moments with 0, 10 and 30 % lost, and the tolerance.
BENDING = {
    "sagging": ((300, 700, 1200, 150), [bars(4, 25, 640)], 0, (677.89, 611.29, 477.31), 1e-3),
    "hogging": ((300, 700, 300, 0), [bars(6, 20, 650)], 0, (624.99, 566.89, 447.76), 1e-3),
    "slab": ((1000, 250, 1000, 0), [bars(1000 / 150, 16, 207)], 0, (145.19, 131.34, 103.19), 1e-3),
    "column": (*COLUMN, 1500, (373.51, 358.44, 328.34), 1e-3),
    "heavy column": (*COLUMN, 4000, (369.29, 357.66, 334.54), 1e-3),
    # These references use the parabola-rectangle law.
    "axis in the web": ((300, 700, 600, 100), [bars(8, 28, 620)], 0, (1511.40, 1377.93, 1094.80), 0.01),
    "tendon": ((400, 800, 400, 0), [[1050, 700, 1640, 195e3, 1100]], 0, (1105.16, 1003.66, 794.66), 0.01),
    "elastic tendon": ((400, 800, 400, 0), [[4200, 700, 1640, 195e3, 1100]], 0, (2959.97, 2849.74, 2587.15), 0.05),
}


@pytest.mark.parametrize("name", BENDING)
def test_reference_moments(name):
    shape, steel, axial, moments, tolerance = BENDING[name]
    found = [
        section.bending_resistance(shape, 38, np.array(steel) * [left, 1, 1, 1, 1], 1e3 * axial) / 1e6
        for left in (1, 0.9, 0.7)
    ]
    assert found == pytest.approx(moments, rel=tolerance)


def test_reference_shear():
    left = np.array([1, 0.9, 0.7])
    slab = [section.shear_without_stirrups(1000, 207, each, 38, 0) / 1e3 for each in left * area(1000 / 150, 16)]
    assert slab == pytest.approx([214.90, 207.48, 190.81], rel=1e-3)
    for force, expected in (
        (area(2, 8) / 200, (335.90, 302.31, 235.13)),
        (area(2, 12) / 100, (1157.08, 1112.59, 1006.95)),
    ):
        assert [section.truss(300, 540, each, 38, 0)[0] / 1e3 for each in left * force * 550] == pytest.approx(
            expected, rel=1e-3
        )
    assert section.shear_without_stirrups(300, 540, area(4, 25), 38, 0) / 1e3 == pytest.approx(168.14, rel=1e-3)


def test_the_quay_beam(cli):
    result = bayescorr.forecast(QUAY)
    curve, reference = (
        result.prior["collapse"],
        np.genfromtxt(FIXTURES / "reference/quay-beam-beta.csv", delimiter=",", names=True),
    )
    assert curve.beta == pytest.approx(reference["beta"], abs=0.04)
    assert curve.service_life == pytest.approx(33.8, abs=0.6)
    by_year = result.to_dict()["prior"]["collapse"]["governing_by_year"]
    assert (by_year["section"][49], by_year["mode"][49], by_year["share"][49] > 0.97) == ("near support", "shear", True)
    first = curve._breakdown.place[0].sum(axis=1)
    assert first / first.sum() == pytest.approx([0.37, 0.25, 0.38], abs=0.04)
    span, _, shear = strict_json(cli("check", QUAY, "--json").stdout)["sections"]
    assert (span["resistance"], span["effect"]) == pytest.approx((677.89 * 0.9992, 290), rel=1e-3)
    assert shear["resistance"] == pytest.approx(335.90 * 642 / 540, rel=1e-3)


def member(*sections, horizon=40, **variables):
    fixed = {"cover": 30, "surface_chloride": 3, "critical_chloride": 0.6, "corrosion_rate": 2, "pitting_factor": 2}
    fixed |= {
        "yield_strength": 550,
        "concrete_strength": 38,
        "permanent_load": 1,
        "reference_diffusion": lognormal(60, 0.5),
    }
    fixed |= {"variable_load": {"dist": "gumbel", "mean": 1, "cov": 0.2}}
    document = {
        "horizon": horizon,
        "member": {"type": "sections", "sections": list(sections)},
        "variables": fixed | variables,
    }
    return bayescorr.load_model("saassouh-deck", overrides=document | {"limit_states.depassivation": False})


def onset(cover, diffusion):
    return (cover / (2 * erfcinv(0.2))) ** 2 / diffusion


def left(diameter, years):
    return np.maximum(1 - 2 * 0.0116 * 2 * 2 * np.maximum(years, 0) / diameter, 0) ** 2


def draw(rng, mean, cov):
    return rng.lognormal(np.log(mean / np.sqrt(1 + cov**2)), np.sqrt(np.log1p(cov**2)), (COUNT, 1))


def moment(force, depth, width):
    return force * (depth - 7 / 18 * force / (0.75 * 38 * width)) / 1e6


def annual_beta(capacity, rng, kept=True):
    fails = rng.gumbel(1 - 0.45005 * 0.2, 0.7797 * 0.2, capacity.shape) > capacity
    first = np.where(fails.any(axis=1), fails.argmax(axis=1), capacity.shape[1])[
        np.ravel(kept) & np.ones(COUNT, dtype=bool)
    ]
    counts = np.bincount(first, minlength=capacity.shape[1] + 1)
    return stats.norm.isf(counts[:-1] / np.cumsum(counts[::-1])[::-1][:-1])


def test_a_weak_prestressed_member_against_plain_simulation():
    tendon = {"area": 1050, "depth": 700, "prestress": 1100, "strength": 1640, "cover": 70, "diameter": 7}
    keys = {"name": "a", "width": 400, "height": 800, "tendons": tendon, "bars": {"count": 2, "diameter": 16}}
    loaded = member(
        keys | {"moment": {"permanent": 450, "variable": 350}},
        bending_model_factor=lognormal(1, 0.1),
        load_model_factor=lognormal(1, 0.1),
    )
    rng, years = np.random.default_rng(0), np.arange(1, 41)
    diffusion = draw(rng, 60, 0.5)
    strand, steel = (
        1050 * 1640 * left(7, years - onset(70, diffusion)),
        area(2, 16) * 550 * left(16, years - onset(30, diffusion)),
    )
    resistance = moment(strand + steel, (700 * strand + 762 * steel) / (strand + steel), 400)
    expected = annual_beta((resistance * draw(rng, 1, 0.1) / draw(rng, 1, 0.1) - 450) / 350, rng)
    assert bayescorr.forecast(loaded).prior["collapse"].beta == pytest.approx(expected, abs=0.06)


SLAB = {"name": "a", "width": 1000, "height": 250, "bars": {"spacing": 150, "diameter": 16}}


def test_a_survived_load_against_plain_simulation():
    plain = member(SLAB | {"moment": {"permanent": -50, "variable": -40}}, bending_model_factor=lognormal(1, 0.2))
    tested = bayescorr.load_model(plain, overrides={"survived": [{"age": 10, "variable_load": 1.4}]})
    rng, years = np.random.default_rng(0), np.arange(1, 41)
    force = area(1000 / 150, 16) * 550 * left(16, years - onset(30, draw(rng, 60, 0.5)))
    capacity = (moment(force, 212, 1000) * draw(rng, 1, 0.2) - 50) / 40
    before, after = (bayescorr.forecast(each).prior["collapse"].beta for each in (plain, tested))
    assert after[10:] == pytest.approx(annual_beta(capacity, rng, capacity[:, 9] >= 1.4)[10:], abs=0.07)
    assert after[10] > before[10] + 0.2
    with pytest.raises(bayescorr.InputError, match="would have carried"):
        bayescorr.forecast(plain, overrides={"survived": [{"age": 10, "variable_load": 140}]})


def test_model_factors_and_tnos_shear_are_the_same_on_both_members():
    """The beam is so weak in shear, and so coarsely divided, that one section decides."""
    factors = {
        "shear_model_factor": lognormal(0.6, 0.1),
        "load_model_factor": lognormal(1, 0.1),
        "bending_model_factor": 5,
    }
    same = {"concrete_strength": 28, "yield_strength": 280, "reference_diffusion": 0.02, **factors}
    loads = {"permanent_load": 10, "variable_load": {"dist": "gumbel", "mean": 14.4, "cov": 0.15}}
    beam = model("tno-beam", "horizon=2", "member.section_spacing=2.5", steel_area=area(5, 32), **same, **loads)
    per_load = {"moment": 2.5 * 7.5 / 2, "shear": 2.5}
    keys = {"name": "a", "width": 375, "height": 875, "bars": {"count": 5, "diameter": 32}, "shear_model": "tno"}
    inner = keys | {mode: {"permanent": each, "variable": each} for mode, each in per_load.items()}
    end = keys | {"name": "b", "moment": {"permanent": 1e-6}, "shear": {"permanent": 5 - 0.814, "variable": 5 - 0.814}}
    sections = member(inner, end, horizon=2, cover=45, aggregate_size=16, bond_factor=0.75, **same, **loads)
    first, second = (bayescorr.forecast(each).prior["collapse"].beta[0] for each in (beam, sections))
    assert first == pytest.approx(second, abs=0.04)
    assert 1 < first < 6


def test_pits_and_a_repair_of_one_zone():
    def beta(*settings):
        return (
            bayescorr.forecast(
                QUAY,
                precision=0.03,
                overrides=[
                    "horizon=50",
                    "limit_states.depassivation=false",
                    "variables.corrosion_rate.mean=3",
                    *settings,
                ],
            )
            .prior["collapse"]
            .beta[-1]
        )

    repair = 'repairs=[{{age=20, beyond_bar=40, extra_cover=20, zones=["{}"]}}]'
    pits = "propagation.pits=hemispherical"
    plain, deck, splash = beta(pits), beta(pits, repair.format("deck")), beta(pits, repair.format("splash"))
    assert plain > beta() + 0.3  # a pit takes far less than the same depth all round
    assert (deck, splash > plain + 0.1) == (pytest.approx(plain, abs=0.12), True)


def test_a_measured_stirrup_against_likelihood_weighting(write):
    keys = SLAB | {"stirrups": {"diameter": 8, "spacing": 200}, "shear": {"permanent": 50, "variable": 50}}
    loaded = member(keys, corrosion_rate=lognormal(1, 0.5))

    def with_table(text):
        return bayescorr.load_model(
            loaded, overrides={"data": [{"kind": "section-loss", "file": str(write("a.csv", text)), "error": 0.3}]}
        )

    posterior, rng = (
        bayescorr.update(with_table("section,bar,age,diameter\nA,stirrup,30,6.5\na,main,30,14.8")),
        np.random.default_rng(0),
    )
    diffusion, rate = draw(rng, 60, 0.5), draw(rng, 1, 0.5)
    remaining = np.array([8, 16]) - 2 * 0.0116 * 2 * rate * np.maximum(30 - onset(np.array([30, 38]), diffusion), 0)
    assert_moments(
        draws_of(posterior, "corrosion_rate"), rate[:, 0], stats.norm.logpdf([6.5, 14.8], remaining, 0.3).sum(axis=1)
    )
    assert (
        "thicker than the bar"
        in bayescorr.read_inspection(with_table("section,bar,age,diameter\na,stirrup,30,14")).warnings[-1]
    )
    with pytest.raises(bayescorr.InputError, match="say which steel"):
        bayescorr.read_inspection(with_table("section,age,diameter\na,30,14"))


def test_a_low_cover_counts_at_the_section_where_it_was_read(write):
    keys = SLAB | {"moment": {"permanent": 45, "variable": 35}}
    cover = normal(45, 12, lower=0, field={"kernel": "exponential", "length": 2})
    loaded = member(
        keys | {"x": 2}, keys | {"name": "b", "x": 20}, keys | {"name": "c"}, cover=cover, reference_diffusion=10
    )
    inspection = bayescorr.read_inspection(loaded, cover=write("a.csv", "x,cover\n2,50\n20,12"))
    result = bayescorr.forecast(bayescorr.update(loaded, inspection, draws=500), precision=0.03)
    assert result.posterior["collapse"].governing["section"] == "b"


def test_sections_from_a_table(write, tmp_path):
    header = "Section;Zone;b [cm];h (mm);Bars;Flange width;Flange depth;"
    header += "Stirrup diameter;Stirrup spacing;M G [kNm];M Q;"
    header += "V permanent (MN);Shear variable"
    rows = ["span;splash;30;700;4Ø25;1200;150;8;200;180;110;;", "support;deck;30;700;6 Ø 20;;;8;200;190,0;85;;"]
    text = "\n".join(
        ["Quay, from the frame analysis", header, *rows, "near support;splash;30;700;6x20;-;-;8;200;;;0,085;45"]
    )
    book = openpyxl.Workbook()
    for line in text.split("\n"):
        book.active.append(line.split(";"))
    book.save(tmp_path / "a.xlsx")
    for path in (write("a.csv", text), tmp_path / "a.xlsx"):
        loaded = bayescorr.load_model(QUAY, overrides={"member": {"type": "sections", "file": str(path)}})
        assert loaded.member == bayescorr.load_model(QUAY).member
    for old, new, message in (
        ("M Q", "Torsion", "no key of a section"),
        ("4Ø25", "four", "row 3.*no set of bars"),
        ("[cm]", "[kN]", "no unit of width"),
    ):
        with pytest.raises(bayescorr.InputError, match=message):
            bayescorr.load_model(
                QUAY, overrides={"member": {"type": "sections", "file": str(write("b.csv", text.replace(old, new)))}}
            )


def test_sections_on_several_sheets_and_bars_in_cm(tmp_path):
    book = openpyxl.Workbook()
    for name in ("Span 1", "Span 2"):
        sheet = book.create_sheet(name)
        sheet.append(["Zone", "Width", "Height", "Bars [cm]", "Moment permanent"])
        sheet.append(["deck", 1000, 300, "Ø12/20", 20])
    book.save(path := tmp_path / "a.xlsx")
    loaded = bayescorr.load_model(QUAY, overrides={"member": {"type": "sections", "file": str(path)}})
    assert [(each.bars[0].diameter, each.bars[0].spacing) for each in loaded.member.sections] == [(12, 200)] * 2


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"moment": {"permanent": 5}, "bars": {"count": 90, "diameter": 25}}, "wider than its web"),
        ({"shear": {"permanent": 5}, "axial": 50_000}, "crushing is not checked"),
    ],
)
def test_doubtful_sections(keys, doubt):
    assert any(doubt in text for text in member(SLAB | keys).warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "neither a moment nor a shear"),
        ({"moment": {"permanent": 5, "variable": -5}}, "opposite signs"),
        ({"moment": {"permanent": 5}, "zone": "top"}, r"has no \[zones\]"),
        (
            {"moment": {"permanent": 5}, "bars": {"count": 2, "diameter": 16, "depth": 40}},
            "no bars or tendons in tension",
        ),
        ({"moment": {"permanent": 5}, "bars": {"cont": 2, "diameter": 16}}, 'Did you mean "count"'),
        ({"shear": {"permanent": 5}, "stirrups": {"diameter": 8, "spacing": 20}}, "in cm"),
        ({"moment": {"permanent": 5}, "height": 250, "bars": {"count": 2, "diameter": 16, "depth": 249}}, "stick out"),
        ({"moment": {"permanent": 5}, "height": 0.25}, r"member.sections\[1\].height"),
    ],
)
def test_faults_name_their_section(keys, message):
    with pytest.raises(bayescorr.InputError, match=message):
        member(SLAB | keys)


def test_init_includes_model_factors_and_their_absence_is_warned_of(tmp_path):
    loaded = bayescorr.load_model(bayescorr.init(tmp_path, member="sections", zones={"top": "de-icing"})[0])
    assert {"bending_model_factor", "shear_model_factor", "load_model_factor"} <= set(loaded.variables)
    assert "span" not in loaded.variables
    assert "EXAMPLE section" in loaded.warnings[0]
    assert "no bending_model_factor or load_model_factor" in member(SLAB | {"moment": {"permanent": 5}}).warnings[0]


def test_a_workbooks_position_with_three_decimals(tmp_path):
    book = openpyxl.Workbook()
    for row in [("name", "x", "width", "height", "moment permanent (MNm)"), ("span", 2.125, 300, 700, 1.125)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    (section,), _ = read_sections(tmp_path / "a.xlsx")
    assert (section["x"], section["moment"]) == (2.125, {"permanent": 1125})
