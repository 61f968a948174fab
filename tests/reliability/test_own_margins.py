"""Limit states of the user's own, against exact probabilities."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import bayescorr
from bayescorr.model.formula import parse
from benchmarks.margins import OVERLOAD, PROBLEMS, problem
from tests.support import draws_of, lognormal, model, normal


def own(margin, horizon=1, period="life", **variables):
    entries = {name: {"own": True, **entry} for name, entry in variables.items()}
    state = {"margin": margin, "beta": 2, "period": period}
    return bayescorr.load_model(
        "fatigue", overrides={"horizon": horizon, "variables": entries, "limit_states": {"own": state}}
    )


@pytest.mark.parametrize("margin", PROBLEMS)
def test_reference_problems(margin):
    result = bayescorr.forecast(problem(margin))
    assert result.prior["own"].beta[0] == pytest.approx(stats.norm.isf(PROBLEMS[margin]), abs=0.04)
    assert result.warnings == ()


@pytest.mark.parametrize("load", ["load", "sqrt(load ** 2)"], ids=["linear", "along rays"])
def test_an_annual_load(load):
    curve = bayescorr.forecast(own(f"resistance * (1 - 0.003 * t) - {load}", 100, 1, **OVERLOAD)).prior["own"]
    assert curve.beta[[0, 9, 24, 49, 99]] == pytest.approx([3.3895, 3.2915, 3.1234, 2.8331, 2.2365], abs=0.04)
    assert sum(each[20] for each in curve.importance.values()) == pytest.approx(1, abs=1e-3)


def test_several_annual_variables():
    annual = normal(0, 1, annual=True)
    curve = bayescorr.forecast(own("5 - a - b - c", 10, a=annual, b=annual, c=annual)).prior["own"]
    assert curve.beta == pytest.approx(stats.norm.ppf(stats.norm.cdf(5 / 3**0.5) ** np.arange(1, 11)), abs=0.04)


def test_a_measured_variable_and_form(write):
    loaded = own("r - 0.1 * t - s", 20, r=normal(10, 2, unit="kN"), s=normal(3, 1))
    form = bayescorr.forecast(loaded, method="form").prior["own"]
    assert (form.method, form.beta[19], form.importance["r"][19]) == (
        "form",
        pytest.approx(5 / 5**0.5, abs=1e-3),
        pytest.approx(0.8, abs=1e-3),
    )
    entry = {"kind": "measurement", "file": str(write("a.csv", "r (kN)\n12")), "variable": "r", "error": 2}
    result = bayescorr.assess(bayescorr.load_model(loaded, overrides={"data": [entry]}), folder=write("b", "").parent)
    assert draws_of(result.posterior, "r").mean() == pytest.approx(11, abs=0.1)
    assert result.forecast.posterior["own"].beta[19] == pytest.approx(6 / 3**0.5, abs=0.06)


def test_form_is_checked_against_other_ways_of_failing():
    assert any(
        "FORM is optimistic" in text
        for text in bayescorr.forecast(problem("min(3 - x1, 3.1 + x1, 3.1 - x2)"), method="form").warnings
    )


@pytest.mark.parametrize(
    ("base", "margin"),
    [
        ("tno-beam", "critical_chloride - chloride_at_bar"),
        ("cooling-tower", "cover - carbonation_depth"),
        ("tno-beam", "1e-9 - radius_loss"),
    ],
)
def test_a_margin_on_a_field_holds_at_a_point(base, margin):
    loaded = model(base, "member=false", "horizon=100", f'limit_states.own={{margin="{margin}", beta=1.3}}')
    curves = bayescorr.forecast(loaded, precision=0.02).prior
    assert curves["own"].beta[[49, 99]] == pytest.approx(curves["depassivation"].beta[[49, 99]], abs=0.08)


def test_what_cannot_be_vouched_for_is_warned_of():
    names = [f"x{number}" for number in range(1, 7)]
    sphere = bayescorr.forecast(problem("25 - " + " - ".join(f"{name} ** 2" for name in names)), precision=0.03)
    assert "ways of failing" in sphere.warnings[0]
    assert sphere.prior["own"].beta[0] == pytest.approx(stats.norm.isf(stats.chi2.sf(25, 6)), abs=0.12)
    undefined = bayescorr.forecast(problem("1 + sqrt(x1 + 2)"))
    assert (undefined.prior["own"].beta[0], "no value" in undefined.warnings[0]) == (pytest.approx(2, abs=0.04), True)


@pytest.mark.parametrize(
    ("margin", "message"),
    [
        ("r - lode", "which the model lacks"),
        ("r ^ 2", r"power as \*\*"),
        ("print(r)", 'calls "print"'),
        ("r.real", "not allowed"),
        ("r if t else 1", "not allowed"),
        ("min(r)", "two or more"),
        ("r -", "cannot be read"),
        ("r # - 5", "hide the rest"),
        ("-" * 200 + "r", "deep"),
        ("r + " * 600 + "1", "characters long"),
        ("3 - t", "nothing random"),
        ("r - radius_loss", "which the model lacks"),
    ],
)
def test_faults_are_named(margin, message):
    with pytest.raises(bayescorr.InputError, match=f"limit_states.own.margin .*{message}"):
        own(margin, r=lognormal(3, 0.1))


TOKENS = [
    *"xt()+-*/,. 019e_'[]{}<=:;!\n\0é",
    "**",
    "min(",
    "sqrt(",
    "lambda ",
    "1e999",
    " if ",
    "9" * 400,
    "1j",
    "True",
]


@settings(max_examples=1500)
@given(st.one_of(st.lists(st.sampled_from(TOKENS), max_size=14).map("".join), st.text(max_size=30)))
def test_any_text_gives_a_number_or_an_input_error(text):
    with contextlib.suppress(bayescorr.InputError):
        formula = parse(text)
        assert isinstance(formula.evaluate(dict.fromkeys(formula.names, np.float64(2))), float)


ARITHMETIC = st.recursive(
    st.sampled_from(["x", "2.5", "0.5"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["({} + {})", "{} - {}", "{} * {}", "-{}", "max({}, {})", "abs({}) ** 2"]),
        inner,
        inner,
    ),
    max_leaves=8,
)


@given(ARITHMETIC)
def test_arithmetic_is_pythons_and_linearity_is_real(text):
    formula = parse(text)
    values = [formula.evaluate({"x": x}) for x in (-3.0, 0.5, 4.0)]
    assert values == pytest.approx([eval(text, {"x": x}) for x in (-3.0, 0.5, 4.0)])
    assert not formula.is_linear_in("x") or values[0] + values[2] == pytest.approx(2 * values[1])


def test_chloride_at_a_corner_bar_agrees_with_depassivation():
    state = {"margin": "critical_chloride - chloride_at_bar", "beta": 1.3, "period": "life"}
    changes = {"member": False, "horizon": 60, "variables.exposed_faces": 2, "limit_states.own": state}
    curves = bayescorr.forecast("tno-beam", overrides=changes).prior
    assert curves["own"].beta[[29, 59]] == pytest.approx(curves["depassivation"].beta[[29, 59]], abs=0.04)
