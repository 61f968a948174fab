"""Barriers and overlays against plain finite differences, and against a table that was calculated elsewhere."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import erfc

import bayescorr
from bayescorr.model.deterioration import timeline
from tests.support import medians, model, normal

PLAIN = {"reference_diffusion": 9, "environment_factor": 1, "age_exponent": 0, "convection_depth": 0}
PLAIN |= {"surface_chloride": 2.2, "initial_chloride": 0, "critical_chloride": 0.6, "cover": normal(40, 8, lower=1)}
COVERS = stats.norm.ppf((np.arange(2000) + 0.5) / 2000, 40, 8)[None]


def with_works(*works, base="tno-beam", **variables):
    loaded = model(base, "member=false", "horizon=100", **(PLAIN if base == "tno-beam" else {}) | variables)
    return bayescorr.load_model(loaded, overrides={"repairs": list(works)})


def onsets(loaded, covers=COVERS):
    return np.minimum(*list(timeline.stretches(loaded, medians(loaded) | {"cover": covers}))[-1].onsets)[0]


def barrier(effect, life, age=35, **more):
    return {"type": "barrier", "age": age, "effect": effect, "life": life, **more}


SCALES = {"tno-beam": 1, "coastal-site": 0.7, "cooling-tower": 0.5}  # on the covers, so that many start in time
TABLE = {
    (0, 1000): (0.188, 0.515, 0.793),
    (1, 1000): (0.167, 0.272, 0.279),
    (0.8, 1000): (0.171, 0.332, 0.429),
    (1, 15): (0.167, 0.429, 0.741),
    (0.7, 20): (0.173, 0.424, 0.737),
}


@pytest.mark.parametrize("case", TABLE)
def test_the_barrier_table(case):
    found = onsets(with_works(barrier(*case)))
    assert [np.mean(found <= age) for age in (50, 75, 100)] == pytest.approx(TABLE[case], abs=0.01)


def test_the_forecast_follows_a_barrier():
    curve = bayescorr.forecast(with_works(barrier(1, 15)), precision=0.004).prior["depassivation"]
    assert curve.pf_cumulative[[49, 74, 99]] == pytest.approx(TABLE[1, 15], abs=0.01)
    assert curve.share["q50"][99] > 0.5


@pytest.mark.parametrize("base", ["tno-beam", "coastal-site", "cooling-tower"])
def test_no_effect_is_no_works_and_a_better_barrier_is_never_worse(base):
    def shares(*works):
        found = onsets(with_works(*works, base=base), SCALES[base] * COVERS)
        return np.mean(found[:, None] <= np.arange(1, 101), axis=0)

    plain = shares()
    assert np.array_equal(shares(barrier(0, 30, age=20)), plain)
    for series in ([(effect, 30) for effect in (0.05, 0.3, 0.7, 1)], [(0.8, life) for life in (2, 10, 30, 60, 200)]):
        found = np.array([plain, *(shares(barrier(*each, age=20)) for each in series)])
        assert np.diff(found, axis=0).max() <= 0.002
        assert found[-1, -1] < 0.95 * plain[-1]
    assert shares(barrier(0.8, 5, age=20, renew=True)) == pytest.approx(found[-1], abs=1e-3)


def by_finite_differences(cover, *, exponent=0.0, sealed=None, overlay=None):
    """The onset. From 35 years on, `sealed` is (effect, end), and `overlay` is (thickness, milled, D, end)."""
    depths, step = np.arange(-59.5, 200), 0.01
    speed = 9 * 35**exponent * (1 - exponent)  # so that D·t is 9 × 35 at 35 years
    content = 2.2 * erfc(depths / (2 * np.sqrt(9 * 35)))
    if overlay:
        content[depths < overlay[1]] = 0
    for age in np.arange(35 + step / 2, 100, step):
        own = np.full(len(depths), speed * age**-exponent)
        face = 60 + (overlay[1] if overlay else 0)
        if overlay and age < overlay[3]:
            own[:face], face = overlay[2], face - overlay[0]
        flow = -np.diff(content[face:]) * 2 / (1 / own[face:-1] + 1 / own[face + 1 :])
        inflow = 2 * own[face] * (2.2 - content[face])
        if sealed and age < sealed[1]:
            inflow = (1 - sealed[0]) * 2.2 * own[face] / np.sqrt(np.pi * 9 * 35**exponent * age ** (1 - exponent))
        content[face:] -= step * np.diff([inflow, *flow, 0])
        if np.interp(cover, depths, content) >= 0.6:
            return age
    return 100


@pytest.mark.parametrize(
    ("cover", "exponent", "sealed", "overlay"),
    [
        (32, 0.4, (0.6, 55), None),
        (35, 0.3, (0.95, 45), None),
        (36, 0, None, (30, 0, 20, 200)),
        (33, 0, None, (25, 15, 9, 200)),
        (42, 0, None, (40, 20, 3, 55)),
        (55, 0, None, (20, 20, 9, 45)),
    ],
)
def test_onsets_against_finite_differences(cover, exponent, sealed, overlay):
    if sealed:
        work = barrier(sealed[0], sealed[1] - 35)
    else:
        work = {"type": "overlay", "age": 35, "thickness": overlay[0], "milled": overlay[1], "life": overlay[3] - 35}
        work["variables"] = {"reference_diffusion": overlay[2]}
    found = onsets(with_works(work, age_exponent=exponent, reference_age=35), np.array([[float(cover)]]))[0]
    expected = by_finite_differences(cover, exponent=exponent, sealed=sealed, overlay=overlay)
    assert 36 < expected < 100
    assert found == pytest.approx(expected, rel=0.025)


def test_the_convection_zone_goes_on_feeding_the_concrete_under_a_barrier():
    bare, deeper = (onsets(with_works(barrier(1, 1000), convection_depth=depth), COVERS + depth) for depth in (0, 10))
    assert np.mean(deeper <= 100) > np.mean(bare <= 100) + 0.05


def test_carbonation_under_a_barrier_by_hand():
    """At 4 mm/√year, the front is at 20 mm after 25 years. In 24 more it would reach 28; with half the inflow, 24."""
    tower = {"base": "cooling-tower", "carbonation_rate": 4, "carbonation_exponent": 0}
    covers = np.array([[16.0, 22.0, 32.0]])
    found = onsets(with_works(barrier(0.5, 24, age=25), **tower), covers)
    assert found == pytest.approx([16, 36, 49 + (32**2 - 24**2) / 16])
    repellent = with_works(barrier("hydrophobic", 24, age=25), **tower)
    assert onsets(repellent, covers) == pytest.approx(covers[0] ** 2 / 16)
    overlay = {"type": "overlay", "age": 25, "thickness": 30, "milled": 10, "life": 20}
    assert onsets(with_works(overlay, **tower), covers)[2] == pytest.approx(45 + (22**2 - 10**2) / 16)


def test_a_barrier_goes_with_the_cover_under_it_unless_it_is_renewed():
    cover = {"age": 40, "beyond_bar": 60, "bar": "point"}
    plain = onsets(with_works(cover))
    assert onsets(with_works(cover, barrier(0.8, 100))) == pytest.approx(plain)
    assert np.mean(onsets(with_works(cover, barrier(0.8, 100, renew=True))) < 100) < 0.2 * np.mean(plain < 100)
