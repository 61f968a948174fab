import contextlib
from datetime import date

import pytest
from hypothesis import given, settings, strategies as st

from bayescorr import InputError, init, list_models, load_model
from bayescorr.model.library import builtin_text
from tests.support import model


def test_extends_replaces_a_variable_whole_and_merges_other_tables(write):
    write(
        "common/site.toml",
        'extends = "coastal-site"\n[variables]\ncover = 60\n[[data]]\nkind = "cover"\nfile = "a.csv"',
    )
    path = write("pier.toml", 'extends = "common/site.toml"\nbuilt = 1984\n[limit_states.collapse]\nbeta = 3.8')
    loaded = load_model(path)
    assert (loaded.name, loaded.built, loaded.variables["cover"].prior) == ("pier", date(1984, 1, 1), 60)
    assert (loaded.limit_states["collapse"].beta, loaded.limit_states["collapse"].period) == (3.8, 1)
    assert loaded.data[0].file == str(path.parent / "common/a.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_files(write, encoding):
    assert load_model(write("m.toml", 'extends = "tno-beam"\r\nname = "Brücke Süd"\r\n', encoding)).name == "Brücke Süd"


def test_override_within_a_variable_drops_its_source():
    load = model("tno-beam", "variables.variable_load.mean=20").variables["variable_load"]
    assert (load.prior.parameters, load.source) == ({"mean": 20, "cov": 0.15}, "")


def test_diffusion_in_square_metres_per_second():
    prior = (
        model(reference_diffusion={"dist": "lognormal", "mean": 2.8e-12, "sd": 5.6e-13, "unit": "m2/s"})
        .variables["reference_diffusion"]
        .prior
    )
    assert prior.parameters == pytest.approx({"mean": 88.36, "sd": 17.67}, abs=0.01)


def test_parts_can_be_left_out():
    assert list(model("coastal-site", "member=false").limit_states) == ["depassivation"]
    assert "reference_diffusion" not in model(surface_chloride=False).variables
    assert not model(carbonation_rate=False).has("carbonation")


def test_midspan_is_always_a_section():
    assert 3.65 in model(span=7.3).sections


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("horizn=100", 'unknown key "horizn". Did you mean "horizon"'),
        ("variables.covr=45", 'Did you mean "cover"'),
        ("variables.cover.field.lenght=2", 'unknown key "variables.cover.field.lenght"'),
        ("variables.cover.dist=weibull", "variables.cover.dist"),
        ("variables.cover=-5", "variables.cover is -5 mm"),
        ("variables.cover=0.045", "Check the value and its unit"),
        ("variables.cover=nan", "Write a number"),
        ("variables.cover=900", "not less than variables.height"),
        ("variables.reference_diffusion=2.8e-12", 'unit = "m2/s"'),
        ("variables.yield_strength.cov=-0.1", "must be above 0"),
        ("variables.yield_strength.cov=11", "0.2 for 20 %"),
        ('variables.age_exponent={dist="beta", mean=0.5, sd=0.6}', "no beta distribution"),
        ('variables.age_exponent={dist="normal", mean=0.5, sd=0.1, cov=0.2}', "either sd or cov"),
        ('variables.cover={dist="uniform", lower=50, upper=40}', "must be less than upper"),
        ('variables.cover={dist="normal", mean=10, sd=20}', "physically impossible"),
        ('variables.cover.sd={dist="normal", mean=8, sd=8}', "must stay above 0"),
        ('variables.span={dist="normal", mean=10, sd=1}', "must be a constant"),
        ("variables.reference_diffusion=false", "lacks reference_diffusion"),
        ("limit_states.collapse.period=0.5", "whole number of years"),
        ("horizon=100000", "horizon"),
        ("member.section_spacing=0.001", "over the limit of 1,001"),
        ("cover", "write KEY=VALUE"),
    ],
)
def test_errors_name_the_key_and_the_fix(setting, message):
    with pytest.raises(InputError, match=message):
        model("coastal-site", setting)


def test_extends_limits(write):
    write("b.toml", 'extends = "a.toml"')
    with pytest.raises(InputError, match="circle"):
        load_model(write("a.toml", 'extends = "b.toml"'))
    paths = [write(f"{number}.toml", f'extends = "{number + 1}.toml"') for number in range(15)]
    with pytest.raises(InputError, match="over 10 files deep"):
        load_model(paths[0])


def test_newer_format_is_refused(write):
    with pytest.raises(InputError, match="Upgrade"):
        load_model(write("m.toml", "format = 2"))


@pytest.mark.parametrize("name", list_models())
def test_every_builtin_prior_has_a_source(name):
    assert all(variable.source for variable in load_model(name).variables.values())


def keys_of(document, prefix=""):
    for key, value in document.items():
        yield prefix + key
        yield from keys_of(value, f"{prefix}{key}.") if isinstance(value, dict) else ()


KEYS = [
    *keys_of(model().to_dict()),
    "built",
    "data",
    "concrete",
    "errors",
    "variables.cover.unit",
    "variables.cover.upper",
]
ATOMS = st.one_of(
    st.booleans(),
    st.integers(),
    st.floats(),
    st.dates(),
    st.sampled_from(["", "life", "beta", "gamma", "gumbel", "uniform"]),
)
WORDS = st.sampled_from(sorted({key.rpartition(".")[2] for key in KEYS} | {"kind", "file"}))
VALUES = st.recursive(
    ATOMS, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=4), max_leaves=6
)


@settings(max_examples=400)
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, min_size=1, max_size=2))
def test_any_values_give_a_model_or_an_input_error(overrides):
    with contextlib.suppress(InputError):
        assert load_model("coastal-site", overrides=overrides).limit_states


@settings(max_examples=200)
@given(st.integers(0, 2500), st.integers(0, 30), st.binary(max_size=6))
def test_any_damage_gives_a_model_or_an_input_error(write, start, length, junk):
    text = builtin_text("coastal-site").encode()
    with contextlib.suppress(InputError):
        assert load_model(write("m.toml", text[:start] + junk + text[start + length :])).limit_states


@pytest.mark.parametrize(
    ("variables", "doubt"),
    [({"variable_load": 18}, "without scatter"), ({"corrosion_rate": 0.0116}, "mm/year"), ({"cover": 4.5}, "in cm")],
)
def test_likely_slips_give_a_warning(variables, doubt):
    assert model("tno-beam").warnings == ()
    assert doubt in model("tno-beam", **variables).warnings[0]


def test_a_top_level_key_under_a_table_is_explained(write):
    with pytest.raises(InputError, match="Move it above the first table"):
        load_model(write("m.toml", 'extends = "tno-beam"\n[concrete]\nmember = false'))


def test_init_chooses_the_corrosion_rate_by_exposure(tmp_path):
    path = init(tmp_path, binder="portland", exposure="tidal")[0]
    rate = load_model(path).variables["corrosion_rate"].distribution
    assert rate.mean_sd(rate.parameters) == pytest.approx((50 / 11.6, 100 / 11.6))


@pytest.mark.parametrize(
    ("header", "more", "message"),
    [
        ("year,temperature (mm)", "", "no unit of temperature"),
        ("year,temperature (°C)", "co2 = [400, 600]", "both a file and co2"),
    ],
)
def test_nothing_of_a_climate_is_lost(write, header, more, message):
    write("climate.csv", f"{header}\n2000,35\n2100,38")
    path = write("a.toml", f'extends = "coastal-site"\nbuilt = 2000\n[climate]\nfile = "climate.csv"\n{more}')
    with pytest.raises(InputError, match=message):
        load_model(path)
