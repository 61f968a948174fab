"""`update`: from a model and its readings to a posterior."""

from __future__ import annotations

import platform
from dataclasses import replace
from importlib.metadata import version
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from bayescorr import __version__, defaults, limits
from bayescorr.compat import quiet_libraries
from bayescorr.errors import InputError
from bayescorr.files import PathLike
from bayescorr.inference import predictive, tilt
from bayescorr.inference.agreement import check_agreement
from bayescorr.inference.convergence import convergence_failures
from bayescorr.inference.coordinates import Coordinates
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inspection.reading import read_inspection
from bayescorr.inspection.records import Inspection
from bayescorr.inspection.requirements import check_learnable
from bayescorr.model.loading import load_model
from bayescorr.model.structure import Model
from bayescorr.posterior.contents import Posterior

if TYPE_CHECKING:
    from bayescorr.inference.sampling import Chains, Sampler

_LIBRARIES = ("pymc", "pytensor", "nutpie", "arviz", "numba", "numpy", "scipy", "xarray")
_TAIL_CHAINS = 2  # at each level
_ACCEPTANCE = (0.9, 0.98, 0.997)  # the sampler's target in each try; a higher one means smaller steps
_WORTH_RETRYING = 1000  # draws in all; with fewer, their number is the trouble


def update(
    model: Model | PathLike,
    inspection: Inspection | None = None,
    *,
    draws: int = defaults.DRAWS,
    chains: int = defaults.CHAINS,
    seed: int = defaults.SEED,
    progress: bool = False,
) -> Posterior:
    """Update the model's priors with an inspection; by default the one in its `[[data]]`.

    `draws` is for each chain. The posterior is returned whether or not it `converged`.
    """
    model = load_model(model)
    inspection = read_inspection(model) if inspection is None else inspection
    draws, chains = limits.sampling(draws, chains)
    rng = np.random.default_rng(limits.seed(seed))
    if not inspection.used():
        raise InputError(
            "There are no readings to update with. Give --chloride, --cover or --carbonation, or add [[data]]."
        )
    check_learnable(model, inspection)
    with quiet_libraries():
        from bayescorr.inference.sampling import Sampler  # PyMC is slow to import, so bad input is refused first

    with quiet_libraries(), threadpool_limits(1, "blas"):
        coordinates = Coordinates(Likelihood(model, inspection))
        if draws * (chains + _TAIL_CHAINS * len(tilt.LEVELS[1:])) * coordinates.size > limits.STORED_VALUES:
            raise InputError(
                f"{draws:,} draws of {coordinates.size:,} unknowns would not fit in memory. Use fewer --draws."
            )
        sampler = Sampler(coordinates, rng, progress=progress)
        sampler.fit_coordinates()
        for acceptance in _ACCEPTANCE:
            main = sampler.run(draws, chains, acceptance)
            posterior = _posterior(model, coordinates, inspection, main, seed)
            posterior = replace(posterior, failures=convergence_failures(posterior))
            again = posterior.failures and chains > 1 and draws * chains >= _WORTH_RETRYING
            # The smallest steps cure divergences, and nothing else.
            if (
                not again
                or acceptance == _ACCEPTANCE[-1]
                or (acceptance > _ACCEPTANCE[0] and not main.statistics["diverging"].any())
            ):
                break
            sampler.refit_coordinates(main)
        groups = dict(posterior.groups) | _tail_groups(sampler, main, posterior, rng, acceptance)
        groups |= predictive.reading_groups(coordinates.likelihood, inspection, groups["posterior"], rng)
        groups["prior"] = predictive.prior_group(coordinates.likelihood, rng)
    posterior = replace(posterior, groups=groups)
    warnings = tuple(check.message for check in check_agreement(posterior) if check.status != "pass")
    return replace(posterior, warnings=warnings, checked=posterior.fingerprint())


def _posterior(model: Model, coordinates: Coordinates, inspection: Inspection, chains: Chains, seed: int) -> Posterior:
    likelihood, shape = coordinates.likelihood, chains.q.shape[:2]
    groups = {"posterior": _draws(coordinates, chains.q), "sample_stats": _statistics(chains, np.zeros(shape), 0)}
    versions = {"bayescorr": __version__, "python": platform.python_version()} | {
        name: version(name) for name in _LIBRARIES
    }
    return Posterior(model, inspection, groups, tuple(coordinates.names), likelihood.sites, int(seed), versions)


def _draws(coordinates: Coordinates, q: np.ndarray) -> xr.Dataset:
    points = [coordinates.point(chain) for chain in q]
    variables: dict[str, tuple[tuple[str, ...], np.ndarray]] = {
        name: (("chain", "draw"), np.stack([point.values[name][:, 0] for point in points]))
        for name in coordinates.names
    }
    for name in coordinates.likelihood.sites:
        field = np.stack([point.fields[name][:, :-1].astype(np.float32) for point in points])
        variables[f"{name}_field"] = (("chain", "draw", f"{name}_site"), field)
    return xr.Dataset(variables, {"chain": np.arange(q.shape[0]), "draw": np.arange(q.shape[1])})


def _statistics(chains: Chains, damage: np.ndarray, level: int) -> xr.Dataset:
    columns = chains.statistics | {"damage": damage, "tilt_level": np.full(damage.shape, level)}
    dataset = xr.Dataset({name: (("chain", "draw"), column) for name, column in columns.items()})
    dataset["log_tilt"] = ("chain", "draw", "level"), tilt.log_tilt(damage[..., None], np.array(tilt.LEVELS))
    return dataset.assign_coords(chain=np.arange(damage.shape[0]), draw=np.arange(damage.shape[1]))


def _tail_groups(
    sampler: Sampler, main: Chains, posterior: Posterior, rng: np.random.Generator, acceptance: float
) -> dict[str, xr.Dataset]:
    coordinates = sampler.coordinates
    q = main.q.reshape(-1, coordinates.size)
    direction, offset = tilt.damage_direction(coordinates.likelihood, q, posterior.draws(), rng)
    draws, statistics = [], []
    for level, strength in enumerate(tilt.LEVELS[1:], start=1):
        chains = sampler.run(
            max(main.q.shape[1] * 3 // 5, 4),
            _TAIL_CHAINS,
            acceptance,
            damage_direction=direction,
            damage_offset=offset,
            tilt_level=strength,
        )
        draws.append(_draws(coordinates, chains.q))
        statistics.append(_statistics(chains, chains.q @ direction + offset, level))
    groups = {"sample_stats": _statistics(main, main.q @ direction + offset, 0)}
    for name, parts in (("tail", draws), ("tail_stats", statistics)):
        groups[name] = xr.concat(parts, "chain").assign_coords(chain=np.arange(_TAIL_CHAINS * len(parts)))
    return groups
