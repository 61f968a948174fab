"""A compiled loop over the samples of a batch."""

import numpy as np

from bayescorr._support.compiling import compiled


@compiled(_nrt=False)
def add_rows(table: np.ndarray, weight: np.ndarray, part: np.ndarray, sums: np.ndarray) -> None:
    """Add each weighted row to `sums[part, column]`."""
    for sample in range(len(table)):
        row, total, own_weight = table[sample], sums[part[sample]], weight[sample]
        for column in range(len(row)):
            total[column] += own_weight * row[column]
