"""ArviZ's statistics on plain arrays. All differences between ArviZ 0.23 and 1 are kept here."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from bayescorr.caches import prepare_caches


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
    if not (np.isfinite(draws).all() and draws.std() > 0 and draws.shape[1] >= 4):
        return dict.fromkeys(("r_hat", "ess_bulk", "ess_tail"), np.nan)
    data = xr.Dataset({"x": (("chain", "draw"), draws.astype(np.float64))})
    with _arviz() as az:
        return {
            "r_hat": float(az.rhat(data)["x"]) if len(draws) > 1 else np.nan,
            "ess_bulk": float(az.ess(data, method="bulk")["x"]),
            "ess_tail": float(az.ess(data, method="tail", prob=(0.05, 0.95))["x"]),
        }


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
