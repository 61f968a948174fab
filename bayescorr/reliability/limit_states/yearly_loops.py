"""Compiled loops over the years of each sampled member."""

import numpy as np

from bayescorr.compiling import compiled


@compiled()
def first_failures(hazard: np.ndarray, failing: np.ndarray) -> None:
    """From each year's chance of failure to the chance of failing first in that year; the last column is survival."""
    for sample in range(hazard.shape[0]):
        surviving = 1.0
        for year in range(hazard.shape[1]):
            failing[sample, year] = surviving * hazard[sample, year]
            surviving = surviving * (1 - hazard[sample, year]) if surviving > 1e-30 else 0.0
        failing[sample, -1] = surviving


@compiled()
def attribute(
    failing: np.ndarray,
    weight: np.ndarray,
    governing: np.ndarray,
    first_onset: np.ndarray,
    chloride_onset: np.ndarray,
    by_place: np.ndarray,
    by_cause: np.ndarray,
    by_onset: np.ndarray,
    modes: int,
) -> None:
    """Add weighted failures to `by_place[year, code]`, `by_cause[year, cause]` and `by_onset[year]`."""
    for sample in range(governing.shape[0]):
        for year in range(governing.shape[1]):
            share, code = weight[sample] * failing[sample, year], governing[sample, year]
            onset = first_onset[sample, code // modes]
            by_place[year, code] += share
            if onset < year + 1:
                by_cause[year, 0 if chloride_onset[sample, code // modes] <= onset else 1] += share
                by_onset[int(onset)] += share
            else:
                by_cause[year, 2] += share
