"""ArviZ's statistics on plain arrays."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import logsumexp


@contextmanager
def quiet_libraries() -> Iterator[None]:
    """Their notices are meant for statisticians; the checks say what matters in their place."""
    loggers = [logging.getLogger(name) for name in ("arviz", "arviz_stats", "pymc", "pytensor.configdefaults")]
    levels = [logger.level for logger in loggers]
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        for logger in loggers:
            logger.setLevel(logging.ERROR)
        try:
            yield
        finally:
            for logger, level in zip(loggers, levels, strict=True):
                logger.setLevel(level)


@contextmanager
def _statistics() -> Iterator[Any]:
    """ArviZ's numerical core. The whole library would load its plots too, and compile code for them."""
    with quiet_libraries():
        from arviz_stats.base import array_stats

        yield array_stats


def mixing(draws: np.ndarray) -> dict[str, float]:
    """R-hat and the bulk and tail ESS of draws [chain, draw]; NaN where they cannot be computed."""
    return mixing_of_each([draws])[0]


def mixing_of_each(series: Sequence[np.ndarray]) -> list[dict[str, float]]:
    """For draws of the same shape."""
    draws = np.stack(series).astype(np.float64)
    table = _mixing_table(draws.tobytes(), draws.shape)
    return [dict(zip(("r_hat", "ess_bulk", "ess_tail"), column, strict=True)) for column in table.T.tolist()]


@lru_cache(maxsize=8)  # `diagnose` asks again for what `update` has found
def _mixing_table(content: bytes, shape: tuple[int, ...]) -> np.ndarray:
    draws, table = np.frombuffer(content).reshape(shape), np.full((3, shape[0]), np.nan)
    usable = np.array([np.isfinite(each).all() and each.std() > 0 and each.shape[1] >= 4 for each in draws])
    if usable.any():
        with _statistics() as arviz:
            table[0, usable] = arviz.rhat(draws[usable]) if draws.shape[1] > 1 else np.nan
            table[1, usable] = arviz.ess(draws[usable], method="bulk")
            table[2, usable] = arviz.ess(draws[usable], method="tail", prob=(0.05, 0.95))
    return table


def bfmi(energy: np.ndarray) -> np.ndarray:
    """Of each chain."""
    with _statistics() as arviz:
        return np.asarray(arviz.bfmi(energy))


def leave_one_out(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """PSIS-LOO's log predictive density and Pareto k of each reading, from [chain, draw, reading]."""
    by_reading = np.moveaxis(log_likelihood, 2, 0).astype(np.float64)
    with _statistics() as arviz:
        density, k, _ = arviz.loo(by_reading, r_eff=1.0)  # the draws are thinned, so they count as independent
    # Where a few draws carry all the weight, ArviZ cannot fit the tail, and may even give a small k.
    is_fitted = np.isfinite(density) & np.isfinite(k)
    unsmoothed = np.log(by_reading[0].size) - logsumexp(-by_reading, axis=(1, 2))
    return np.where(is_fitted, density, unsmoothed), np.where(is_fitted, k, np.inf)


def inference_data(tree: xr.DataTree) -> Any:
    """In the type that the installed ArviZ works with: 0.23 and 1 differ."""
    with quiet_libraries():
        import arviz

        return arviz.from_datatree(tree) if arviz.__version__.startswith("0.") else tree
