"""The group `map` of a posterior file: the joint draws of a surveyed slab."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from bayescorr.model.draws import Draws

_CELLS = "_cells"


def map_group(
    picked: np.ndarray, block: np.ndarray, cells: Mapping[str, np.ndarray], summaries: Mapping[str, np.ndarray]
) -> xr.Dataset:
    """`picked` numbers the draw of the first stage that each goes with. `summaries` are what the surveys learnt."""
    columns = {name: (("map_draw",), each) for name, each in {"picked": picked, "block": block, **summaries}.items()}
    tables = {
        f"{name}{_CELLS}": (("map_draw", f"{name.rpartition('.')[0]}.cell".lstrip(".")), each)
        for name, each in cells.items()
    }
    return xr.Dataset({**columns, **tables})


def mapped_draws(pooled: Draws, group: xr.Dataset) -> Draws:
    cells = {str(name).removesuffix(_CELLS): each.to_numpy() for name, each in group.items() if each.ndim == 2}
    draws = pooled.picked(group["picked"].to_numpy(), group["block"].to_numpy())
    return replace(draws, cells=cells)
