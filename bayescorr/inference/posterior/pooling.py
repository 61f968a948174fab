"""Ordinary and tail chains pooled into one weighted set of draws."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from bayescorr.model.draws import Draws
from bayescorr.model.fields import Site

if TYPE_CHECKING:
    import xarray as xr

BLOCKS = 32


def pool(groups: Mapping[str, xr.Dataset], parameters: Sequence[str], sites: Mapping[str, Sequence[Site]]) -> Draws:
    pairs = [(groups["posterior"], groups["sample_stats"])]
    if "tail" in groups:
        pairs.append((groups["tail"], groups["tail_stats"]))

    def joined(name: str, which: int) -> np.ndarray:
        arrays = [pair[which][name].transpose("chain", "draw", ...).to_numpy() for pair in pairs]
        return np.concatenate([array.reshape(array.shape[0] * array.shape[1], *array.shape[2:]) for array in arrays])

    blocks = min(BLOCKS, *(draws.sizes["draw"] for draws, _ in pairs))
    block = np.concatenate(
        [
            np.tile(np.arange(draws.sizes["draw"]) * blocks // draws.sizes["draw"], draws.sizes["chain"])
            for draws, _ in pairs
        ]
    )
    log_tilt, level = joined("log_tilt", 1), joined("tilt_level", 1)
    weight = np.empty(len(block))
    for index in range(blocks):
        weight[block == index] = mixture_weights(log_tilt[block == index], level[block == index]) / blocks
    return Draws(
        parameters={name: joined(name, 0) for name in parameters},
        fields={name: joined(f"{name}_field", 0) for name in sites},
        shared={name: joined(f"{name}_shared", 0) for name in sites if f"{name}_shared" in groups["posterior"]},
        sites=sites,
        weight=weight,
        block=block,
        damage=joined("damage", 1),
    )


def thinned(group: xr.Dataset, wanted: int) -> tuple[xr.Dataset, dict[str, np.ndarray]]:
    """About `wanted` evenly spaced draws: as a group, and each variable as a table [draw, site] or a column."""
    group = group.isel(draw=slice(None, None, max(group.sizes["chain"] * group.sizes["draw"] // wanted, 1)))
    count = group.sizes["chain"] * group.sizes["draw"]
    return group, {str(name): array.to_numpy().reshape(count, -1) for name, array in group.items()}


def mixture_weights(log_tilt: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Weights that turn draws from several tilted posteriors into draws from the posterior itself.

    `log_tilt[draw, level]` is each level's log density over the posterior's, up to a constant, and
    `level` says where each draw came from. The constants follow from the draws by bridge sampling.
    """
    counts = np.bincount(level, minlength=log_tilt.shape[1])
    tilt, counts = np.exp(np.maximum(log_tilt[:, counts > 0], -300.0)), counts[counts > 0]
    constants = np.ones(len(counts))
    for _ in range(500):
        weight = 1 / (tilt @ (counts / constants))
        better = weight @ tilt
        better /= better[0]
        if not np.abs(np.log(better / constants)).max() > 1e-5:
            break
        constants = better
    return weight / weight.sum()
