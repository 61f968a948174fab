import h5py
import numpy as np
import pytest
import xarray as xr

import bayescorr
from bayescorr._support.arviz_statistics import quiet_libraries
from tests.support import FIXTURES


def test_round_trip(example_posterior, example_file):
    loaded = bayescorr.load_posterior(example_file)
    assert (loaded.model, loaded.inspection, loaded.sites) == (
        example_posterior.model,
        example_posterior.inspection,
        example_posterior.sites,
    )
    assert loaded.converged
    for name, group in example_posterior.groups.items():
        xr.testing.assert_equal(loaded.groups[name], group)


def test_arviz_opens_it(example_file):
    with quiet_libraries():
        import arviz

        data = arviz.from_netcdf(example_file)
        assert float(arviz.rhat(data, var_names=["cover_mean"])["cover_mean"]) < 1.01
    for group in ("sample_stats", "prior", "posterior_predictive", "log_likelihood", "observed_data"):
        assert len(data[group].data_vars) > 0


def test_format_1_keeps_opening():
    stored, written = (
        bayescorr.load_posterior(FIXTURES / "format-1/posterior.nc"),
        bayescorr.load_model(FIXTURES / "format-1/model.toml"),
    )
    assert stored.model.name == written.name == "Brücke Süd"
    assert stored.model.variables["cover"] == written.variables["cover"]
    assert stored.inspection.ages == bayescorr.read_inspection(written).ages
    assert stored.converged
    assert bayescorr.diagnose(stored).converged
    assert 0 < bayescorr.forecast(stored, precision=0.05).posterior["collapse"].service_life < 200


def test_format_2_keeps_opening():
    stored = bayescorr.load_posterior(FIXTURES / "format-2/posterior.nc")
    assert [(each.zone, each.value) for each in stored.inspection.used("chloride")][::3] == [
        ("splash", 2.1),
        ("deck", 0.8),
    ]
    result = bayescorr.forecast(stored, precision=0.05)
    assert list(result.zones) == ["splash", "deck"]
    assert result.posterior["collapse"].service_life == pytest.approx(33.4, rel=0.05)  # when it was stored


def test_format_3_keeps_opening():
    result = bayescorr.forecast(FIXTURES / "format-3/posterior.nc", precision=0.03, force=True)
    lives = [stage["depassivation"].service_life for stage in (result.design, result.posterior)]
    assert result.heights[0]["height"] == 0.5
    assert lives == pytest.approx([42.4, 89.3], rel=0.1)  # when it was stored


@pytest.mark.parametrize("damage", ["empty", "text", "cut short", "other netCDF", "flipped bits"])
def test_damaged_file_is_refused(example_file, write, damage):
    raw = example_file.read_bytes()
    with h5py.File(example_file) as file:
        at = file["posterior/cover_mean"].id.get_chunk_info(0).byte_offset + 100
    contents = {
        "empty": b"",
        "text": b"cover\n45\n",
        "cut short": raw[: len(raw) // 2],
        "flipped bits": raw[:at] + b"\1\2" + raw[at + 2 :],
    }
    path = write("p.nc", contents.get(damage, b""))
    if damage == "other netCDF":
        xr.Dataset({"x": ("n", np.arange(3))}).to_netcdf(path, engine="h5netcdf")
    with pytest.raises(bayescorr.InputError, match="damaged"):
        bayescorr.load_posterior(path)


def test_newer_format_is_refused(example_file, write):
    path = write("p.nc", example_file.read_bytes())
    with h5py.File(path, "r+") as file:
        file.attrs["bayescorr_format"] = 99
    with pytest.raises(bayescorr.InputError, match="newer bayescorr"):
        bayescorr.load_posterior(path)


def test_interrupted_save_leaves_the_earlier_file(example_posterior, write, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    path = write("p.nc", b"earlier")
    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        example_posterior.save(path)
    assert [(each.name, each.read_bytes()) for each in path.parent.iterdir()] == [("p.nc", b"earlier")]


def test_format_1_keeps_what_its_repairs_assumed():
    (repair,) = bayescorr.load_posterior(FIXTURES / "format-1/located.nc").model.repairs
    assert (repair.bar, repair.concrete) == ("point", "as-found")


def test_the_sampler_stores_the_statistics_that_arviz_expects(example_posterior):
    found = example_posterior.groups["sample_stats"]
    assert 0.8 < float(found["acceptance_rate"].mean()) < 1
    assert ((2 ** (found["tree_depth"] - 1) <= found["n_steps"]) & (found["n_steps"] < 2 ** found["tree_depth"])).all()
