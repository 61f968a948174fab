"""`[zones]`, the short form and `init`: what a model file means, without sampling."""

import itertools
import tomllib

import pytest

import bayescorr
from bayescorr.inputs.model_file.building import build_model
from bayescorr.model.materials import EXPOSURES
from tests.support import FIXTURES, lognormal, model, strict_json, table

TWO = {"zones.wet": {"areas": ["A0"], "exposure": "tidal"}, "zones.dry": {"variables": {"age_exponent": 0.3}}}


def zoned(base="coastal-site", **more):
    return bayescorr.load_model(base, overrides={"member": False} | TWO | more)


def moments(variable):
    return variable.distribution.mean_sd(variable.distribution.parameters)


def test_what_is_common_and_what_is_a_zones_own():
    wet, dry = (zoned().zones[name].zone.joint_names for name in ("wet", "dry"))
    assert [wet[name] for name in ("cover", "zone_factor", "corrosion_rate")] == [
        "wet.cover",
        "wet.zone_factor",
        "wet.corrosion_rate",
    ]
    assert (wet["age_exponent"], dry["age_exponent"]) == ("age_exponent", "dry.age_exponent")
    assert all(
        wet[name] == dry[name] == name for name in ("critical_chloride", "site_factor", "chloride_error_relative")
    )


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"zones.dry.exposure": "sheltered"},
        {"exposure": "sheltered", "concrete.binder": "slag", "zones.wet.exposure": "splash"},
        {"zones.dry.variables.temperature": 10, "zones.cracks": {"cracked": True, "beside": "dry"}},
        {"repairs": [{"age": 50, "zones": ["wet"], "variables": {"age_exponent": "slag"}}, {"age": 90}]},
    ],
)
def test_the_resolved_model_builds_the_same_again(more):
    first = zoned(**more)
    again = build_model(first.to_dict())
    assert (again.variables, again.zones.keys(), again.to_dict()) == (
        first.variables,
        first.zones.keys(),
        first.to_dict(),
    )


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"zones.dry.areas": ["a0"]}, "in both zones.wet and zones.dry"),
        ({"zones.dry.variables.cover_error": 3}, "holds for all zones"),
        ({"zones.dry.variables.covr": 3}, 'zone dry: .*Did you mean "cover"'),
        ({"zones.dry.exposure": "splsh"}, 'Did you mean "splash"'),
        ({"zones.dry.sise": 3}, 'Did you mean "size"'),
        ({"zones.a/b": {}}, "needs another name"),
        ({"zones.cracks": {"cracked": True}}, "beside must name"),
        ({"repairs": [{"age": 50, "zones": ["wett"]}]}, 'Did you mean "wet"'),
        ({"reinforcement.grade": "QR24"}, "B500"),
        ({"concrete.strength_class": "B35"}, "cube strengths"),
    ],
)
def test_faults_name_their_place(more, message):
    with pytest.raises(bayescorr.InputError, match=message):
        zoned(**more)


def test_readings_find_their_zone(write):
    def zones(text, **entry):
        loaded = zoned(data=[{"kind": "cover", "file": str(write("a.csv", text)), **entry}])
        return [(each.zone, each.area) for each in bayescorr.read_inspection(loaded).readings]

    assert zones("Zone,area,cover\nWet zone,P1,40\ndry,P1,45") == [("wet", "P1"), ("dry", "P1")]
    assert zones("Shelter,cover\nwet,40\nDRY,45", columns={"zone": "Shelter"}) == [("wet", None), ("dry", None)]
    assert zones("area,cover\nA0,40") == zones("zone,cover\nA0,40") == [("wet", "A0")]
    assert zones("cover\n40", zone="dry") == [("dry", None)]
    for text, message in {
        "area,cover\nA1,40": "row 2 is in no zone.*The zones are: wet, dry",
        "zone,cover\nsoffit,40": 'no zone "soffit".*wet, dry',
        "zone,area,cover\ndry,A0,40": "zones.wet.areas has",
    }.items():
        with pytest.raises(bayescorr.InputError, match=message):
            zones(text)


def test_without_zones_a_zone_column_is_a_test_area(write):
    (reading,) = bayescorr.read_inspection("coastal-site", cover=write("a.csv", "zone,cover\nnorth,40")).readings
    assert (reading.zone, reading.area) == (None, "north")


def test_groups_of_test_areas_come_with_lines_that_work():
    def groups(name):
        found = bayescorr.read_inspection(FIXTURES / f"cases/{name}.toml").warnings
        return [text for text in found if "fall into groups" in text]

    assert groups("control") == groups("portland") == groups("binding") == []
    lines = tomllib.loads(groups("one-wet-area")[0].partition("\n")[2])
    assert lines["zones"]["worse"]["areas"] == ["A0"]
    pasted = bayescorr.load_model(FIXTURES / "cases/one-wet-area.toml", overrides=lines)
    assert bayescorr.read_inspection(pasted).warnings == ()


def cores(write, header, *marks, **entry):
    rows = [(f"K{n}", 30, depth, 2 - depth / 20, mark) for n, mark in enumerate(marks) for depth in (10, 30)]
    path = write("a.csv", table(f"core,age,depth,chloride,{header}", rows))
    return bayescorr.read_inspection(
        bayescorr.load_model(
            entry.pop("base", "coastal-site"), overrides={"data": [{"kind": "chloride", "file": str(path), **entry}]}
        )
    )


