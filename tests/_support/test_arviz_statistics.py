import numpy as np
import pytest
from scipy import stats

from bayescorr._support.arviz_statistics import leave_one_out


def test_leaving_one_out_of_a_normal_mean_has_its_closed_form():
    rng = np.random.default_rng(0)
    readings = rng.normal(size=12)
    means = rng.normal(readings.mean(), 12**-0.5, (4, 2000, 1))
    density, k = leave_one_out(stats.norm.logpdf(readings, means))
    of_the_others = (readings.sum() - readings) / 11
    assert density == pytest.approx(stats.norm.logpdf(readings, of_the_others, np.sqrt(1 + 1 / 11)), abs=0.02)
    assert k.max() < 0.5


def test_a_reading_is_never_harmless_for_being_too_influential_to_measure():
    sharpness = np.geomspace(2, 1e6, 60)
    density, k = leave_one_out(-sharpness * np.random.default_rng(0).normal(size=(4, 250, 1)) ** 2)
    assert (k > 0.7).all()
    assert (np.diff(density) < 0).all()
