"""ArviZ's statistics on plain arrays. All differences between ArviZ 0.23 and 1 are kept here."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from bayescorr._support.caches import prepare_caches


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
def _arviz() -> Iterator[Any]:
    prepare_caches()
    with quiet_libraries():
        import arviz

        if not arviz.__version__.startswith("0."):
            yield arviz
            return
        # ArviZ 0.x keeps its logger outside the hierarchy, and would spend seconds compiling a variance.
        level, compiling = arviz._log.level, arviz.Numba.numba_flag
        arviz._log.setLevel(logging.ERROR)
        arviz.Numba.numba_flag = False
        try:
            yield arviz
        finally:
            arviz._log.setLevel(level)
            arviz.Numba.numba_flag = compiling


def mixing(draws: np.ndarray) -> dict[str, float]:
    """R-hat and the bulk and tail ESS of draws [chain, draw]; NaN where they cannot be computed."""
    return mixing_of_each([draws])[0]


def mixing_of_each(series: Sequence[np.ndarray]) -> list[dict[str, float]]:
    """For draws of the same shape. ArviZ takes them together in a fraction of the time."""
    draws, table = np.stack(series, axis=2).astype(np.float64), np.full((3, len(series)), np.nan)
    usable = np.array([np.isfinite(each).all() and each.std() > 0 and each.shape[1] >= 4 for each in series])
    if usable.any():
        data = xr.Dataset({"x": (("chain", "draw", "series"), draws[..., usable])})
        with _arviz() as az:
            table[0, usable] = az.rhat(data)["x"] if len(draws) > 1 else np.nan
            table[1, usable] = az.ess(data, method="bulk")["x"]
            table[2, usable] = az.ess(data, method="tail", prob=(0.05, 0.95))["x"]
    return [dict(zip(("r_hat", "ess_bulk", "ess_tail"), column, strict=True)) for column in table.T.tolist()]


def bfmi(energy: np.ndarray) -> np.ndarray:
    """Of each chain."""
    with _arviz() as az:
        return np.asarray(az.bfmi(energy))


def leave_one_out(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """PSIS-LOO's log predictive density and Pareto k of each reading, from [chain, draw, reading]."""
    groups = {"log_likelihood": {"y": log_likelihood.astype(np.float64)}}
    with _arviz() as az:
        # The draws are thinned, so they count as independent.
        if az.__version__.startswith("0."):
            found = az.loo(az.from_dict(**groups), pointwise=True, reff=1.0)
            return np.asarray(found.loo_i), np.asarray(found.pareto_k)
        found = az.loo(az.from_dict(groups), pointwise=True, reff=1.0)
        return np.asarray(found.elpd_i), np.asarray(found.pareto_k)


def inference_data(tree: xr.DataTree) -> Any:
    """In the type that the installed ArviZ works with."""
    with _arviz() as az:
        return az.from_datatree(tree) if az.__version__.startswith("0.") else tree
