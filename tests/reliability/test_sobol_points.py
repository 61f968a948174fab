"""Our Sobol points against SciPy's."""

import numpy as np
from scipy.stats import qmc

from bayescorr.reliability.sobol_points import directions, sobol_points


def test_the_directions_are_scipys():
    """In Gray's order, point 2ᵏ − 1 is direction k − 1 alone."""
    theirs = qmc.Sobol(len(directions()), scramble=False).random(2**14)
    assert np.array_equal(theirs[2 ** np.arange(1, 15) - 1].T, directions()[:, :14] / 2**30)


def test_each_stretch_of_points_fills_every_interval_once():
    points = sobol_points(1024, 50, [1])
    assert (np.sort(np.floor(points * 1024), axis=0) == np.arange(1024)[:, None]).all()
    cells = np.floor(points[256:512, :2] * 16) @ [1, 16]
    assert sorted(cells) == list(range(256))


def test_they_integrate_as_well_as_scipys():
    def error(points):
        return np.sqrt(np.mean([(np.prod(0.5 + each, axis=1).mean() - 1) ** 2 for each in points]))

    ours = error(sobol_points(1024, 6, [seed]) for seed in range(200))
    assert ours < 1.5 * error(qmc.Sobol(6, seed=seed).random(1024) for seed in range(200))
