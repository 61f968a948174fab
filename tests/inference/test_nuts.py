"""The sampler against closed forms, and its vector functions against SciPy."""

from copy import copy

import numpy as np
import pytest
from scipy import special, stats

import bayescorr
from bayescorr._support.arviz_statistics import mixing
from bayescorr.inference.checks.convergence import ESS
from bayescorr.inference.fast import sampler
from bayescorr.inference.fast.bend import Bend, bend_along, leading_row, second_row
from bayescorr.inference.fast.chain import STATISTICS, Chain, Tuning
from bayescorr.inference.fast.coordinates import Coordinates
from bayescorr.inference.fast.fitting import fit_to_the_mode
from bayescorr.inference.fast.located_coordinates import Line
from bayescorr.inference.fast.tape import Tape
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.sampling_plan import Effort
from bayescorr.inputs.inspection.checked_input import checked_input
from bayescorr.physics import arrays
from benchmarks import zones
from benchmarks.real_jobs import uniform_cores
from tests.support import FIXTURES, draws_of, model

FUNCTIONS = {
    "exp": (arrays.exp, np.linspace(-700, 700, 57), np.exp, 1e-14),
    "log": (arrays.log, np.geomspace(1e-300, 1e300, 57), lambda x: 1 / x, 1e-14),
    "log1p": (arrays.log1p, np.geomspace(1e-18, 1e3, 57), lambda x: 1 / (1 + x), 1e-14),
    "erfc": (arrays.erfc, np.linspace(-6, 26, 57), lambda x: -2 / np.sqrt(np.pi) * np.exp(-x * x), 1e-11),
    "quantile": (
        arrays.normal_quantile,
        np.geomspace(1e-290, 0.99, 57),
        lambda p: 1 / stats.norm.pdf(special.ndtri(p)),
        1e-7,
    ),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_and_their_slopes(name):
    function, points, slope, error = FUNCTIONS[name]
    density = Tape(lambda q: arrays.total(function(q)), 1).function()
    values, slopes = zip(*(density(np.array([point])) for point in points), strict=True)
    assert values == pytest.approx(function(points), rel=error, abs=0)
    assert np.ravel(slopes) == pytest.approx(slope(points), rel=1000 * error, abs=0)


def sampled(density, size, draws):
    chain = Chain(
        Tape(density, size).program(), np.ones(size), Tuning(np.ones(size), 0.1), np.random.default_rng(0), int
    )
    for window in (50, 200):
        chain.explore(window, 0.9)
    chain.settle(100, 0.9)
    statistics = chain.sample(q := np.empty((draws, size)), thinning=1)
    return q, dict(zip(STATISTICS, statistics.T, strict=True))


def test_a_correlated_normal_of_unequal_scales():
    sd = np.geomspace(0.05, 20, 11)
    correlation = 0.8 ** np.abs(np.subtract.outer(range(11), range(11)))
    whitening = np.linalg.inv(np.linalg.cholesky(correlation * np.outer(sd, sd)))
    q, statistics = sampled(lambda q: -arrays.total(arrays.transform(whitening, q) ** 2) / 2, 11, 50_000)
    assert np.cov((q / sd).T) == pytest.approx(correlation, abs=0.04)
    assert np.mean(statistics["energy"]) == pytest.approx(11, abs=0.1)  # a half for each position and momentum
    assert np.mean(statistics["acceptance"]) == pytest.approx(0.9, abs=0.05)
    assert not statistics["diverging"].any()


def test_both_tails_of_a_skewed_distribution():
    """The logarithm of a gamma variable."""
    q, _ = sampled(lambda q: arrays.total(2 * q - arrays.exp(q)), 3, 100_000)
    for share in (0.002, 0.05, 0.5, 0.95, 0.998):
        error = 6 * np.sqrt(share * (1 - share) / q.size)
        assert np.mean(np.exp(q) < stats.gamma.ppf(share, 2)) == pytest.approx(share, abs=error)


def funnel(sd):
    return lambda q: -((q[0] / sd) ** 2) / 2 - 4.5 * q[0] - arrays.total(q[1:] ** 2) * arrays.exp(-q[0]) / 2


def test_a_funnels_neck_is_reached():
    q, _ = sampled(funnel(3), 10, 200_000)
    assert np.mean(q[:, 0] < -6) == pytest.approx(stats.norm.cdf(-2), rel=0.3)


def test_a_neck_that_is_too_narrow_diverges():
    _, statistics = sampled(funnel(12), 10, 20_000)
    assert statistics["diverging"].any()


def test_a_line_is_the_dense_conditional():
    rng = np.random.default_rng(0)
    positions, information, pull = np.array([3.0, 0.5, 9.0, 3.0, 3.2]), rng.uniform(0, 9, 5), rng.normal(size=5)
    line, prior = Line(positions, 2.0), np.exp(-np.abs(np.subtract.outer(positions, positions)) / 2)
    covariance = np.linalg.solve(np.eye(5) + prior * information, prior)
    mean = line.located(np.zeros(4), information, pull)[0]
    root = line.located(np.eye(4), information, pull)[0] - mean
    assert mean == pytest.approx(covariance @ pull)
    assert root.T @ root == pytest.approx(covariance)


def test_threads_do_not_change_the_draws(write, monkeypatch):
    loaded, found = model("cooling-tower"), []
    inspection = bayescorr.read_inspection(loaded, carbonation=write("a.csv", "age,depth\n25,11\n25,9"))
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        found.append(draws_of(bayescorr.update(loaded, inspection, draws=50), "carbonation_rate_mean"))
    assert np.array_equal(*found)


def test_a_cliff_is_sampled_without_divergences_or_short_steps():
    """Above 1, the first coordinate's density falls a hundred times as steeply."""

    def density(q):
        return -arrays.total(q * q) / 2 - 5000 * arrays.maximum(q[0] - 1, 0.0) ** 2

    q, statistics = sampled(density, 5, 60_000)
    x = np.linspace(-8, 1.2, 200_001)
    shares = np.cumsum(np.exp(-x * x / 2 - 5000 * np.maximum(x - 1, 0) ** 2))
    for edge in (-2, 0, 0.9, 1):
        share = np.interp(edge, x, shares / shares[-1])
        assert np.mean(q[:, 0] < edge) == pytest.approx(share, abs=8 * np.sqrt(share * (1 - share) / len(q)))
    assert not statistics["diverging"].any()
    assert statistics["step_size"].min() > 0.05  # over 0.02, a plain step is unstable on the cliff


def test_a_bend_straightens_a_banana_and_keeps_its_moments():
    def banana(u):
        return -(u[..., 0] ** 2) / 2 - (u[..., 1] - u[..., 0] ** 2) ** 2 / 0.02

    whitening, origin = np.diag([1, 0.1]), np.zeros(2)
    density = Tape(lambda q: banana(arrays.transform(whitening, q)), 2).function()
    bend = bend_along(density, origin, leading_row(density, origin, whitening), origin, whitening)

    def straightened(q):
        u, _, log_stretch = bend.applied(q, q)
        return banana(u) + log_stretch

    q, statistics = sampled(straightened, 2, 40_000)
    u = bend.applied(q, q)[0]
    assert u.mean(axis=0) == pytest.approx([0, 1], abs=0.04)
    assert [u[:, 0].std(), np.std(u[:, 1] - u[:, 0] ** 2)] == pytest.approx([1, 0.1], rel=0.02)
    assert statistics["n_steps"].mean() < 8


@pytest.mark.parametrize(("length", "curving", "found"), [(20, 1 / 40, 2), (20, 0, None), (1, 0, None)])
def test_a_second_ridge_is_found_only_if_it_is_long_and_curved(length, curving, found):
    def density(q):
        """The third unknown is `length` times as wide as the fit takes it to be, and the fourth follows its square."""
        aside = q[3] - curving * q[2] ** 2
        slope = [-q[0], -q[1], -q[2] / length**2 + 2 * curving * q[2] * aside, -aside]
        return -(q[0] ** 2 + q[1] ** 2 + (q[2] / length) ** 2 + aside**2) / 2, np.array(slope)

    none = np.zeros(4)
    row = second_row(density, Bend(none, np.diag([0.1, 0.1, 0.1, 1.0]), np.eye(4)[0], none, none, none))
    assert (row if row is None else np.abs(row).argmax()) == found


def test_two_bends_leave_the_density_what_it_is(write, monkeypatch):
    """In any coordinates it is that in plain ones, times the determinant of the change. Here that is differenced."""
    for module in ("bend", "coordinates"):
        monkeypatch.setattr(f"bayescorr.inference.fast.{module}.MANY_SITES", 0)
    monkeypatch.setattr("bayescorr.inference.fast.fitting.leading_row", lambda _, mode, __: np.eye(len(mode))[0])
    monkeypatch.setattr("bayescorr.inference.fast.fitting.second_row", lambda _, first: np.eye(len(first.offset))[1])
    loaded = bayescorr.load_model("coastal-site", overrides=["member=false"])
    inspection = bayescorr.read_inspection(loaded, chloride=write("a.csv", uniform_cores(4, 0.1, seed=0)))
    bent = Coordinates(Likelihood(*checked_input(loaded, inspection)))
    fit_to_the_mode(bent, np.random.default_rng(0))
    assert len(bent.bends) == 2
    wide, plain = len(bent.names), copy(bent)
    plain.bends = []

    def change(q):
        u, moved, _ = bent._bent(q[:wide], q)
        return np.concatenate([u, moved[wide:]])

    for q in np.random.default_rng(1).normal(size=(3, bent.size)):
        slopes = [(change(q + nudge) - change(q - nudge)) / 2e-6 for nudge in 1e-6 * np.eye(len(q))]
        expected = plain.log_density(change(q)) + np.linalg.slogdet(slopes)[1]
        constant = np.linalg.slogdet(bent.bends[0].whitening)[1]  # which the sampler has no need of
        assert bent.log_density(q) + constant == pytest.approx(expected, abs=1e-5)


def test_a_ridge_behind_a_kink_is_found(write):
    """With so little scatter, the mode lies where the convection depth meets the first slices."""
    loaded = bayescorr.load_model("coastal-site", overrides=["member=false"])
    inspection = bayescorr.read_inspection(loaded, chloride=write("a.csv", uniform_cores(100, 0.02, seed=1)))
    coordinates, rng = Coordinates(Likelihood(*checked_input(loaded, inspection))), np.random.default_rng(0)
    fit_to_the_mode(coordinates, rng)
    chains = sampler.run(coordinates, 1000, 4, Effort(0.8), rng)
    depths = np.array([coordinates.point(each).values["convection_depth"][:, 0] for each in chains.q])
    assert mixing(depths)["ess_bulk"] > ESS  # without the ridge it is about 50


def test_cores_from_uniform_concrete_converge_in_one_pass(write):
    rng, depths = np.random.default_rng(0), np.array([10, 18, 26, 34, 42])
    rows = ["core,area,age,depth,chloride"]
    for core in range(100):
        surface, reach = np.array([4.0, 26.0]) * rng.lognormal(0, 0.1, 2)
        read = (0.02 + surface * special.erfc(depths / reach)) * rng.lognormal(0, 0.1, 5)
        rows += [f"K{core},A{core // 5},40,{depth},{each:.3f}" for depth, each in zip(depths, read, strict=True)]
    loaded = bayescorr.load_model("coastal-site", overrides=["member=false"])
    posterior = bayescorr.update(loaded, bayescorr.read_inspection(loaded, chloride=write("a.csv", "\n".join(rows))))
    assert posterior.converged
    assert "energy_step" not in posterior.groups["sample_stats"]  # which longer chains leave


@pytest.mark.slow
@pytest.mark.parametrize("data", [3, 4])
def test_steep_profiles_in_ten_zones_converge(data):
    """Most slices are below the limit. The first data need the full coordinates, and the second the plain ones."""
    text, truth = zones.simulated("abcdefghij", 10, np.random.default_rng(data))
    posterior = zones.updated(text, "abcdefghij", seed=1)
    depths = posterior.draws().parameters["convection_depth"][:4000]
    assert posterior.converged
    assert posterior.groups["sample_stats"]["n_steps"].mean() < 100  # in the wrong ones it reaches 500
    assert depths.mean() == pytest.approx(truth["convection_depth"], abs=3 * depths.std())


def test_tail_chains_mix_with_only_two_cores():
    """Coordinates that overshoot in the far tail leave about 100 effective draws there."""
    inspection = bayescorr.read_inspection("tno-beam", chloride=FIXTURES / "reference/tno-beam-cores.csv")
    tails = [bayescorr.update("tno-beam", inspection, seed=seed).groups["tail_stats"] for seed in range(7)]
    assert np.median([mixing(each["damage"].to_numpy()[2:])["ess_bulk"] for each in tails]) > 250


@pytest.mark.parametrize("doublings", [1, 2])
def test_chains_that_are_too_short_go_on(doublings, write, monkeypatch):
    loaded, runs = model("cooling-tower"), []
    inspection = bayescorr.read_inspection(loaded, carbonation=write("a.csv", "age,depth\n25,11\n25,9"))
    first = bayescorr.update(loaded, inspection, draws=501)
    failures = iter([("Too few effective draws",)] * doublings + [()])
    monkeypatch.setattr("bayescorr.inference.assembly.convergence_failures", lambda _: runs.append(1) or next(failures))
    longer = bayescorr.update(loaded, inspection, draws=501)
    before, after = (each.groups["posterior"]["carbonation_rate_mean"].values for each in (first, longer))
    assert len(runs) == 1 + doublings
    assert after.shape == before.shape
    kept = before[:, 2**doublings - 1 :: 2**doublings]
    assert np.array_equal(after[:, : kept.shape[1]], kept)
    assert after[:, 250:].mean() == pytest.approx(before.mean(), abs=0.2 * before.std())
