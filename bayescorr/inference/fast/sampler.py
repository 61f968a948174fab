"""Running nutpie's NUTS on the tape, after fitting the coordinates around the posterior's mode."""

from dataclasses import dataclass

import numpy as np
from nutpie import sample
from nutpie.compiled_pyfunc import from_pyfunc

from bayescorr.errors import InputError
from bayescorr.inference.fast.bend import climb
from bayescorr.inference.fast.coordinates import Coordinates
from bayescorr.inference.fast.tape import LogDensity, Tape
from bayescorr.inference.fast.tilt import Tilt
from bayescorr.inference.sampling_plan import Effort
from bayescorr.physics.arrays import Array
from bayescorr.threads import thread_count

TUNE = 250
_STATISTICS = {
    "diverging": "diverging",
    "energy": "energy",
    "lp": "logp",
    "n_steps": "n_steps",
    "step_size": "step_size",
}


@dataclass(frozen=True)
class Chains:
    q: np.ndarray  # [chain, draw, coordinate]
    statistics: dict[str, np.ndarray]
    effort: Effort


class Sampler:
    def __init__(self, coordinates: Coordinates, rng: np.random.Generator, *, progress: bool) -> None:
        self.coordinates, self._rng, self._progress = coordinates, rng, progress

    def _tape(self, tilt: Tilt | None = None) -> Tape:
        def density(q: Array) -> Array:
            return self.coordinates.log_density(q) + (tilt.log_factor(q) if tilt else 0.0)

        return Tape(density, self.coordinates.size)

    def fit_coordinates(self) -> None:
        """Find the mode from several starts, then linearise and whiten there until that has settled."""
        coordinates, density = self.coordinates, self._tape().function()
        wide, origin = len(coordinates.names), np.zeros(coordinates.size)
        # Evidence of damage leaves the density flat where there is none, so the likeliest of many tries start too.
        tries = self._rng.normal(size=(300, len(origin))) * np.where(np.arange(len(origin)) < wide, 1.5, 0.0)
        starts = [origin, *tries[:2], *sorted(tries, key=lambda q: -density(q)[0])[:2]]
        height, mode = max((climb(density, start) for start in starts), key=lambda found: found[0])
        if not np.isfinite(height):
            raise InputError(
                "The readings are impossible under this model. Check their units, and the measurement errors."
            )
        for step in (0.02, 0.5, 0.5):
            coordinates.linearise(coordinates.point(mode))
            coordinates.recentre(mode[:wide], np.eye(wide))
            density = self._tape().function()
            _, mode = climb(density, origin)
            coordinates.recentre(mode[:wide], _inverse_root_curvature(density, mode, wide, step))
            mode[:wide] = 0
        coordinates.straighten(self._tape().function(), mode)

    def refit_coordinates(self, chains: Chains) -> None:
        """The same, around the mean of a first run, for a posterior that its mode describes poorly."""
        coordinates, q = self.coordinates, chains.q.reshape(-1, self.coordinates.size)
        wide = q[:, : len(coordinates.names)]
        coordinates.linearise(coordinates.point(q.mean(axis=0)))
        if wide.size:
            coordinates.recentre(wide.mean(axis=0), np.linalg.cholesky(np.cov(wide.T) + 1e-6 * np.eye(wide.shape[1])))

    def run(self, draws: int, chains: int, effort: Effort, tilt: Tilt | None = None) -> Chains:
        tape, size = self._tape(tilt), self.coordinates.size
        target = from_pyfunc(
            size,
            tape.function,
            lambda *seeds: lambda q: {"q": q.copy()},
            [np.dtype(np.float64)],
            [(size,)],
            ["q"],
            # Wider than the posterior, so that R-hat can tell when chains stay apart.
            make_initial_point_fn=lambda seed: np.random.default_rng(seed).uniform(-2, 2, size),
        )
        running = sample(
            target,
            draws=draws * effort.thinning,
            tune=TUNE if effort == Effort(0.9) else 3 * TUNE,
            chains=chains,
            cores=min(chains, thread_count()),
            seed=int(self._rng.integers(1, 2**62)),
            target_accept=effort.acceptance,
            save_warmup=False,
            progress_bar=self._progress,
            blocking=False,  # a blocking run would turn an interrupt into a shortened result
        )
        try:
            trace = running.wait()
        except BaseException:
            running.cancel()
            raise
        statistics = {name: trace["sample_stats"][theirs].to_numpy() for name, theirs in _STATISTICS.items()}
        return Chains(
            trace["posterior"]["q"].to_numpy()[:, effort.kept].copy(), effort.kept_statistics(statistics), effort
        )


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
