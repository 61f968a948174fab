"""Fitting the sampler's coordinates to the posterior: first around its mode, and then to early draws."""

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr.inference.fast.bend import climb, leading_row, second_row
from bayescorr.inference.fast.coordinates import Coordinates
from bayescorr.inference.fast.tape import LogDensity, Tape

_ASTRAY = 0.7  # standard deviations along a ridge


def tape_of(coordinates: Coordinates) -> Tape:
    return Tape(coordinates.log_density, coordinates.size)


def fit_to_the_mode(coordinates: Coordinates, rng: np.random.Generator) -> None:
    """Find the mode from several starts, then linearise and whiten there until that has settled."""
    density = tape_of(coordinates).function()
    wide, origin = len(coordinates.names), np.zeros(coordinates.size)
    # Evidence of damage leaves the density flat where there is none, so the likeliest of many tries start too.
    tries = rng.normal(size=(300, len(origin))) * np.where(np.arange(len(origin)) < wide, 1.5, 0.0)
    starts = [origin, *tries[:2], *sorted(tries, key=lambda q: -density(q)[0])[:2]]
    height, mode = max((climb(density, start) for start in starts), key=lambda found: found[0])
    if not np.isfinite(height):
        raise InputError("The readings are impossible under this model. Check their units, and the measurement errors.")
    for step in (0.02, 0.5, 0.5):
        coordinates.linearise(coordinates.point(mode))
        coordinates.recentre(mode[:wide], np.eye(wide))
        density = _at_usual_sites(coordinates)
        _, mode = climb(density, origin)
        coordinates.recentre(mode[:wide], _inverse_root_curvature(density, mode, wide, step))
        mode[:wide] = 0
    if not coordinates.plain:
        density = _at_usual_sites(coordinates)
        _straighten(coordinates, density, mode, leading_row(density, mode, coordinates.whitening))


def _straighten(coordinates: Coordinates, density: LogDensity, mode: np.ndarray, lead: np.ndarray | None) -> None:
    """With many sites, a second ridge is worth its cost too."""
    coordinates.straighten(density, mode, lead)
    if coordinates.bends and coordinates.has_many_sites:
        density = _at_usual_sites(coordinates)
        coordinates.straighten(density, np.zeros(len(mode)), second_row(density, coordinates.bends[0]))


def _at_usual_sites(coordinates: Coordinates) -> LogDensity:
    """The mean of the density with each site one standard deviation to either side, which is where draws lie.

    The coordinates miss each site's width by a little. Over many sites, the density at their centres then has its
    maximum and its ridges in places where the posterior has not.
    """
    density, wide = tape_of(coordinates).function(), len(coordinates.names)
    if not coordinates.has_many_sites:
        return density
    aside = np.pad(np.random.default_rng(0).choice([-1.0, 1.0], coordinates.size - wide), (wide, 0))

    def mean(q: np.ndarray) -> tuple[float, np.ndarray]:
        (one, its_slope), (other, other_slope) = density(q + aside), density(q - aside)
        return (one + other) / 2, (its_slope + other_slope) / 2

    return mean


def fit_to_the_draws(coordinates: Coordinates, draws: np.ndarray) -> np.ndarray:
    """Linearise again around early draws [chain, draw, coordinate]. Gives where each chain goes on."""
    mean, last, wide = draws.mean(axis=(0, 1)), draws[:, -1], len(coordinates.names)
    if not coordinates.bends:
        coordinates.linearise(coordinates.point(mean))
    elif abs(mean[:wide] @ coordinates.bends[0].direction) > _ASTRAY:
        # With very many cores, the ridge is highest in one place and holds most draws in another.
        point, lead = coordinates.point(mean), np.pad(coordinates.bends[0].direction, (0, len(mean) - wide))
        coordinates.unbend(mean)
        coordinates.linearise(point)
        _straighten(coordinates, _at_usual_sites(coordinates), np.zeros(len(mean)), lead)
        return last - mean
    return last


def _inverse_root_curvature(density: LogDensity, mode: np.ndarray, wide: int, step: float) -> np.ndarray:
    """From differences over a wide step, which average over the profile's kink at the convection depth."""
    nudges = step * np.eye(wide, len(mode))
    curvature = np.array([density(mode - nudge)[1] - density(mode + nudge)[1] for nudge in nudges]).reshape(
        wide, len(mode)
    )
    curvature = curvature[:, :wide] / (2 * step)
    if not np.isfinite(curvature).all():
        return np.eye(wide)
    values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
    return vectors / np.sqrt(np.maximum(values, 0.5))


def whiten_by_draws(coordinates: Coordinates, states: np.ndarray) -> np.ndarray:
    """Fit the structure-wide coordinates to positions and gradients [chain, draw, 2, coordinate].

    Gives each chain's last position in the new coordinates.
    """
    wide, last = len(coordinates.names), states[:, -1, 0].copy()
    own = states[..., :wide]
    centred = (own - own.mean(axis=1, keepdims=True)).reshape(states.shape[0] * states.shape[1], 2, wide)
    # Both are drawn towards the present whitening, as far as there are few draws for so many unknowns.
    positions, gradients = (
        (each.T @ each + wide / 4 * np.eye(wide)) / (len(each) + wide / 4) for each in centred.swapaxes(0, 1)
    )
    # The matrix M with M·gradients·M = positions is a normal's covariance, however little of it the draws have seen.
    half = _power(gradients, 0.5)
    inverse = np.linalg.inv(half)
    root = _power(inverse @ _power(half @ positions @ half, 0.5) @ inverse, 0.5)
    if np.isfinite(root).all():
        centre = own[:, :, 0].mean(axis=(0, 1))
        coordinates.recentre(centre, root)
        last[:, :wide] = np.linalg.solve(root, (last[:, :wide] - centre).T).T
    return last


def _power(symmetric: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(symmetric)
    return (vectors * np.maximum(values, 1e-12) ** exponent) @ vectors.T
