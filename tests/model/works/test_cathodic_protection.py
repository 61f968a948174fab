"""Cathodic protection against hand calculations."""

import numpy as np
import pytest
from scipy.special import erfcinv

import bayescorr
from bayescorr.model.deterioration.history import corrosion_history
from tests.model.works.test_ingress import with_works
from tests.support import FIXTURES, medians

CRACKING = {"limit_states.cracking.beta": 1.3, "variables.bar_diameter": 16, "variables.corrosion_rate": 0.5}
PROTECTION = {"type": "cathodic-protection", "age": 50, "effect": 1, "life": 20}


def test_full_protection_freezes_the_cracking_while_it_works():
    plain, protected = (
        bayescorr.forecast(with_works(*works), overrides=CRACKING).prior["cracking"].pf_cumulative
        for works in ([], [PROTECTION])
    )
    assert protected[69] == pytest.approx(protected[49], abs=1e-9)
    assert protected[49] == pytest.approx(plain[49], abs=0.01)
    assert protected[99] == pytest.approx(plain[99], abs=0.015)  # all that started meanwhile has cracked since


@pytest.mark.parametrize(("effect", "renew", "years"), [(1, False, (10, 10, 30)), (0.75, True, (10, 15, 20))])
def test_protection_slows_the_loss_of_steel(effect, renew, years):
    """Corrosion starts at 40 years. These are the years' worth of it by 50, 70 and 90."""
    cover = float(2 * erfcinv(0.6 / 2.2) * np.sqrt(9 * 40))
    loaded = with_works(PROTECTION | {"effect": effect, "renew": renew}, cover=cover)
    first, _, end, rate = corrosion_history(loaded, (1, 1), medians(loaded)).periods[0, 0].T
    assert [rate @ np.maximum(np.minimum(age, end) - first, 0) for age in (50, 70, 90)] == pytest.approx(years)


@pytest.mark.parametrize("source", ["tno-beam", FIXTURES / "reference/quay-beam.toml"])
def test_protection_holds_a_members_beta(source):
    fast = {"variables.corrosion_rate": 4, "horizon": 90} | ({"variables.cover": 25} if source == "tno-beam" else {})
    plain, protected = (
        bayescorr.forecast(source, precision=0.03, overrides=fast | {"repairs": works}).prior["collapse"].pf_cumulative
        for works in ([], [PROTECTION])
    )
    growth = np.diff(protected[[49, 69, 89]])
    assert growth[0] < 0.4 * (plain[69] - plain[49])
    assert growth[1] > 2 * growth[0]
