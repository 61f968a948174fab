from functools import partial

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import erfc

from bayescorr.model.deterioration import carbonation as carbonation_law, chloride as chloride_law
from bayescorr.physics import beam, carbonation, corrosion, ingress

BEYOND = partial(ingress.profile, length=20.0, integrated=True)


@pytest.mark.parametrize(("top", "bottom"), [(0, 5), (0, 10), (5, 20), (20, 30), (90, 100)])
def test_slice_average_equals_the_integral_of_the_profile(top, bottom):
    expected = quad(lambda z: erfc(max(z - 8, 0) / 20), top, bottom, points=[8])[0] / (bottom - top)
    assert ingress.slice_share(top, bottom, beyond=BEYOND, convection_depth=8.0) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("depth", [0.0, 3.0, 15.0, 60.0, 1500.0])
def test_point_reading_equals_the_profile(depth):
    share = ingress.slice_share(depth, depth, beyond=BEYOND, convection_depth=8.0)
    assert share == pytest.approx(erfc(max(depth - 8, 0) / 20), rel=1e-6)


def values(**changes):
    fixed = {"reference_diffusion": 88.3, "environment_factor": 0.56, "reference_age": 0.0767, "initial_chloride": 0.01}
    return (
        fixed
        | {
            "surface_chloride": 2.9,
            "critical_chloride": 0.5,
            "convection_depth": 9.0,
            "age_exponent": 0.48,
            "cover": 45.0,
        }
        | changes
    )


@given(st.floats(0.6, 6), st.floats(0, 0.7), st.floats(12, 80))
def test_chloride_at_the_bar_is_critical_at_onset(surface, exponent, cover):
    here = values(surface_chloride=surface, age_exponent=exponent, cover=cover)
    assume(chloride_law.onset(here) < 0.99 * chloride_law.NEVER)
    assert chloride_law.slice_content(here, cover, cover, chloride_law.onset(here)) == pytest.approx(0.5, rel=1e-6)


def test_onset_at_once_or_never():
    assert chloride_law.onset(values(cover=5.0)) < 1e-9
    assert chloride_law.onset(values(initial_chloride=0.6)) == 0
    assert chloride_law.onset(values(surface_chloride=0.4)) >= chloride_law.NEVER
    assert chloride_law.onset(values(surface_chloride=0.4, cover=5.0)) >= chloride_law.NEVER


def test_carbonation_of_vals_cooling_tower():
    assert carbonation.carbonation_depth(2.46, 37, exponent=0.15) == pytest.approx(8.7, abs=0.05)
    assert carbonation_law.onset(
        {"carbonation_rate": 2.46, "carbonation_exponent": 0.15, "cover": 8.7}
    ) == pytest.approx(37, abs=0.2)


@pytest.mark.parametrize(("age", "years_of_uniform_loss"), [(5, 0), (20, 10), (40, 20 + 3 * 10)])
def test_pitting_starts_only_with_chloride(age, years_of_uniform_loss):
    assert corrosion.radius_loss(age, 1.0, 3.0, 10.0, 30.0) == pytest.approx(0.0116 * years_of_uniform_loss)


def test_remaining_steel():
    assert corrosion.remaining_area(4021, 32, 1) == pytest.approx(5 * np.pi * 15**2, rel=1e-3)
    assert corrosion.remaining_area(4021, 32, 50) == 0


@pytest.mark.parametrize(("cover", "resistance"), [(45, 564.8), (75, 541.7)])
def test_design_moment_of_the_tno_report(cover, resistance):
    depth = beam.effective_depth(875, cover, 32)
    assert beam.bending_resistance(4021, 220 / 1.15, 20 / 1.5, 375, depth) / 1e6 == pytest.approx(resistance, abs=0.1)


def test_shear_failure_load_solves_the_limit_state():
    x, d, steel = 1500, 814, 3000

    def margin(q):
        strain = 0.41 * q * x * (10_000 - x) / 2 / (0.9 * d * steel * 200_000 * 0.75)
        return np.sqrt(28) * 375 * d / 3 / (1 + 120 * strain * d / 32) - q * (5000 - x)

    strain = beam.control_strain(beam.unit_moment(x, 10_000), d, steel, 200_000, 0.75)
    assert beam.shear_failure_load(beam.unit_shear(x, 10_000, d), strain, 28, 375, d, 16) == pytest.approx(
        brentq(margin, 1, 500)
    )
