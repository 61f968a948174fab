"""Compiled loops over the samples of a batch."""

import numpy as np

from bayescorr._support.compiling import compiled


@compiled(_nrt=False)
def add_rows(table: np.ndarray, weight: np.ndarray, part: np.ndarray, sums: np.ndarray) -> None:
    """Add each weighted row to `sums[part, column]`."""
    for sample in range(len(table)):
        row, total, own_weight = table[sample], sums[part[sample]], weight[sample]
        for column in range(len(row)):
            total[column] += own_weight * row[column]


@compiled(_nrt=False)
def sum_windows(table: np.ndarray, starts: np.ndarray, ends: np.ndarray, sums: np.ndarray) -> None:
    """Fill `sums[sample, window]` with each row's sum from the window's start up to its end."""
    for sample in range(len(table)):
        row = table[sample]
        for window in range(len(starts)):
            total = 0.0
            for column in range(np.uint64(starts[window]), np.uint64(ends[window])):
                total += row[column]
            sums[sample, window] = total
