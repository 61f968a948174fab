"""A posterior as the forecast uses it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayescorr.model.fields import Site


@dataclass(frozen=True)
class Draws:
    """Whole joint draws.

    Each block holds one stretch of every chain and is a complete posterior in itself, so that the
    scatter between blocks measures the posterior's Monte Carlo error.
    """

    parameters: Mapping[str, np.ndarray]
    fields: Mapping[str, np.ndarray]  # standard normal values [draw, site]
    sites: Mapping[str, Sequence[Site]]
    weight: np.ndarray  # sums to 1
    block: np.ndarray
    damage: np.ndarray  # the direction in which the tail chains were tilted
