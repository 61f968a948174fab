"""Compiled loops over the years of each sampled member."""

import numpy as np

from bayescorr._support.compiling import compiled


@compiled(_nrt=False)
def first_failures(hazard: np.ndarray, failing: np.ndarray) -> None:
    """From each year's chance of failure to the chance of failing first in that year; the last column is survival."""
    for sample in range(hazard.shape[0]):
        surviving = 1.0
        for year in range(hazard.shape[1]):
            failing[sample, year] = surviving * hazard[sample, year]
            if not surviving > 1e-30:  # a branch, since a choice of values would hold up each year's product
                failing[sample, year + 1 :] = surviving = 0.0
                break
            surviving *= 1 - hazard[sample, year]
        failing[sample, -1] = surviving


@compiled(_nrt=False)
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
        code, onset, cause, since_onset = -1, 0.0, 0, 0.0
        for year in range(governing.shape[1]):
            share = weight[sample] * failing[sample, year]
            if share == 0:
                continue
            if governing[sample, year] != code:  # which is rare, so its onset is looked up only then
                by_onset[int(min(onset, year))] += since_onset
                code, since_onset = governing[sample, year], 0.0
                onset = first_onset[sample, code // modes]
                cause = 0 if chloride_onset[sample, code // modes] <= onset else 1
            by_place[year, code] += share
            by_cause[year, cause if onset < year + 1 else 2] += share
            since_onset += share if onset < year + 1 else 0.0
        by_onset[int(min(onset, len(by_onset) - 1))] += since_onset