def marks_of(inspection):
    return [(core[0].cracked, core[0].crack_width) for core in inspection.cores()]


def test_marks_of_cracks(write):
    found = cores(write, "Cracked", "yes", "x", 0, "")
    assert marks_of(found) == [(True, None), (True, None), (False, None), (None, None)]
    assert "core K0, K1" in found.warnings[-1]
    pasted = tomllib.loads(found.warnings[-1].partition("\n")[2])
    assert bayescorr.load_model("coastal-site", overrides=pasted).zones["cracks"].crack_width == 0.2
    widths = cores(write, "Crack width (mm)", "0.08-0.15", "< 0.08", "e 4.0", "?", "n/a", 0)
    assert marks_of(widths) == [(True, 0.15), (True, 0.08), (True, 4), (True, None), (None, None), (False, None)]
    assert marks_of(cores(write, "note", "", cracked=True)) == [(True, None)]
    in_words = cores(write, "Cracks", "none seen", "hairline 0.1 mm", "no rust but a crack", "maybe")
    assert [cracked for cracked, _ in marks_of(in_words)] == [False, True, True, None]
    assert '"maybe" under "Cracks" does not say' in in_words.warnings[0]


def test_a_cracked_core_never_passes_as_sound_in_silence(write):
    (warning,) = cores(write, "Remarks", "no cracks", "on a crack (no rust)").warnings
    assert "a crack is mentioned for core K1, which counts as sound" in warning
    assert "mentions cracks" in cores(write, "Distance to crack", 0, 200).warnings[0]
    plain = cores(write, "cracked", 1, 0, base="tno-beam")
    assert [each.core for each in plain.used()] == ["K1", "K1"]
    assert "1 cracked core set aside" in plain.warnings[0]


def test_the_short_form(write, cli):
    text = """extends = "coastal-site"
        exposure = "splash"
        concrete = { binder = "fly-ash", water_cement = 0.4, strength_class = "C30/37" }
        reinforcement = { nominal_cover = 60, grade = "B500B", steel = "black" }
        variables.critical_chloride = 0.4
        zones.soffit = { nominal_cover = 30 }"""
    loaded = bayescorr.load_model(path := write("a.toml", text))
    soffit = loaded.zones["soffit"].variables
    assert (moments(soffit["yield_strength"]), moments(soffit["concrete_strength"])) == ((560, 30), (38, 4.86))
    assert soffit["cover"].distribution.parameters["mean"].parameters["mean"] == 30
    assert (soffit["critical_chloride"].prior, moments(soffit["age_exponent"])) == (0.4, (0.6, 0.2))
    assert "Assumption" in soffit["environment_factor"].source
    changed = bayescorr.load_model(loaded, overrides=["concrete.binder=portland"]).zones["soffit"].variables
    assert changed["environment_factor"].distribution.parameters["mean"] == 0.265
    assert 'grade = "B500B"\n  yield_strength (MPa): lognormal(mean 560, sd 30)' in cli("check", path).stdout


def test_init_takes_every_binder_with_every_exposure(tmp_path):
    for binder, exposure in itertools.product((None, "portland", "slag", "fly-ash", "silica-fume"), EXPOSURES):
        path = bayescorr.init(tmp_path / f"{binder}-{exposure}", binder=binder, exposure=exposure, member="none")[0]
        loaded = bayescorr.load_model(path)
        assert (loaded.has("chloride"), loaded.has("carbonation")) == ("sheltered" not in exposure, True)
        assert (loaded.member, loaded.warnings) == (None, ())


def test_every_commented_line_of_init_works(cli, tmp_path):
    zones = ["--zone", "top deck=de-icing", "--zone", "soffit=sheltered"]
    assert cli("init", tmp_path, "--binder", "slag", *zones).exit_code == 0
    path = tmp_path / "model.toml"
    assert {each["zone"] for each in strict_json(cli("check", path, "--json").stdout)["cover"]} == {"top deck"}
    assert "EXAMPLE" in bayescorr.load_model(path).warnings[0]
    lines = [
        line[2:] if line[2:].partition(" = ")[0].isidentifier() and line[0] == "#" else line
        for line in path.read_text(encoding="utf-8").split("\n")
    ]
    text = "\n".join(line for line in lines if not line.startswith(("areas", "beta", "period", "range")))
    path.write_text(text, encoding="utf-8")
    assert bayescorr.load_model(path).warnings == ()


def test_a_borrowed_beam_is_said_first(cli):
    shown = cli(
        "forecast", "coastal-site", "--precision", 0.2, "--set", "horizon=10", "--set", "variables.span=12"
    ).stdout
    assert shown.index("EXAMPLE beam of the TNO report: its width, height") < shown.index("Service life")
    assert model("tno-beam").warnings == model("coastal-site", "member=false", cover=lognormal(40, 0.2)).warnings == ()


@pytest.mark.parametrize("short_key", [{"exposure": "tidal"}, {"zones.wet.exposure": "tidal"}])
def test_a_measured_prior_does_not_give_way_unnoticed(write, short_key):
    text = 'extends = "coastal-site"\n[variables]\nsurface_chloride = { value = 6, source = "Survey of 2020" }'
    own, built_in = (
        bayescorr.load_model(each, overrides=short_key) for each in (write("a.toml", text), "coastal-site")
    )
    assert any("variables.surface_chloride" in each for each in own.warnings)
    assert not any("variables.surface_chloride" in each for each in built_in.warnings)
